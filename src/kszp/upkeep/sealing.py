"""Sealing a site file by its name."""

from pathlib import Path

from kszp.files.errors import InputError
from kszp.messages.text import tr
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.site.seal import seal

_BUNDLED = tr("{}: this is a bundled site; seal a copy of {}")


def seal_site(name: str) -> Site:
    """A file whose seal is already right is left untouched. Raises InputError."""
    site = load_site(name)
    if Path(site.path) != Path(name):
        raise InputError(_BUNDLED.format(name, site.path))
    if site.seal != site.checksum or site.untaught:
        seal(site)
    return site
