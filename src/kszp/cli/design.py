"""`kszp design`."""

import argparse
import json
import math
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

from kszp.cli import FAILED, OK
from kszp.cli.console import Progress
from kszp.cli.streams import Streams
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.files.text import locate, read_toml
from kszp.files.writing import claim, write
from kszp.language import Text, locale_language
from kszp.site.design.excuses import why_not
from kszp.site.design.plots import Brief
from kszp.site.design.search import Search
from kszp.site.design.site_file import commented
from kszp.site.file import FORMAT, MAX_DISTANCE_M, site_from_data, sites_folder
from kszp.site.review import INNER_LANE_M
from kszp.site.writer import portable

SIGNAL_FROM_AXIS_M = 8.76  # 8 m from the outer rail
_KEYS = {
    "road_width": "road_width_m",
    "deck_width": "deck_width_m",
    "angle": "angle_deg",
    "tracks": "tracks_m",
    "signals": "signals_m",
    "zone": "zone_m",
}
_SEARCHING = Text("{} x {} sensors, {:.0%} of the search", "{} × {} датчиков, {:.0%} поиска")
_WROTE = Text(
    "Wrote {}: {} transmitters and {} receivers. Next: kszp check {} --report report.html",
    "Записан {}: ПРД — {}, ПРМ — {}. Далее: kszp check {} --report report.html",
)


def main(arguments: argparse.Namespace) -> int:
    language, out, streams = arguments.lang or locale_language(), arguments.out, Streams()
    data, brief = _brief(arguments)
    if out:
        claim(out)
    progress = Progress(streams)

    def tell(transmitters: int, receivers: int, share: float) -> None:
        if progress.is_due():
            progress.say(_SEARCHING.about(transmitters, receivers, min(share, 1.0)).to(language))

    search = Search(brief, tell)
    design = search.of_size(arguments.sensors) if arguments.sensors else search.fewest()
    fits = bool(design and (design.is_safe if arguments.accept_warnings else design.passes))
    reasons = [] if fits else why_not(brief, design, arguments.sensors, tell)
    progress.wipe()
    text = commented(language, data, brief, design) if design and fits else None
    if text and out:
        write(out, text)
    for line in design.warnings if design and fits else reasons:
        streams.err(f"kszp: {line.to(language)}\n")
    if arguments.json:
        found: dict[str, object] = {
            "fits": fits,
            "reasons": [reason.en for reason in reasons],
            "site": text,
        }
        if design and fits:
            found["transmitters"] = list(map(vars, design.site.transmitters))
            found["receivers"] = list(map(vars, design.site.receivers))
            found["warnings"] = [warning.en for warning in design.warnings]
        print(json.dumps(found))
    elif design and text and out:
        counts = len(design.site.transmitters), len(design.site.receivers)
        print(_WROTE.about(str(out), *counts, str(out)).to(language))
    elif text:
        sys.stdout.write(text)
    return OK if fits else FAILED


def _brief(arguments: argparse.Namespace) -> tuple[dict[str, Any], Brief]:
    """The site's data, checked as a site's is, and what the search needs of it."""
    data: dict[str, Any] = {
        "format": FORMAT,
        "name": arguments.out.stem if arguments.out else "Crossing",
    }
    path = Path("design")
    if arguments.site:
        path = locate(arguments.site, sites_folder(), "site")
        data |= read_toml(path)
    elif arguments.road_width is None:
        raise InputError("give --road-width, or a site file with a [crossing] table")
    data |= {"name": arguments.name} if arguments.name else {}
    given = {
        key: value for name, key in _KEYS.items() if (value := vars(arguments)[name]) is not None
    }
    data["crossing"] = _with_defaults(_table(data, "crossing", path) | given, path)
    # Stand-ins, so that all else can be checked before the search.
    posts = {
        key: [{"address": 1, "x_m": 0, "y_m": side * MAX_DISTANCE_M}]
        for key, side in (("transmitters", -1), ("receivers", 1))
    }
    data["sensors"] = _table(data, "sensors", path) | posts
    data["sensors"].pop("excluded_beams", None)
    site = site_from_data(data, path)
    no_posts = tuple(
        (min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)) for x1, y1, x2, y2 in arguments.no_post
    )
    brief = Brief(
        replace(site, seal=None),
        no_posts,
        arguments.setback,
        arguments.between_tracks,
        arguments.spare,
    )
    return portable(site, data), brief


def _table(data: dict[str, Any], key: str, path: Path) -> dict[str, Any]:
    given = data.get(key, {})
    Table(given, given if isinstance(given, dict) else (), str(path), key)
    return dict(given)


def _with_defaults(crossing: dict[str, Any], path: Path) -> dict[str, Any]:
    crossing = {"angle_deg": 90.0, "tracks_m": [0.0]} | crossing
    table = Table(crossing, crossing, str(path), "crossing")
    if "signals_m" not in crossing:
        tracks = table.numbers("tracks_m", -MAX_DISTANCE_M, MAX_DISTANCE_M, 1, 100)
        reach_m = SIGNAL_FROM_AXIS_M / math.sin(math.radians(table.number("angle_deg", 20, 160)))
        crossing["signals_m"] = [round(min(tracks) - reach_m, 2), round(max(tracks) + reach_m, 2)]
    road_m = crossing.get("road_width_m")
    if isinstance(road_m, int | float) and road_m < 4 * INNER_LANE_M:
        crossing.setdefault("deck_width_m", 4 * INNER_LANE_M)  # so that the verge is guarded too
    return crossing
