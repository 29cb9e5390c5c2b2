"""What a sensor is asked, and what its registers mean, by the site's profile."""

from collections.abc import Sequence
from typing import NamedTuple

from kszp.core.scan import MAX_LEVEL, RECEIVERS
from kszp.field.modbus import frames
from kszp.site.model import Site


class Report(NamedTuple):
    """One sensor's reply, decoded."""

    sweep: int
    identity: tuple[int, int] | None  # the Modbus id and the channel that it claims
    error: int
    temperature_c: float | None
    levels: Sequence[int]  # a receiver's: the quiet slot, then each of the site's transmitters


class SensorMap:
    """One sensor's request and registers. `source` is its number in the fault codes."""

    def __init__(self, site: Site, source: int) -> None:
        self._profile = profile = site.sensor_profile
        self.source, self.is_receiver = source, source > RECEIVERS
        base = profile.receiver_base if self.is_receiver else profile.transmitter_base
        self.device = base + source % RECEIVERS
        slots = [profile.quiet, *(profile.first_level + tx.address - 1 for tx in site.transmitters)]
        slots = slots if self.is_receiver else []
        own = (profile.sweep, profile.identity, profile.error, profile.temperature)
        places = [place for place in own if place is not None] + slots
        self._first = first = min(places)
        self._slots = [slot - first for slot in slots]
        self.request = frames.read(self.device, profile.function, first, max(places) + 1 - first)

    def report(self, registers: Sequence[int]) -> Report | None:
        """Decodes a reply. None if a level is past the full scale, which counts as garbled."""
        profile, first = self._profile, self._first
        levels = [registers[slot] for slot in self._slots]
        error = 0 if profile.error is None else registers[profile.error - first]
        if max(levels, default=0) > profile.full_scale and not error:
            return None
        if profile.full_scale != MAX_LEVEL:
            levels = [level * MAX_LEVEL // profile.full_scale for level in levels]
        identity = temperature_c = None
        if profile.identity is not None:
            identity = divmod(registers[profile.identity - first], 256)
        if profile.temperature is not None:
            steps = registers[profile.temperature - first]
            temperature_c = (steps - (steps >> 15 << 16)) * profile.temperature_step_c
            temperature_c = max(min(temperature_c, 3276.7), -3276.8)  # what a trace can hold
        return Report(registers[profile.sweep - first], identity, error, temperature_c, levels)


def sensor_maps(site: Site) -> list[SensorMap]:
    """The receivers, then the transmitters."""
    sources = [RECEIVERS + rx.address for rx in site.receivers]
    return [SensorMap(site, n) for n in sources + [tx.address for tx in site.transmitters]]


def cycle_requests(site: Site) -> list[frames.Request]:
    """The requests of one polling cycle: every receiver, and one transmitter."""
    return [sensor.request for sensor in sensor_maps(site)[: len(site.receivers) + 1]]
