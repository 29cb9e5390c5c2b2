"""The web process: the server, its routes and the writing of the archive.

`backend.Backend` reads the controller's messages. It keeps the latest state for the routes, and
passes scans and events to `archive_thread`, which writes them to the disk. A route that needs
something of the controller asks through the backend, and waits a short time for the outcome.

`server` joins the routes into one aiohttp application. Before each of them, `access` checks the
request's host, origin and login, and `replies` turns a refusal into JSON in the request's language.
The routes are in four files: `routes_page` for the page itself, `routes_live` for the present
state, `routes_archive` for the past, and `routes_commands` for all that changes something.

Start reading at `backend`, and then `server`.
"""
