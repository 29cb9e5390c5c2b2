"""Polling line 4: it reads the contacts and read-backs, and writes the verdict to the relays."""

from collections.abc import Sequence
from operator import attrgetter

from kszp.core.scan import MODULE_LINE, WHOLE_LINE, Contact, Inputs, Trouble
from kszp.core.state import Relays, State
from kszp.core.timers import LONG_AGO
from kszp.field.health import REJOIN_S, BadReplies, Clock
from kszp.field.modbus.frames import Dialogue, Request
from kszp.field.modbus.module_link import ModuleLink
from kszp.field.modbus.module_requests import read_requests, relays_request, volatile_settings
from kszp.site.config.wiring import coil_readbacks
from kszp.site.hardware import SECTIONS, SURGE_PROTECTORS
from kszp.site.model import Site

VERDICT_GOOD_S = 0.45  # so that it is under 0.5 s old when it reaches the module
SETTINGS_IN_A_CYCLE_S = 0.12  # for reading settings; any more would hold up the other modules
FLASH_PERIOD_S = 1.0
# What each input is while the relay behind its contact is energised.
WHEN_ENERGISED = Inputs(emergency_open=True, switched_off=True, reset=True)


class Modules:
    """All of a site's modules. One polling cycle is `listen` and then `drive`."""

    def __init__(self, site: Site, clock: Clock, bad: BadReplies) -> None:
        self._clock = clock
        self.links = [ModuleLink(module, clock, bad) for module in site.modules]
        self._outputs = [link for link in self.links if link.module.relays]
        self._halves = {
            name: (link, front, back)
            for link in self.links
            for name, front, back in link.module.contacts
        }
        self._sections = [name for name in SECTIONS if name in self._halves]
        self._surge_protectors = [name for name in SURGE_PROTECTORS if name in self._halves]
        self.coil_readbacks = tuple(coil_readbacks(site.modules))
        self._dead_until = LONG_AGO
        self.verdict: State | None = None
        self.cycles = 0
        self.unreleased = [link.module.source for link in self._outputs]
        """The modules that have not acknowledged `release`."""

    def listen(self) -> Dialogue:
        """Reads every module, and those with contacts last, so that the contacts are freshest.

        Lost modules take turns, so that a cycle waits for at most one of them in vain.
        """
        lost = [link for link in self.links if link.trouble and link.is_lost]
        for link in sorted(lost, key=attrgetter("asked_at")):
            yield from link.listen()
            if not link.listened:
                break
        for link in sorted(self.links, key=lambda link: bool(link.module.contacts)):
            if link not in lost:
                yield from link.listen()
        self.cycles += 1

    def drive(self) -> Dialogue:
        """Writes the verdict to each module that `listen` has just read."""
        settings_until = self._clock() + SETTINGS_IN_A_CYCLE_S
        for link in self.links:
            listened, link.listened = link.listened, False
            if listened and link.is_driven:
                yield from link.drive(self._wanted, settings_until)

    def release(self, tries: int = 3) -> Dialogue:
        """Drop every relay now, rather than when the watchdogs run out."""
        self.verdict = None
        for module in [link.module for link in self._outputs] * tries:
            if module.source in self.unreleased and (yield relays_request(module, {})).reply:
                self.unreleased.remove(module.source)

    def inputs(self) -> Inputs:
        """A contact that is not wired is always false."""
        return Inputs._make(map(self._contact, Inputs._fields, WHEN_ENERGISED))

    def sections(self) -> tuple[Contact, ...]:
        return self._numbered(self._sections)

    def surge_protectors(self) -> tuple[Contact, ...]:
        return self._numbered(self._surge_protectors)

    def readback(self) -> dict[str, bool | None]:
        """The relays' real states. A module in trouble is left out, so no relay gets its blame."""
        real = {
            name: link.readback(channel)
            for link in self._outputs
            if link.follows_the_verdict
            for name, channel in link.module.relays
        }
        for link in self.links:
            for name, channel, inverted in link.module.readbacks:
                if real.get(name) is not None:
                    closed = link.input(channel)
                    real[name] = None if closed is None else closed != inverted
        return real

    def troubles(self) -> list[Trouble]:
        now = self._clock()
        if all(link.trouble == "silent" for link in self.links):
            self._dead_until = now + REJOIN_S
        found = [Trouble(MODULE_LINE, k.module.source, k.trouble) for k in self.links if k.trouble]
        if found and now < self._dead_until:
            return [Trouble(MODULE_LINE, WHOLE_LINE, "silent")]
        return found

    def fresh_relays(self) -> Relays:
        """The verdict's relays while it is fresh enough to send, and after that all released."""
        verdict = self._fresh_verdict()
        return verdict.relays if verdict else Relays()

    def _fresh_verdict(self) -> State | None:
        verdict = self.verdict
        return verdict if verdict and self._clock() - verdict.t < VERDICT_GOOD_S else None

    def _wanted(self) -> dict[str, bool]:
        if not (verdict := self._fresh_verdict()):
            return {}
        flash = verdict.relays.M and self._clock() % FLASH_PERIOD_S < FLASH_PERIOD_S / 2
        return verdict.relays._asdict() | {"M": flash, "KF": verdict.KF}

    def _numbered(self, names: Sequence[str]) -> tuple[Contact, ...]:
        return tuple(self._contact(name, False) for name in names)

    def _contact(self, name: str, when_energised: Contact) -> Contact:
        if name not in self._halves:
            return False
        link, front_channel, back_channel = self._halves[name]
        front, back = link.input(front_channel), link.input(back_channel)
        if front is None or back is None:
            return None
        if front == back:
            return "both_closed" if front else "both_open"
        return front == when_energised


def cycle_requests(site: Site) -> list[Request]:
    """Requests that take as long as one polling cycle does when all is well."""
    requests = []
    for module in site.modules:
        requests += read_requests(module)
        if module.relays:  # a setting's write is about as long as that of the relays
            requests += [relays_request(module, {})] * (1 + len(volatile_settings(module)))
    return requests
