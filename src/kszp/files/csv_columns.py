"""Finding a sheet's columns by their headings, and the units that they are in."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from kszp.files.csv_sheet import Sheet
from kszp.files.errors import latin, shown
from kszp.messages.text import tr

Units = Mapping[str, float]
"""Each unit's factor to the first unit, which is the one that the program works in."""
METRES: Units = {"m": 1, "cm": 0.01, "mm": 0.001, "km": 1000, "ft": 0.3048}
SECONDS: Units = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600}
DEGREES: Units = {"deg": 1, "rad": 180 / math.pi}
_SPELLINGS = {
    spelt: unit
    for unit, others in {
        "m": "м метр метры метров meter meters metre metres",
        "cm": "см",
        "mm": "мм",
        "km": "км",
        "ft": "feet foot фут футы",
        "s": "с c сек секунды sec secs second seconds hh_mm_ss чч_мм_сс",
        "ms": "мс мсек msec millis milliseconds миллисекунды",
        "us": "µs μs мкс",
        "ns": "нс",
        "min": "мин minutes минуты",
        "h": "ч час часы hours",
        "deg": "° град градусы degree degrees",
        "rad": "рад радианы radian radians",
    }.items()
    for spelt in (unit, *others.split())
}
_TWINS = tr("two columns are headed as {}")
_UNKNOWN_UNIT = tr("{}: the unit {} is not known; use one of: {}")
_TWO_UNITS = tr("{}: the heading says {}, but the row of units says {}")


class Column(NamedTuple):
    """The headings that a column may have, in strings with a space between two headings."""

    names: str  # its proper headings. Two columns with one of these are an error
    others: str = ""  # headings to fall back on, the best first
    units: Units = MappingProxyType({})


class Found(NamedTuple):
    place: int
    name: str
    unit: str | None  # if the sheet says


def plain(heading: str) -> str:
    """`X (m)`, `x, m` and `x_m` are all `x_m`."""
    return "_".join(re.findall(r"[^\W_]+|°", heading.lower()))


def find(headings: Sequence[str], columns: Mapping[str, Column]) -> dict[str, list[Found]]:
    """For each column that is there, the headings that fit it best."""
    readings = [Found(n, *each) for n, cell in enumerate(headings) for each in _readings(cell)]
    found = {}
    for key, (names, others, units) in columns.items():
        ranks = {latin(name): n for n, name in enumerate(others.split(), 1)}
        ranks |= dict.fromkeys(map(latin, names.split()), 0)
        unit_ranks = dict.fromkeys(units, 1) | dict.fromkeys((None, *list(units)[:1]), 0)
        fits: dict[tuple[int, int], list[Found]] = {}
        for each in readings:
            if each.name in ranks and (units or each.unit is None):
                fits.setdefault((ranks[each.name], unit_ranks.get(each.unit, 2)), []).append(each)
        if fits:
            found[key] = fits[min(fits)]
    return found


def columns_of(sheet: Sheet, columns: Mapping[str, Column]) -> dict[str, Found]:
    """Finds the columns. A unit comes from the heading, or from a row of units under it."""
    found = {}
    for key, (first, *twins) in find(sheet.headings, columns).items():
        if twins:
            raise sheet.error(_TWINS.format(key))
        found[key] = first
    measured = {key: each for key, each in found.items() if columns[key].units}
    places = [each.place for each in measured.values()]
    row = sheet.take_first_row(lambda cells: _is_units([cells[place] for place in places]))
    for key, each in measured.items():
        said = _unit(row[each.place]) if row else None
        if said and each.unit and said != each.unit:
            raise sheet.error(_TWO_UNITS.format(key, each.unit, said))
        unit = said or each.unit
        if unit and unit not in columns[key].units:
            raise sheet.error(_UNKNOWN_UNIT.format(key, shown(unit), ", ".join(columns[key].units)))
        found[key] = each._replace(unit=unit)
    return found


def _unit(text: str) -> str | None:
    return _SPELLINGS.get(plain(text), plain(text)) or None


def _is_units(cells: Sequence[str]) -> bool:
    has_unit = any(plain(cell) in _SPELLINGS for cell in cells)
    is_dashes = any(cells) and not any(map(plain, cells))
    return (has_unit or is_dashes) and not any(re.search(r"\d", cell) for cell in cells)


def _readings(heading: str) -> Iterator[tuple[str, str | None]]:
    """Reads a heading as a name, and as a name with a unit. Text in brackets is a unit."""
    whole = plain(heading)
    yield latin(whole), None
    if bracketed := re.fullmatch(r"(.+?)[(\[](.+)[)\]]", heading):
        yield latin(plain(bracketed[1])), _unit(bracketed[2])
    elif (parts := whole.rpartition("_"))[0] and parts[2] in _SPELLINGS:
        yield latin(parts[0]), _SPELLINGS[parts[2]]
