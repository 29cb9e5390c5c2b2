"""SUMO's floating-car output, as XML or as CSV under any of its headers.

SUMO gives the middle of the front bumper, and an angle clockwise from north.
"""

import cmath
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import TextIO

from kszp.files.csv_columns import plain
from kszp.files.csv_sheet import Sheet
from kszp.files.errors import shown
from kszp.files.numbers import parse_number
from kszp.messages.text import tr
from kszp_sim.road.recorded.rows import BACKWARDS, CARRIED, SIZES_M, Fail, Row, Traits, time_of
from kszp_sim.road.recorded.sizes import OWN, PERSON, SUMO_CLASSES, SUMO_TYPES, Sizes
from kszp_sim.road.recorded.xml_tags import attribute, start_tags
from kszp_sim.script.model import Size

Record = tuple[str, Mapping[str, str], Fail]  # a tag, its attributes, and how to report a fault
_TAGS = "vehicle", "person", "container"
_HEADING = re.compile(rf"(?:timestep_)?(?:({'|'.join(_TAGS)})_)?(.*)")
_OTHER_NAMES = {
    "t": "time",
    "heading": "angle",
    "kind": "type",
    "length_m": "length",
    "width_m": "width",
}
_ONLY_SUMO = {"pos", "edge", "slope", "odometer", "poslat", "speedrelative"}
_ALSO_SUMO = {"z", "angle", "type", "speed", "lane", "acceleration", "distance", "signals", "tag"}
_ROWS_TO_JUDGE_BY, _MOST_NOTES = 5000, 5
_WRONG_ROOT = tr("expected SUMO's --fcd-output, which starts with <fcd-export>, got <{}>")
_NO_ID = tr("a {} needs an id, within a timestep")
_WHOSE = tr(
    "these headings may be SUMO's, whose x and y are the front bumper, or a survey's, whose x and "
    "y are the centre. For SUMO, rename the column angle to vehicle_angle; for a survey, rename "
    "the column time to t"
)
_ASSUMED = tr("{} is played as {:g} × {:g} m; {}")
_GIVE_TYPES = tr("give SUMO's route file as --types for its true size")
_ASK_FOR_TYPES = tr("add type to SUMO's --fcd-output.attributes")


def from_xml(file: TextIO, path: Path, sizes: Sizes, traits: Traits) -> Iterator[Row]:
    records = start_tags(file, path)
    root, _, fail = next(records)
    if root != "fcd-export":
        raise fail(_WRONG_ROOT.format(root))
    return _rows(records, sizes, traits)


def from_csv(sheet: Sheet, sizes: Sizes, traits: Traits) -> Iterator[Row]:
    return _rows(_records(sheet, sizes), sizes, traits)


def has_tagged_headings(headings: Sequence[str]) -> bool:
    """Whether headings start with a tag, as vehicle_x. SUMO takes it from its first record."""
    places = _places(headings)
    shared = places.pop("", {})
    return "time" in shared and any(
        {"id", "x", "y"} <= {*own, *shared}
        and ("x" in own if "x" not in shared else tag == "vehicle" and "angle" in own)
        for tag, own in places.items()
    )


def has_plain_headings(sheet: Sheet) -> bool:
    """SUMO's `plain` header is like a survey's, so this may read some of the rows to tell."""
    names = [plain(cell) for cell in sheet.headings if cell]
    in_its_order = names[:4] == ["time", "id", "x", "y"]
    signs = in_its_order + len(_ONLY_SUMO.intersection(names))
    if signs > 1 and {"time", "id", "x", "y", "angle"}.issubset(names):
        return True
    if not (in_its_order and _ALSO_SUMO.issuperset(names[4:])):
        return False
    header_line, moved, as_compass, as_heading = sheet.line, 0.0, 0.0, 0.0
    last: dict[str, complex] = {}
    for cells in islice(sheet, _ROWS_TO_JUDGE_BY):
        row = dict(zip(names, cells, strict=False))
        if "angle" in row and (row.get("type") in SUMO_TYPES or not any(cells[1:])):
            return True
        point = complex(parse_number(row["x"]), parse_number(row["y"]))
        move, last[row["id"]] = point - last.get(row["id"], point), point
        angle_rad = math.radians(parse_number(row.get("angle", "")))
        if cmath.isfinite(move + angle_rad):
            moved += abs(move)
            as_compass += abs(move) * math.sin(cmath.phase(move) + angle_rad)
            as_heading += abs(move) * math.cos(cmath.phase(move) - angle_rad)
    if "angle" in names and as_compass >= max(0.7 * moved, 0.99 * as_heading):
        sheet.line = header_line
        raise sheet.error(_WHOSE)
    return False


