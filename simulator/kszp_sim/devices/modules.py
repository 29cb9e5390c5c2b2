"""Simulated relay and contact modules: what all have in common, and the project's own two.

A module that has a user's own profile is simulated by `ByProfile`, which trusts that profile.
"""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from kszp.site.hardware import Module


class SimulatedModule:
    """Its four tables are dictionaries, and an address that is not in one does not exist."""

    functions: ClassVar[frozenset[int]] = frozenset([1, 2, 3, 5, 6, 15, 16])
    fed_by_any_request = False

    def __init__(self, relays: int, first_coil: int = 0) -> None:
        self._relay_coils = range(first_coil, first_coil + relays)
        self.coils = dict.fromkeys(self._relay_coils, False)
        self.registers: dict[int, int] = {}
        self.stored_writes = 0
        """How often its permanent memory has been written."""
        self._fed_at = 0.0

    @property
    def watchdog_s(self) -> float:
        """The watchdog's timeout, or 0 while it is off."""
        return 0.0

    @property
    def readable_registers(self) -> Mapping[int, int]:
        return self.registers

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        """Its discrete inputs, given its relays' real contacts and its input channels."""
        raise NotImplementedError

    def outputs(self, t: float) -> list[bool]:
        """What each relay is driven to."""
        if self.watchdog_s and t - self._fed_at >= self.watchdog_s:
            self._time_out()
        return [self.coils[address] for address in self._relay_coils]

    def hear(self, t: float) -> None:
        self.outputs(t)  # a watchdog that has run out has already acted
        if self.fed_by_any_request:
            self._fed_at = t

    def write_coil(self, t: float, address: int, value: bool) -> None:
        self.coils[address] = value
        if address in self._relay_coils:
            self._fed_at = t

    def write_register(self, address: int, value: int) -> None:
        self.registers[address] = value

    def restart(self, t: float) -> None:
        self._fed_at = t
        self._drive([False] * len(self._relay_coils))

    def _time_out(self) -> None:
        self._drive([False] * len(self._relay_coils))

    def _drive(self, states: Sequence[int]) -> None:
        self.coils.update(zip(self._relay_coils, map(bool, states), strict=True))


class OwnRelays(SimulatedModule):
    def __init__(self) -> None:
        super().__init__(16)
        self.registers[0] = 0

    @property
    def watchdog_s(self) -> float:
        return self.registers[0] / 1000

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        return dict(enumerate(contacts))

    def restart(self, t: float) -> None:
        super().restart(t)
        self.registers[0] = 0


class OwnContacts(SimulatedModule):
    functions = frozenset([2])

    def __init__(self) -> None:
        super().__init__(0)

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        return dict.fromkeys(range(32), False) | terminals


class ByProfile(SimulatedModule):
    """Follows a user's profile. Its watchdog runs only while every setting is as that says."""

    def __init__(self, module: Module) -> None:
        self._profile = profile = module.profile
        super().__init__(profile.relays, profile.first_coil)
        self._settings = [
            (setting.table, address, value)
            for setting in (profile.watchdog.settings if profile.watchdog else ())
            for address, value in enumerate(setting.values, setting.address)
        ]
        for setting in profile.input_settings:
            for address, value in enumerate(setting.values, setting.address):
                self._spoil(setting.table, address, value)
        self._forget()

    @property
    def watchdog_s(self) -> float:
        watchdog = self._profile.watchdog
        all_set = all(
            (self.coils if table == "coil" else self.registers)[address] == value
            for table, address, value in self._settings
        )
        return watchdog.timeout_s if watchdog and all_set else 0.0

    def discrete_inputs(
        self, contacts: Sequence[bool], terminals: dict[int, bool]
    ) -> dict[int, bool]:
        profile = self._profile
        found = {address: terminals.get(n, False) for n, address in enumerate(profile.inputs)}
        if profile.first_readback is not None:
            shown = (
                contacts
                if profile.readback_is_contact
                else map(self.coils.__getitem__, self._relay_coils)
            )
            found.update(enumerate(shown, profile.first_readback))
        return found

    def restart(self, t: float) -> None:
        super().restart(t)
        if self._profile.watchdog and not self._profile.watchdog.stored:
            self._forget()

    def _forget(self) -> None:
        for each in self._settings:
            self._spoil(*each)

    def _spoil(self, table: str, address: int, value: int) -> None:
        if table == "coil":
            self.coils[address] = not value
        else:
            self.registers[address] = int(not value)
