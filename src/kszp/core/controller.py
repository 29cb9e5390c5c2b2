"""The way into the core: it builds the parts, and takes each scan through them in order."""

from types import MappingProxyType

from kszp.core import codes
from kszp.core.auxiliary.heater import Heater
from kszp.core.auxiliary.supply import Supply
from kszp.core.beams.evidence import BeamEvidence
from kszp.core.beams.setup import CONFIRMED, REFUSED_WHILE_ON
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.combined_evidence import CombinedEvidence, PointsOnBeams
from kszp.core.evidence import HEALTHY, Evidence, Health, Sensors, Verdicts
from kszp.core.faults import Links, ReadBack
from kszp.core.hidden_tracks import HiddenTracks
from kszp.core.inputs.apps import AppsInputs
from kszp.core.inputs.contacts import Contacts, NumberedContacts
from kszp.core.inputs.sections import Sections
from kszp.core.insight import ChannelInsight, Insight
from kszp.core.journal import Journal
from kszp.core.outputs import Outputs
from kszp.core.phrase import Phrase
from kszp.core.proof_test import ProofTest
from kszp.core.rays.evidence import RayEvidence
from kszp.core.scan import COMMAND_LASTS_S, Inputs, Memory, Scan
from kszp.core.state import AT_REST, Event, Reason, Relays, State
from kszp.core.state_machines import Service
from kszp.core.timers import LONG_AGO, reached
from kszp.core.vehicles import Vehicles
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

STARTING_UP_TO_S = 0.9
_STARTING = MappingProxyType(
    {name: Reason("V6", "starting") for name, rests in AT_REST._asdict().items() if rests}
)


