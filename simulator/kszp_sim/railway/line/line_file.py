"""The line file: TOML in, a checked `Line` out."""

import math
from collections.abc import Collection
from dataclasses import fields, replace
from itertools import pairwise
from pathlib import Path
from typing import Any, TypeVar

from kszp.files.errors import latin, shown
from kszp.files.lookup import locate
from kszp.files.table import Table, file_table
from kszp.files.toml_reader import read_toml
from kszp.messages.text import tr
from kszp_sim.railway.line import adjustment, line_fault_reader
from kszp_sim.railway.line.cab_codes import PULSES_MS
from kszp_sim.script import railway as plan
from kszp_sim.script.common_keys import MAX_ENTRIES, beside, direction_of
from kszp_sim.script.railway import LEAST_V, STATIONS, WAYS, CircuitPlan, Line, Signal, TrackPlan

FORMAT = 1
LONGEST_M, MOST_CIRCUITS, CIRCUIT_M = 100_000.0, 300, (10.0, 3000.0)
_CAB_SIGNALS = {"ALSN": 2.0, "ALS-EN": 0.28}  # the least current, in amperes
_ALS_EN_HZ = 174.4
_SETTINGS = ("rails", "timing", "drivers", *plan.STOCK)
_KEYS = ("format", "name", "site", "metro", "codes", "crossing", *_SETTINGS, "track", "fault")
_CIRCUIT = [each.name for each in fields(CircuitPlan)]
Settings = TypeVar("Settings", plan.Rails, plan.CrossingTiming, plan.Drivers, plan.Stock)
_ONLY_ALSN = tr("goes with ALSN; {} is on {} Hz")
_OTHER_LENGTH = tr("must end where track 1 does, at {} m")
_CROSSING_OFF_LINE = tr("is off the line, which ends at {:g} m")
_NOT_FROM_A = tr("the first circuit must begin at station A, at 0")
_OVERLAP = tr("{} overlaps {}, which ends at {} m")
_GAP = tr("no circuit covers the gap after {}, which ends at {} m")
_SAME_CARRIER = tr("its neighbour {} has the same carrier, {} Hz")
_JOINT_TAKEN = tr("{} stands there already")
_NAME_TAKEN = tr("{} is used twice")
_NO_NAME = tr("is empty")
_SIGNAL_OFF_LINE = tr("the signal is off the line, which runs between the stations at 0 and {:g} m")
_NO_JOINT = tr("a signal stands where two circuits meet, as at {} m")


def load_line(name: str | Path) -> Line:
    """Reads a line by its path or its bundled name. Raises InputError."""
    path = locate(str(name), "line")
    return line_from_data(read_toml(path), path)


def line_from_data(data: dict[str, Any], path: Path) -> Line:
    top = file_table(data, _KEYS, path, FORMAT)
    crossing = top.table("crossing", ("at_m", "blockers", "approach_m"))
    codes = top.table("codes", ("system", "hz", "transmitter"), required=False)
    system = codes.choice("system", _CAB_SIGNALS, "ALSN")
    if system != "ALSN" and "hz" in codes:
        raise codes.error("hz", _ONLY_ALSN.format(system, _ALS_EN_HZ))
    line = Line(
        top.text("name", path.stem),
        str(path),
        beside(path, top.text("site", "single-track")),
        plan.METRO if top.flag("metro", False) else plan.RAILWAY,
        codes.choice("transmitter", PULSES_MS, "KPTSh-5"),
        codes.choice("hz", (25, 50, 75), 50) if system == "ALSN" else _ALS_EN_HZ,
        _CAB_SIGNALS[system],
        _settings(top, "rails", plan.Rails()),
        crossing.number("at_m", 0, LONGEST_M),
        crossing.flag("blockers", False),
        crossing.number("approach_m", 10, LONGEST_M) if "approach_m" in crossing else None,
        _settings(top, "timing", plan.CrossingTiming()),
        _settings(top, "drivers", plan.Drivers()),
        {kind: _settings(top, kind, usual) for kind, usual in plan.STOCK.items()},
    )
    names: tuple[set[str], set[str]] = set(), set()
    tables = top.tables("track", ("direction", "circuits", "signals"), 1, 2)
    tracks = tuple(_track(table, n, line, names) for n, table in enumerate(tables, 1))
    if tracks[-1].length_m != tracks[0].length_m:
        raise tables[-1].error("circuits", _OTHER_LENGTH.format(f"{tracks[0].length_m:g}"))
    if not 0 < line.crossing_m < tracks[0].length_m:
        raise crossing.error("at_m", _CROSSING_OFF_LINE.format(tracks[0].length_m))
    line = replace(line, tracks=tracks)
    faults = top.tables("fault", line_fault_reader.KEYS, 0, MAX_ENTRIES)
    return replace(
        line,
        faults=tuple(line_fault_reader.read_fault(each, (0, math.inf), line) for each in faults),
    )


