"""The acceptance procedure in virtual time, on the terminal's own views."""

from kszp.studies.rehearsal import Rehearsal
from kszp.upkeep.commission.observer import Observer, Technician
from kszp.upkeep.commission.procedure import Procedure
from kszp.upkeep.commission.scanner_sight import ScannerSight
from kszp_sim.scenario.file import Scenario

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
    is_simulated=True,
    obeys=True,
    **sections,
):
    """`built` is the site as it really stands. Gives the procedure, and all that was said.

    A technician who never `obeys` leaves it to the scenario's sections to do things wrongly.
    """
    data = {"format": 1, "duration_s": 200, "inputs": [] if obeys else [OFF]} | sections
    source, said = Rehearsal(site, coverage, Scenario("test", data), built).source(), []
    presses = [skip_at_s]
    technician = Technician(
        said.append,
        said.append,
        lambda: watch.now.t in presses and presses.pop(),
        typed,
        source.stand_in if obeys else None,
    )
    watch = Observer(ScannerSight(site, source.backgrounds), source.views, technician, patience_s)
    procedure = Procedure(watch, coverage, is_simulated=is_simulated, heights_mm=heights_mm)
    procedure.run(steps)
    return procedure, "\n".join(text.en for text in said)


def failures(procedure):
    return [check.line().en for check in procedure.checks if check.outcome != "passed"]