class Controller(Checkpointed):
    """The rules alone. Use `kszp.controller.Controller`, which adds the checker's veto."""

    KEPT = kept(
        events="_events",
        service="_service",
        contacts="_contacts",
        section_contacts="_section_contacts",
        surge_protectors="_surge_protectors",
        supply="_supply",
        proof_test="_proof_test",
        signalling="_apps",
        sections="_sections",
        hidden_tracks="_hidden_tracks",
        links="_links",
        read_back="_read_back",
        heater="_heater",
        beams="_beams",
        rays="_rays",
        combined="_combined",
        vehicles="_vehicles",
        outputs="_outputs",
        latched="_latched",
        journal="_journal",
        started_at="_started_at",
        clear="_clear",
        last="_last",
    )

    def __init__(self, site: Site, coverage: Coverage, memory: Memory | None = None) -> None:
        memory = memory or Memory()
        if len(memory.ranges) not in (0, len(site.beams)):
            raise ValueError(f"expected {len(site.beams)} ranges, got {len(memory.ranges)}")
        self._events: list[Event] = []
        self._service, self._contacts = Service(), Contacts()
        self._section_contacts = NumberedContacts(codes.FIRST_SECTION, is_restrictive=True)
        self._surge_protectors = NumberedContacts(codes.FIRST_SURGE_PROTECTOR, is_restrictive=False)
        self._supply, self._proof_test = Supply(self._events), ProofTest(self._events)
        self._apps = AppsInputs(self._events)
        self._sections = Sections(len(site.crossing.tracks_m))
        self._hidden_tracks = HiddenTracks(site.timing.hidden_limit_s, self._events)
        self._links, self._read_back, self._heater = Links(), ReadBack(), Heater(self._events)
        self._beams: BeamEvidence | None = None
        if site.beams:
            self._beams = BeamEvidence(site, coverage, memory.ranges, self._events)
        self._rays: RayEvidence | None = None
        self._combined: CombinedEvidence | None = None
        if coverage.rays:
            backgrounds = memory.backgrounds or site.backgrounds
            if len(backgrounds) != len(site.scanners):
                raise ValueError("each scanner needs its background: see `kszp teach`")
            by_beams = PointsOnBeams(site, coverage.rays.grid, self._beams) if self._beams else int
            self._rays = RayEvidence(site, coverage.rays, backgrounds, self._events, by_beams)
            if self._beams:
                self._combined = CombinedEvidence(coverage, self._beams, self._rays)
        self._sensors: list[Sensors] = [each for each in (self._beams, self._rays) if each]
        self._evidence: Evidence = self._combined or self._sensors[0]
        self._beam_spots = len(coverage.spots)
        self._vehicles = Vehicles(site.timing, self._evidence)
        self._outputs = Outputs(site, self._evidence, self._vehicles, self._heater)
        self._latched = memory.latched_faults
        self._journal = Journal(site.beams, memory.switch_offs, self._events)
        self._started_at = 0.0
        self._clear = False  # of vehicles and of trains
        self._last: State | None = None
        if memory.unclean_stop:
            self._events.append(Event("fault", codes.RESTARTED, "logged"))

    @property
    def memory(self) -> Memory:
        """What to save for the next start."""
        ranges = self._beams.ranging.ranges if self._beams else ()
        backgrounds = self._rays.backgrounds if self._rays else ()
        return Memory(ranges, self._latched, self._journal.switch_offs, False, backgrounds)

    def latch(self, code: str) -> None:
        """Raise a fault that was found outside the core, from the next scan until a reset (F5)."""
        self._latched |= {code}

    def insight(self) -> Insight:
        """The inner workings after the last scan, for the terminal to show."""
        beams, rays, heater = self._beams, self._rays, self._heater
        t, present = self._last.t if self._last else 0.0, self._vehicles.present
        setup = beams.setup if beams else None
        channels = beams.beams.channels if beams else ()
        return Insight(
            tuple(ChannelInsight(c.levels, c.known, c.open) for c in channels),
            beams.beams.dark_timers.groups() if beams else (),
            beams.beams.changed_at if beams else self._evidence.changed_at,
            self._outputs.notice.since,
            beams.ranging.weak if beams else 0,
            setup.wanted if setup and setup.active else None,
            setup.began_at + COMMAND_LASTS_S if setup else LONG_AGO,
            bool(setup and setup.active and setup.finished),
            heater.forced,
            heater.forced_at + COMMAND_LASTS_S,
            self._journal.switch_offs,
            tuple(monitor.insight(t) for monitor in rays.monitors) if rays else (),
            self._evidence.unproved(present),
            rays.oldest_since(present >> self._beam_spots) if rays else None,
        )

    def step(self, scan: Scan) -> State:
        """Take one scan, and say what the relays must do. Time must not run backwards."""
        t, last, evidence, vehicles = scan.t, self._last, self._evidence, self._vehicles
        last_t = last.t if last else t
        if not t >= last_t:
            raise ValueError(f"time runs backwards, from {last_t} to {t}")
        if last is None:
            self._started_at = t
            if self._beams:
                self._beams.ranging.restart(t)

        self._contacts.step(t, last_t, scan.inputs)
        inputs, reset = self._contacts.inputs, self._contacts.reset
        if scan.apps:
            inputs = self._apps.step(t, scan.apps, inputs)
        self._obey(scan, inputs, reset)
        self._outputs.follow_notice(t, inputs)
        self._section_contacts.step(t, last_t, scan.sections)
        self._surge_protectors.step(t, last_t, scan.surge_protectors)
        common = (bool(inputs.track_occupied),) * len(self._sections.occupied)
        occupied = self._section_contacts.values or common
        self._sections.step(t, occupied, bool(inputs.notice or inputs.closed))

        distrusted = self._links.distrusted(scan)
        for sensors in self._sensors:
            sensors.read(scan, last_t, inputs, distrusted, self._clear)
        if self._service.state == "starting" and not self._must_wait(scan):
            self._service.start()
        in_service = self._service.state != "starting"
        if in_service:
            evidence.follow_trains(t, self._sections, vehicles.present, vehicles.lasting)
            self._hidden_tracks.step(t, evidence.trains, evidence.unwatched)
            vehicles.step(t, bool(inputs.notice))

        health = self._maintain(scan, last_t, in_service)
        self._heater.step(bool(health.weak), scan.temperature_c)
        faults = self._faults(scan, last_t, health, reset)
        if in_service:
            self._outputs.step(t, inputs, health, faults)
            self._supply.step(t, inputs, self._contacts.unread)
            if faults and self._service.state == "in_service":
                self._service.fail()
            elif not faults and self._service.state == "fault":
                self._service.recover()
        state = self._last = self._state(scan, inputs, faults + health.warnings)
        return self._proof_test.applied(state) if self._proof_test.relay else state

    def _obey(self, scan: Scan, inputs: Inputs, reset: bool) -> None:
        """Carry out the technician's commands, and end those whose time is over."""
        command = scan.command
        if command and command.restart:
            self._events.append(Event("command", "restart", "accepted"))
        if self._beams and (command or self._beams.setup.active):
            self._beams.setup.obey(scan.t, command, bool(inputs.switched_off), reset)
        if command or self._heater.forced is not None:
            self._heater.obey(scan.t, command, reset)
        if not self._beams and command and command.range not in (None, "R"):
            subject = Phrase("setup {}", command.range)
            self._events.append(Event("command", subject, Phrase("refused: {}", "no beams")))
        if self._rays and scan.background:  # teaching is accepted only while switched off (L8)
            if inputs.switched_off:
                self._rays.teach(scan.background)
            what = CONFIRMED if inputs.switched_off else REFUSED_WHILE_ON
            self._events.append(Event("command", "teach", what))

    def _must_wait(self, scan: Scan) -> bool:
        """Whether to keep every relay released a little longer at start-up (V6)."""
        if reached(scan.t, self._started_at, STARTING_UP_TO_S):
            return False
        no_link = bool(scan.apps) and self._apps.phase.state == "starting"
        return no_link or any(sensors.is_settling() for sensors in self._sensors)

    def _maintain(self, scan: Scan, last_t: float, in_service: bool) -> Health:
        """Let the sensors adapt, now that the verdicts are known, and collect their health."""
        vehicles, train = self._vehicles, bool(self._evidence.trains)
        present = bool(vehicles.present or vehicles.things)
        self._clear = in_service and not present and not train
        verdicts = Verdicts(
            self._clear, present, bool(vehicles.stationary or vehicles.things), train
        )
        health = HEALTHY
        for sensors in self._sensors:
            health = health.joined(sensors.maintain(scan, last_t, verdicts))
        return health

    def _faults(self, scan: Scan, last_t: float, health: Health, reset: bool) -> tuple[str, ...]:
        """The H and L codes. A reset clears a latched one only if its cause has gone (F5)."""
        self._links.step(scan, last_t, health)
        told = self._last
        if told and self._proof_test.relay:
            told = self._proof_test.applied(told)
        causes = [*self._contacts.faults, *health.latching, *self._links.own_errors]
        causes += self._section_contacts.faults + self._surge_protectors.faults
        causes += self._read_back.faults(scan.t, told.relays if told else Relays(), scan.readback)
        causes += self._supply.faults(scan.t, bool(told and told.KF), scan.readback_kf)
        if reset:
            self._latched = frozenset()
            self._events.append(Event("command", "reset", "accepted"))
        if causes:
            self._latched = self._latched.union(causes)
        links = [*self._links.faults, *self._apps.faults] if scan.apps else self._links.faults
        return tuple(sorted(self._latched.union(links))) if self._latched or links else ()

    def _state(self, scan: Scan, inputs: Inputs, faults: tuple[str, ...]) -> State:
        starting, beams, vehicles = self._service.state == "starting", self._beams, self._vehicles
        in_setup = beams and beams.setup.active and not starting
        dark, unknown = (beams.beams.dark, beams.beams.unknown) if beams else (0, 0)
        state = State(
            scan.t,
            "setup" if in_setup else self._service.state,
            Relays() if starting else self._outputs.relays,
            _STARTING if starting else self._outputs.reasons,
            faults,
            beams.ranging.ranges if beams else (),
            inputs,
            dark ^ unknown,
            unknown,
            vehicles.present | vehicles.things,
            vehicles.stationary | vehicles.things,
            self._evidence.trains,
            (),
            self._apps.state,
            self._evidence.unwatched,
            self._hidden_tracks.for_long,
            self._section_contacts.values,
            self._surge_protectors.values,
            self._supply.energised,
        )
        self._journal.note_changes(self._last, state)
        if scan.command or self._proof_test.relay:
            self._proof_test.step(scan, state)
        if self._events:
            state = state._replace(events=tuple(self._events))
            self._events.clear()
        return state
