"""`kszp traffic`, and the options by which `sim` and `campaign` play a file of traffic."""

from argparse import Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from kszp.cli import OK, slow_imports
from kszp.cli.options import DEGREES, FILE, KMH, METRES, SECONDS, SEED_HELP, Commands, N, Options
from kszp.cli.printing import print_json, remark, say
from kszp.cli.values import coordinate, number, seconds, whole_within
from kszp.files.errors import InputError
from kszp.messages.text import tr

if TYPE_CHECKING:
    from kszp.studies.traffic_file import TrafficFile

_WROTE = tr("Wrote {}: {} vehicles cross in {:g} s.")
_TRY = tr("Try `kszp campaign single-track --traffic {}`.")


def add_to(commands: Commands) -> None:
    about = tr("have the program SUMO make two-way traffic, for --traffic")
    add = commands.add("traffic", about, main).value
    about = tr("a new file, such as jam.xml or jam.xml.gz")
    add("file", FILE, about, type=Path)
    about = tr("vehicles an hour, both ways together")
    add("--per-hour", N, about, type=number(1, 10_000), default=1140)
    add("--speed", KMH, tr("the speed limit"), type=number(1, 130), default=20)
    about = tr("how much drivers' speeds differ: SUMO's speedDev")
    add("--spread", tr("SHARE"), about, type=number(0, 0.5), default=0)
    add("--road-width", METRES, tr("the road's width"), type=number(5, 30), default=7)
    about = tr("how long the traffic lasts")
    add("--duration", SECONDS, about, type=seconds, default=3600)
    add("--seed", N, SEED_HELP, type=whole_within(0, 2**31 - 1), default=1)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.studies.traffic_file import write_sumo_traffic

    vehicles = write_sumo_traffic(
        arguments.file,
        lambda: remark(tr("SUMO is running")),
        per_hour=arguments.per_hour,
        speed_kmh=arguments.speed,
        spread=arguments.spread,
        road_width_m=arguments.road_width,
        duration_s=arguments.duration,
        seed=arguments.seed,
    )
    name = str(arguments.file)
    if arguments.json:
        print_json({"file": name, "vehicles": vehicles})
    else:
        say(_WROTE.format(name, vehicles, arguments.duration), _TRY.format(name))
    return OK


def add_traffic_options(options: Options) -> None:
    add = options.group(tr("traffic from a file")).value
    about = tr("SUMO's floating-car output, or a CSV file")
    add("--traffic", FILE, about, type=Path)
    about = tr(
        "where the crossing is in the file: metres, or longitude and latitude (default: 0 0)"
    )
    add("--at", ("X", "Y"), about, type=coordinate, nargs=2)
    about = tr("the road's direction there, anticlockwise from the file's x (default: 0)")
    add("--heading", DEGREES, about, type=number(-360, 360))
    about = tr("SUMO's route file, for the vehicles' sizes")
    add("--types", FILE, about, type=Path)
    about = tr("frames a second, if the file counts frames and not time")
    add("--frame-rate", tr("HZ"), about, type=number(0.01, 1000))


def traffic_file(arguments: Namespace) -> "TrafficFile | None":
    from kszp.studies.traffic_file import TrafficFile

    details = {name: vars(arguments)[name] for name in ("at", "heading", "types", "frame_rate")}
    if arguments.traffic:
        return TrafficFile(arguments.traffic, *details.values())
    for name, value in details.items():
        if value is not None:
            cause = tr("--{} goes with --traffic, which is missing")
            raise InputError(cause.format(name.replace("_", "-")))
    return None
