"""The acceptance procedure in virtual time, on the terminal's own views."""

from kszp.api import Controller
from kszp.cli.virtual import VirtualRuntime
from kszp.terminal.messages import Live
from kszp.terminal.scanner_views import Rates, health_objects
from kszp.terminal.views import Viewer
from kszp.upkeep.commission.procedure import Procedure
from kszp.upkeep.commission.sight import Sight
from kszp.upkeep.commission.watch import Technician, Watch
from kszp_sim.devices import Devices
from kszp_sim.scenario import Scenario
from kszp_sim.world import World

OFF = {"switched_off": True}


def follow(
    steps,
    site,
    coverage,
    /,
    built=None,
    skip_at_s=None,
    patience_s=40,
    heights_mm=(),
    typed=None,
    **sections,
):
    """`built` is the site as it really stands. Gives the procedure, and all that was said."""
    data = {"format": 1, "duration_s": 200, "inputs": [OFF]} | sections
    world = World(built or site, Scenario("test", data).script(site), 1)
    controller, viewer, said = Controller(site, coverage), Viewer(site, coverage), []

    def views():
        runtime, rates = VirtualRuntime(site, controller, Devices(world)), Rates()
        for scan, state in runtime.scans():
            links = tuple(runtime.cabinet.scanners.receptions)
            live = Live(0, state, controller.insight(), (), scan.readback, 0, {}, (), None, links)
            rates.add(live)
            extra = {"health": health_objects(live, rates), "taught": site.taught}
            yield viewer.live("en", live) | extra

    presses = [skip_at_s]
    technician = Technician(
        said.append, said.append, lambda: watch.now.t in presses and presses.pop(), typed
    )
    watch = Watch(Sight(site, site.backgrounds), views(), technician, patience_s)
    procedure = Procedure(watch, heights_mm=heights_mm)
    procedure.run(steps)
    return procedure, "\n".join(text.en for text in said)


def failures(procedure):
    return [check.line().en for check in procedure.checks if check.outcome != "passed"]
