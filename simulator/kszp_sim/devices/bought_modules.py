"""Two makers' relay modules, as they are delivered.

Each is written from its maker's documents and not from its bundled profile, so that a mistake in
the profile shows. Neither has been compared with real hardware.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from kszp_sim.devices.modules import SimulatedModule


class WirenBoardMR6C(SimulatedModule):
    """As delivered: its inputs switch its relays, and a timeout leaves the relays as they are.

    It is a v.3 with the newest firmware. Take registers out of it for an older one.
    """

    fed_by_any_request = True
    ALL_INPUTS_MODE, POWER_ON, TIMEOUT_S, INPUT_MODES, INPUT_0_MODE, TRIGGER = 5, 6, 8, 9, 16, 19
    DEBOUNCE_MS, INPUT_0_DEBOUNCE_MS, CONTINUOUS_READ = 20, 27, 114
    SAFE_STATES, ACTIONS, INPUTS_WHEN_SAFE, CURTAINS = 930, 938, 946, 1280
    PICK_DELAYS, REPICK_DELAYS, TIMER_MODES, TIMER_TENTHS = 1728, 1736, 1760, 1776
    INPUT_DOES_NOTHING, ONLY_LOSS_OF_POWER, DELAYS_RELEASE, USUAL_DEBOUNCE_MS = 3, 1, 2, 50

    def __init__(self) -> None:
        super().__init__(6)
        zeros = self.ALL_INPUTS_MODE, self.POWER_ON, self.TRIGGER, self.CONTINUOUS_READ
        self.registers = dict.fromkeys([*zeros, *range(self.CURTAINS, self.CURTAINS + 3)], 0)
        self.registers |= {self.TIMEOUT_S: 10, self.INPUT_0_MODE: 2}
        self.registers[self.INPUT_0_DEBOUNCE_MS] = self.USUAL_DEBOUNCE_MS
        zeros_for_each = (
            self.SAFE_STATES, self.ACTIONS, self.INPUTS_WHEN_SAFE,
            self.PICK_DELAYS, self.REPICK_DELAYS, self.TIMER_MODES,
        )  # fmt: skip
        for_each = {
            self.INPUT_MODES: 1,
            self.DEBOUNCE_MS: self.USUAL_DEBOUNCE_MS,
            self.TIMER_TENTHS: 30,
        }
        for first, value in (dict.fromkeys(zeros_for_each, 0) | for_each).items():
            self.registers |= dict.fromkeys(range(first, first + 6), value)
        self._terminals: dict[int, bool] = {}
        self._on_at = [-math.inf] * 6

    @property
    def watchdog_s(self) -> float:
        is_ignored = self.registers.get(self.TRIGGER) == self.ONLY_LOSS_OF_POWER
        return 0 if is_ignored else self.registers.get(self.TIMEOUT_S, 0)

    @property
    def readable_registers(self) -> Mapping[int, int]:
        if self.registers.get(self.CONTINUOUS_READ):
            return defaultdict(lambda: 0xFFFE, self.registers)
        return self.registers

    def outputs(self, t: float) -> list[bool]:
        on_until = min(t, self._fed_at + (self.watchdog_s or math.inf))
        self._on_at = [on_until if self.coils[n] else at for n, at in enumerate(self._on_at)]
        held = self.registers.get
        return [
            on
            or (
                held(self.TIMER_MODES + n) == self.DELAYS_RELEASE
                and t - self._on_at[n] < held(self.TIMER_TENTHS + n, 0) / 10
            )
            for n, on in enumerate(super().outputs(t))
        ]

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        for n in range(6):
            moved = terminals.get(n, False) != self._terminals.get(n, False)
            mode = self.registers.get(self.ALL_INPUTS_MODE) or self.registers[self.INPUT_MODES + n]
            if moved and mode != self.INPUT_DOES_NOTHING:
                self.coils[n] = terminals[n]
        self._terminals = terminals
        return {n: terminals.get(n, False) for n in range(6)} | {7: terminals.get(6, False)}

    def write_coil(self, t: float, address: int, value: bool) -> None:
        if not self.registers.get(self.CURTAINS + address // 2):
            super().write_coil(t, address, value)

    def write_register(self, address: int, value: int) -> None:
        super().write_register(address, value)
        self.stored_writes += 1

    def restart(self, t: float) -> None:
        self._fed_at = t
        if not self.registers.get(self.POWER_ON):  # otherwise the relays come back as they were
            self._drive([self.registers.get(self.SAFE_STATES + n, 0) for n in range(6)])

    def _time_out(self) -> None:
        for n in range(6):
            if self.registers.get(self.ACTIONS + n, 1):
                self.coils[n] = bool(self.registers.get(self.SAFE_STATES + n))


class IcpDasR5(SimulatedModule):
    """As delivered: no watchdog. Once one has run out, writes are ignored until that is cleared."""

    functions = frozenset([1, 3, 5, 6, 15])
    fed_by_any_request = True
    SAFE, POWER_ON, MODE, ENABLE, INVERT, TRIPPED, TIMEOUT = 128, 160, 259, 260, 265, 269, 488

    def __init__(self) -> None:
        super().__init__(5)
        for first in (self.SAFE, self.POWER_ON):
            self.coils |= dict.fromkeys(range(first, first + 5), False)
        self.coils |= dict.fromkeys((self.MODE, self.ENABLE, self.INVERT, self.TRIPPED), False)
        self.registers[self.TIMEOUT] = 0

    @property
    def watchdog_s(self) -> float:
        return self.registers[self.TIMEOUT] / 10 if self.coils[self.ENABLE] else 0.0

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        return {}

    def outputs(self, t: float) -> list[bool]:
        return [coil != self.coils[self.INVERT] for coil in super().outputs(t)]

    def write_coil(self, t: float, address: int, value: bool) -> None:
        if address == self.TRIPPED:
            self.coils[address] &= not value
        elif address not in self._relay_coils:
            self.coils[address] = value
            self.stored_writes += 1
        elif self.coils[self.MODE] or not self.coils[self.TRIPPED]:
            self.coils[address], self.coils[self.TRIPPED] = value, False

    def write_register(self, address: int, value: int) -> None:
        super().write_register(address, value)
        self.stored_writes += 1

    def restart(self, t: float) -> None:
        self._fed_at = t
        first = self.SAFE if self.coils[self.TRIPPED] else self.POWER_ON
        self._drive([self.coils[first + n] for n in range(5)])

    def _time_out(self) -> None:
        self.coils[self.TRIPPED] = True
        self._drive([self.coils[self.SAFE + n] for n in range(5)])
