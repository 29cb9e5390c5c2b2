"""Gathers the latest answers of all the devices into one scan for the core."""

from collections import deque
from collections.abc import Callable
from statistics import median

from kszp.core.evidence import READING_GOOD_S
from kszp.core.scan import (
    CHANNEL_A_LINE,
    CHANNEL_B_LINE,
    SWEEP_LINE,
    WHOLE_LINE,
    Command,
    Scan,
    Trouble,
)
from kszp.core.state import Relays
from kszp.field.apps.key import Key
from kszp.field.apps.link import AppsLink
from kszp.field.health import BadReplies, Clock
from kszp.field.modbus.module_polling import Modules
from kszp.field.modbus.sensor_polling import SensorChannel
from kszp.field.modbus.sweeps import Sweeps
from kszp.field.scanners.inbox import Inbox
from kszp.site.model import Background, Site


class Cabinet:
    """The state of every link of one site. It has no I/O: the caller runs the links."""

    def __init__(self, site: Site, clock: Clock, key: Key | None = None) -> None:
        self._clock, self._scanned_at = clock, clock()
        self.bad_replies = BadReplies()
        self.sweeps = Sweeps(site, clock)
        self.channels = [
            SensorChannel(site, line, self.sweeps, clock, self.bad_replies)
            for line in (CHANNEL_A_LINE, CHANNEL_B_LINE)
            if site.transmitters
        ]
        self.scanners = Inbox(len(site.scanners), clock)
        self.modules = Modules(site, clock, self.bad_replies)
        self.apps = AppsLink(site.apps, key) if site.apps and key else None
        self.commands: deque[Command] = deque()
        self.next_command: Callable[[], Command | None] = lambda: None
        """Asked when `commands` is empty."""
        self.next_background: Callable[[], tuple[Background, ...]] = tuple
        """Gives the scanners' newly taught backgrounds, if there are any."""
        self._temperature_c = 20.0

    def scan(self) -> Scan:
        """Takes what has come since the last call, and never waits for a device."""
        now = self._clock()
        sensed = self._read_sensors(now) if self.channels else Scan(now)
        readback = self.modules.readback()
        return sensed._replace(
            t=round(now, 3),
            inputs=self.modules.inputs(),
            temperature_c=self._temperature_c,
            command=self.commands.popleft() if self.commands else self.next_command(),
            troubles=(*sensed.troubles, *self.modules.troubles(), *self.scanners.troubles()),
            readback=tuple(map(readback.get, Relays._fields)),
            partial=True,
            apps=self.apps.report(now) if self.apps else (),
            echoes=self.scanners.take(),
            background=self.next_background(),
            sections=self.modules.sections(),
            surge_protectors=self.modules.surge_protectors(),
            readback_kf=readback.get("KF"),
            coil_readbacks=self.modules.coil_readbacks,
        )

    def _read_sensors(self, now: float) -> Scan:
        """The part of a scan that comes from the beams' three lines."""
        if now - self._scanned_at > READING_GOOD_S:  # this process stalled; the lines did not
            for outage in (self.sweeps.outage, *(channel.outage for channel in self.channels)):
                outage.alive(now)
        self._scanned_at = now
        a, b = (channel.collect() for channel in self.channels)
        troubles = a.troubles + b.troubles
        no_sweeps = self.sweeps.outage.holds(now)
        # Sensors that answer with old sweeps are not at fault themselves if line 3 is out.
        if no_sweeps and not all(channel.outage.holds(now) for channel in self.channels):
            troubles = [found for found in troubles if found.kind != "frozen"]
            troubles.append(Trouble(SWEEP_LINE, WHOLE_LINE, "silent"))
        if temperatures := a.temperatures_c + b.temperatures_c:
            self._temperature_c = round(median(temperatures), 1)  # one sensor may be in the sun
        return Scan(
            now, a.levels, b.levels, quiet=a.quiet, quiet_b=b.quiet, troubles=tuple(troubles)
        )
