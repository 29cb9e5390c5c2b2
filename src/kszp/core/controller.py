"""The core's one entry: a scan in, a state out."""

from types import MappingProxyType

from kszp.core import codes
from kszp.core.beams import Beams
from kszp.core.contacts import Contacts
from kszp.core.faults import Links, ReadBack
from kszp.core.insight import ChannelInsight, Insight
from kszp.core.journal import Journal
from kszp.core.layout import Layout
from kszp.core.machines import Service
from kszp.core.outputs import LongBlocked, Outputs
from kszp.core.overrides import LASTS_S, Heater, Setup
from kszp.core.ranging import Ranging
from kszp.core.scan import Inputs, Memory, Scan
from kszp.core.signalling import Signalling
from kszp.core.state import AT_REST, Event, Reason, Relays, State
from kszp.core.timers import reached
from kszp.core.trains import Trains
from kszp.core.vehicles import Vehicles
from kszp.site.coverage import Coverage
from kszp.site.model import Site

STARTING_UP_TO_S = 0.9
_STARTING = MappingProxyType(
    {name: Reason("V6", "starting") for name, rests in AT_REST._asdict().items() if rests}
)


class Controller:
    def __init__(self, site: Site, coverage: Coverage, memory: Memory | None = None) -> None:
        memory = memory or Memory()
        self._layout = layout = Layout(site)
        if len(memory.ranges) not in (0, len(layout.beams)):
            raise ValueError(f"expected {len(layout.beams)} ranges, got {len(memory.ranges)}")
        self._events: list[Event] = []
        self._service, self._contacts = Service(), Contacts()
        self._signalling = Signalling(self._events)
        self._links, self._read_back = Links(layout), ReadBack()
        self._ranging = Ranging(layout, memory.ranges)
        self._setup, self._heater = Setup(self._ranging, self._events), Heater(self._events)
        self._beams = Beams(layout, self._ranging)
        self._trains = Trains(coverage, layout.used, self._events)
        self._vehicles = Vehicles(site, coverage, layout, self._beams)
        self._long_blocked = LongBlocked()
        self._outputs = Outputs(site, coverage, layout, self._vehicles, self._ranging, self._heater)
        self._latched = memory.latched_faults
        self._journal = Journal(layout, memory.switch_offs, self._events)
        self._started_at = 0.0
        self._clear = False  # of vehicles and of trains
        self._last: State | None = None
        if memory.unclean_stop:
            self._events.append(Event("fault", codes.RESTARTED, "logged"))

    @property
    def memory(self) -> Memory:
        """What to save for the next start."""
        return Memory(self._ranging.ranges, self._latched, self._journal.switch_offs)

    def insight(self) -> Insight:
        beams, setup, heater = self._beams, self._setup, self._heater
        return Insight(
            tuple(ChannelInsight(c.levels, c.known, c.open) for c in beams.channels),
            beams.dark_spells.groups(),
            beams.changed_at,
            self._outputs.notice.since,
            self._ranging.weak,
            setup.wanted if setup.active else None,
            setup.began_at + LASTS_S,
            setup.active and setup.finished,
            heater.forced,
            heater.forced_at + LASTS_S,
            self._journal.switch_offs,
        )

    def step(self, scan: Scan) -> State:
        t, last, beams, vehicles = scan.t, self._last, self._beams, self._vehicles
        last_t = last.t if last else t
        if not t >= last_t:
            raise ValueError(f"time runs backwards, from {last_t} to {t}")
        if last is None:
            self._started_at = t
            self._ranging.restart(t)

        self._contacts.step(t, last_t, scan.inputs)
        inputs, reset = self._contacts.inputs, self._contacts.reset
        if scan.apps:
            inputs = self._signalling.step(t, scan.apps, inputs)
        if scan.command or self._setup.active or self._heater.forced is not None:
            self._setup.obey(t, scan.command, bool(inputs.switched_off), reset)
            self._heater.obey(t, scan.command, reset)
        self._outputs.follow_notice(t, inputs)

        beams.step(scan, last_t, self._links.distrusted_beams(scan), self._clear)
        if self._service.state == "starting":
            waiting = beams.lately_dark or (
                scan.apps and self._signalling.phase.state == "starting"
            )
            if not waiting or reached(t, self._started_at, STARTING_UP_TO_S):
                self._service.start()
        in_service = self._service.state != "starting"
        if in_service:
            self._trains.step(t, beams, inputs, vehicles.present)
            vehicles.step(t, bool(inputs.notice), self._trains.hidden_spots)
        self._long_blocked.step(t - last_t, beams, vehicles, bool(self._trains.tracks))

        self._clear = in_service and not vehicles.present and not self._trains.tracks
        if self._ranging.is_due(t):
            self._ranging.step(t, beams.levels, self._layout.used & ~beams.dark, self._clear)
        self._setup.step(t, beams, self._layout.used)
        self._heater.step(bool(self._ranging.weak), scan.temperature_c)

        faults = self._faults(scan, reset)
        if in_service:
            self._outputs.step(t, inputs, self._long_blocked.beams, faults)
            if faults and self._service.state == "in_service":
                self._service.fail()
            elif not faults and self._service.state == "fault":
                self._service.recover()
        self._last = self._state(t, inputs, faults + self._warnings())
        return self._last

    def _faults(self, scan: Scan, reset: bool) -> tuple[str, ...]:
        """F5. A latched fault whose cause is still there outlives the reset."""
        self._links.step(scan, self._beams)
        commanded = self._last.relays if self._last else Relays()
        causes = self._contacts.faults + self._beams.faults + self._links.own_errors
        causes += self._read_back.faults(scan.t, commanded, scan.readback)
        if reset:
            self._latched = frozenset()
            self._events.append(Event("command", "reset", "accepted"))
        if causes:
            self._latched = self._latched.union(causes)
        links = [*self._links.faults, *self._signalling.faults] if scan.apps else self._links.faults
        return tuple(sorted(self._latched.union(links))) if self._latched or links else ()

    def _warnings(self) -> tuple[str, ...]:
        """The P codes. They leave relay KI alone."""
        weak, blocked = self._ranging.pre_failure, self._long_blocked.beams
        if not weak and not blocked:
            return ()
        return (
            *map(codes.pre_failure, self._layout.named(weak)),
            *map(codes.blocked_for_long, self._layout.named(blocked)),
        )

    def _state(self, t: float, inputs: Inputs, faults: tuple[str, ...]) -> State:
        starting, beams = self._service.state == "starting", self._beams
        mode = "setup" if self._setup.active and not starting else self._service.state
        blocked, vehicles = beams.dark ^ beams.unknown, self._vehicles
        relays = Relays() if starting else self._outputs.relays
        reasons = _STARTING if starting else self._outputs.reasons
        state = State(
            t,
            mode,
            relays,
            reasons,
            faults,
            self._ranging.ranges,
            inputs,
            blocked,
            beams.unknown,
            vehicles.present,
            vehicles.stationary,
            self._trains.tracks,
            (),
            self._signalling.state,
        )
        self._journal.note_changes(self._last, state)
        if self._events:
            state = state._replace(events=tuple(self._events))
            self._events.clear()
        return state
