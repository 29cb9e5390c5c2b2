"""Writes a design as a site file, with comments for whoever sets up the posts."""

from collections.abc import Sequence
from typing import Any

from kszp.files.toml_writer import toml_document, toml_value
from kszp.messages.language import Language
from kszp.messages.text import Text, printable, tr
from kszp.planning.design.request import DesignRequest
from kszp.site import geometry
from kszp.site.model import LINE_KEYS, Site

_HEADING = tr(
    "Made by `kszp design`. x runs along the road's axis and y across it, in metres.\n"
    "Measure the posts once they stand, correct this file, and run `kszp check` again."
)
_POSTS = tr(
    "Posts stand at least {:g} m from the road, outside the clearance ({:.2f} to {:.2f} m along\n"
    "the axis), or between tracks at least {:g} m from their axes."
)
_NO_POST = tr("No post at x {0:g} to {2:g}, y {1:g} to {3:g}.")
_SPARE = tr(
    "It stays covered with any one sensor out. `kszp check` says what a loss costs under a train."
)
_WARNING = tr("WARNING: {}")
_LINES = tr("`kszp run` needs the four RS-485 lines:")
_MEANINGS = {
    "deck_width_m": tr("guarded over the tracks"),
    "angle_deg": tr("of the tracks, anticlockwise from +x"),
    "tracks_m": tr("where their axes meet the road's"),
    "track_spacing_m": tr("square to the tracks"),
    "signals_m": tr("the road signals"),
    "zone_m": tr("the zone's ends"),
    "transmitters": tr("on the right, looking toward +x"),
    "receivers": tr("on the left", context="receivers"),
}


def with_beams(
    language: Language,
    data: dict[str, Any],
    request: DesignRequest,
    site: Site,
    warnings: list[Text],
) -> str:
    """The file's text. `data` is everything in it but the sensors' places."""
    clearance_m = geometry.clearance_m(site.crossing)
    posts = {key: list(map(vars, getattr(site, key))) for key in ("transmitters", "receivers")}
    where = _POSTS.format(request.setback_m, *clearance_m, request.between_tracks_m)
    return "".join(
        [
            opening(language, data, request, where, warnings),
            _table(language, "sensors", data["sensors"] | posts),
            closing(language, data, _LINES, LINE_KEYS),
        ]
    )


def comment(language: Language, *texts: Text) -> str:
    return "".join(f"# {line}\n" for text in texts for line in text.to(language).split("\n"))


def opening(
    language: Language,
    data: dict[str, Any],
    request: DesignRequest,
    where: Text,
    warnings: list[Text],
) -> str:
    """All that comes before the sensors. `where` says how they were placed."""
    notes = [_HEADING, where, *(_NO_POST.format(*each) for each in request.no_posts)]
    notes += [*[_SPARE] * request.spare, *map(_WARNING.format, warnings)]
    return "".join(
        [
            comment(language, *notes),
            toml_document({"format": data["format"], "name": printable(request.site.name)}),
            _table(language, "crossing", data["crossing"]),
        ]
    )


def closing(language: Language, data: dict[str, Any], needs: Text, lines: Sequence[str]) -> str:
    """The site's other tables. If it names no ports, `needs` introduces an example for `lines`."""
    tables = {
        key: value
        for key, value in data.items()
        if key not in ("crossing", "sensors") and value and isinstance(value, dict)
    }
    if "lines" in tables or not lines:
        return toml_document(tables)
    ports = "".join(f'# {key} = "/dev/ttyUSB{n}"\n' for n, key in enumerate(lines))
    return f"{toml_document(tables)}\n{comment(language, needs)}# [lines]\n{ports}"


def _table(language: Language, name: str, pairs: dict[str, Any]) -> str:
    lines = [f"\n[{name}]\n"]
    for key, value in pairs.items():
        first, *more = f"{key} = {toml_value(value)}".split("\n")
        meaning = f" # {_MEANINGS[key].to(language)}" if key in _MEANINGS else ""
        lines += [f"{line}\n" for line in (first + meaning, *more)]
    return "".join(lines)