def _places(headings: Sequence[str]) -> dict[str, dict[str, int]]:
    """Each tag's attributes. A heading that names no tag is under ""."""
    places: dict[str, dict[str, int]] = {}
    for place, cell in enumerate(headings):
        if found := _HEADING.fullmatch(plain(cell)):
            own = places.setdefault(found[1] or "", {})
            own.setdefault(_OTHER_NAMES.get(found[2], found[2]), place)
    return places


def _records(sheet: Sheet, sizes: Sizes) -> Iterator[Record]:
    """CSV rows as XML's records. In SUMO's own CSV the tags share columns; in xml2csv's not."""
    places, time = _places(sheet.headings), None
    shared = places.pop("", {})
    sets = {tag: shared | own for tag, own in places.items() if "x" in own or "x" in shared}
    for cells in sheet:
        if cells[shared["time"]] != time:
            time = cells[shared["time"]]
            yield "timestep", {"time": time}, sheet.error
        for tag, columns in (sets or {"": shared}).items():
            given = {key: cells[place] for key, place in columns.items() if cells[place]}
            if "id" in given or "x" in given:
                yield tag if len(sets) > 1 else _tag_of(given, sizes), given, sheet.error


def _tag_of(given: Mapping[str, str], sizes: Sizes) -> str:
    """A vehicle has a lane, and the others only an edge. So has a vehicle of SUMO's --mesosim."""
    size = sizes.get(given.get("type", ""))
    if "lane" in given:
        return "vehicle"
    if size == SUMO_CLASSES["container"]:
        return "container"
    is_small = max(size) < 1.5 if size else "edge" in given
    return "person" if is_small else "vehicle"


def _rows(records: Iterable[Record], sizes: Sizes, traits: Traits) -> Iterator[Row]:
    traits.is_sumo, t, vehicle_at = True, -math.inf, None
    for tag, given, fail in records:
        if tag == "timestep":
            before, t, vehicle_at = t, time_of(given.get("time", ""), fail), None
            if t < before:
                raise fail(BACKWARDS.format(before, t))
        elif tag in _TAGS:
            if t == -math.inf or "id" not in given:
                raise fail(_NO_ID.format(tag))
            front = complex(attribute(given, "x", fail), attribute(given, "y", fail))
            heading_rad = math.radians(90 - attribute(given, "angle", fail))
            if tag == "vehicle":
                vehicle_at = front
            # What rides is listed straight after its vehicle, at the same point.
            rides = tag != "vehicle" and (front == vehicle_at or given.get("vehicle"))
            size = CARRIED if rides else _size(tag, given, sizes, traits, fail)
            yield Row(t, f"{tag} {given['id']}", front, heading_rad, size, at_front=True)


def _size(tag: str, given: Mapping[str, str], sizes: Sizes, traits: Traits, fail: Fail) -> Size:
    """A size that is guessed from a user's name for a type gets a note for that user."""
    if "length" in given and "width" in given:
        return attribute(given, "length", fail, *SIZES_M), attribute(given, "width", fail, *SIZES_M)
    kind = given.get("type", "")
    is_sure = kind in OWN or kind.partition("@")[0] in SUMO_TYPES or sizes.is_given(kind)
    if tag == "vehicle":
        size = sizes.of(kind or "car", fail)
    else:
        usual = PERSON if tag == "person" else SUMO_CLASSES["container"]
        size = sizes.of(kind, fail) if sizes.is_given(kind) else usual
        is_sure = is_sure or (tag == "person" and not kind)
    if not is_sure and kind not in traits.notes and len(traits.notes) < _MOST_NOTES:
        named = tr("the type {}").format(shown(kind))
        subject = named if kind else tr("a vehicle with no type")
        traits.notes[kind] = _ASSUMED.format(
            subject, *size, _GIVE_TYPES if kind else _ASK_FOR_TYPES
        )
    length_m, width_m = (
        attribute(given, key, fail, *SIZES_M) if key in given else usual_m
        for key, usual_m in zip(("length", "width"), size, strict=True)
    )
    return length_m, width_m
