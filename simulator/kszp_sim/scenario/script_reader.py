"""Reads a scenario's sections into a `Script`: road users, trains, weather, commands, expectations.

The larger sections have readers of their own, which this one calls.
"""

import re
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, TypeVar

from kszp.files.errors import fault_code, lookalike_hint, shown
from kszp.files.table import Table
from kszp.messages.text import tr
from kszp.site.model import Site
from kszp_sim.railway.line.crossing_signalling import INDICATIONS
from kszp_sim.scenario import apps_reader, device_fault_reader, trajectory_reader
from kszp_sim.script import model as script
from kszp_sim.script.common_keys import (
    MAX_ENTRIES,
    at_of,
    direction_of,
    require_with,
    span_of,
    window_of,
)
from kszp_sim.script.model import INPUTS, MAX_DURATION_S, RELAYS, VEHICLES, Place, Script
from kszp_sim.script.spans import Change, Span

Entry = TypeVar("Entry")
_SPAN = ("at_s", "until_s")
_LOAD = ("length_m", "width_m", "heading_deg", "shuffle_m", "shuffle_s", "look")
_TRAIN = ("track", "wagons", "halt_s", "halt_past_m", "shunt_lost_s")
_STOCK = ("stock", "pushed", "backs_out")
_PERSON = ("kind", "stop", "stands_s", "sway_m")
_FLOW = ("per_hour", "kinds", "dark_share", "high_share")
_STRENGTHS = ("rain", "snow", "ice", "sun", "blizzard")
_WEATHER = dict.fromkeys(_STRENGTHS, (0, 1)) | {"temperature_c": (-60, 70)}
_ONE_WINDOW = tr("give either within_s or throughout_s")
_EXPECTS_NOTHING = tr("expects nothing: give signal, rest or faults")
_NO_TRACK = tr("there is no track {} in {}")
_NO_COMMAND = tr('expected "range", "heater", "proof_test" or "restart"')


