"""The commands that plan, prove and accept a crossing."""

import argparse
from collections.abc import Callable
from pathlib import Path

from kszp.cli.options import SITE, number, seconds, whole_within

Add = Callable[[str, str], argparse.ArgumentParser]
_SEED, _TRIALS, _PLACE = whole_within(0, 2**32 - 1), whole_within(0, 10**7), number(-1e10, 1e10)


def engineering_commands(command: Add) -> None:
    check = with_language(command("check", "validate a site and prove its coverage"))
    check.add_argument("site", help=SITE)
    check.add_argument("--report", type=Path, metavar="FILE", help="write an HTML page to print")
    _design(with_language(command("design", "find where the sensors should stand")))
    _commission(with_language(command("commission", "walk through the acceptance of a crossing")))
    _campaign(with_language(command("campaign", "measure misses and false alarms by simulation")))
    _traffic(command("traffic", "have SUMO make two-way traffic for --traffic"))


def line_tools(tool: Add) -> None:
    margins = tool("margins", "say how late a stall still lets each kind of train stop")
    verify = tool("verify", "run the maintenance procedures on the simulated line")
    for parser in map(with_language, (margins, verify)):
        add = parser.add_argument
        add("line", nargs="?", default="single", help="a line file, or a bundled name (single)")
        add("--report", type=Path, metavar="FILE", help="write an HTML page to print")
    add = margins.add_argument
    add("--site", help=f"{SITE} (the line's own)")
    add("--speeds", type=number(5, 250), nargs="+", metavar="KMH", help="(in steps of 20)")
    add = verify.add_argument
    add("--ballast", type=number(0.1, 1000), metavar="OHM_KM", help="on the day (the line's own)")
    add("--first", action="store_true", help="the first adjustment: 15 %% below the maximum")


def with_language(parser: argparse.ArgumentParser) -> argparse.ArgumentParser:
    parser.add_argument("--lang", type=str.lower, choices=("en", "ru"), help="(the locale's)")
    return parser


def recorded_traffic(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("traffic from a file").add_argument
    add("--traffic", type=Path, metavar="FILE", help="SUMO's floating-car output, or CSV")
    add("--at", type=_PLACE, nargs=2, metavar=("X", "Y"), help="the crossing's place in it (0 0)")
    add(
        "--heading",
        type=number(-360, 360),
        metavar="DEG",
        help="the road's direction there, anticlockwise from the file's x (0)",
    )
    add("--types", type=Path, metavar="FILE", help="SUMO's route file, for the vehicles' sizes")


def _design(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("site", nargs="?", help="a site file to take the crossing from; it needs no sensors")
    add("--out", type=Path, metavar="FILE", help="the site file to write (standard output)")
    add("--name", help="of the site")
    add("--scanner", metavar="MODEL", help="place laser scanners, such as LMS111, and no beams")
    add = parser.add_argument_group("the crossing, in metres along the road").add_argument
    add("--road-width", type=_PLACE, metavar="M")
    add("--deck-width", type=_PLACE, metavar="M", help="(the road's, and at least 7)")
    add("--angle", type=_PLACE, metavar="DEG", help="of the tracks to the road (90)")
    add("--tracks", type=_PLACE, nargs="+", metavar="M", help="their axes (0)")
    add("--signals", type=_PLACE, nargs=2, metavar="M", help="(8 m from the outer rails)")
    add("--zone", type=_PLACE, nargs=2, metavar="M", help="the road blockers, if there are any")
    add = parser.add_argument_group("the posts").add_argument
    add(
        "--no-post",
        type=_PLACE,
        nargs=4,
        action="append",
        default=[],
        metavar=("X1", "Y1", "X2", "Y2"),
        help="opposite corners of a place where none can stand; may be repeated",
    )
    add(
        "--setback",
        type=number(0.1, 10),
        default=0.75,
        metavar="M",
        help="the least, from the road (0.75)",
    )
    add(
        "--between-tracks",
        type=number(1.9, 10),
        default=2.45,
        metavar="M",
        help="the least distance from a track's axis, for a post between two tracks (2.45)",
    )
    add(
        "--sensors",
        type=whole_within(2, 15),
        metavar="N",
        help="a side, or scanners in all (the fewest that will do)",
    )
    add("--spare", action="store_true", help="stay covered with any one sensor out")
    add("--accept-warnings", action="store_true", help="if all have warnings, write the best")


def _commission(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("site", help="the site file that the controller is running")
    add("--url", default="http://127.0.0.1:8080", help="its terminal (http://127.0.0.1:8080)")
    add("--user", help="to log in as; the password is asked for, or is in $KSZP_PASSWORD")
    add("--ca", type=Path, metavar="FILE", help="the certificate to trust, for https")
    add("--technician", metavar="NAME", help="for the record")
    add("--out", type=Path, default=Path(), metavar="DIR", help="where the record goes (here)")
    steps = "levels", "scanners", "walk", "height", "stalls", "cables", "inputs"
    add("--steps", nargs="+", choices=steps, help="(all that the site has)")
    add("--patience", type=seconds, default=600, metavar="S", help="for each thing to happen (600)")


def _campaign(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("site", help=SITE)
    add("--seed", type=_SEED, default=1, metavar="N", help="(1)")
    add("--first", type=_TRIALS, default=0, metavar="N", help="the first trial's number (0)")
    add("--jobs", type=whole_within(1, 1024), metavar="N", help="processes (one for each core)")
    add("--out", type=Path, metavar="DIR", help="a new folder for the results (campaign-SITE-1)")
    add = parser.add_argument_group(
        "parts; name any, or --traffic, and only those run"
    ).add_argument
    add("--stalls", type=_TRIALS, metavar="N", help="stalls and fallen loads (2000)")
    add("--faults", type=_TRIALS, metavar="N", help="the same with a device fault (100)")
    add("--thaws", type=_TRIALS, metavar="N", help="the same while thick ice falls off (0)")
    add("--trains", type=_TRIALS, metavar="N", help="closures for one train or two (100)")
    add("--life-stalls", type=_TRIALS, metavar="N", help="stalls among combined troubles (500)")
    add("--life-closures", type=_TRIALS, metavar="N", help="closures among them (200)")
    add("--hours", type=number(0, 10**5), metavar="H", help="of traffic, of five kinds (5)")
    recorded_traffic(parser)


def _traffic(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, help="a new file, such as jam.xml or jam.xml.gz")
    add("--per-hour", type=number(1, 10_000), default=1140, metavar="N", help="both ways (1140)")
    add("--speed", type=number(1, 130), default=20, metavar="KMH", help="the limit (20)")
    add("--spread", type=number(0, 0.5), default=0, metavar="SHARE", help="SUMO's speedDev (0)")
    add("--road-width", type=number(5, 30), default=7, metavar="M", help="(7)")
    add("--duration", type=seconds, default=3600, metavar="S", help="(3600)")
    add("--seed", type=whole_within(0, 2**31 - 1), default=1, metavar="N", help="(1)")
