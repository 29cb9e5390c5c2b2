"""The search among combined troubles: play a stretch of life, judge it, and shrink what fails."""

from collections.abc import Callable
from typing import NamedTuple

from kszp.controller import Controller
from kszp.core import codes
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp.studies.virtual_time import ScriptedCommands
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script
from kszp_sim.trials.beam_trials import Data
from kszp_sim.trials.life_trials import LifeTrials
from kszp_sim.trials.referee import (
    ClosureReferee,
    Observation,
    Ruling,
    StallReferee,
    falls_by_a_train,
)
from kszp_sim.trials.shrink import ingredients, shrink
from kszp_sim.world import World, taught

FAILURES = ("miss", "late", "false-alarm", "veto")
_AHEAD = 50  # scans that the world makes at a time


class LifeResult(NamedTuple):
    ruling: Ruling
    causes: tuple[str, ...] = ()  # the troubles that a failure needs
    scenario: Data | None = None  # it shows the failure, by an expectation that fails


class LifeSearch:
    def __init__(self, site: Site, coverage: Coverage, seed: int) -> None:
        self._site, self._coverage = taught(site), coverage
        self._alarm_time_s = geometry.alarm_time_s(site)
        self.lives = LifeTrials(site, seed, self._alarm_time_s)

    def closure(self, number: int) -> LifeResult:
        return self._judge_and_shrink(self.lives.closure(number), self.judge_closure)

    def obstructed(self, number: int) -> LifeResult:
        return self._judge_and_shrink(self.lives.obstructed(number), self.judge_stall)

    def judge_closure(self, data: Data) -> Ruling:
        script = Scenario("a life", data).script(self._site)
        return self._play(data, script, ClosureReferee(self._site, script, self._alarm_time_s))

    def judge_stall(self, data: Data) -> Ruling:
        script = Scenario("a life", data).script(self._site)
        if not script.loads and not any(each.stall for each in script.vehicles):
            return Ruling("quiet")
        return self._play(data, script, StallReferee(self._site, script, self._alarm_time_s))

    def _judge_and_shrink(self, data: Data, judge: Callable[[Data], Ruling]) -> LifeResult:
        """A failure that no rule or stated limit explains is cut down, and made a scenario."""
        ruling = judge(data)
        if ruling.kind not in FAILURES or ruling.name:
            return LifeResult(ruling)

        def fails(smaller: Data) -> bool:
            found = judge(smaller) if _is_fair(smaller, data) else Ruling("quiet")
            return (found.kind, found.name) == (ruling.kind, "")

        small = shrink(data, fails)
        ruling = judge(small)
        wanted = "signal" if ruling.kind in ("miss", "late") else "rest"
        span_s = [round(ruling.from_s, 1), round(ruling.until_s, 1)]
        expect = {"throughout_s": span_s, wanted: list(ruling.relays)}
        scenario = small | {"duration_s": span_s[1] + 1, "expect": [expect]}
        return LifeResult(ruling, tuple(ingredients(small)), scenario)

    def _play(self, data: Data, script: Script, referee: ClosureReferee | StallReferee) -> Ruling:
        site, world = self._site, World(self._site, script, data["seed"])
        loop = LoopWithoutDevices(Controller(site, self._coverage), world)
        commands, has_stopped = ScriptedCommands(script.commands, loop.commands), False
        relays, released = None, frozenset[str]()
        for _, state in loop.scans(1 if site.scanners else _AHEAD):
            commands.give(t := state.t)
            if state.relays is not relays:
                relays = state.relays
                released = frozenset(name for name in ("T", "PT", "B") if not getattr(relays, name))
            if codes.VETOED in state.faults and not loop.obstacle:
                return Ruling("veto", t, t + 0.1, ("KI",))
            if loop.obstacle and not has_stopped and isinstance(referee, StallReferee):
                has_stopped, body = True, loop.obstacle
                referee.stops(t, body, falls_by_a_train(site, script, t, body))
            if ruling := referee.see(Observation(t, loop.bodies, loop.true_inputs, released)):
                return ruling._replace(was_vetoed=codes.VETOED in state.faults)
            if t >= data["duration_s"]:
                break
        return referee.at_the_end()


def _is_fair(smaller: Data, whole: Data) -> bool:
    """Whether an alarm in the smaller life would still be a false one.

    It would not be if the cutting took away a train's notice, or the setup that bad weather needs.
    """
    if "load" in whole or "vehicle" in whole:
        return True
    needed = ("notice", "closed", "switched_off", "emergency_open")

    def kept(data: Data) -> list[Data]:
        entries = [each for each in data.get("inputs", ()) if any(key in each for key in needed)]
        orders = [each for each in data.get("command", ()) if "range" in each]
        return entries + orders * ("weather" in smaller)

    return kept(smaller) == kept(whole)
