"""What a design is asked for: the site file's own figures, the options, and the defaults."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from kszp.files.errors import InputError
from kszp.files.lookup import locate
from kszp.files.table import Table
from kszp.files.toml_reader import read_toml
from kszp.messages.text import Text, tr
from kszp.planning.analysis.road_traffic import INNER_LANE_M
from kszp.planning.warnings.weakness import BETWEEN_TRACKS_M
from kszp.site.config.crossing import KEYS, MAX_DISTANCE_M, SPACING, read_angle, read_tracks
from kszp.site.config.site_file import FORMAT, site_from_data
from kszp.site.config.writer import portable
from kszp.site.model import LINE_KEYS, Site

SIGNAL_FROM_AXIS_M = 8.76  # 8 m from the outer rail
POSTS_APART_M = 1.0  # room for two foundations, and for a technician between the housings
CLOSEST_POSTS_M = 0.5  # on one foundation
_SQUARE = {"angle_deg": 90.0}
_NO_CROSSING = tr("give --road-width, or a site file with a [crossing] table")


@dataclass(frozen=True)
class DesignRequest:
    site: Site  # any sensors that it has are ignored
    no_posts: tuple[tuple[float, float, float, float], ...] = ()  # least x and y, greatest x and y
    setback_m: float = 0.75  # from the edge of the road or the deck
    between_tracks_m: float = BETWEEN_TRACKS_M  # from their axes
    spare: bool = False
    posts_apart_m: float = POSTS_APART_M
    may_crowd: bool = False  # down to CLOSEST_POSTS_M, if nothing else passes
    count: int | None = None  # of posts a side, or of scanners
    fewest: bool = False  # even if that is under the usual six a side
    accept_warnings: bool = False


class Placed(NamedTuple):
    """What a search has found."""

    site: Site | None  # proved to be covered
    remarks: list[Text]  # its warnings, or why there is none


def corners(x1: float, y1: float, x2: float, y2: float) -> tuple[float, float, float, float]:
    """One of `no_posts`, from any two opposite corners."""
    return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def bare_site(
    source: str | None,
    crossing: dict[str, Any],
    name: str | None = None,
    out: Path | None = None,
    *,
    for_scanners: bool,
) -> tuple[dict[str, Any], Site]:
    """Merges a site file, if any, with the `crossing` options, and checks the result.

    Gives the data to write into the new file, and the site to place sensors on.
    """
    if not source and "road_width_m" not in crossing:
        raise InputError(_NO_CROSSING)
    path = locate(source, "site") if source else Path("design")
    data: dict[str, Any] = {"format": FORMAT, "name": out.stem if out else "Crossing"}
    data |= (read_toml(path) if source else {}) | ({"name": name} if name else {})
    data.pop("scanners", None)
    data["crossing"] = _with_defaults(_merged(_table(data, "crossing", path), crossing, path), path)
    # Stand-ins, so that all else can be checked before the search.
    posts = {
        key: [{"address": 1, "x_m": 0, "y_m": side * MAX_DISTANCE_M}]
        for key, side in (("transmitters", -1), ("receivers", 1))
    }
    data["sensors"] = _table(data, "sensors", path) | posts
    data["sensors"].pop("excluded_beams", None)
    if for_scanners:
        lines = _table(data, "lines", path)
        data["lines"] = {key: value for key, value in lines.items() if key not in LINE_KEYS[:3]}
    site = replace(site_from_data(data, path), seal=None)
    data = portable(site, data)
    return data, replace(site, transmitters=(), receivers=()) if for_scanners else site


def _table(data: dict[str, Any], key: str, path: Path) -> dict[str, Any]:
    given = data.get(key, {})
    Table(given, given if isinstance(given, dict) else (), str(path), key)
    return dict(given)


def _merged(own: dict[str, Any], given: dict[str, Any], path: Path) -> dict[str, Any]:
    """The options override the file. A new spacing moves the tracks, but not their middle."""
    if len(given.get(SPACING, ())) == 1:
        given = given | {SPACING: given[SPACING][0]}
    if "tracks_m" not in given and SPACING not in given:
        return own | given
    merged = {key: value for key, value in own.items() if key not in ("tracks_m", SPACING)} | given
    if "tracks_m" in own and "tracks_m" not in given:
        were_m = read_tracks(_checked(own, path))
        if len(were_m) > 2 and not isinstance(given[SPACING], list):
            merged[SPACING] = [given[SPACING]] * (len(were_m) - 1)
        if middle_m := (were_m[0] + were_m[-1]) / 2:
            spaced_m = read_tracks(_checked(merged, path))
            merged["tracks_m"] = [round(middle_m + each, 3) for each in spaced_m]
    return merged


def _checked(crossing: dict[str, Any], path: Path) -> Table:
    return Table(_SQUARE | crossing, KEYS, str(path), "crossing")


def _with_defaults(crossing: dict[str, Any], path: Path) -> dict[str, Any]:
    crossing = _SQUARE | ({} if SPACING in crossing else {"tracks_m": [0.0]}) | crossing
    if "signals_m" not in crossing:
        table = _checked(crossing, path)
        tracks = read_tracks(table)
        reach_m = SIGNAL_FROM_AXIS_M / math.sin(math.radians(read_angle(table)))
        crossing["signals_m"] = [round(tracks[0] - reach_m, 2), round(tracks[-1] + reach_m, 2)]
    road_m = crossing.get("road_width_m")
    if isinstance(road_m, int | float) and road_m < 4 * INNER_LANE_M:
        crossing.setdefault("deck_width_m", 4 * INNER_LANE_M)  # so that the verge is guarded too
    return crossing
