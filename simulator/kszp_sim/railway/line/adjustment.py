"""A circuit's limits, and the voltage to set for its ballast."""

import math
from typing import NamedTuple

from kszp_sim.railway.line.rails import code_amperes_per_volt, mv_per_volt
from kszp_sim.script.railway import (
    DRIEST_OHM_KM,
    LEAST_V,
    MOST_MV,
    TEST_SHUNT_OHM,
    WETTEST_OHM_KM,
    CircuitPlan,
    Line,
)

SPARE = 1.1  # on both of the receiver's thresholds, since the standby may differ by as much
WET_OHM_KM, DRY_OHM_KM = 1.0, 10.0
AT_FIRST, WHEN_DRY = 0.85, 0.95  # of the maximum
CODE_SPARE = 1.25


class Limits(NamedTuple):
    least_mv: float
    most_mv: float  # above this, a test shunt somewhere might not read occupied on dry ballast
    most_v: int  # of the generator: it gives `most_mv` on dry ballast


def limits(line: Line, circuit: CircuitPlan) -> Limits:
    standard, rails = line.standard, line.rails
    free = mv_per_volt(rails, circuit, DRIEST_OHM_KM)
    shunted = max(
        mv_per_volt(rails, circuit, DRIEST_OHM_KM, [(circuit.length_m * n / 10, TEST_SHUNT_OHM)])
        for n in range(11)
    )
    most_mv = min(standard.occupied_up_to_mv * circuit.factor * free / shunted / SPARE, MOST_MV)
    most_v = min(math.floor(most_mv / free), standard.most_v)
    return Limits(standard.free_from_mv * circuit.factor * SPARE, most_mv, most_v)


def voltage_for(
    line: Line, circuit: CircuitPlan, ballast_ohm_km: float, *, first: bool = False
) -> int:
    """The voltage to set: near the maximum on dry ballast, midway on wet, in proportion between."""
    least_mv, most_mv, most_v = limits(line, circuit)
    dryness = math.log(ballast_ohm_km / WET_OHM_KM) / math.log(DRY_OHM_KM / WET_OHM_KM)
    midway_mv = (least_mv + most_mv) / 2
    wanted_mv = midway_mv + min(max(dryness, 0), 1) * (WHEN_DRY * most_mv - midway_mv)
    if first:
        wanted_mv = AT_FIRST * most_mv
    volts = round(wanted_mv / mv_per_volt(line.rails, circuit, ballast_ohm_km))
    return max(min(volts, most_v), LEAST_V)


def code_voltage_for(line: Line, circuit: CircuitPlan) -> float:
    """The code voltage that gives a locomotive enough current on the wettest ballast."""
    amperes = code_amperes_per_volt(line.rails, line.code_hz, circuit.length_m, WETTEST_OHM_KM)
    return round(CODE_SPARE * line.least_code_a / amperes, 2)
