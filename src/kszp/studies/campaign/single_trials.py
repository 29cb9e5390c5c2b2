"""Playing a single trial, and judging what the controller and two simple detectors made of it."""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from kszp.controller import Controller
from kszp.core.state import Relays, State
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.campaign.simple_detectors import SimpleDetectors
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp.studies.virtual_time import VIRTUAL_SCAN_S, ScriptedCommands
from kszp_sim.devices.cabinet import Devices
from kszp_sim.road.geometry import Body, CrossingGeometry
from kszp_sim.road.ground_truth import LARGE, STANDS_AFTER_S, GroundTruth, sort_of
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.trials.beam_trials import SETTLED_S, Data
from kszp_sim.trials.deadlines import ECHOES_LATE_AFTER_S, LATE_AFTER_S, MISSED_AFTER_S, MUST_HOLD_S
from kszp_sim.world import World, taught

DETECTORS = ("kszp", "any_beam", "per_beam")
DOUBT_M = 0.3  # a small thing that reaches no further into the clearance may count as outside it
WATCHDOG_S = 1.5  # how long a failing line may keep a relay energised (rule F6)
AFTER_THAW_S = 6.0
# Scanners are slow to simulate, so only one trial in so many watches a verdict for long.
WATCHED_ONE_IN, WATCHED_S = 20, 10.0
_MOST_AHEAD = 300


def detectors_of(site: Site) -> tuple[str, ...]:
    """The two simple ones work on beams alone."""
    return DETECTORS[:1] if site.scanners else DETECTORS


class Failure(NamedTuple):
    kind: str  # miss, late or false-alarm
    scenario: Data  # with an expectation that fails


class StallResult(NamedTuple):
    """A trial with an obstacle. Each tuple has one item for each detector."""

    outcomes: tuple[str, ...]  # found, late or miss
    delays_s: tuple[float | None, ...]  # from the stop to the verdict
    notice: bool | None  # None if the notice came after the vehicle had stood for 9.5 s
    sort: str  # of obstacle
    failures: list[Failure]


class PassingResult(NamedTuple):
    """A trial of traffic or trains, with no obstacle. Each tuple has one item for each detector."""

    false_alarms: tuple[int, ...]
    signalling_s: tuple[float, ...]
    duration_s: float
    vehicles: int  # from a file
    trains: int
    failures: list[Failure]


class _Sample(NamedTuple):
    state: State
    relays: Relays  # the simulated contacts, and not the commands
    simple: tuple[bool, ...]
    bodies: Sequence[Body]


