"""Starting the controller on the cabinet's real lines, if the site is fit to run."""

import contextlib

from kszp import __version__
from kszp.archive.saved_state import default_folder
from kszp.archive.site_lock import in_use
from kszp.core.scan import Scan
from kszp.core.state import State
from kszp.display.phrases import text_of
from kszp.field import loop
from kszp.field.line_ports import ports_of
from kszp.field.modbus.cycle_time import slow_lines
from kszp.messages.text import Text, tr
from kszp.service.controller_run import ControllerRun, RunOptions, open_run
from kszp.service.live_loop import LiveLoop, apps_key
from kszp.service.systemd import Notifier
from kszp.site.background import require_background
from kszp.site.coverage.proof import prove
from kszp.site.model import Site
from kszp.site.seal import broken_seal
from kszp.site.titles import site_title
from kszp.terminal.controller_side.link import TerminalLink

_REFUSED = tr("{}: refusing to run: {}")
_BLIND = tr("it has blind spots, such as x = {:.1f} m, y = {:.1f} m; `kszp check` lists them")
_SEALED = tr("kszp {}: {}, checksum {} (sealed), data in {}")
_NOT_SEALED = tr("kszp {}: {}, checksum {} (not sealed), data in {}")


def run_service(site: Site, options: RunOptions) -> Text | None:
    """Runs until it is stopped. For a broken seal or blind spots it gives its refusal at once."""
    require_background(site)
    if trouble := broken_seal(site, text_of):
        return _REFUSED.format(site.path, trouble)
    coverage = prove(site)
    if not coverage.covered:
        blind = coverage.blind_spots[0]
        return _REFUSED.format(site.path, _BLIND.format(blind.x_m, blind.y_m))
    # These two raise for a missing port or key, before a data folder is made for nothing.
    ports_of(site)
    apps_key(site)
    data = options.data or default_folder(site)
    options = options._replace(data=data)
    with in_use(site), open_run(site, coverage, options, live=True, is_service=True) as run:
        first_line = _SEALED if site.seal else _NOT_SEALED
        run.console.say(first_line.format(__version__, site_title(site), site.checksum, str(data)))
        for warning in slow_lines(site).values():
            run.console.warn(warning)
        loop.run(_control(run, run.terminal_link(options.http, data)))
    return None


async def _control(run: ControllerRun, terminal: TerminalLink) -> None:
    with contextlib.closing(Notifier()) as systemd:

        def on_scan(scan: Scan, state: State) -> None:
            run.observe(scan, state)
            systemd.scan_completed(state)

        await run.drive(LiveLoop(run.site, run.controller), on_scan, terminal)
