"""One track's equipment: its circuits feed its block."""

import math
from bisect import bisect_right
from collections.abc import Collection, Mapping, Sequence

from kszp_sim.railway.line.block import Block
from kszp_sim.railway.line.cab_codes import is_pulse
from kszp_sim.railway.line.rails import Shunt
from kszp_sim.railway.line.track_circuit import TrackCircuit
from kszp_sim.script.railway import Line, LineFault

Shunts = Mapping[int, Sequence[Shunt]]  # by circuit
AXLES_EVERY_M = 10.0  # a train's ends are placed no finer, so that few readings need working out


class Track:
    def __init__(self, line: Line, number: int) -> None:
        self._line, self._number, self.plan = line, number, line.tracks[number]
        self.circuits = [TrackCircuit(line, each) for each in self.plan.circuits]
        self.block = Block(self.plan, line.rails.release_after_s)
        self._starts_m = [each.from_m for each in self.plan.circuits]
        self._shunts: Shunts = {}
        self._ballast_ohm_km, self._unsettled_until = math.nan, 0.0
        self._is_coded: list[bool] = []
        self.cut: Collection[int] = ()
        """The circuits whose codes the crossing has cut."""
        self.suffer(0.0, ())

    def circuit_at(self, at_m: float) -> int:
        return max(bisect_right(self._starts_m, at_m) - 1, 0)

    def under(self, low_m: float, high_m: float) -> dict[int, list[Shunt]]:
        """A train's first and last axles in each circuit."""
        found: dict[int, list[Shunt]] = {}
        if high_m < 0 or low_m > self.plan.length_m:
            return found
        for n in range(self.circuit_at(low_m), self.circuit_at(high_m) + 1):
            circuit = self.plan.circuits[n]
            ends_m = (
                round((each - circuit.from_m) / AXLES_EVERY_M) * AXLES_EVERY_M
                for each in (low_m, high_m)
            )
            found[n] = [
                (min(max(each, 0.0), circuit.length_m), self._line.rails.axle_ohm)
                for each in ends_m
            ]
        return found

    def suffer(self, t: float, faults: Sequence[LineFault]) -> None:
        """Applies the faults that hold now, together with the line file's own."""
        own = [each for each in (*self._line.faults, *faults) if each.track == self._number]
        for n, circuit in enumerate(self.circuits):
            circuit.suffer(t, [fault for fault in own if fault.circuit == n])
        self.block.suffer(own)
        self._unsettle(t)

    def set_voltage(self, t: float, circuit: int, volts: int) -> None:
        self.circuits[circuit].set_voltage(t, volts)
        self._unsettle(t)

    def cycle_power(self, t: float, circuit: int) -> None:
        """Switches off and on those of its controllers that are in their protective state."""
        for unit in self.circuits[circuit].units:
            if unit.state(t) == "protective":
                unit.cycle_power(t)
        self._unsettle(t)

    def read(
        self, t: float, ballast_ohm_km: float, shunts: Shunts, has_arrived: bool = False
    ) -> None:
        """Reads the circuits and tells the block. It skips those that can't have changed."""
        due: Collection[int]
        if ballast_ohm_km != self._ballast_ohm_km or self._unsettled_until >= 0:
            due, self._ballast_ohm_km = range(len(self.circuits)), ballast_ohm_km
            least_a = self._line.least_code_a
            self._is_coded = [c.code_amperes(ballast_ohm_km) >= least_a for c in self.circuits]
            self._unsettled_until = self._unsettled_until if t < self._unsettled_until else -1.0
        elif shunts != self._shunts:
            due = [n for n in {*shunts, *self._shunts} if shunts.get(n) != self._shunts.get(n)]
        else:
            return
        self._shunts, occupied = shunts, list(self.block.occupied)
        for n in due:
            occupied[n] = self.circuits[n].read(t, ballast_ohm_km, shunts.get(n, ()))
        if occupied != self.block.occupied:
            self.block.read(t, occupied, has_arrived)

    def code(self, circuit: int) -> str | None:
        """The code in a circuit, or None if it is cut or too weak for a locomotive."""
        is_sent = self._is_coded[circuit] and circuit not in self.cut
        return self.block.codes[circuit] if is_sent else None

    def has_pulse(self, t: float, circuit: int) -> bool:
        return is_pulse(self._line.transmitter, self.code(circuit), t)

    def _unsettle(self, t: float) -> None:
        self._unsettled_until = t + self._line.rails.start_s
