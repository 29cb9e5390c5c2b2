"""`kszp design`."""

import sys
from argparse import Namespace
from functools import partial
from pathlib import Path

from kszp.cli import FAILED, OK, slow_imports
from kszp.cli.options import DEGREES, FILE, METRES, NAME, SITE, Commands, N, Options
from kszp.cli.printing import print_json, remark, say
from kszp.cli.values import coordinate, number, whole_within
from kszp.messages.text import tr

_CROSSING_KEYS = {
    "road_width": "road_width_m",
    "deck_width": "deck_width_m",
    "angle": "angle_deg",
    "tracks": "tracks_m",
    "track_spacing": "track_spacing_m",
    "signals": "signals_m",
    "zone": "zone_m",
}
_SEARCHING = tr("trying {0} x {0} sensors")
_WROTE = tr("Wrote {}: {} transmitters and {} receivers. Next: kszp check {} --report report.html")
_WROTE_SCANNERS = tr("Wrote {}: {} {} scanners. Next: kszp check {} --report report.html")


def add_to(commands: Commands) -> None:
    about = tr("find where the sensors should stand")
    options = commands.add("design", about, main)
    add = options.value
    about = tr("a site file to take the crossing from; it needs no sensors")
    add("site", SITE, about, nargs="?")
    about = tr("the site file to write")
    add("--out", FILE, about, type=Path, default=tr("standard output"))
    add("--name", NAME, tr("the crossing's name"))
    about = tr("place laser scanners of this model, such as LMS111, and no beams")
    add("--scanner", tr("MODEL"), about)
    _add_crossing(options.group(tr("the crossing, in metres")))
    _add_posts(options.group(tr("the posts")))


def _add_crossing(options: Options) -> None:
    add = partial(options.value, type=coordinate)
    add("--road-width", METRES, tr("the road's width"))
    about = tr("the width of the deck over the tracks (default: the road's, and at least 7)")
    add("--deck-width", METRES, about)
    about = tr("the angle between the tracks and the road (default: 90)")
    add("--angle", DEGREES, about)
    about = tr("where each track's axis meets the road's, measured along the road (default: 0)")
    add("--tracks", METRES, about, nargs="+")
    about = tr("or the distance between each two tracks, square to them: 4.1 is a double track")
    add("--track-spacing", METRES, about, nargs="+")
    about = tr("where the road signals stand, along the road (default: 8 m from the outer rails)")
    add("--signals", METRES, about, nargs=2)
    about = tr("the zone's two ends: the road blockers, if there are any")
    add("--zone", METRES, about, nargs=2)


def _add_posts(options: Options) -> None:
    add = options.value
    about = tr("opposite corners of a place where no post can stand; may be repeated")
    add(
        "--no-post",
        ("X1", "Y1", "X2", "Y2"),
        about,
        type=coordinate,
        nargs=4,
        action="append",
        default=[],
    )
    about = tr("the least distance from the road")
    add("--setback", METRES, about, type=number(0.1, 10), default=0.75)
    about = tr("the least distance from a track's axis, for a post between two tracks")
    add("--between-tracks", METRES, about, type=number(1.9, 10), default=2.45)
    about = tr("the least distance between two posts (default: 1, or 0.5 if nothing else passes)")
    add("--post-spacing", METRES, about, type=number(0.3, 10))
    about = tr(
        "sensors a side, or scanners in all (default: the fewest that will do, but at least 6 "
        "sensors a side)"
    )
    add("--sensors", N, about, type=whole_within(2, 15))
    about = tr("take under 6 sensors a side, if they will do")
    options.flag("--fewest", about)
    about = tr("leave no blind spot when any one sensor fails")
    options.flag("--spare", about)
    about = tr("if every layout has warnings, write the best")
    options.flag("--accept-warnings", about)


def main(arguments: Namespace) -> int:
    with slow_imports():
        from kszp.planning.design.design_file import design_to_file, for_programs
        from kszp.planning.design.request import POSTS_APART_M, DesignRequest, corners
        from kszp.planning.scanner_models import model_named
        from kszp.service.progress import Progress
        from kszp.service.standard_streams import StandardStreams

    given, out, progress = vars(arguments), arguments.out, Progress(StandardStreams())
    model = None if arguments.scanner is None else model_named(arguments.scanner)
    found = design_to_file(
        arguments.site,
        {key: given[name] for name, key in _CROSSING_KEYS.items() if given[name] is not None},
        partial(
            DesignRequest,
            no_posts=tuple(corners(*each) for each in arguments.no_post),
            setback_m=arguments.setback,
            between_tracks_m=arguments.between_tracks,
            spare=arguments.spare,
            posts_apart_m=arguments.post_spacing or POSTS_APART_M,
            may_crowd=arguments.post_spacing is None,
            count=arguments.sensors,
            fewest=arguments.fewest,
            accept_warnings=arguments.accept_warnings,
        ),
        model=model,
        name=arguments.name,
        out=out,
        remark=remark,
        on_progress=lambda n: progress.say(_SEARCHING.format(n)) if progress.is_due() else None,
    )
    progress.wipe()
    remark(*found.remarks)
    if arguments.json:
        print_json(for_programs(found))
    elif (site := found.site) and out and model:
        say(_WROTE_SCANNERS.format(str(out), len(site.scanners), model.name, str(out)))
    elif site and out:
        say(_WROTE.format(str(out), len(site.transmitters), len(site.receivers), str(out)))
    elif found.text:
        sys.stdout.write(found.text)
    return OK if found.site else FAILED
