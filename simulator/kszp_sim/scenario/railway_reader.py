"""The sections of a scenario that need a line."""

from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp_sim.railway.line import line_fault_reader
from kszp_sim.railway.line.block import CODE_BEFORE
from kszp_sim.railway.line.outcome import WINDOWS
from kszp_sim.script.common_keys import (
    MAX_ENTRIES,
    at_of,
    direction_of,
    require_with,
    span_of,
    window_of,
)
from kszp_sim.script.model import MAX_DURATION_S
from kszp_sim.script.railway import (
    LEAST_V,
    STATIONS,
    DispatchOrder,
    ExpectedOutcome,
    Line,
    RailwayScript,
    Service,
)
from kszp_sim.script.spans import Change, Span

SECTIONS = ("service", "line_fault", "dispatch", "ballast", "outcome")
WAGONS = {"passenger": 15, "freight": 50}
_SERVICE = ("kind", "track", "direction", "speed_kmh", "wagons", "shunt_lost_s", "every_s")
_ORDERS = {
    "release": ("track",),
    "turn": ("track", "direction", "confirmed_by"),
    "entry": ("track", "station", "aspect"),
    "voltage": ("circuit", "volts"),
    "power_cycle": ("circuit",),
}
_ORDER_KEYS = ("at_s", "do", *dict.fromkeys(key for keys in _ORDERS.values() for key in keys))
_MORE_TRACKS = tr("{} has two tracks, and {} has one")
_USE_SERVICE = tr("on a line, trains have drivers: list them under service")
_NO_STATION = tr('expected the stations "A" and "B", in Latin letters')


def read_railway(top: Table, line: Line, site: Site) -> RailwayScript:
    if len(line.tracks) > len(site.crossing.tracks_m):
        raise top.error("line", _MORE_TRACKS.format(line.path, site.path))
    if "train" in top:
        raise top.error("train", _USE_SERVICE)

    def entries(section: str, *keys: str) -> list[Table]:
        return top.tables(section, keys, 0, MAX_ENTRIES)

    faults = entries("line_fault", "at_s", "until_s", *line_fault_reader.KEYS)
    return RailwayScript(
        line,
        tuple(service(each, line) for each in entries("service", "at_s", "until_s", *_SERVICE)),
        tuple(line_fault_reader.read_fault(each, span_of(each), line) for each in faults),
        tuple(_order(each, line) for each in entries("dispatch", *_ORDER_KEYS)),
        tuple(map(_ballast, entries("ballast", "at_s", "over_s", "ohm_km"))),
        _outcome(top.table("outcome", ("collision", "trains", *WINDOWS), required=False)),
    )


def service(table: Table, line: Line) -> Service:
    kind, track = table.choice("kind", line.stock, "passenger"), _track(table, line)
    (at_s, until_s), top_kmh = span_of(table), line.stock[kind].speed_kmh
    require_with(table, "until_s", "every_s")
    has_loss = "shunt_lost_s" in table
    return Service(
        at_s,
        kind,
        track,
        direction_of(table, "y") if "direction" in table else line.tracks[track].direction,
        table.number("speed_kmh", 5, 250, top_kmh) / 3.6,
        table.integer("wagons", 0, 200, WAGONS[kind]),
        Span(*window_of(table, "shunt_lost_s", MAX_DURATION_S)) if has_loss else None,
        table.number("every_s", 10, MAX_DURATION_S) if "every_s" in table else None,
        until_s,
    )


def _track(table: Table, line: Line) -> int:
    return table.integer("track", 1, len(line.tracks), 1) - 1


def _order(table: Table, line: Line) -> DispatchOrder:
    do, at_s = table.choice("do", _ORDERS), at_of(table)
    table = table.only(("at_s", "do", *_ORDERS[do]))
    if "circuit" in _ORDERS[do]:
        track, circuit = line_fault_reader.circuit_of(table, line)
        volts = table.integer("volts", LEAST_V, line.standard.most_v) if do == "voltage" else 0
        return DispatchOrder(at_s, do, track, circuit=circuit, volts=volts)
    track, toward = _track(table, line), {name: way for way, name in STATIONS.items()}
    if do == "entry":
        direction = toward[table.choice("station", toward)]
        return DispatchOrder(at_s, do, track, direction, aspect=table.choice("aspect", CODE_BEFORE))
    stations = table.array("confirmed_by", 0, 2)
    if any(each not in STATIONS.values() for each in stations):
        raise table.error("confirmed_by", _NO_STATION)
    if do == "turn":
        table.raw("direction")
    return DispatchOrder(
        at_s, do, track, direction_of(table, "y"), confirmed_by=frozenset(stations)
    )


def _ballast(table: Table) -> Change:
    values = {"ohm_km": table.number("ohm_km", 0.1, 1000)}
    return Change(at_of(table), values, table.number("over_s", 0, MAX_DURATION_S, 0))


def _outcome(table: Table) -> ExpectedOutcome:
    windows = {}
    for key in filter(table.__contains__, WINDOWS):
        low, high = sorted(table.numbers(key, 0, 1e6, 2, 2))
        windows[key] = low, high
    trains = table.integer("trains", 0, 1 << 31) if "trains" in table else None
    return ExpectedOutcome(table.flag("collision", "impact_kmh" in table), trains, windows)
