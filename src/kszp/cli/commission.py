"""`kszp commission`."""

import contextlib
import os
import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import FILE, FOLDER, NAME, SCENARIO, SECONDS, SITE, Commands
from kszp.cli.printing import print_json
from kszp.cli.values import number, seconds
from kszp.files.errors import InputError
from kszp.messages.text import Text, printable, tr, verbatim

_STEPS = "levels", "scanners", "walk", "height", "stalls", "cables", "inputs"


def add_to(commands: Commands) -> None:
    about = tr("go through the acceptance of a crossing, and write its record")
    options = commands.add("commission", about, main)
    add = options.value
    about = tr("the site file that the controller is running, or any site with --rehearse")
    add("site", SITE, about)
    about = tr("the address of the controller's terminal")
    add("--url", verbatim("URL"), about, default="http://127.0.0.1:8080")
    about = tr("the user to log in as; the password is asked for, or is in $KSZP_PASSWORD")
    add("--user", NAME, about)
    add("--ca", FILE, tr("the certificate to trust, for HTTPS"), type=Path)
    add("--technician", NAME, tr("who does the checks, for the record"))
    about = tr("where the record goes")
    add("--out", FOLDER, about, type=Path, default=tr("the current folder"))
    about, usual = tr("the steps to do"), tr("all that the site has")
    add("--steps", None, about, nargs="+", choices=_STEPS, default=usual)
    about = tr("how long to wait for each thing to happen (default: 600)")
    add("--patience", SECONDS, about, type=seconds)
    about = tr(
        "the posts' measured heights: transmitters, then receivers; without it they are asked for"
    )
    add("--heights", tr("MM"), about, type=number(100, 3000), nargs="+", default=())

    options = options.group(tr("a rehearsal, which needs no controller"))
    options.flag("--rehearse", tr("simulate the crossing and the technician"))
    about = tr("go in real time, with a terminal to watch in a browser")
    options.flag("--watch", about)
    about = tr("play this scenario's faults and weather meanwhile")
    options.value("--scenario", SCENARIO, about)
    about = tr(
        "simulate the posts, scanners and wiring of this other file, as if they had been built"
    )
    options.value("--as-built", SITE, about)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.cli.passwords import ask_password
        from kszp.site.config.site_file import load_site
        from kszp.studies.rehearsal import rehearse
        from kszp.upkeep.commission.acceptance import PATIENCE_S, Options
        from kszp.upkeep.commission.observer import Technician
        from kszp.upkeep.commission.on_site import accept_on_site

    def tell(text: Text, bell: str = "") -> None:
        stream = sys.stderr if arguments.json else sys.stdout
        with contextlib.suppress(OSError):  # a lost console must not cost the record
            print(bell + printable(str(text)), file=stream, flush=True)

    site, technician = load_site(arguments.site), Technician(tell, partial(tell, bell="\a"), bool)
    options = Options(
        arguments.steps or (),
        arguments.heights,
        arguments.patience or PATIENCE_S,
        arguments.technician or arguments.user or "",
        arguments.out or Path(),
    )
    if arguments.rehearse:
        result = rehearse(
            site,
            options,
            technician,
            scenario_name=arguments.scenario,
            as_built=arguments.as_built,
            patience_s=arguments.patience,
            watch=arguments.watch,
        )
    else:
        for name in filter(vars(arguments).get, ("watch", "scenario", "as_built")):
            raise InputError(tr("{} goes with --rehearse").format("--" + name.replace("_", "-")))
        result = accept_on_site(
            site,
            options,
            technician,
            url=arguments.url,
            ca=arguments.ca,
            user=arguments.user,
            ask_password=lambda: os.environ.get("KSZP_PASSWORD") or ask_password(),
        )
    if arguments.json:
        print_json(result.for_programs())
    return OK if result.procedure.has_passed else FAILED