class ScriptReader:
    def __init__(self, top: Table, site: Site, duration_s: float, folder: Path) -> None:
        self._top, self._site, self._duration_s, self._folder = top, site, duration_s, folder

    def read(self) -> Script:
        moving, placed = ("direction", "speed_kmh"), (*_SPAN, "place", "track", "y_m")
        return Script(
            self._each("traffic", (*_SPAN, *moving, *_FLOW), self._flow),
            self._each(
                "vehicle",
                (*_SPAN, *moving, "kind", "stall", "track", "obeys_signals", "look"),
                self._vehicle,
            ),
            self._each("load", (*placed, *_LOAD), self._load),
            self._each("person", (*placed, *moving, *_PERSON), self._person),
            self._each("train", ("at_s", *moving, *_TRAIN, *_STOCK), self._train),
            self._each("inputs", ("at_s", *INPUTS), _inputs),
            self._each("weather", ("at_s", "over_s", *_WEATHER), _weather),
            self._each("fault", device_fault_reader.KEYS, self._fault),
            self._each("command", ("at_s", "range", "heater", "restart", "proof_test"), _command),
            self._each(
                "expect", ("within_s", "throughout_s", "signal", "rest", "faults"), self._expect
            ),
            self._each("apps", apps_reader.KEYS, self._apps_event),
            self._each("trajectories", trajectory_reader.KEYS, self._trajectories),
            self._top.number("approach_m", 2, 500, Script.approach_m),
            clutter=self._each("clutter", (*_SPAN, *moving, "x_m", "y_m", "size_m"), _clutter),
            has_technician=self._top.flag("technician", False),
        )

    def _each(
        self, section: str, keys: Collection[str], read: Callable[[Table], Entry]
    ) -> tuple[Entry, ...]:
        return tuple(map(read, self._top.tables(section, keys, 0, MAX_ENTRIES)))

    def _flow(self, table: Table) -> script.Flow:
        directions = (direction_of(table, "x"),) if "direction" in table else (1, -1)
        return script.Flow(
            *span_of(table),
            per_hour=table.number("per_hour", 1, 10_000) / len(directions),
            speed_m_s=table.number("speed_kmh", 1, 130, 30) / 3.6,
            directions=directions,
            kinds=_names(table, "kinds", VEHICLES) or tuple(VEHICLES),
            dark_share=table.number("dark_share", 0, 1, 0),
            high_share=table.number("high_share", 0, 1, 0),
        )

    def _vehicle(self, table: Table) -> script.Vehicle:
        for key in ("until_s", "track"):
            require_with(table, key, "stall")
        return script.Vehicle(
            *span_of(table),
            kind=table.choice("kind", VEHICLES, "car"),
            direction=direction_of(table, "x"),
            speed_m_s=table.number("speed_kmh", 1, 130, 30) / 3.6,
            stall=self._place(table, "stall") if "stall" in table else None,
            obeys_signals=table.flag("obeys_signals", True),
            look=table.choice("look", script.LOOKS, "plain"),
        )

    def _load(self, table: Table) -> script.Load:
        return script.Load(
            *span_of(table),
            place=self._place(table, "place"),
            y_m=table.number("y_m", -50, 50) if "y_m" in table else None,
            length_m=table.number("length_m", 0.05, 50, 3.2),
            width_m=table.number("width_m", 0.05, 50, 1.42),
            heading_deg=table.number("heading_deg", -360, 360, 0),
            shuffle_m=table.number("shuffle_m", 0, 50, 0),
            shuffle_s=table.number("shuffle_s", 1, 600, script.Load.shuffle_s),
            look=table.choice("look", script.LOOKS, "plain"),
        )

    def _person(self, table: Table) -> script.Person:
        require_with(table, "stands_s", "stop")
        kind = table.choice("kind", script.PEOPLE, script.Person.kind)
        return script.Person(
            *span_of(table),
            place=self._place(table, "place") if "place" in table else None,
            y_m=table.number("y_m", -50, 50) if "y_m" in table else None,
            direction=direction_of(table, "x"),
            speed_m_s=table.number("speed_kmh", 0, 40, 15 if kind == "cyclist" else 5) / 3.6,
            stop=self._place(table, "stop") if "stop" in table else None,
            stands_s=table.number("stands_s", 0, MAX_DURATION_S, MAX_DURATION_S),
            sway_m=table.number("sway_m", 0, 1, script.Person.sway_m),
            kind=kind,
        )

    def _train(self, table: Table) -> script.Train:
        return script.Train(
            at_of(table),
            track=self._track(table),
            direction=direction_of(table, "y"),
            speed_m_s=table.number("speed_kmh", 1, 250, 60) / 3.6,
            wagons=table.integer("wagons", 0, 200, 20),
            halt_s=table.number("halt_s", 0, MAX_DURATION_S, 0),
            halt_past_m=table.number("halt_past_m", -100, 3000, script.Train.halt_past_m),
            shunt_lost=Span(*window_of(table, "shunt_lost_s", MAX_DURATION_S))
            if "shunt_lost_s" in table
            else None,
            stock=table.choice("stock", script.STOCK, script.Train.stock),
            pushed=table.flag("pushed", False),
            backs_out=table.flag("backs_out", False),
        )

    def _fault(self, table: Table) -> script.DeviceFault:
        return device_fault_reader.read_fault(table, span_of(table), self._site)

    def _apps_event(self, table: Table) -> script.AppsEvent:
        return apps_reader.read_event(table, span_of(table), self._site)

    def _trajectories(self, table: Table) -> script.Trajectories:
        return trajectory_reader.read(table, self._folder)

    def _expect(self, table: Table) -> script.Expectation:
        throughout = "throughout_s" in table
        if throughout == ("within_s" in table):
            raise table.error("", _ONE_WINDOW)
        key = "throughout_s" if throughout else "within_s"
        start, end = window_of(table, key, self._duration_s)
        faults = [_code(table, each) for each in table.array("faults", 0, MAX_ENTRIES)]
        known = RELAYS + INDICATIONS * ("line" in self._top)
        signal, rest = _names(table, "signal", known), _names(table, "rest", known)
        if not (signal or rest or faults):
            raise table.error("", _EXPECTS_NOTHING)
        return script.Expectation(start, end, throughout, signal, rest, tuple(faults))

    def _place(self, table: Table, key: str) -> Place:
        named = isinstance(table.raw(key), str)
        where = table.choice(key, ("track", "beside")) if named else table.number(key, -120, 120)
        return Place(where, self._track(table))

    def _track(self, table: Table) -> int:
        number, count = table.integer("track", 1, 100, 1), len(self._site.crossing.tracks_m)
        if number > count:
            raise table.error("track", _NO_TRACK.format(number, self._site.path))
        return number - 1


def _names(table: Table, key: str, known: Collection[str]) -> tuple[str, ...]:
    names = table.array(key, 0, MAX_ENTRIES)
    for name in names:
        if not isinstance(name, str) or name not in known:
            raise table.unknown_name(key, name, known)
    return tuple(names)


def _code(table: Table, typed: object) -> str:
    if not re.fullmatch("[HLP][0-9A-F]{4}", code := fault_code(str(typed))):
        cause = tr("expected a code such as L0311, got {}{}")
        raise table.error("faults", cause.format(shown(typed), lookalike_hint(code)))
    return code


def _clutter(table: Table) -> script.Clutter:
    return script.Clutter(
        *span_of(table),
        x_m=table.number("x_m", -120, 120),
        y_m=table.number("y_m", -50, 50),
        size_m=table.number("size_m", 0.01, 1, 0.2),
        speed_m_s=direction_of(table, "x") * table.number("speed_kmh", 0, 100, 0) / 3.6,
    )


def _inputs(table: Table) -> Change:
    return Change(at_of(table), {key: table.flag(key) for key in INPUTS if key in table})


def _weather(table: Table) -> Change:
    values = {key: table.number(key, *span) for key, span in _WEATHER.items() if key in table}
    return Change(at_of(table), values, table.number("over_s", 0, MAX_DURATION_S, 0))


def _command(table: Table) -> script.TimedCommand:
    options: dict[str, tuple[Any, ...]] = {
        "range": (0, 1, 2, 3, "A", "R"),
        "heater": ("on", "off", "auto"),
        "restart": (True,),
        "proof_test": (True,),
    }
    command = {key: table.choice(key, values) for key, values in options.items() if key in table}
    if not command:
        raise table.error("", _NO_COMMAND)
    return script.TimedCommand(at_of(table), command)
