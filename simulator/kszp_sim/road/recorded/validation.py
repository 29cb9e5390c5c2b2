"""Reading a whole file once, so that what is wrong with it is said before a run starts."""

import cmath
import math
from dataclasses import replace

from kszp.files.errors import InputError, in_file
from kszp.messages.text import Text, tr
from kszp_sim.road.recorded.coordinates import Frame, examine
from kszp_sim.road.recorded.playback import MOST_GAP_S, Leg, Recording, legs
from kszp_sim.road.recorded.rows import IF_MILLISECONDS, Traits
from kszp_sim.road.recorded.source import Source

CROSSING_M = 5.0  # from the crossing's middle
_ENOUGH_TO_JUDGE_M, _CRAWLS_M_S, _MOST_SIDEWAYS = 10.0, 0.05, 0.8
_MISSES = tr(
    "nothing drives over the crossing at x = {}, y = {}; the nearest vehicle is at "
    "x = {}, y = {}. Give the crossing's place in the file's own metres"
)
_MISSES_IN_DEGREES = tr(
    "its x and y are degrees, and nothing drives over the crossing at longitude {}, "
    "latitude {}. Give the crossing's longitude and then its latitude; the nearest "
    "vehicle is at --at {} {}. If they are metres, head the columns x_m and y_m"
)
_SIDEWAYS = tr(
    "its vehicles move sideways. A heading is in degrees, anticlockwise from +x. If it is in "
    "radians, head its column heading_rad; if it is a compass bearing, remove the column"
)
_CRAWLS = tr("nothing moves faster than {:.2g} m/s{}")


class _Motion:
    """Sums up how the traffic moves, since a wrong unit of time or heading shows in that."""

    def __init__(self) -> None:
        self.moved_m = self.sideways_m = self.fastest_m_s = 0.0

    def add(self, leg: Leg) -> None:
        start, end = leg.start, leg.end
        length_m, direction = cmath.polar(end.point - start.point)
        self.fastest_m_s = max(self.fastest_m_s, length_m / (end.t - start.t))
        self.moved_m += length_m
        if end.heading_rad is not None and abs(math.sin(direction - end.heading_rad)) > 0.5:
            self.sideways_m += length_m

    def doubts(self, traits: Traits) -> list[Text]:
        if traits.is_sumo or self.moved_m < _ENOUGH_TO_JUDGE_M:
            return []
        found = [_SIDEWAYS] * (self.sideways_m > _MOST_SIDEWAYS * self.moved_m)
        if self.fastest_m_s < _CRAWLS_M_S and not traits.says_time_unit:
            found.append(_CRAWLS.format(self.fastest_m_s, IF_MILLISECONDS))
        return found


def read_recording(source: Source, origin: complex = 0j, heading_deg: float = 0.0) -> Recording:
    """Checks the whole file, and finds its span of time and its vehicles. Raises InputError."""
    frame, is_in_order = examine(source, origin, heading_deg)
    plan = Recording(
        source.path,
        origin,
        heading_deg,
        source.sizes,
        source=source,
        frame=frame,
        is_in_order=is_in_order,
    )
    traits, motion = Traits(), _Motion()
    first_s, last_s, vehicles, nearest = math.inf, -math.inf, 0, complex(math.inf)
    arrived: dict[str, float] = {}
    for row, leg in legs(plan, traits):
        first_s, last_s = min(first_s, row.t), row.t
        if abs(row.point) < abs(nearest):
            nearest = row.point
        if leg and not traits.is_sumo:
            motion.add(leg)
        if leg and leg.nearest_m < CROSSING_M + row.size[1]:
            vehicles += row.name not in arrived
            arrived[row.name] = row.t
            if not vehicles % 256:
                arrived = {name: t for name, t in arrived.items() if last_s - t <= MOST_GAP_S}
    if first_s > last_s:
        raise in_file(source.path, tr("has no vehicles"))
    if not vehicles:
        raise _missed(source, frame, nearest, traits)
    doubts = motion.doubts(traits)
    if _SIDEWAYS in doubts and not traits.says_heading_unit:
        raise in_file(source.path, _SIDEWAYS)
    notes = (*traits.notes.values(), *doubts)
    return replace(plan, from_s=first_s, lasts_s=last_s - first_s, vehicles=vehicles, notes=notes)


def _missed(source: Source, frame: Frame, nearest: complex, traits: Traits) -> InputError:
    there, origin = frame.in_file(nearest), frame.origin
    cause, digits = (_MISSES_IN_DEGREES, 6) if frame.in_degrees else (_MISSES, 1)
    # As strings, so that they keep their decimal points: they may be typed into a scenario.
    given = (f"{each:.12g}" for each in (origin.real, origin.imag))
    said = cause.format(*given, *(f"{each:.{digits}f}" for each in (there.real, there.imag)))
    if not (traits.is_sumo or frame.in_degrees):
        units = tr(
            "{}. If its units are not seconds and metres, name them in the headings, as in t_ms "
            "or x_cm"
        )
        said = units.format(said)
    return in_file(source.path, said)
