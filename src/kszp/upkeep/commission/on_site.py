"""The acceptance of a real crossing, through the terminal of the controller that runs there."""

import sys
from collections.abc import Callable
from pathlib import Path

from kszp.messages.language import locale_language
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp.upkeep.commission.acceptance import Acceptance, Options, Result
from kszp.upkeep.commission.keyboard import Keyboard
from kszp.upkeep.commission.live_source import connected
from kszp.upkeep.commission.observer import Technician


def accept_on_site(
    site: Site,
    options: Options,
    technician: Technician,
    *,
    url: str,
    ca: Path | None,
    user: str | None,
    ask_password: Callable[[], str],
) -> Result:
    """The password is asked for only once the site and the options have been found good."""
    acceptance = Acceptance(site, options)
    login = (user, ask_password()) if user else None
    with connected(site, url, login, ca, technician.tell) as source:
        if sys.stdin and sys.stdin.isatty():
            keyboard = Keyboard(sys.stdin.fileno())
            technician = technician._replace(skips=keyboard.skips, typed=keyboard.typed)
            technician.tell(tr("Enter skips a check. Ctrl-C stops."))
        return acceptance.run(source, technician, locale_language())
