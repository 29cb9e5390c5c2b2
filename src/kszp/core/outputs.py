"""O1-O13: which relays signal, and why."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType

from kszp.core.beams import Beams
from kszp.core.layout import Layout
from kszp.core.overrides import Heater
from kszp.core.ranging import Ranging
from kszp.core.scan import Inputs
from kszp.core.state import AT_REST, Reason, Relays
from kszp.core.timers import LONG_AGO, BitSpells, Spell
from kszp.core.vehicles import Vehicles
from kszp.site import geometry
from kszp.site.coverage import Coverage
from kszp.site.model import Site

WARN_AFTER_S = 1.0
BLOCKED_FOR_LONG_S = 30.0
_FLASHED = ("T", "PT", "SSP", "KzP", "KDzL")


class LongBlocked:
    """O6: beams that stay blocked with nothing on the crossing to explain it."""

    def __init__(self) -> None:
        self.beams = 0
        self._clock_s = 0.0  # stands still while a stationary vehicle or a train is there
        self._paused = False
        self._spells = BitSpells()

    def step(self, elapsed_s: float, beams: Beams, vehicles: Vehicles, train: bool) -> None:
        if not self._paused:
            self._clock_s += elapsed_s
        self._paused = train or bool(vehicles.stationary)
        self._spells.update(beams.dark ^ beams.unknown, self._clock_s)
        self.beams &= beams.dark
        if beams.dark and not vehicles.present:
            self.beams |= self._spells.exceeded(self._clock_s, BLOCKED_FOR_LONG_S)


class Outputs:
    def __init__(
        self,
        site: Site,
        coverage: Coverage,
        layout: Layout,
        vehicles: Vehicles,
        ranging: Ranging,
        heater: Heater,
    ) -> None:
        self._layout, self._vehicles = layout, vehicles
        self._ranging, self._heater = ranging, heater
        self._clearance = coverage.in_clearance
        self._scope = site.timing.alarm_time_scope
        self._timed_spots = self._clearance if self._scope == "clearance" else -1
        self._alarm_time_s = geometry.alarm_time_s(site)
        self.notice, self._warning = Spell(), Spell()
        self.notice.since = LONG_AGO  # V6: a notice found at start-up is old
        self._alarm: Reason | None = None
        self._slow: Reason | None = None
        self.reasons: Mapping[str, Reason] = MappingProxyType({})
        self.relays = AT_REST

    def follow_notice(self, t: float, inputs: Inputs) -> None:
        self.notice.update(bool(inputs.notice), t)

    def step(self, t: float, inputs: Inputs, long_blocked: int, faults: tuple[str, ...]) -> None:
        """`faults` are the H and L codes."""
        present, stationary = self._vehicles.present, self._vehicles.stationary
        if inputs.notice or self._alarm or self._slow:
            self._latch(t, inputs)
        self._warning.update(bool(inputs.notice and present), t)
        opened = inputs.emergency_open  # O9
        alarm = self._alarm and not opened
        signalling = {
            "T": alarm,
            "PT": (alarm or stationary & self._clearance) and not opened,
            "SSP": self._slow and not opened,
            "KzP": alarm or stationary,
            "B": inputs.closed and present,
            "RVG": self._warning.reached(t, WARN_AFTER_S),
            "RVG1": stationary and not inputs.notice,
            "KDzL": long_blocked or self._ranging.pre_failure,
            "PO": self._ranging.pre_failure,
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
                name: self.reasons.get(name) or self._reason(name, t, long_blocked, faults, names)
                for name in names
            }
            self.reasons = MappingProxyType(reasons)
            self.relays = AT_REST._replace(**{n: not getattr(AT_REST, n) for n in names})

    def _latch(self, t: float, inputs: Inputs) -> None:
        """O2, O3. Emergency opening hides these two verdicts and starts none, but lifts neither."""
        vehicles = self._vehicles
        if (self._alarm or self._slow) and (not inputs.notice or vehicles.zone_clear):
            self._alarm = self._slow = None
        if self._alarm or not inputs.notice or inputs.emergency_open:
            return
        timed = vehicles.present & self._timed_spots
        if vehicles.stationary & self._clearance:
            self._alarm = self._stationary("O2")
        elif timed and self.notice.reached(t, self._alarm_time_s):
            self._alarm = vehicles.reason("O2", f"in the {self._scope} after the alarm time", timed)
        elif vehicles.stationary and not self._slow:
            self._slow = self._stationary("O3")

    def _stationary(self, rule: str) -> Reason:
        vehicles, inside = self._vehicles, self._vehicles.stationary & self._clearance
        if not inside:
            return vehicles.reason(rule, "stationary outside the clearance", vehicles.stationary)
        if vehicles.lingering.since is None:
            return vehicles.reason(rule, "stationary in the clearance", inside)
        reason = vehicles.reason(rule, "lingering in the clearance, with nothing passing", inside)
        return replace(reason, since_s=vehicles.lingering.since)

    def _reason(
        self, relay: str, t: float, long_blocked: int, faults: tuple[str, ...], others: list[str]
    ) -> Reason:
        vehicles, ranging, named = self._vehicles, self._ranging, self._layout.named
        rule = RULES[relay]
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
                return vehicles.reason(rule, "present under notice", vehicles.present)
            case "KDzL" if long_blocked:
                return Reason(rule, "blocked for over 30 s", t, named(long_blocked))
            case "KDzL" | "PO":
                return Reason(rule, "weak for 300 s", t, named(ranging.pre_failure))
            case "VO" if self._heater.forced:
                return Reason(rule, "forced on", t)
            case "VO":
                return Reason(rule, "weak in frost", t, named(ranging.weak))
            case "KI":
                return Reason(rule, "fault", t, codes=faults)
        return Reason(rule, "flashing for " + ", ".join(n for n in others if n in _FLASHED), t)


RULES = dict(
    zip(
        Relays._fields,
        ("O1", "O2", "O5", "O13", "O3", "O4", "O7", "O10", "O11", "O6", "O8", "O12"),
        strict=True,
    )
)