class TrialJudge:
    """Plays trials on one site. A trial is given as the data of a scenario file."""

    def __init__(self, site: Site, coverage: Coverage) -> None:
        self._site, self._coverage, self._ground = taught(site), coverage, CrossingGeometry(site)
        self._detectors = detectors_of(site)

    def stall(self, data: Data) -> StallResult:
        """An obstacle is found if the right relays signal when they are due, and go on doing so."""
        script = Scenario("a trial", data).script(self._site)
        stop_s, body = self._obstacle(script, data["seed"])
        notice_s = next((each.at_s for each in script.inputs if each.values.get("notice")), None)
        notice, sort = notice_s is not None, sort_of(body)
        inside = self._ground.is_in_clearance(body if sort in LARGE else body.grown(-DOUBT_M))
        due_s = self._due_s(script, stop_s, notice_s, sort)
        thaws = [each.at_s + each.over_s + AFTER_THAW_S for each in script.weather[1:]]
        end_s = max([due_s + MUST_HOLD_S, *thaws])
        wanted = ["KzP", *["PT"] * inside, *["T" if inside else "SSP"] * notice]

        since: list[float | None] = [None] * len(self._detectors)
        lifted = [False] * len(since)
        for state, relays, simple, _ in self._play(script, data["seed"], end_s):
            # In doubt an obstacle counts as in the clearance, and the alarm then stands for SSP.
            if not inside and not relays.T:
                relays = relays._replace(SSP=False)
            ours = not any(getattr(relays, name) for name in wanted)
            for n, signals in enumerate((ours, *simple)):
                if not signals:
                    lifted[n] |= since[n] is not None and state.t > due_s
                    since[n] = None
                elif since[n] is None:
                    since[n] = state.t
            if self._site.scanners and not (script.faults or thaws):
                end_s = self._watched_until_s(data["seed"], stop_s, due_s, since[0])
            if state.t >= (end_s if None not in since else end_s + MISSED_AFTER_S):
                break
        outcomes = tuple(
            "miss" if at_s is None or lost else "late" if at_s > due_s else "found"
            for at_s, lost in zip(since, lifted, strict=True)
        )
        failures = []
        if outcomes[0] != "found":
            expect = {"throughout_s": [round(due_s, 2), state.t], "signal": wanted}
            failures = [Failure(outcomes[0], data | {"duration_s": state.t, "expect": [expect]})]
        delays_s = tuple(None if at_s is None else max(at_s - stop_s, 0.0) for at_s in since)
        is_early = notice_s is None or notice_s <= stop_s + STANDS_AFTER_S[True]
        return StallResult(outcomes, delays_s, notice if is_early else None, sort, failures)

    def passing(self, data: Data) -> PassingResult:
        """A verdict is false if nothing that is really there calls for one while it lasts."""
        scenario = Scenario("a trial", data)
        script, ground_truth = (
            scenario.script(self._site),
            GroundTruth(self._site, geometry.alarm_time_s(self._site)),
        )
        end_s = scenario.end_s(script)
        periods: list[list[list[float]]] = [[] for _ in self._detectors]
        last, is_true = [False] * len(periods), [False] * len(periods)
        for state, relays, simple, bodies in self._play(script, data["seed"], end_s):
            ground_truth.see(bodies, bool(state.inputs.notice))
            if state.t < SETTLED_S:
                continue
            now = [not relays.KzP, *simple]
            is_called_for = any(now) and ground_truth.calls_for_a_verdict()
            for n, signals in enumerate(now):
                if signals and not last[n]:
                    periods[n].append([state.t, state.t])
                    is_true[n] = False
                if signals and not is_true[n]:
                    periods[n][-1][1] = state.t + VIRTUAL_SCAN_S
                    if is_called_for:
                        periods[n].pop()
                        is_true[n] = True
            last = now
            if state.t >= end_s:
                break
        failures = [
            Failure(
                "false-alarm",
                data
                | {
                    "duration_s": round(until_s + 1, 1),
                    "expect": [{"throughout_s": [at_s, round(until_s, 1)], "rest": ["KzP"]}],
                },
            )
            for at_s, until_s in periods[0]
        ]
        return PassingResult(
            tuple(map(len, periods)),
            tuple(sum(until_s - at_s for at_s, until_s in each) for each in periods),
            max(end_s - SETTLED_S, 0),
            sum(each.vehicles for each in script.trajectories),
            len(script.trains),
            failures,
        )

    def _obstacle(self, script: Script, seed: int) -> tuple[float, Body]:
        """The time of the first scan in which the obstacle is at rest, and the obstacle."""
        world = World(self._site, script, seed)
        for n in count():
            world.advance(script.loads[0].at_s if script.loads else n * VIRTUAL_SCAN_S)
            if body := world.obstacle():
                return world.t, body
        raise AssertionError

    def _due_s(self, script: Script, stop_s: float, notice_s: float | None, sort: str) -> float:
        """The latest time for the verdict that rules V2, V3, L3 and L5 allow."""
        allowance_s = self._site.timing.motion_grace_s if script.flows or script.faults else 0.0
        if sort not in LARGE or (script.weather and not self._site.beams):
            allowance_s = max(allowance_s, ECHOES_LATE_AFTER_S - LATE_AFTER_S)
        due_s = max(stop_s + STANDS_AFTER_S[notice_s is not None] + allowance_s, notice_s or 0)
        return round(due_s + LATE_AFTER_S + WATCHDOG_S * bool(script.faults), 3)

    @staticmethod
    def _watched_until_s(seed: int, stop_s: float, due_s: float, since_s: float | None) -> float:
        """When a trial with scanners may end.

        A verdict that comes early counts only if it still holds once the vehicle has stood 9.5 s.
        """
        if not seed % WATCHED_ONE_IN:
            return due_s + WATCHED_S
        found_s = due_s if since_s is None else max(since_s, stop_s + STANDS_AFTER_S[True])
        return found_s + MUST_HOLD_S

    def _play(self, script: Script, seed: int, about_s: float) -> Iterator[_Sample]:
        site = self._site
        simple = (lambda _: ()) if site.scanners else SimpleDetectors().verdicts
        world, controller = World(site, script, seed), Controller(site, self._coverage)
        if script.faults:
            devices = Devices(world)
            with_devices = LoopWithDevices(site, controller, devices)
            commands = ScriptedCommands(script.commands, with_devices.cabinet.commands)
            for _, state in with_devices.scans():
                commands.give(state.t)
                real = state.relays._replace(**devices.relays(state.t))
                yield _Sample(state, real, simple(state), ())
        loop, scans = LoopWithoutDevices(controller, world), math.ceil(about_s / VIRTUAL_SCAN_S) + 2
        commands = ScriptedCommands(script.commands, loop.commands)
        ahead = 1 if site.scanners else math.ceil(scans / math.ceil(scans / _MOST_AHEAD))
        for _, state in loop.scans(ahead):
            commands.give(state.t)
            yield _Sample(state, state.relays, simple(state), loop.bodies)
