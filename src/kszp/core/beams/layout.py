"""Numbers the beams: which bit is which beam, and which beams belong to each sensor.

Beams are numbered by transmitter, and then by receiver. One sensor's beams are its *fan*.
"""

from collections.abc import Iterable

from kszp.core.scan import RECEIVERS
from kszp.site import geometry
from kszp.site.bitsets import members
from kszp.site.model import Site


class Layout:
    def __init__(self, site: Site) -> None:
        self.beams = site.beams
        self.bits = [1 << n for n in range(len(self.beams))]
        self.used = geometry.used_beams(site)
        self.receivers = [rx.address for rx in site.receivers]
        self.by_source: dict[int, int] = {}
        """The used beams of each sensor, under the sensor's number in the fault codes."""
        for n in members(self.used):
            tx, rx = self.beams[n]
            for source in (tx, RECEIVERS + rx):
                self.by_source[source] = self.by_source.get(source, 0) | 1 << n
        self.fans = [(self.of([tx]), self.of([RECEIVERS + rx])) for tx, rx in self.beams]
        """For each beam, those of its transmitter and those of its receiver."""

    def of(self, sources: Iterable[int]) -> int:
        """The beams of these devices, by their numbers in the fault codes."""
        beams = 0
        for source in sources:
            beams |= self.by_source.get(source, 0)
        return beams

    def named(self, beams: int) -> tuple[tuple[int, int], ...]:
        """The transmitter's and the receiver's address of each of these beams."""
        return tuple(self.beams[n] for n in members(beams))
