"""Trajectories in CSV, as surveys and the public data sets give them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from kszp.files.csv_columns import DEGREES, METRES, SECONDS, Column, columns_of, find, plain
from kszp.files.csv_sheet import Sheet, open_text
from kszp.files.errors import in_file
from kszp.files.numbers import parse_number
from kszp.messages.text import tr
from kszp_sim.road.recorded.rows import BACKWARDS, FURTHEST, SIZES_M, Row, Traits, time_of
from kszp_sim.road.recorded.sizes import Sizes
from kszp_sim.script.model import Size

_LONGITUDE = "lon lng long longitude долгота"
_LATITUDE = "lat latitude широта"
_PLACE = {**METRES, "deg": 1}
_COLUMNS = {
    "t": Column("t time время timestep_time", "timestamp time_stamp т global_time", SECONDS),
    "frame": Column("", "frame frame_id кадр"),
    "id": Column(
        "id vehicle номер vehicle_id", "track_id trackid veh_id object_id agent_id номер_тс тс"
    ),
    "x": Column("x", f"xcenter x_center center_x pos_x local_x {_LONGITUDE}", _PLACE),
    "y": Column("y", f"ycenter y_center center_y pos_y local_y {_LATITUDE}", _PLACE),
    "heading": Column("heading курс", "psi yaw", DEGREES),
    "length": Column("length длина vehicle_length", "v_length", METRES),
    "width": Column("width ширина vehicle_width", "v_width", METRES),
    "height": Column("", "height"),
    "kind": Column(
        "kind type тип vehicle_type",
        "agent_type object_type тип_тс вид_тс vclass vehicle_class class вид класс "
        "category категория",
    ),
    "case": Column("", "case_id recordingid"),
}
_NGSIM_UNITS = {"t": "ms", "x": "ft", "y": "ft", "length": "ft", "width": "ft"}
_DAY_S, _MOST_REMEMBERED = 86400, 10_000
_FRAMES = tr(
    "it counts frames and gives no time; say how many there are in a second, with --frame-rate"
)
_CASES = tr("a second recording begins here, with a clock of its own; keep the rows of one {}")
_MIDNIGHT = tr("the clock passes midnight; write the date too, as in 2026-03-01 23:59:58")
_HALF_DEGREES = tr("x and y must both be in degrees, or neither")
_NO_KIND = tr(
    "a vehicle with no kind and no size, as on line {}, is played as a car of {:g} × {:g} m"
)
_NO_SIZE = tr(
    "its size is 0; add a column `kind`, or keep the recording's tracksMeta.csv beside the file"
)


def lacks(headings: Sequence[str]) -> list[str]:
    found = {"t" if key == "frame" else key for key in find(headings, _COLUMNS)}
    return [key for key in ("t", "id", "x", "y") if key not in found]


class SurveySheet:
    """A survey's rows. x and y are the centre, except in two data sets, known by their headings.

    NGSIM has the front bumper, in feet and milliseconds. highD has the upper left corner of a
    box in a picture, whose width is the vehicle's length.
    """

    def __init__(
        self, sheet: Sheet, sizes: Sizes, traits: Traits, frame_rate_hz: float | None
    ) -> None:
        self._sheet, self._sizes, self._notes = sheet, sizes, traits.notes
        self._size_of: dict[str, Size] = {}
        found = columns_of(sheet, _COLUMNS)
        units = {key: each.unit for key, each in found.items()}
        self._places = places = {key: each.place for key, each in found.items()}
        self._is_ngsim = found["x"].name == "local_x" and "v_length" in map(plain, sheet.headings)
        if self._is_ngsim:
            units = {key: unit or _NGSIM_UNITS.get(key) for key, unit in units.items()}
        self._is_highd = {"width", "height"} <= found.keys() and not {"t", "length"} & found.keys()
        if self._is_highd:
            places["length"], places["width"] = places["width"], places["height"]
        if found["id"].name not in ("track_id", "trackid"):
            places.pop("case", None)
        in_degrees = {_is_in_degrees(found[key].name, units[key]) for key in "xy"} - {None}
        if len(in_degrees) > 1:
            raise sheet.error(_HALF_DEGREES)
        traits.in_degrees, traits.y_is_down = next(iter(in_degrees), None), self._is_highd
        traits.says_time_unit = "t" not in found or bool(units["t"])
        traits.says_heading_unit = bool(units.get("heading"))
        self._scales = {key: _COLUMNS[key].units[unit] for key, unit in units.items() if unit}
        if "t" not in found:
            self._frame_rate_hz = frame_rate_hz or _frame_rate_beside(sheet.path)
        self._kinds = {} if "kind" in found else _kinds_beside(sheet.path)

    def __iter__(self) -> Iterator[Row]:
        sheet, last, case = self._sheet, None, None
        for cells in sheet:
            given = {key: cells[place] for key, place in self._places.items()}
            if last and given.get("case") != case:
                raise sheet.error(_CASES.format(sheet.headings[self._places["case"]]))
            row, case = self._row(given), given.get("case")
            if last and ":" in given.get("t", "") and _DAY_S - 3600 < last.t - row.t < _DAY_S:
                raise sheet.error(_MIDNIGHT)
            if last and row.name == last.name and row.t < last.t:
                raise sheet.error(BACKWARDS.format(last.t, row.t))
            yield (last := row)

    def _row(self, given: Mapping[str, str]) -> Row:
        sheet = self._sheet
        if "t" in given:
            if "," in given["t"] and self._scales.get("t", 1) < 1:  # 2,100 ms may be 2100
                self._number(given, "t", -FURTHEST, FURTHEST)
            t = time_of(given["t"], sheet.error, self._scales.get("t", 1))
        else:
            t = self._number(given, "frame", -FURTHEST, FURTHEST) / self._frame_rate_hz
        if not given["id"]:
            raise sheet.error(tr("id: is empty"))
        point = complex(*(self._number(given, key, -FURTHEST, FURTHEST) for key in "xy"))
        size, heading_rad = self._size(given), None
        if self._is_highd:
            point, heading_rad = point + complex(*size) / 2, 0.0
        elif given.get("heading"):
            heading_rad = math.radians(self._number(given, "heading", -720, 720))
        return Row(
            t, f"vehicle {given['id']}", point, heading_rad, size, self._is_ngsim, sheet.line
        )

    def _size(self, given: Mapping[str, str]) -> Size:
        """A row that gives neither a kind nor a size has those of the vehicle's earlier rows."""
        kind, fail = given.get("kind") or self._kinds.get(given["id"]), self._sheet.error
        sides = [key for key in ("length", "width") if given.get(key)]
        if len(sides) == 2 and not any(parse_number(given[key]) for key in sides):
            if not kind:  # inD and its like give people and cyclists no size
                raise fail(_NO_SIZE)
            sides = []
        if not (kind or sides):
            return self._size_of.get(given["id"]) or self._unsaid(given)
        own = {key: self._number(given, key, *SIZES_M) for key in sides}
        length_m, width_m = self._sizes.of(kind if kind and len(own) < 2 else "car", fail)
        size = self._size_of[given["id"]] = own.get("length", length_m), own.get("width", width_m)
        if len(self._size_of) > _MOST_REMEMBERED:
            del self._size_of[next(iter(self._size_of))]
        return size

    def _unsaid(self, given: Mapping[str, str]) -> Size:
        """Takes a vehicle with no kind for a car, with a note if the file does have kinds."""
        size = self._sizes.of("car", self._sheet.error)
        if ("kind" in given or "length" in given) and not self._notes:
            self._notes[""] = _NO_KIND.format(self._sheet.line, *size)
        return size

    def _number(self, given: Mapping[str, str], key: str, low: float, high: float) -> float:
        return self._sheet.number(key, given[key], low, high, self._scales.get(key, 1))


