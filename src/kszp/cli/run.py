"""`kszp run`."""

import argparse
import contextlib
import sys

from kszp import __version__
from kszp.archive.saved_state import default_folder
from kszp.archive.site_lock import in_use
from kszp.cli import FAILED, OK
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.field import loop
from kszp.field.modbus import cycle_time as pace
from kszp.messages.text import printable
from kszp.service.controller_run import Session, open_session
from kszp.service.live_loop import LiveLoop, key_of, ports_of
from kszp.service.systemd import Notifier
from kszp.site.background import require_background
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.terminal.controller_side.link import TerminalLink


def main(arguments: argparse.Namespace) -> int:
    site = load_site(arguments.site)
    require_background(site)
    if cause := broken_seal(site):
        return _refuse(site, cause)
    coverage = prove(site)
    if not coverage.covered:
        spot = coverage.blind_spots[0]
        place = f"x = {spot.x_m:.1f} m, y = {spot.y_m:.1f} m"
        return _refuse(site, f"it has blind spots, such as {place}; `kszp check` lists them")
    ports_of(site)  # these two raise before any folder is made for it
    key_of(site)
    data = arguments.data or default_folder(site)
    with in_use(site), open_session(arguments, site, coverage, data, live=True) as session:
        sealed = "sealed" if site.seal else "not sealed"
        session.console.say(
            f"kszp {__version__}: {printable(site.name)}, checksum {site.checksum} ({sealed}), "
            f"data in {data}"
        )
        for warning in pace.slow_lines(site).values():
            session.console.warn(str(warning))
        loop.run(_control(session, session.terminal_link(arguments.http, data)))
    return OK


def _refuse(site: Site, cause: str) -> int:
    print(f"kszp: {site.path}: refusing to run: {cause}", file=sys.stderr)
    return FAILED


async def _control(session: Session, terminal_link: TerminalLink) -> None:
    with contextlib.closing(Notifier()) as service:

        def observe(scan: Scan, state: State) -> None:
            session.observe(scan, state)
            service.scan_completed(state)

        await session.drive(LiveLoop(session.site, session.controller), observe, terminal_link)
