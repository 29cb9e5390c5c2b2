"""The order of the checks on one track: each circuit, then the signals in both directions."""

from collections.abc import Iterator

from kszp.reports.record import Check
from kszp_sim.railway.line.verify.circuit_checks import check_circuit
from kszp_sim.railway.line.verify.signal_checks import check_direction
from kszp_sim.railway.line.verify.track_under_test import TrackUnderTest
from kszp_sim.script.railway import Line


def verify(
    line: Line, track: int, ballast_ohm_km: float, *, first: bool = False
) -> Iterator[Check]:
    """`first`: the first adjustment, which sets each circuit 10-20 % below its maximum."""
    rig = TrackUnderTest(line, track, ballast_ohm_km)
    for number in range(len(rig.track.circuits)):
        yield from check_circuit(rig, number, first=first)
    for direction in (rig.track.plan.direction, -rig.track.plan.direction):
        yield from check_direction(rig, direction)
