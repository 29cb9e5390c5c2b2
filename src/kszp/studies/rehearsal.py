"""A simulated crossing, its technician and the real controller, as a source for the acceptance.

They run in virtual time, with no port, socket or data folder. To be watched, the same run is held
to the clock's pace, and is handed to a terminal of its own.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from kszp import __version__
from kszp.controller import Controller
from kszp.core import proof_test
from kszp.core.scan import Command, Memory, Scan
from kszp.core.state import State
from kszp.field.scanners.facts import Facts
from kszp.files.errors import InputError
from kszp.messages.language import locale_language
from kszp.messages.text import Text, tr
from kszp.site.config.site_file import load_site
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.studies.loop_with_devices import LoopWithDevices
from kszp.studies.loop_without_devices import LoopWithoutDevices
from kszp.studies.rehearsal_terminal import shown_in_terminal
from kszp.studies.virtual_time import ScriptedCommands
from kszp.terminal.controller_side.link import Simulator
from kszp.terminal.protocol import Live
from kszp.terminal.views.crossing import Viewer
from kszp.terminal.views.scanners import Rates, health_objects
from kszp.upkeep.commission.acceptance import Acceptance, Options, Result, Source
from kszp.upkeep.commission.observer import Technician
from kszp.upkeep.commission.steps.post_heights import HIGHEST_MM, LOWEST_MM, posts_of
from kszp_sim.controls import Controls
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.scanners.device import FIRMWARE
from kszp_sim.scenario.file import Scenario
from kszp_sim.script.model import Script, TimedCommand
from kszp_sim.script.spans import Change
from kszp_sim.technician import WALKING_M_S
from kszp_sim.world import World, taught

STARTS_WITHIN_S, SETUP_TAKES_S = 1.0, 5.0  # what rules V6 and B4 allow
LONGEST_STALL_S = 45.0  # for a vehicle to drive in, and be found
_HEADING = tr(
    "A rehearsal: the crossing and the technician are simulated, and no real device is used."
)
_HAS_LINE = tr(
    "{}: a rehearsal takes no scenario with a railway line, whose signalling would work the inputs"
)
_UNLIKE = tr(
    "--as-built: {} must have as many tracks and scanners as {}, and beams and APPS where it has"
)


def rehearse(
    site: Site,
    options: Options,
    technician: Technician,
    *,
    scenario_name: str | None = None,
    as_built: str | None = None,
    patience_s: float | None = None,
    watch: bool = False,
) -> Result:
    """Goes through the whole acceptance, and writes its record. Raises InputError."""
    scenario = Scenario(scenario_name) if scenario_name else None
    built = load_site(as_built) if as_built else None
    acceptance = Acceptance(site, for_rehearsal(site, options, patience_s))
    crossing = Rehearsal(site, acceptance.coverage, scenario, built)
    technician.tell(_HEADING)
    with contextlib.ExitStack() as stack:
        source = (
            stack.enter_context(crossing.watched(technician.tell)) if watch else crossing.source()
        )
        return acceptance.run(source, technician, locale_language())


def for_rehearsal(site: Site, options: Options, patience_s: float | None) -> Options:
    """The simulated posts are at the right height, and the technician never dawdles."""
    (start_m, end_m), crossing = site.crossing.signals_m, site.crossing
    walk_s = (2 * (end_m - start_m) + crossing.road_width_m) / WALKING_M_S
    return options._replace(
        heights_mm=options.heights_mm or [(LOWEST_MM + HIGHEST_MM) / 2] * len(posts_of(site)),
        patience_s=patience_s or round(LONGEST_STALL_S + walk_s, -1),
        name="rehearsal",
    )


class Rehearsal:
    """`built` is the crossing as it stands, where that differs from `site`. Raises InputError."""

    def __init__(
        self,
        site: Site,
        coverage: Coverage,
        scenario: Scenario | None = None,
        built: Site | None = None,
    ) -> None:
        if scenario and scenario.line:
            raise InputError(_HAS_LINE.format(str(scenario.path)))
        if built and _kind(built) != _kind(site):
            raise InputError(_UNLIKE.format(built.path, site.path))
        built = taught(built or site)  # a real crossing, too, is taught as it was built
        site = replace(site, backgrounds=built.backgrounds, taught=built.taught, untaught="")
        script = replace(scenario.script(built) if scenario else Script(), has_technician=True)
        devices = Devices(World(built, script, scenario.seed if scenario else 1))
        self._site, self._coverage = site, coverage
        self._controller = Controller(site, coverage, _after_setup(site, coverage, built))
        self._loop = LoopWithDevices(site, self._controller, devices)
        self._controls = Controls(devices)
        self._commands = ScriptedCommands(script.commands, self._loop.commands)
        receptions = self._loop.cabinet.scanners.receptions
        for device, reception in zip(devices.scanners, receptions, strict=True):
            reception.facts = Facts(device.plan.model, FIRMWARE, str(device.serial))

    def source(self) -> Source:
        """Its views come as fast as they can be worked out."""
        return self._source(self._loop.scans())

    @contextlib.contextmanager
    def watched(self, tell: Callable[[Text], None]) -> Iterator[Source]:
        """Its views come in real time. `tell` is given the terminal's address, and its warnings."""
        simulator = Simulator(self._controls.scene, self._controls.obey)
        parts = self._site, self._coverage, self._controller, self._loop, simulator
        with shown_in_terminal(*parts, tell) as scans:
            yield self._source(scans)

    def _source(self, scans: Iterator[tuple[Scan, State]]) -> Source:
        return Source(
            self._views(scans),
            self._site.backgrounds,
            address="",
            version=__version__,
            is_simulated=True,
            stand_in=lambda task: self._controls.obey({"do": "ask", "technician": task}),
            start_proof_test=lambda: self._loop.commands.append(Command(proof_test=True)),
        )

    def _views(self, scans: Iterator[tuple[Scan, State]]) -> Iterator[dict[str, Any]]:
        """What the terminal would send, made by its own code."""
        viewer, rates = Viewer(self._site, self._coverage), Rates()
        receptions = tuple(self._loop.cabinet.scanners.receptions)
        for scan, state in scans:
            self._commands.give(state.t)
            insight = self._controller.insight()
            live = Live(0, state, insight, (), scan.readback, 0, {}, (), None, receptions)
            rates.add(live)
            if state.t >= STARTS_WITHIN_S:
                more = {"health": health_objects(live, rates), "taught": self._site.taught}
                yield viewer.live("en", live) | more | {"proof_result": _proof_result(state)}


def _proof_result(state: State) -> str:
    said = [event.what for event in state.events if event.subject == proof_test.SUBJECT]
    return said[-1] if said and not state.proof_relay else ""


def _after_setup(site: Site, coverage: Coverage, built: Site) -> Memory:
    """The ranges that automatic setup finds on a fair day. It comes before any acceptance."""
    if not site.beams or built.beams != site.beams:
        return Memory()
    world = World(built, Script(inputs=(Change(0.0, {"switched_off": True}),)), seed=1)
    controller = Controller(site, coverage)
    loop = LoopWithoutDevices(controller, world)
    commands = ScriptedCommands([TimedCommand(STARTS_WITHIN_S, {"range": "A"})], loop.commands)
    for _, state in loop.scans():
        commands.give(state.t)
        if controller.insight().setup_finished or state.t > STARTS_WITHIN_S + SETUP_TAKES_S:
            break
    return Memory(controller.memory.ranges)


def _kind(site: Site) -> tuple[int, ...]:
    return len(site.crossing.tracks_m), len(site.scanners), bool(site.beams), bool(site.apps)
