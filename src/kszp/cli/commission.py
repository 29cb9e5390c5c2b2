"""`kszp commission`."""

import argparse
import contextlib
import getpass
import json
import os
import sys
from datetime import datetime
from functools import partial
from itertools import count
from pathlib import Path

from kszp.cli import BLIND_SITE, FAILED, OK
from kszp.files.errors import InputError
from kszp.files.writing import claim, write
from kszp.language import Text, locale_language, printable
from kszp.paper.record import Check
from kszp.site.file import load_site
from kszp.site.proof import prove
from kszp.upkeep.commission.keyboard import Keyboard
from kszp.upkeep.commission.link import Link
from kszp.upkeep.commission.posts import NOT_GIVEN, TITLE, require_one_each
from kszp.upkeep.commission.procedure import Procedure, steps_of
from kszp.upkeep.commission.record import VERDICTS, Heading, record_page, verdict
from kszp.upkeep.commission.sight import Sight
from kszp.upkeep.commission.watch import Interrupted, Technician, Watch

_SAVED = Text("The levels are saved for /beams", "Уровни сохранены для страницы /beams")


def main(arguments: argparse.Namespace) -> int:
    site, language = load_site(arguments.site), arguments.lang or locale_language()
    began, steps = datetime.now().astimezone(), arguments.steps or steps_of(site)
    if others := [step for step in steps if step not in steps_of(site)]:
        raise InputError(
            f"--steps: {site.path} has no {others[0]} step, only {' '.join(steps_of(site))}"
        )
    require_one_each(site, arguments.heights)
    has_keyboard = bool(sys.stdin and sys.stdin.isatty())
    is_unmeasured = not (site.scanners or arguments.steps or arguments.heights or has_keyboard)
    if is_unmeasured:  # so that a script that knows nothing of heights still ends well
        steps.remove("height")
    path = _new_name(arguments.out, f"acceptance-{Path(site.path).stem}-{began:%Y-%m-%d}")
    if not prove(site).covered:
        raise InputError(f"{site.path}: {BLIND_SITE}")
    stream = sys.stderr if arguments.json else sys.stdout

    def tell(text: Text, bell: str = "") -> None:
        with contextlib.suppress(OSError):  # a lost console must not cost the record
            print(bell + printable(text.to(language)), file=stream, flush=True)

    with contextlib.closing(Link(arguments.url, _login(arguments.user), arguments.ca)) as link:
        running = link.site()
        if running["checksum"] != site.checksum:
            raise InputError(
                f"{site.path} has the checksum {site.checksum}, but the controller's site has "
                f"{printable(str(running['checksum']))}; give the file that it was started with"
            )
        if arguments.user and not link.user():
            raise InputError(f"{arguments.url}: wrong name or password")
        technician = Technician(tell, partial(tell, bell="\a"), bool)
        if is_unmeasured:
            tell(Text("{}: {}", "{}: {}").about(TITLE, NOT_GIVEN))
        if has_keyboard:
            keyboard = Keyboard(sys.stdin.fileno())
            technician = technician._replace(skips=keyboard.skips, typed=keyboard.typed)
            tell(Text("Enter skips a check. Ctrl-C stops.", "Enter — пропустить, Ctrl-C — выйти."))
        tag, backgrounds = link.backgrounds() if site.scanners else (None, [])
        sight, views = Sight(site, backgrounds), link.views(running["run"], tag)
        try:
            watch = Watch(sight, views, technician, arguments.patience)
        except Interrupted as error:
            raise InputError(f"{arguments.url}: {error.cause.en}") from None
        keep_levels = partial(_keep_levels, link) if arguments.user else None
        # The simulator's background is in no file, so there is nothing for a seal to hold.
        procedure = Procedure(
            watch, keep_levels, needs_seal=not running["simulated"], heights_mm=arguments.heights
        )
        procedure.run(steps)
    name, result = arguments.technician or arguments.user or "", verdict(procedure, steps)
    heading = Heading(began, name, arguments.url, running["version"], running["simulated"])
    write(path, record_page(language, site, heading, procedure, result))
    tell(Text("{} Record: {}", "{} Акт: {}").about(VERDICTS[result][0], str(path)))
    if arguments.json:
        said = {"verdict": result, "began": began.isoformat("T", "seconds"), "record": str(path)}
        print(json.dumps(said | {"checks": [each.for_programs() for each in procedure.checks]}))
    return OK if procedure.has_passed else FAILED


def _new_name(folder: Path, stem: str) -> Path:
    """An earlier record is never replaced."""
    names = (folder / f"{stem}-{n}.html" for n in count(1))
    path = next(name for name in names if not os.path.lexists(name))
    claim(path)
    if not os.access(folder, os.W_OK):
        raise InputError(f"{folder}: can't write here; give another --out")
    return path


def _login(user: str | None) -> tuple[str, str] | None:
    try:
        return (user, os.environ.get("KSZP_PASSWORD") or getpass.getpass()) if user else None
    except EOFError:
        raise InputError("no password was given") from None


def _keep_levels(link: Link) -> Check:
    try:
        link.save_reference()
    except InputError as error:
        return Check("levels", _SAVED, "failed", Text(str(error), str(error)))
    return Check("levels", _SAVED, "passed", Text("yes", "да"))
