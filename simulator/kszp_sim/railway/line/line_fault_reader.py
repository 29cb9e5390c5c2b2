"""The faults of a line: a line file's `fault` entries, and a scenario's `line_fault` ones."""

from collections.abc import Mapping
from typing import TypeVar

from kszp.files.errors import latin
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp_sim.railway.line.cab_codes import CODES
from kszp_sim.script.railway import Line, LineFault

# For these faults of a controller: the key that says how bad it is, its range, and its default.
_MEASURED = {
    "supply": ("volts", 0, 400, 0),
    "heat": ("celsius", -60, 200, 80),
    "current": ("amperes", 0, 20, 1.5),
    "output": ("share", 0, 2, 0.8),
}
_UNITS = {"main": (0,), "standby": (1,), "both": (0, 1)}
_KINDS = {
    **dict.fromkeys(("shunt", "broken_rail"), ("circuit", "at_m")),
    **dict.fromkeys(("no_commands", "short_circuit", "protective"), ("circuit", "controller")),
    **{kind: ("circuit", "controller", key) for kind, (key, *_) in _MEASURED.items()},
    "swapped_codes": ("signal", "codes"),
    **dict.fromkeys(("no_overlap", "red_lamp"), ("signal",)),
    "radio": (),
}
KEYS = ("kind", *dict.fromkeys(key for keys in _KINDS.values() for key in keys))
Found = TypeVar("Found")
_SAME_CODES = tr("give two different codes")


def read_fault(table: Table, span: tuple[float, float], line: Line) -> LineFault:
    kind = table.choice("kind", _KINDS)
    table = table.only(("at_s", "until_s", "kind", *_KINDS[kind]))
    if "signal" in _KINDS[kind]:
        return _at_signal(table, span, kind, line)
    if "circuit" not in _KINDS[kind]:
        return LineFault(*span, kind)
    (track, number), value = circuit_of(table, line), 0.0
    if "at_m" in _KINDS[kind]:
        circuit = line.tracks[track].circuits[number]
        middle_m = (circuit.from_m + circuit.to_m) / 2
        value = table.number("at_m", circuit.from_m, circuit.to_m, middle_m) - circuit.from_m
    elif kind in _MEASURED:
        value = table.number(*_MEASURED[kind])
    units = _UNITS[table.choice("controller", _UNITS, "both")]
    return LineFault(*span, kind, track, number, units=units, value=value)


def circuit_of(table: Table, line: Line) -> tuple[int, int]:
    """The track of the circuit that the entry names, and the circuit's number on that track."""
    places = {
        circuit.name: (track, n)
        for track, each in enumerate(line.tracks)
        for n, circuit in enumerate(each.circuits)
    }
    return _named(table, "circuit", table.raw("circuit"), places)


def _at_signal(table: Table, span: tuple[float, float], kind: str, line: Line) -> LineFault:
    """An exit signal sends no code, and only an entry signal has no section."""
    signals = {
        signal.name: (track, signal.name)
        for track, each in enumerate(line.tracks)
        for row in each.signals.values()
        for signal in {"red_lamp": row[-1:], "no_overlap": row[1:-1]}.get(kind, row[1:])
    }
    track, name = _named(table, "signal", table.raw("signal"), signals)
    known = {spelt: code for code, russian in CODES.items() for spelt in (code, russian)}
    given = table.array("codes", 2, 2) if "codes" in table else ["Z", "Zh"]
    codes = tuple({_named(table, "codes", each, known): None for each in given})
    if len(codes) < 2:
        raise table.error("codes", _SAME_CODES)
    return LineFault(*span, kind, track, signal=name, codes=codes)


def _named(table: Table, key: str, given: object, known: Mapping[str, Found]) -> Found:
    """A number will do for a name that is one, and Cyrillic letters for their Latin twins."""
    for name, found in known.items():
        if latin(name) == latin(str(given).strip()):
            return found
    raise table.unknown_name(key, given, known)
