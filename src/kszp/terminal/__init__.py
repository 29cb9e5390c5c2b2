"""The technician's web terminal.

The terminal runs in a process of its own, which also writes the archive. So no browser, export or
slow disk can delay a scan, and if that process dies, the relays are not affected. The controller
starts it, and the two talk over one socket. `protocol` lists their messages.

- `controller_side` runs in the controller's process. It sends each scan on, and takes commands.
- `web_side` is the web process, which `__main__` starts. It has the server and its routes.
- `views` turns a site and its states into the JSON that the page draws.
- `static` is the page: plain JavaScript modules with no build step. It starts at `app.js`.
- `users`, `tls` and `manual` read the users' file, the certificate and the built manual.

A command goes from the page to a route, over the socket, and into the next scan. It carries a
deadline, so the controller drops one that arrives late. The outcome comes back the same way.

Start reading at `protocol`.
"""
