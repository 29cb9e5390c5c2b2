"""Whether a controller is running with a site file, whatever its data folder and its user."""

import contextlib
import errno
import hashlib
import socket
from collections.abc import Iterator
from pathlib import Path

from kszp.site.model import Site


@contextlib.contextmanager
def in_use(site: Site) -> Iterator[bool]:
    """Marks the site as in use meanwhile, and gives whether another process already had.

    The mark is the name of a local socket that nobody can connect to. It needs no file that can be
    written, and the system removes it however the process ends.
    """
    name = hashlib.sha256(bytes(Path(site.path).resolve())).hexdigest()
    with socket.socket(socket.AF_UNIX) as mark:
        try:
            mark.bind(f"\0kszp-site-{name}")
            already = False
        except OSError as error:
            already = error.errno == errno.EADDRINUSE
        yield already
