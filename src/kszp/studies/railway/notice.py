"""Whether an approach gives road users the notice that they need, and how long it really is."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.site.model import Site
from kszp_sim.railway.line.approach import Approach, clearing_time_s, least_notice_s, notice_time_s
from kszp_sim.road.geometry import CrossingGeometry
from kszp_sim.script.railway import STATIONS, WAYS, CrossingTiming, Line

_NEGLIGIBLE_M = 0.5  # lengths are shown in whole metres
_ASKED = tr("The approach of {:.0f} m that was asked for")
_WORKED_OUT = tr("The approach of {:.0f} m that the notice needs")
_LENGTHENED = tr(
    "{} was lengthened, because the notice can begin only where a track circuit does: {}."
)
_SIDE = tr("to {:.0f} m from station {}{}, where the circuit {} begins")
_ONLY_LENGTHENED = tr("As asked for, it would give only {:.1f} s of notice, which is too short.")
_ENOUGH = tr(
    "The notice is long enough: at {:g} km/h, {:.0f} m give {:.1f} s, and road users need {:.1f} s."
)
_TOO_SHORT = tr(
    "The notice is too short: at {:g} km/h, {:.0f} m give {:.1f} s, and road users need {:.1f} s. "
    "Lengthen the approach to {} m, or limit trains to {} km/h."
)
_RULE = tr(
    "The notice needed is {:.1f} s for the design vehicle to clear, {:g} s for the equipment and "
    "{:g} s of margin, but at least {:g} s {}."
)
_BLOCKERS = tr("with no road blockers"), tr("with road blockers")


class Side(NamedTuple):
    """The approach on one track, from one station."""

    track: int
    from_station: str
    first_circuit: str
    length_m: float


@dataclass(frozen=True)
class Notice:
    ground: CrossingGeometry
    timing: CrossingTiming
    has_blockers: bool
    speed_kmh: float  # of the fastest train
    wanted_m: float
    is_asked: bool = True  # or else the length was worked out from the speed
    sides: tuple[Side, ...] = ()  # with no line there are no circuits to round it up to

    @property
    def approach_m(self) -> float:
        return min((side.length_m for side in self.sides), default=self.wanted_m)

    @property
    def needed_s(self) -> float:
        return notice_time_s(self.timing, self.has_blockers, self.ground)

    @property
    def given_s(self) -> float:
        return 3.6 * self.approach_m / self.speed_kmh

    @property
    def least_m(self) -> int:
        return math.ceil(round(self.needed_s * self.speed_kmh / 3.6, 6))

    @property
    def is_enough(self) -> bool:
        return round(self.given_s - self.needed_s, 6) >= 0

    @property
    def lengthened(self) -> list[Side]:
        return [side for side in self.sides if side.length_m >= self.wanted_m + _NEGLIGIBLE_M]

    def verdict(self) -> Text:
        # A notice that is just too short is rounded down, or it would read as equal to the need.
        given_s = self.given_s if self.is_enough else math.floor(10 * self.given_s + 1e-9) / 10
        figures = float(self.speed_kmh), self.approach_m, given_s, self.needed_s
        if self.is_enough:
            return _ENOUGH.format(*figures)
        most_kmh = math.floor(round(3.6 * self.approach_m / self.needed_s, 6))
        return _TOO_SHORT.format(*figures, self.least_m, most_kmh)

    def rule(self) -> Text:
        timing, least_s = self.timing, least_notice_s(self.timing, self.has_blockers)
        parts_s = clearing_time_s(self.ground), timing.equipment_s, timing.margin_s, least_s
        return _RULE.format(*parts_s, _BLOCKERS[self.has_blockers])

    def lengthening(self) -> list[Text]:
        if not self.lengthened:
            return []
        on_track = tr(" on track {}")
        if len({side.track for side in self.sides}) == 1:
            on_track = verbatim("")
        sides = (
            _SIDE.format(length_m, station, on_track.format(track), circuit)
            for track, station, circuit, length_m in self.lengthened
        )
        subject = (_ASKED if self.is_asked else _WORKED_OUT).format(self.wanted_m)
        said = [_LENGTHENED.format(subject, joined(sides, "; "))]
        if self.is_asked and self.is_enough and self.wanted_m < self.least_m - _NEGLIGIBLE_M:
            said.append(_ONLY_LENGTHENED.format(3.6 * self.wanted_m / self.speed_kmh))
        return said


def notice_on_line(line: Line, site: Site) -> Notice:
    ground = CrossingGeometry(site)
    approaches = [Approach(line, n, ground) for n in range(len(line.tracks))]
    sides = tuple(
        Side(track, STATIONS[-way], each.first_circuit[way], each.length_m[way])
        for track, each in enumerate(approaches, 1)
        for way in WAYS
    )
    top_kmh = max(stock.speed_kmh for stock in line.stock.values())
    wanted_m, is_asked = approaches[0].wanted_m, line.approach_m is not None
    return Notice(ground, line.timing, line.has_blockers, top_kmh, wanted_m, is_asked, sides)


def approach_warnings(line: Line | None, site: Site) -> list[Text]:
    """Only an approach that the line's file sets can be wrong: one worked out is long enough."""
    if line is None or line.approach_m is None:
        return []
    notice = notice_on_line(line, site)
    said = notice.lengthening() + [notice.verdict()] * (not notice.is_enough)
    return [verbatim("{}: {}").format(line.path, each) for each in said]