def _is_in_degrees(name: str, unit: str | None) -> bool | None:
    if unit:
        return unit == "deg"
    return True if find([name], {"": Column(_LONGITUDE, _LATITUDE)}) else None


def _beside(path: Path, part: str, *columns: str) -> Iterator[list[str]]:
    """Cells from a recording's other file, as inD has 07_tracksMeta.csv beside 07_tracks.csv."""
    named = re.fullmatch(r"(.*)tracks\.csv(\.gz)?", path.name)
    if not named or not (other := path.with_name(f"{named[1]}{part}.csv")).is_file():
        return
    wanted = {names: Column("", names) for names in columns}
    with open_text(other) as file:
        sheet = Sheet(
            file, other, lambda row: [key for key in wanted if key not in find(row, wanted)]
        )
        places = [each.place for each in columns_of(sheet, wanted).values()]
        yield from ([cells[place] for place in places] for cells in sheet)


def _frame_rate_beside(path: Path) -> float:
    rates_hz = {parse_number(rate) for (rate,) in _beside(path, "recordingMeta", "framerate")}
    if len(rates_hz) != 1 or not 0 < min(rates_hz) < math.inf:
        raise in_file(path, _FRAMES)
    return min(rates_hz)


def _kinds_beside(path: Path) -> dict[str, str]:
    return {cells[0]: cells[1] for cells in _beside(path, "tracksMeta", "trackid id", "class")}
