"""What a technician can do to one track: lay shunts, set voltages and read the cab codes."""

from kszp_sim.railway.line.cab_codes import LOST_AFTER_S, CabDecoder
from kszp_sim.railway.line.track import Track
from kszp_sim.script.railway import TEST_SHUNT_OHM, Line

_TICK_S, _LISTEN_S = 0.1, LOST_AFTER_S + 2


class TrackUnderTest:
    def __init__(self, line: Line, number: int, ballast_ohm_km: float) -> None:
        self.line, self.track, self.ballast_ohm_km = line, Track(line, number), ballast_ohm_km
        self.number, self.t = number, 0.0
        self.shunt()

    def shunt(self, *circuits: int, share: float = 0.5, has_arrived: bool = False) -> None:
        """Test shunts lie on these circuits, so far from their feed ends, and on no others."""
        self.t += 1
        designs = self.track.plan.circuits
        shunts = {n: [(share * designs[n].length_m, TEST_SHUNT_OHM)] for n in circuits}
        self.track.read(self.t, self.ballast_ohm_km, shunts, has_arrived)

    def set_voltage(self, circuit: int, volts: int) -> None:
        self.track.set_voltage(self.t, circuit, volts)
        self.shunt()
        self.t += self.line.rails.start_s
        self.shunt()

    def clear(self) -> bool:
        """Take the shunts off, and release the line by command. True if it is then free."""
        self.shunt()
        self.t += self.line.rails.release_after_s
        return self.track.block.release(self.t)

    def code_in(self, circuit: int) -> str | None:
        """The code in a circuit, as a locomotive's decoder reads it from the pulses."""
        cab = CabDecoder(self.t)
        for tick in range(round(_LISTEN_S / _TICK_S)):
            t = self.t + tick * _TICK_S
            cab.feel(t, self.track.has_pulse(t, circuit))
        return cab.code
