"""The requests that one module is sent, worked out from its profile and its wiring."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from kszp.field.modbus import frames
from kszp.field.modbus.frames import COILS, HOLDING_REGISTERS, INPUTS, Request
from kszp.field.modbus.module_settings import write_setting
from kszp.site.hardware import Module, Setting


def read_requests(module: Module) -> list[Request]:
    """The fewest reads that cover what is wired. None spans an address that the module lacks."""
    found, inputs = [], module.profile.inputs
    if module.relays:
        function, first = readback_place(module)
        found.append(_covering(module, function, [first + channel for _, channel in module.relays]))
    channels = [half for _, *halves in module.contacts for half in halves]
    runs: dict[int, list[int]] = {}
    for channel in channels + [channel for _, channel, _ in module.readbacks]:
        start = inputs[channel]
        while start - 1 in inputs:
            start -= 1
        runs.setdefault(start, []).append(inputs[channel])
    return found + [_covering(module, INPUTS, run) for run in runs.values()]


def relays_request(module: Module, energised: Mapping[str, bool]) -> Request:
    """Writes every relay. Those not named, and unused channels between them, are released."""
    wanted = {channel: energised.get(name, False) for name, channel in module.relays}
    coils = tuple(wanted.get(n, False) for n in range(min(wanted), max(wanted) + 1))
    return frames.write_coils(module.device, module.profile.first_coil + min(wanted), coils)


def probe_request(module: Module, read: Request) -> Request:
    """A harmless request, whose reply can't be mistaken for the reply to `read`."""
    if volatile := volatile_settings(module):
        return write_setting(module, volatile[0])[0]
    if read.pdu.count > 8:  # so the two replies differ in length
        return frames.read(module.device, read.pdu.function_code, read.pdu.address, 1)
    registers = [each.address for each in module.stored_settings if each.table == "register"]
    request = frames.read(module.device, HOLDING_REGISTERS, min(registers, default=0), 1)
    return replace(request, may_be_absent=True)


def volatile_settings(module: Module) -> tuple[Setting, ...]:
    """The watchdog's settings, if the module drives relays and forgets them at a restart."""
    watchdog = module.profile.watchdog
    return watchdog.settings if module.relays and watchdog and not watchdog.stored else ()


def readback_place(module: Module) -> tuple[int, int]:
    """The Modbus function that reads the relays back, and the address of channel 0."""
    profile = module.profile
    if profile.first_readback is None:
        return COILS, profile.first_coil
    return INPUTS, profile.first_readback


def _covering(module: Module, function: int, addresses: Iterable[int]) -> Request:
    ordered = sorted(addresses)
    return frames.read(module.device, function, ordered[0], ordered[-1] + 1 - ordered[0])
