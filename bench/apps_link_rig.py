"""The APPS link and its rules, against the simulated APPS, in virtual time. Tests use it too."""

import secrets
from collections.abc import Sequence

from kszp.core.inputs.apps import AppsInputs
from kszp.core.scan import Inputs
from kszp.core.state import AT_REST, Event
from kszp.field.apps.key import Key
from kszp.field.apps.link import AppsLink
from kszp.service.live_loop import SCAN_EVERY_S
from kszp.site.model import Apps
from kszp_sim.devices.apps.computers import Computers
from kszp_sim.devices.apps.network import Network
from kszp_sim.script.model import AppsEvent

APPS = Apps(("127.0.0.1", 1), tuple((n, ("127.0.0.1", 1 + n)) for n in range(1, 5)), 7, "")
_APPS_TICKS_FROM_S = 0.063  # out of step with the controller's


class Pair:
    """Set `truth` to what the crossing is doing, and `run`."""

    def __init__(self, events: Sequence[AppsEvent] = (), seed: int = 1, apps: Apps = APPS) -> None:
        self.apps, self.computers = apps, Computers(apps, secrets.token_bytes(32))
        self.key = Key(self.computers.secret)
        self.network = Network(self.computers, self.flags, events, seed)
        self.truth: dict[str, bool] = {}
        self.relays, self.wired, self.inputs = AT_REST, Inputs(), Inputs()
        self.t = self._scan_at = 0.0
        self.restart_controller()

    def restart_controller(self, sequence: int = 0) -> None:
        self.events: list[Event] = []
        self.link, self.rules = AppsLink(self.apps, self.key, sequence), AppsInputs(self.events)

    def flags(self, _t: float, sender: int) -> int | None:
        return self.computers.usual_flags(sender, self.truth)

    def deliver(self, sender: int, data: bytes) -> None:
        self.link.receive(self.t, data)

    def send(self, addressee: int, data: bytes) -> None:
        self.network.from_controller(self.t, addressee, data)

    def scan(self) -> None:
        self.inputs = self.rules.step(self.t, self.link.report(self.t), self.wired)

    def run(self, seconds: float) -> None:
        end = self.t + seconds
        while (t := self._next_at()) <= end:
            self.t = t
            for each in self.link.due(t, self.relays):
                self.send(*each)
            if t >= _APPS_TICKS_FROM_S:
                for each in self.network.advance(t):
                    self.deliver(*each)
            if t >= self._scan_at:
                self._scan_at = t + SCAN_EVERY_S
                self.scan()
        self.t = end

    def _next_at(self) -> float:
        network_at = max(self.network.next_at, _APPS_TICKS_FROM_S)
        return max(self.t, min(self._scan_at, self.link.next_at, network_at))
