"""The technician's web terminal, which also keeps the archive, in a process of its own.

`terminal_link`, with `child` and `background_swap`, is the part that runs in the controller. `backend` is
its counterpart here, `server` joins the routes, and `static` is the page.
"""
