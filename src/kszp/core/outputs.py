"""Decides which relays signal, and gives each one its reason (rules O1-O13).

Most relays simply follow the verdicts, as the table in `Outputs.step` shows. The alarm (T) and the
speed limit (SSP) are latched: they hold until the whole zone is clear or the notice ends.
"""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from kszp.core.auxiliary.heater import Heater
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import Evidence, Health
from kszp.core.phrase import Phrase
from kszp.core.scan import Inputs
from kszp.core.state import AT_REST, Reason, Relays
from kszp.core.timers import LONG_AGO, Timer
from kszp.core.vehicles import Vehicles
from kszp.site import geometry
from kszp.site.model import Site

WARN_AFTER_S = 1.0
BRIEF_BREAK_S = 1.0  # a shorter break in the notice does not restart the alarm time (O2)
_BEFORE_THE_START_S = 0.5  # so much of a break is taken to have passed by the first scan
_LATE = {
    "clearance": "in the clearance after the alarm time",
    "zone": "in the zone after the alarm time",
}
_FLASHED = ("T", "PT", "SSP", "KzP", "KDzL")


class Outputs(Checkpointed):
    KEPT = kept(
        "notice reasons relays",
        no_notice="_no_notice",
        warning="_warning",
        alarm="_alarm",
        slow="_slow",
    )

    def __init__(self, site: Site, evidence: Evidence, vehicles: Vehicles, heater: Heater) -> None:
        self._evidence, self._vehicles, self._heater = evidence, vehicles, heater
        self._clearance = evidence.in_clearance
        self._scope = site.timing.alarm_time_scope
        self._timed_spots = self._clearance if self._scope == "clearance" else -1
        self._alarm_time_s = geometry.alarm_time_s(site)
        self.notice, self._warning = Timer(), Timer()
        self.notice.since = LONG_AGO  # a notice found at start-up counts as old (V6)
        self._no_notice = Timer()
        self._no_notice.since = LONG_AGO
        self._alarm: Reason | None = None
        self._slow: Reason | None = None
        self.reasons: Mapping[str, Reason] = MappingProxyType({})
        self.relays = AT_REST

    def follow_notice(self, t: float, inputs: Inputs) -> None:
        """The alarm time runs on through a brief break, as when a contact bounces."""
        if self._no_notice.since == LONG_AGO:  # the start may have come in such a break (V6)
            self._no_notice.since = t - _BEFORE_THE_START_S
        self._no_notice.update(not inputs.notice, t)
        if inputs.notice or self._no_notice.reached(t, BRIEF_BREAK_S):
            self.notice.update(bool(inputs.notice), t)

    def step(self, t: float, inputs: Inputs, health: Health, faults: tuple[str, ...]) -> None:
        """`faults` are the H and L codes."""
        present, stationary = self._vehicles.present, self._standing()
        if inputs.notice or self._alarm or self._slow:
            self._latch(t, inputs)
        self._warning.update(bool(inputs.notice and (present or stationary)), t)
        opened = inputs.emergency_open  # this puts T, PT and SSP at rest (O9)
        alarm = self._alarm and not opened
        signalling = {
            "T": alarm,
            "PT": (alarm or stationary & self._clearance) and not opened,
            "SSP": self._slow and not opened,
            "KzP": alarm or stationary,
            "B": inputs.closed and present,
            "RVG": self._warning.reached(t, WARN_AFTER_S),
            "RVG1": stationary and not inputs.notice,
            "KDzL": health.blocked or health.pre_failure,
            "PO": health.pre_failure,
            "VO": self._heater.on,
            "KI": faults,
        }
        if not self.reasons and not any(signalling.values()):
            return
        names = [name for name, signals in signalling.items() if signals]
        if any(name in _FLASHED for name in names):
            names.append("M")
        if names != list(self.reasons):
            reasons = {
                name: self.reasons.get(name) or self._reason(name, t, health, faults, names)
                for name in names
            }
            self.reasons = MappingProxyType(reasons)
            self.relays = AT_REST._replace(**{n: not getattr(AT_REST, n) for n in names})

    def _standing(self) -> int:
        return self._vehicles.stationary | self._vehicles.things

    def _latch(self, t: float, inputs: Inputs) -> None:
        """Start or end T and SSP (O2, O3). Emergency opening starts neither, and ends neither."""
        vehicles = self._vehicles
        if (self._alarm or self._slow) and (
            not inputs.notice or (not vehicles.things and self._evidence.is_clear())
        ):
            self._alarm = self._slow = None
        if self._alarm or not inputs.notice or inputs.emergency_open:
            return
        timed = vehicles.lasting & self._timed_spots
        if self._standing() & self._clearance:
            self._alarm = self._stationary("O2")
        elif timed and self.notice.reached(t, self._alarm_time_s):
            self._alarm = vehicles.reason("O2", _LATE[self._scope], timed)
        elif self._standing() and not self._slow:
            self._slow = self._stationary("O3")

    def _stationary(self, rule: str) -> Reason:
        """The reason for a stationary vehicle, preferring one in the clearance."""
        vehicles, inside = self._vehicles, self._standing() & self._clearance
        if not inside:
            return vehicles.reason(rule, "stationary outside the clearance", self._standing())
        if vehicles.clearance_limit.since is None:
            return vehicles.reason(rule, "stationary in the clearance", inside)
        reason = vehicles.reason(rule, "lingering in the clearance, with nothing passing", inside)
        return replace(reason, since_s=vehicles.clearance_limit.since)

    def _reason(
        self, relay: str, t: float, health: Health, faults: tuple[str, ...], others: list[str]
    ) -> Reason:
        """Why this relay begins to signal. `others` are all the relays that signal now."""
        vehicles, rule = self._vehicles, RULES[relay]
        match relay:
            case "T" | "PT" | "KzP" if self._alarm and "T" in others:
                return replace(self._alarm, rule=rule)
            case "SSP" if self._slow:
                return self._slow
            case "PT" | "KzP" | "RVG1":
                return self._stationary(rule)
            case "B":
                return vehicles.reason(rule, "present while the road is closed", vehicles.present)
            case "RVG":
                return vehicles.reason(
                    rule, "present under notice", vehicles.present or vehicles.things
                )
            case "KDzL" if health.blocked:
                return replace(health.blocked, rule=rule, since_s=t)
            case "KDzL" | "PO" if health.pre_failure:
                return replace(health.pre_failure, rule=rule, since_s=t)
            case "VO" if self._heater.forced:
                return Reason(rule, "forced on", t)
            case "VO" if health.weak:
                return replace(health.weak, rule=rule, since_s=t)
            case "KI":
                return Reason(rule, "fault", t, codes=faults)
        return Reason(
            rule, Phrase("flashing for {}", ", ".join(n for n in others if n in _FLASHED)), t
        )


RULES = dict(
    zip(
        Relays._fields,
        ("O1", "O2", "O5", "O13", "O3", "O4", "O7", "O10", "O11", "O6", "O8", "O12"),
        strict=True,
    )
)
