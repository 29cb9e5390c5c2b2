"""`kszp commission`."""

import argparse
import contextlib
import getpass
import json
import os
import sys
from functools import partial

from kszp.cli import FAILED, OK
from kszp.files.errors import InputError
from kszp.messages.language import locale_language
from kszp.messages.text import Text, printable, tr
from kszp.site.config.site_file import load_site
from kszp.site.model import Site
from kszp.studies import rehearsal
from kszp.upkeep.commission.acceptance import PATIENCE_S, Acceptance, Options, Result
from kszp.upkeep.commission.keyboard import Keyboard
from kszp.upkeep.commission.live_source import connected
from kszp.upkeep.commission.observer import Technician
from kszp_sim.scenario.file import Scenario

_KEYS = tr("Enter skips a check. Ctrl-C stops.")
_ONLY_REHEARSED = tr("{} goes with --rehearse")
_NO_PASSWORD = tr("no password was given")


def main(arguments: argparse.Namespace) -> int:
    site, stream = load_site(arguments.site), sys.stderr if arguments.json else sys.stdout

    def tell(text: Text, bell: str = "") -> None:
        with contextlib.suppress(OSError):  # a lost console must not cost the record
            print(bell + printable(text.to(locale_language())), file=stream, flush=True)

    options = Options(
        arguments.steps or (),
        arguments.heights,
        arguments.patience or PATIENCE_S,
        arguments.technician or arguments.user or "",
        arguments.out,
    )
    run = _rehearse if arguments.rehearse else _accept
    result = run(arguments, site, options, Technician(tell, partial(tell, bell="\a"), bool))
    if arguments.json:
        print(json.dumps(result.for_programs()))
    return OK if result.procedure.has_passed else FAILED


def _accept(
    arguments: argparse.Namespace, site: Site, options: Options, technician: Technician
) -> Result:
    for name in ("watch", "scenario", "as_built"):
        if getattr(arguments, name):
            raise InputError(_ONLY_REHEARSED.format(f"--{name.replace('_', '-')}"))
    acceptance, login = Acceptance(site, options), _login(arguments.user)
    with connected(site, arguments.url, login, arguments.ca, technician.tell) as source:
        if sys.stdin and sys.stdin.isatty():
            keyboard = Keyboard(sys.stdin.fileno())
            technician = technician._replace(skips=keyboard.skips, typed=keyboard.typed)
            technician.tell(_KEYS)
        return acceptance.run(source, technician, locale_language())


def _rehearse(
    arguments: argparse.Namespace, site: Site, options: Options, technician: Technician
) -> Result:
    scenario = Scenario(arguments.scenario) if arguments.scenario else None
    built = load_site(arguments.as_built) if arguments.as_built else None
    acceptance = Acceptance(site, rehearsal.for_rehearsal(site, options, arguments.patience))
    crossing = rehearsal.Rehearsal(site, acceptance.coverage, scenario, built)
    technician.tell(rehearsal.HEADING)
    with contextlib.ExitStack() as stack:
        watched = arguments.watch and stack.enter_context(crossing.watched(technician.tell))
        return acceptance.run(watched or crossing.source(), technician, locale_language())


def _login(user: str | None) -> tuple[str, str] | None:
    try:
        return (user, os.environ.get("KSZP_PASSWORD") or getpass.getpass()) if user else None
    except EOFError:
        raise InputError(_NO_PASSWORD) from None
