"""The public Python API. Every other module may change from one release to the next."""

from kszp.controller import Controller
from kszp.core.echoes import Echoes
from kszp.core.scan import Command, Inputs, Scan
from kszp.core.state import Reason, Relays, State
from kszp.files.errors import InputError
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove

__all__ = [
    "Command",
    "Controller",
    "Echoes",
    "InputError",
    "Inputs",
    "Reason",
    "Relays",
    "Scan",
    "State",
    "load_site",
    "prove",
]
