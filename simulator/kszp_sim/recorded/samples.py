"""Reading either format, as samples in the file's own frame."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import NamedTuple, TextIO
from xml.parsers import expat

from kszp.files.errors import InputError, shown, suggestion
from kszp.files.sheet import Sheet, open_text, parse_number
from kszp_sim.script import VEHICLES, Size

FURTHEST = 1e10
PERSON_SIZE = 0.4, 0.4
# What SUMO 1.28 assumes for each vehicle class, but for a person.
SUMO_CLASSES: Mapping[str, Size] = {
    "passenger": (5.0, 1.8),
    "delivery": (6.5, 2.16),
    "truck": (7.1, 2.4),
    "trailer": (16.5, 2.55),
    "bus": (12.0, 2.5),
    "coach": (14.0, 2.6),
    "motorcycle": (2.2, 0.9),
    "moped": (2.1, 0.78),
    "bicycle": (1.6, 0.65),
    "pedestrian": PERSON_SIZE,
}
KINDS: Mapping[str, Size] = {
    **SUMO_CLASSES,
    **{kind: figures[:2] for kind, figures in VEHICLES.items()},
    "person": PERSON_SIZE,
    "default_vehtype": SUMO_CLASSES["passenger"],
    "default_biketype": SUMO_CLASSES["bicycle"],
}
_COLUMNS = {
    key: [*(name + end for name in names for end in ("", unit)), sumo]
    for key, names, unit, sumo in (
        ("t", ("t", "time", "время"), "_s", "timestep_time"),
        ("id", ("id", "vehicle", "номер"), "", "vehicle_id"),
        ("x", ("x",), "_m", "vehicle_x"),
        ("y", ("y",), "_m", "vehicle_y"),
        ("heading", ("heading", "курс"), "_deg", "vehicle_angle"),
        ("length", ("length", "длина"), "_m", "vehicle_length"),
        ("width", ("width", "ширина"), "_m", "vehicle_width"),
        ("kind", ("kind", "type", "тип"), "", "vehicle_type"),
    )
}
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d):(\d\d(?:[.,]\d*)?)")
Fail = Callable[[str], InputError]


class Sample(NamedTuple):
    t: float
    name: str
    centre: complex
    heading_rad: float | None
    size: Size


def samples(path: Path, sizes: Mapping[str, Size]) -> Iterator[Sample]:
    """In order of time. Raises InputError."""
    with open_text(path) as file:
        is_xml = file.read(200).lstrip().startswith("<")
    kinds = {**KINDS, **{kind.lower(): size for kind, size in sizes.items()}}
    with open_text(path) as file:
        yield from (_from_xml if is_xml else _from_csv)(file, path, kinds)


def sumo_types(path: Path) -> dict[str, Size]:
    """The sizes of the vehicle types in a route file."""
    found: dict[str, Size] = {}
    with open_text(path) as file:
        for tag, given, fail in _elements(file, path):
            if tag == "vType":
                usual = SUMO_CLASSES.get(given.get("vClass", ""), SUMO_CLASSES["passenger"])
                length_m, width_m = (
                    _attribute(given, key, fail, 0.05, 100) if key in given else size
                    for key, size in zip(("length", "width"), usual, strict=True)
                )
                found[given.get("id", "")] = length_m, width_m
    if not found:
        raise InputError(f"{path}: has no vType; give the route file that defines the types")
    return found


def _from_xml(file: TextIO, path: Path, kinds: Mapping[str, Size]) -> Iterator[Sample]:
    t, elements = -math.inf, _elements(file, path)
    root, _, fail = next(elements)
    if root != "fcd-export":
        raise fail(f"expected SUMO's --fcd-output, which starts with <fcd-export>, got <{root}>")
    for tag, given, fail in elements:
        if tag == "timestep":
            t = _time(given.get("time", ""), t, fail)
        elif tag in ("vehicle", "person") and not given.get("vehicle"):  # not a passenger
            if t == -math.inf or "id" not in given:
                raise fail(f"a {tag} needs an id, within a timestep")
            front = complex(_attribute(given, "x", fail), _attribute(given, "y", fail))
            size = PERSON_SIZE if tag == "person" else _size(given.get("type"), kinds, fail)
            yield _sumo_sample(
                t, f"{tag} {given['id']}", front, _attribute(given, "angle", fail), size
            )


def _sumo_sample(t: float, name: str, front: complex, compass_deg: float, size: Size) -> Sample:
    """SUMO gives the middle of the front bumper, and an angle clockwise from north."""
    heading = math.radians(90 - compass_deg)
    centre = front - size[0] / 2 * complex(math.cos(heading), math.sin(heading))
    return Sample(t, name, centre, heading, size)


def _from_csv(file: TextIO, path: Path, kinds: Mapping[str, Size]) -> Iterator[Sample]:
    sheet, t = Sheet(file, path, _COLUMNS, ("t", "id", "x", "y")), -math.inf
    by_sumo = sheet.headings["x"] == "vehicle_x"
    if by_sumo and "heading" not in sheet.headings:
        raise sheet.error("SUMO's CSV needs the column vehicle_angle")
    for row in sheet:
        if by_sumo and not row["id"]:  # an empty timestep, or a person
            continue
        t = _time(row["t"], t, sheet.error)
        if not row["id"]:
            raise sheet.error("id: is empty")
        point = complex(*(sheet.number(row, key, -FURTHEST, FURTHEST) for key in "xy"))
        has_both = row.get("length") and row.get("width")
        usual = _size(None if has_both else row.get("kind"), kinds, sheet.error)
        length_m, width_m = (
            sheet.number(row, key, 0.05, 100) if row.get(key) else size
            for key, size in zip(("length", "width"), usual, strict=True)
        )
        name, size = f"vehicle {row['id']}", (length_m, width_m)
        if by_sumo:
            yield _sumo_sample(t, name, point, sheet.number(row, "heading", -720, 720), size)
        elif row.get("heading"):
            yield Sample(
                t, name, point, math.radians(sheet.number(row, "heading", -720, 720)), size
            )
        else:
            yield Sample(t, name, point, None, size)


def _elements(file: TextIO, path: Path) -> Iterator[tuple[str, dict[str, str], Fail]]:
    """Each start tag, and the way to report a fault in it."""
    parser, line = expat.ParserCreate(), 0
    found: list[tuple[str, dict[str, str], int]] = []

    def fail(cause: str) -> InputError:
        return InputError(f"{path}, line {line}: {cause}")

    def refuse(*_: object) -> None:
        raise InputError(f"{path}: has a DOCTYPE, which SUMO does not write")

    parser.StartElementHandler = lambda tag, given: found.append(
        (tag, given, parser.CurrentLineNumber)
    )
    parser.StartDoctypeDeclHandler = refuse
    text = file.read(1 << 16).lstrip()
    while True:
        try:
            parser.Parse(text, not text)
        except expat.ExpatError as error:
            line, hint = error.lineno, "" if text else "; the file is cut off"
            raise fail(f"not valid XML: {expat.ErrorString(error.code)}{hint}") from None
        for tag, given, line in found:  # noqa: B007 (`fail` reads it)
            yield tag, given, fail
        found.clear()
        if not text:
            return
        text = file.read(1 << 16)


def _attribute(
    given: Mapping[str, str], key: str, fail: Fail, low: float = -FURTHEST, high: float = FURTHEST
) -> float:
    if key not in given:
        raise fail(f"{key}: this attribute is missing")
    value = parse_number(given[key])
    if not low <= value <= high:
        raise fail(f"{key}: expected a number from {low:g} to {high:g}, got {shown(given[key])}")
    return value


def _time(text: str, last: float, fail: Fail) -> float:
    t = parse_number(text)
    if math.isnan(t) and (clock := _CLOCK.fullmatch(text)):
        parts = zip(clock.groups("0"), (86400, 3600, 60, 1), strict=True)
        t = sum(parse_number(part) * unit_s for part, unit_s in parts)
    if not abs(t) <= FURTHEST:
        raise fail(f"time: expected seconds or hh:mm:ss, got {shown(text)}")
    if t < last:
        raise fail(f"time runs backwards, from {last:.12g} to {t:.12g}; sort the rows by time")
    return t


def _size(kind: str | None, kinds: Mapping[str, Size], fail: Fail) -> Size:
    name = (kind or "car").partition("@")[0]  # SUMO marks a type that one vehicle has changed
    if size := kinds.get(name.lower()):
        return size
    raise fail(
        f"the size of the type {shown(name)} is not known: give SUMO's route file as the types, "
        f"or a length and a width{suggestion(name, kinds)}"
    )
