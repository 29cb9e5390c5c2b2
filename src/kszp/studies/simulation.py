"""Playing one scenario to the controller, from reading it to saying how it went."""

import json
import math

from kszp.field import loop
from kszp.messages.text import tr, verbatim
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.service.controller_run import RunOptions, open_run
from kszp.site.config.site_file import load_site
from kszp.site.coverage.proof import prove
from kszp.site.titles import site_title
from kszp.studies.railway.notice import approach_warnings
from kszp.studies.scenario_player import ScenarioPlayer
from kszp.studies.traffic_file import TrafficFile
from kszp_sim.scenario import trajectory_reader
from kszp_sim.scenario.file import Scenario
from kszp_sim.scenario.titles import scenario_title
from kszp_sim.world import STEP_S, World, taught

_HEADING = tr("{} on {}, seed {}. {}")


def simulate(
    scenario_name: str | None,
    options: RunOptions,
    *,
    site_name: str | None = None,
    seed: int | None = None,
    duration_s: float | None = None,
    traffic: TrafficFile | None = None,
    fast: bool = False,
) -> bool:
    """Prints as it goes. Gives False if an expectation failed, or the recording is not whole."""
    scenario = _scenario(scenario_name, traffic)
    site = taught(load_site(site_name or scenario.site))
    seed = scenario.seed if seed is None else seed
    world, coverage = World(site, scenario.script(site), seed), prove(site)
    script, railway = world.script, world.railway
    end_s = duration_s or (math.inf if scenario.carry_on and not fast else scenario.end_s(script))
    with open_run(site, coverage, options, live=not fast) as run:
        console = run.console
        if not coverage.covered:
            console.warn(BLIND_SITE.format(site.path))
        for note in (*trajectory_reader.notes(script), *approach_warnings(scenario.line, site)):
            console.warn(note)
        if not options.as_json:
            title = scenario_title(scenario)
            console.say(_HEADING.format(scenario.path.stem, site_title(site), seed, title))

        player = ScenarioPlayer(run, world, end_s, waits_for_technician=not duration_s)
        if fast:
            player.in_virtual_time(options.data)
        else:
            loop.run(player.in_real_time(options.http, options.data))
        console.close()

        if railway and script.railway:
            has_ended = world.t >= scenario.end_s(script) - STEP_S
            player.judge.close(railway.outcome, script.railway.outcome, has_ended)
        if not options.as_json:
            console.say(player.summary())
        for failure in player.judge.failed:
            console.streams.remark(verbatim("{}: {}").format(str(scenario.path), failure))
        if railway:
            console.say(railway.outcome.for_people(world.vehicles))
            if options.as_json:
                console.streams.out(json.dumps({"outcome": railway.outcome.for_programs()}) + "\n")
    return not (player.judge.failed or (run.recorder and run.recorder.ended_early))


def _scenario(name: str | None, traffic: TrafficFile | None) -> Scenario:
    """Traffic from a file is added to the scenario that is named, or else is played alone."""
    if traffic and not name:
        data = {"format": 1, "trajectories": [traffic.scenario_entry()]}
        return Scenario(traffic.path.name, data)
    scenario = Scenario(name or "demo")
    if traffic and isinstance(own := scenario.data.get("trajectories", []), list):
        data = scenario.data | {"trajectories": [*own, traffic.scenario_entry()]}
        return Scenario(str(scenario.path), data)
    return scenario
