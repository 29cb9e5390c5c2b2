"""A tonal track circuit at work: two controllers, the rails, and a receiver."""

import math
from collections.abc import Sequence

from kszp_sim.railway.line.rails import Shunt, code_amperes_per_volt, mv_per_volt
from kszp_sim.script import railway as plan
from kszp_sim.script.railway import TEST_SHUNT_OHM, Line, LineFault

# What a controller stays active within.
TOLERATED = {
    "supply": (175.0, 265.0),  # volts
    "heat": (-math.inf, 70.0),  # degrees
    "current": (0.0, 1.0),  # amperes
    "output": (0.9 + 1e-9, math.inf),  # as a share of what is set
}


class CircuitController:
    """The main or the standby controller of a track circuit, which drives its generator."""

    def __init__(self, volts: int, start_s: float) -> None:
        self.volts, self.ready_at, self._start_s = volts, -math.inf, start_s
        self._share, self._is_unfit = 1.0, False
        self._is_broken = self._is_latched = False

    def state(self, t: float) -> str:
        if self._is_latched:
            return "protective"
        return "passive" if self._is_unfit or t < self.ready_at else "active"

    def output_v(self, t: float) -> float:
        return self.volts * self._share if self.state(t) == "active" else 0.0

    def suffer(self, t: float, faults: Sequence[LineFault]) -> None:
        was_unfit, kinds = self._is_unfit, {fault.kind for fault in faults}
        self._is_unfit = bool(kinds & {"no_commands", "short_circuit"}) or any(
            not TOLERATED[fault.kind][0] <= fault.value <= TOLERATED[fault.kind][1]
            for fault in faults
            if fault.kind in TOLERATED
        )
        self._share = math.prod(fault.value for fault in faults if fault.kind == "output")
        self._is_broken = "protective" in kinds
        self._is_latched |= self._is_broken
        if was_unfit and not self._is_unfit:
            self.restart(t)

    def restart(self, t: float) -> None:
        self.ready_at = t + self._start_s

    def cycle_power(self, t: float) -> None:
        self._is_latched = self._is_broken
        self.restart(t)


class TrackCircuit:
    """A circuit with its two controllers. The standby takes over before the receiver notices."""

    def __init__(self, line: Line, design: plan.CircuitPlan) -> None:
        self._line, self.design = line, design
        volts = design.voltage_v, design.standby_voltage_v
        self.units = [CircuitController(each, line.rails.start_s) for each in volts]
        self._foreign: list[Shunt] = []
        self._break_m: float | None = None
        self.mv, self.is_occupied = 0.0, True

    def suffer(self, t: float, faults: Sequence[LineFault]) -> None:
        """Applies the faults that it has now, in place of any earlier ones."""
        for n, unit in enumerate(self.units):
            unit.suffer(t, [fault for fault in faults if n in fault.units])
        self._foreign = [(each.value, TEST_SHUNT_OHM) for each in faults if each.kind == "shunt"]
        self._break_m = next((each.value for each in faults if each.kind == "broken_rail"), None)

    def set_voltage(self, t: float, volts: int) -> None:
        """It restarts the generators, so the circuit reads occupied for a moment."""
        for unit in self.units:
            unit.volts = volts
            unit.restart(t)

    def read(self, t: float, ballast_ohm_km: float, shunts: Sequence[Shunt]) -> bool:
        """True if it reads occupied. Between its two thresholds the receiver stays as it was."""
        line, design, (main, standby) = self._line, self.design, self.units
        on_rails = [*shunts, *self._foreign]
        self.mv = (main.output_v(t) or standby.output_v(t)) * mv_per_volt(
            line.rails, design, ballast_ohm_km, on_rails, self._break_m
        )
        if self.mv >= line.standard.free_from_mv * design.factor:
            self.is_occupied = False
        elif self.mv <= line.standard.occupied_up_to_mv * design.factor:
            self.is_occupied = True
        return self.is_occupied

    def code_amperes(self, ballast_ohm_km: float) -> float:
        """The code current through a test shunt at the circuit's entry."""
        line, design = self._line, self.design
        return design.code_v * code_amperes_per_volt(
            line.rails, line.code_hz, design.length_m, ballast_ohm_km, self._break_m
        )