def _settings(top: Table, key: str, usual: Settings) -> Settings:
    within = {each.name: each.metadata["within"] for each in fields(usual)}
    table = top.table(key, within, required=False)
    return replace(usual, **{name: table.number(name, *within[name]) for name in table})


def _track(table: Table, number: int, line: Line, names: tuple[set[str], set[str]]) -> TrackPlan:
    entries = table.tables("circuits", _CIRCUIT, 2, MOST_CIRCUITS)
    read = sorted(
        ((_circuit(each, line, names[0]), each) for each in entries),
        key=lambda pair: pair[0].from_m,
    )
    if read[0][0].from_m:
        raise read[0][1].error("from_m", _NOT_FROM_A)
    for (before, _), (circuit, entry) in pairwise(read):
        other = shown(before.name), f"{before.to_m:g}"
        if circuit.from_m < before.to_m:
            raise entry.error("from_m", _OVERLAP.format(shown(circuit.name), *other))
        if circuit.from_m > before.to_m:
            raise entry.error("from_m", _GAP.format(*other))
        if circuit.carrier_hz == before.carrier_hz:
            raise entry.error(
                "carrier_hz", _SAME_CARRIER.format(shown(before.name), before.carrier_hz)
            )
    circuits = tuple(circuit for circuit, _ in read)
    joints_m, direction = [0.0, *(each.to_m for each in circuits)], direction_of(table, "y")
    given: dict[int, dict[int, tuple[str, Table]]] = {1: {}, -1: {}}
    for entry in table.tables(
        "signals", ("name", "at_m", "direction", "overlap"), 0, MOST_CIRCUITS
    ):
        way = direction_of(entry, "y") if "direction" in entry else direction
        if (joint := _joint(entry, joints_m)) in given[way]:
            raise entry.error("at_m", _JOINT_TAKEN.format(shown(given[way][joint][0])))
        given[way][joint] = _name(entry, names[1]), entry
    signals = {way: _signals(number, way, joints_m, given) for way in WAYS}
    return TrackPlan(circuits, signals, direction)


def _circuit(entry: Table, line: Line, names: set[str]) -> CircuitPlan:
    """Reads one circuit. If it gives no voltage, it is adjusted for the line's ballast."""
    from_m, (shortest_m, longest_m) = entry.number("from_m", 0, LONGEST_M), CIRCUIT_M
    circuit = CircuitPlan(
        _name(entry, names),
        from_m,
        entry.number("to_m", from_m + shortest_m, from_m + longest_m),
        entry.choice("carrier_hz", plan.CARRIERS_HZ),
        entry.choice("modulation_hz", (8, 12), 8),
        entry.choice("factor", plan.FACTORS, 1.0),
        voltage_v=0,
        standby_voltage_v=0,
        code_v=0.0,
    )
    adjusted_v = adjustment.voltage_for(line, circuit, line.rails.ballast_ohm_km)
    volts = entry.integer("voltage_v", LEAST_V, line.standard.most_v, adjusted_v)
    code_v = adjustment.code_voltage_for(line, circuit)
    return replace(
        circuit,
        voltage_v=volts,
        standby_voltage_v=entry.integer("standby_voltage_v", LEAST_V, line.standard.most_v, volts),
        code_v=entry.number("code_v", 0, 250) if "code_v" in entry else code_v,
    )


def _name(entry: Table, taken: set[str]) -> str:
    name = entry.text("name").strip()
    if not name or latin(name) in taken:
        raise entry.error("name", _NAME_TAKEN.format(shown(name)) if name else _NO_NAME)
    taken.add(latin(name))
    return name


def _joint(entry: Table, joints_m: Collection[float]) -> int:
    at_m, end_m = entry.number("at_m", -10 * LONGEST_M, 10 * LONGEST_M), max(joints_m)
    if not 0 < at_m < end_m:
        raise entry.error("at_m", _SIGNAL_OFF_LINE.format(end_m))
    if at_m not in joints_m:
        nearest_m = min(joints_m, key=lambda each: abs(each - at_m))
        raise entry.error("at_m", _NO_JOINT.format(f"{nearest_m:g}"))
    return sorted(joints_m).index(at_m)


def _signals(
    number: int, way: int, joints_m: list[float], given: dict[int, dict[int, tuple[str, Table]]]
) -> tuple[Signal, ...]:
    """A direction with no signals of its own has the other one's sections, and only the codes."""
    inner, last = given[way] or given[-way], len(joints_m) - 1
    order, found = [0, *sorted(inner), last][::way], []
    for joint, following in pairwise(order):
        section = tuple(range(min(joint, following), max(joint, following)))[::way]
        signal = Signal(f"{STATIONS[-way]}{number}-exit", joints_m[joint], section)
        if joint in given[way]:
            name, entry = inner[joint]
            signal = replace(
                signal, name=name, overlap=entry.integer("overlap", 0, len(section), 1)
            )
        elif joint in inner:
            signal = replace(signal, name=f"({inner[joint][0]})", is_lit=False)
        found.append(signal)
    return (*found, Signal(f"{STATIONS[way]}{number}-entry", joints_m[order[-1]], (), 0))
