"""The sensors and modules, as Modbus devices: a request in, a reply or silence out."""

import secrets

from pymodbus.pdu import ModbusPDU

from kszp.site.hardware import Module
from kszp_sim.devices import modbus
from kszp_sim.devices.apps.computers import Computers
from kszp_sim.devices.apps.network import Network
from kszp_sim.devices.bought_modules import IcpDasR5, WirenBoardMR6C
from kszp_sim.devices.modules import ByProfile, OwnContacts, OwnRelays, SimulatedModule
from kszp_sim.devices.scanners.device import ScannerDevice
from kszp_sim.devices.sensors import Sensors
from kszp_sim.script.active_faults import ActiveFaults
from kszp_sim.script.model import CONTACTS, MODULE_LINE, SECTIONS, SWEEP_LINE
from kszp_sim.world import World

_NO_ANSWER = ("dead_line", "unplugged", "noise", "silent", "restart")


class Devices:
    """All of a site's devices. `t` is the world's time in seconds, and must never go back."""

    def __init__(self, world: World) -> None:
        self.world, self.faults = world, ActiveFaults(world.script.faults)
        self._wiring = {module.device: module for module in world.site.modules}
        self.modules = {device: simulate(module) for device, module in self._wiring.items()}
        self._sensors = Sensors(world, self.faults)
        self.scanners = [ScannerDevice(world, n, self.faults) for n in range(len(world.optics))]
        self._t = -1.0
        self.network: Network | None = None
        """The link to the simulated APPS, if the site has one. Its key is made anew each run."""
        if apps := world.site.apps:
            computers = Computers(apps, secrets.token_bytes(32))

            def flags(t: float, sender: int) -> int:
                self.advance(t)
                return computers.usual_flags(sender, world.inputs())

            self.network = Network(computers, flags, world.script.apps, world.seed)

    def relays(self, t: float) -> dict[str, bool]:
        """Each relay's real state, if it is wired. With APPS, `B` is what that hears."""
        self.advance(t)
        heard = {"B": self.network.computers.relays(t)["B"]} if self.network else {}
        return heard | self._wired(t)

    def number(self, line: int, device: int) -> int | None:
        """What a script's faults call the device with this Modbus id."""
        return device if line == MODULE_LINE else self._sensors.numbers.get(device)

    def answer(self, t: float, line: int, request: ModbusPDU) -> ModbusPDU | None:
        self.advance(t)
        device, profile = request.dev_id, self.world.site.sensor_profile
        number = self.number(line, device)
        if self.faults.now and any(self.faults.find(kind, line, number) for kind in _NO_ANSWER):
            return None
        if line == SWEEP_LINE:
            asked = device, request.function_code, request.address
            if asked == (0, modbus.WRITE_REGISTER, profile.sweep_register):
                self._sensors.start_sweep(t, request.registers[0])
            return None
        if line == MODULE_LINE and device in self.modules:
            reply = modbus.serve(t, request, self.modules[device], lambda: self._inputs(t, device))
        elif line == MODULE_LINE or number is None:
            return None
        elif request.function_code == profile.function:
            reply = modbus.read(request, self._sensors.registers(line, device))
        else:
            reply = modbus.refuse(request)
        reply.dev_id = device
        return reply

    def advance(self, t: float) -> None:
        if t <= self._t:
            return
        self._t = t
        if railway := self.world.railway:
            network = self.network
            railway.crossing.relays = network.computers.relays(t) if network else self._wired(t)
        self.world.advance(t)
        for fault in self.faults.advance(t):
            if fault.kind == "restart" and fault.device:
                self.modules[fault.device].restart(t)
        self._sensors.advance(t)

    def _wired(self, t: float) -> dict[str, bool]:
        real: dict[str, bool] = {}
        for module in self._wiring.values():
            contacts = self._contacts(t, module)
            real |= {name: contacts[channel] for name, channel in module.relays}
        return real

    def _contacts(self, t: float, module: Module) -> list[bool]:
        contacts = self.modules[module.device].outputs(t)
        for fault in self.faults.now:
            for name, channel in module.relays:
                if fault.kind == "stuck_relay" and fault.name == name:
                    contacts[channel] = bool(fault.value)
        return contacts

    def _own(self, name: str) -> bool:
        """One track's section is occupied, or one surge protector has failed."""
        if name in SECTIONS:
            return self.world.sections()[SECTIONS.index(name)]
        return self.world.scripted(name)

    def _inputs(self, t: float, device: int) -> dict[int, bool]:
        module, terminals = self._wiring[device], {}
        if module.contacts:
            inputs = self.world.inputs()
            equal = {f.name: bool(f.value) for f in self.faults.now if f.kind == "equal_halves"}
            for name, front, back in module.contacts:
                energised = (
                    inputs[name] == CONTACTS[name] if name in inputs else not self._own(name)
                )
                terminals[front] = equal.get(name, energised)
                terminals[back] = equal.get(name, not energised)
        for name, channel, inverted in module.readbacks:
            terminals[channel] = self.relays(t)[name] != inverted
        return self.modules[device].discrete_inputs(self._contacts(t, module), terminals)


def simulate(module: Module) -> SimulatedModule:
    match module.profile.name:
        case "default":
            return OwnRelays()
        case "default-contacts":
            return OwnContacts()
        case "wb-mr6c":
            return WirenBoardMR6C()
        case "tm-r5":
            return IcpDasR5()
    return ByProfile(module)
