"""The rails as a line with losses. Each end is a plain resistance, and nothing leaks past it."""

import cmath
import math
from collections.abc import Sequence

from kszp_sim.script.railway import TEST_SHUNT_OHM, CircuitPlan, Rails

Shunt = tuple[float, float]  # metres from the feed end, and ohms
_SHORTEST_KM = 0.001  # beside a break


def gain(
    rails: Rails,
    hz: float,
    length_m: float,
    ballast_ohm_km: float,
    load_ohm: float,
    shunts: Sequence[Shunt] = (),
    break_m: float | None = None,
) -> float:
    """The volts across the load at the far end, for one volt behind the feed's resistance."""
    series = complex(
        rails.resistance_ohm_km * math.sqrt(hz / 500), math.tau * hz * rails.inductance_mh_km / 1000
    )
    per_km, wave_ohm = cmath.sqrt(series / ballast_ohm_km), cmath.sqrt(series * ballast_ohm_km)
    points = [(at_m, 0j, 1 / ohm) for at_m, ohm in shunts]
    if break_m is not None:  # the current gets round it through the ballast on both sides
        sides_km = (max(each / 1000, _SHORTEST_KM) for each in (break_m, length_m - break_m))
        round_ohm = wave_ohm * sum(1 / cmath.tanh(per_km * km) for km in sides_km)
        points.append((break_m, rails.break_factor * round_ohm, 0.0))
    points.sort(key=lambda point: point[0], reverse=True)
    volts, amperes, here_m = 1 + 0j, 1 / load_ohm + 0j, length_m
    for at_m, in_series_ohm, across_siemens in (*points, (0.0, rails.end_ohm + 0j, 0.0)):
        turn, here_m = per_km * (here_m - at_m) / 1000, at_m
        cosh, sinh = cmath.cosh(turn), cmath.sinh(turn)
        volts, amperes = (
            volts * cosh + amperes * wave_ohm * sinh,
            volts / wave_ohm * sinh + amperes * cosh,
        )
        amperes += volts * across_siemens
        volts += amperes * in_series_ohm
    return 1 / abs(volts)


def mv_per_volt(
    rails: Rails,
    circuit: CircuitPlan,
    ballast_ohm_km: float,
    shunts: Sequence[Shunt] = (),
    break_m: float | None = None,
) -> float:
    """The millivolts at the receiver, for each volt of the generator."""
    along = circuit.carrier_hz, circuit.length_m, ballast_ohm_km
    return rails.mv_per_v * gain(rails, *along, rails.end_ohm, shunts, break_m)


def code_amperes_per_volt(
    rails: Rails, hz: float, length_m: float, ballast_ohm_km: float, break_m: float | None = None
) -> float:
    """The current through a test shunt at the entry, for each volt fed in at the exit."""
    return gain(rails, hz, length_m, ballast_ohm_km, TEST_SHUNT_OHM, (), break_m) / TEST_SHUNT_OHM
