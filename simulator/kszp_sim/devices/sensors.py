"""The simulated sensors' registers."""

import numpy as np

from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import FIRST_RECEIVER
from kszp_sim.sensing.radio import FULL_SCALE
from kszp_sim.world import World


class Sensors:
    """A sensor's `number` is a transmitter's address, or 16 and a receiver's."""

    def __init__(self, world: World, faults: ActiveFaults) -> None:
        self._world, self._faults, site = world, faults, world.site
        self._profile = profile = site.sensor_profile
        self._transmitters = {tx.address: n for n, tx in enumerate(site.transmitters)}
        self._receivers = {FIRST_RECEIVER + rx.address: n for n, rx in enumerate(site.receivers)}
        self.numbers = {profile.transmitter_base + n: n for n in self._transmitters}
        """Each sensor's number, by its Modbus id."""
        self.numbers |= {profile.receiver_base + n - FIRST_RECEIVER: n for n in self._receivers}
        self._slots = [profile.quiet, *range(profile.first_level, profile.first_level + 15)]
        own = [profile.sweep, profile.identity, profile.error, profile.temperature]
        places = [place for place in own if place is not None]
        # Whatever lies between its registers reads as 0.
        self._blank = [
            dict.fromkeys(range(min(used), max(used) + 1), 0)
            for used in (places, places + self._slots)
        ]
        self._running: tuple[float, int] | None = None  # when it will be complete, and its number
        self._sweep = 0
        self._heard: list[list[list[int]]] | None = None  # by channel, receiver and slot
        self._frozen: dict[tuple[int, int], dict[int, int]] = {}

    def start_sweep(self, t: float, number: int) -> None:
        self._running = t + self._profile.sweep_s, number

    def advance(self, t: float) -> None:
        if self._running and self._running[0] <= t + 1e-9:
            self._sweep, self._running, self._heard = self._running[1], None, None

    def registers(self, line: int, device: int) -> dict[int, int]:
        profile, number, fault = self._profile, self.numbers[device], self._faults.find
        found = self._blank[number in self._receivers] | {profile.sweep: self._sweep}
        if profile.identity is not None:
            claimed = device ^ 1 if fault("wrong_identity", line, number) else device
            found[profile.identity] = claimed << 8 | line
        if profile.error is not None and (error := fault("error", line, number)):
            found[profile.error] = error.value << 8
        if profile.temperature is not None:
            steps = self._world.weather["temperature_c"] / profile.temperature_step_c
            found[profile.temperature] = round(steps) & 0xFFFF
        if number not in self._receivers:
            return found
        if not fault("deaf", line, number):
            levels = self._measured()[line - 1][self._receivers[number]]
            found.update(zip(self._slots, levels, strict=True))
        if fault("frozen", line, number):
            return self._frozen.setdefault((line, number), found)
        self._frozen.pop((line, number), None)
        return found

    def _measured(self) -> list[list[list[int]]]:
        """The sweep's levels. They are worked out when first read, as many sweeps never are."""
        if self._heard is None:
            levels = self._world.sweep().transpose(0, 2, 1)
            for fault in self._faults.now:
                if fault.kind == "swapped" and fault.device:
                    is_tx = fault.device in self._transmitters
                    posts = self._transmitters if is_tx else self._receivers
                    pair = [posts[fault.device], posts[fault.value]]
                    by_post = np.moveaxis(levels, 2 if is_tx else 1, 0)
                    by_post[pair] = by_post[pair[::-1]]
            slots = np.zeros((*levels.shape[:2], 16))
            slots[..., list(self._transmitters)] = levels
            for fault in self._faults.now:
                if fault.kind == "stuck_on" and fault.device:
                    slots += levels[..., self._transmitters[fault.device], None]
            slots = np.minimum(slots, FULL_SCALE) * (self._profile.full_scale / FULL_SCALE)
            self._heard = slots.round().astype(int).tolist()
        return self._heard
