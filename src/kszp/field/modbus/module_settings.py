"""A module's stored settings: proving that they are as its profile says, and putting them right.

Any of them could delay or prevent a release, so no relay is energised until all have been read.
Each is written only if it differs, since the memory that holds it wears.
"""

from collections import deque
from collections.abc import Callable
from dataclasses import replace

from pymodbus.pdu import ModbusPDU

from kszp.core.timers import LONG_AGO
from kszp.field.health import Clock
from kszp.field.modbus import frames
from kszp.field.modbus.frames import COILS, HOLDING_REGISTERS, Answer, Exchange, Request
from kszp.site.hardware import Module, Setting

READ_ALL_EVERY_S = 3.0
WRITE_A_SETTING_EVERY_S = 60.0  # if the module does not keep the value


class StoredSettings:
    """Reads one module's settings in turn. `fail` is called with each bad answer."""

    def __init__(self, module: Module, clock: Clock, fail: Callable[[Answer], None]) -> None:
        self._module, self._clock, self._fail = module, clock, fail
        self._all = module.stored_settings
        self._turns, self._due = deque(self._all), deque(self._all)
        self._read_at = self._write_failed_at = LONG_AGO
        self.is_proved = not self._all
        self.is_wrong = False
        """The module has refused the last one, or did not keep it."""

    def doubt(self) -> None:
        """Withdraws the proof, because the module may have restarted or been replaced."""
        self._due, self.is_proved = deque(self._all), not self._all

    def read_again(self) -> None:
        """Has every setting read again soon. The proof stands, so the relays are not released."""
        self._due.extend([each for each in self._all if each not in self._due])

    def check(self, until: float) -> Exchange[bool]:
        """Checks a setting if one is due, and more up to `until` if unproved. False on failure."""
        now = self._clock()
        if not self._due and (now - self._read_at) * len(self._all) >= READ_ALL_EVERY_S:
            self._due.append(self._turns[0])
            self._turns.rotate(-1)
        while self._due:
            self._read_at, self.is_wrong = self._clock(), False
            if not (yield from self._read_and_correct(self._due[0])):
                self.is_proved &= not self.is_wrong
                return False
            self._due.popleft()
            if self.is_proved or self._clock() >= until:
                break
        self.is_proved |= not self._due
        return True

    def _read_and_correct(self, setting: Setting) -> Exchange[bool]:
        """Reads one setting, and corrects it if it differs. True if it is right or absent."""
        request = read_setting(self._module.device, setting)
        answer = yield request
        if request.is_absent(answer):
            for place, part in enumerate(parts_of(setting), 1):
                self._due.insert(place, part)
            return True
        if not (reply := self._reply(answer)):
            return False
        if holds(setting, reply):
            return True
        if self._clock() - self._write_failed_at >= WRITE_A_SETTING_EVERY_S:
            for each in [*write_setting(self._module, setting), request]:
                if not (reply := self._reply((yield each))):
                    return False
            if holds(setting, reply):
                if self.is_proved:  # whatever changed this one may have changed others
                    self.read_again()
                return True
            self._write_failed_at = self._clock()
        self.is_wrong = True
        return False

    def _reply(self, answer: Answer) -> ModbusPDU | None:
        if answer.failure:
            self.is_wrong = answer.does_not_fit
            self._fail(answer)
        return answer.reply


def read_setting(device: int, setting: Setting) -> Request:
    function = COILS if setting.table == "coil" else HOLDING_REGISTERS
    request = frames.read(device, function, setting.address, len(setting.values))
    return replace(request, may_be_absent=setting.optional)


def write_setting(module: Module, setting: Setting) -> list[Request]:
    device, first, values = module.device, setting.address, setting.values
    if setting.table == "coil":
        return [frames.write_coils(device, first, tuple(map(bool, values)))]
    if (watchdog := module.profile.watchdog) and watchdog.register_function == 6:
        return [frames.write_one_register(device, *each) for each in enumerate(values, first)]
    return [frames.write_registers(device, first, values)]


def holds(setting: Setting, reply: ModbusPDU) -> bool:
    values = reply.bits if setting.table == "coil" else reply.registers
    return tuple(values[: len(setting.values)]) == setting.values


def parts_of(setting: Setting) -> list[Setting]:
    """Splits a range into single addresses. A module that lacks one refuses the whole range."""
    each = enumerate(setting.values, setting.address) if len(setting.values) > 1 else ()
    return [replace(setting, address=address, values=(value,)) for address, value in each]
