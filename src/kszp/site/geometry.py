"""What follows from a site's figures: the clearance, the alarm time, and which beams meet a track.

`u` is a point's place along the road measured parallel to the tracks: the x at which a line through
it, drawn along the tracks, meets the road's axis. On a square crossing u is x.
"""

import math
from collections.abc import Iterator
from itertools import pairwise
from operator import ge

from kszp.site.model import Crossing, Site

OBSTACLE_LENGTH_M, OBSTACLE_WIDTH_M = 3.2, 1.42
DESIGN_LENGTH_M, DESIGN_SPEED_M_S = 24.0, 8 / 3.6
HALF_GAUGE_M = 0.76
CLEARANCE_FROM_AXIS_M = 3.26  # half the gauge, and 2.5 m beyond the rail
ZONE_INSET_M = 0.9
TRAIN_HALF_WIDTH_M = 1.875  # the widest rolling stock
MOVES_ON_WITHIN_S = 1.5  # a passer-by leaves any one place within this (rule O2)
STATIONARY_UNDER_NOTICE_S, STATIONARY_S = 9.5, 19.0


def slant(crossing: Crossing) -> float:
    """How far the tracks move along the road for each metre across it: u = x - slant * y."""
    return math.tan(math.radians(90 - crossing.angle_deg))


def along_road(crossing: Crossing, square_to_track_m: float) -> float:
    return square_to_track_m / math.sin(math.radians(crossing.angle_deg))


def track_spacings_m(crossing: Crossing) -> list[float]:
    """Between the axes of neighbouring tracks, square to them, to the centimetre."""
    metre = along_road(crossing, 1.0)
    return [round((b - a) / metre, 2) for a, b in pairwise(crossing.tracks_m)]


def clearance_m(crossing: Crossing) -> tuple[float, float]:
    reach = along_road(crossing, CLEARANCE_FROM_AXIS_M)
    return crossing.tracks_m[0] - reach, crossing.tracks_m[-1] + reach


def track_bands_m(crossing: Crossing) -> list[tuple[float, float]]:
    """The clearance, shared out among the tracks."""
    start, end = clearance_m(crossing)
    between = [(a + b) / 2 for a, b in pairwise(crossing.tracks_m)]
    return list(pairwise([start, *between, end]))


def ways_out_m(crossing: Crossing) -> tuple[float, float]:
    """From a signal to the clearance's far edge: toward +x, and toward -x."""
    start, end = clearance_m(crossing)
    return end - crossing.signals_m[0], crossing.signals_m[1] - start


def clearing_time_s(crossing: Crossing) -> float:
    """How long the design vehicle takes from a signal until its tail is out of the clearance."""
    return (max(ways_out_m(crossing)) + DESIGN_LENGTH_M) / DESIGN_SPEED_M_S


def alarm_time_s(site: Site) -> float:
    given = site.timing.alarm_time_s
    return clearing_time_s(site.crossing) if given is None else given


def used_beams(site: Site) -> int:
    """The beams that are not excluded, one bit each."""
    return sum(1 << n for n, beam in enumerate(site.beams) if beam not in site.excluded_beams)


def _beam_ends(site: Site, from_m: float) -> list[tuple[float, float]]:
    """Each beam's transmitter and receiver, as their u from this line."""
    k = slant(site.crossing)
    return [
        (tx.x_m - k * tx.y_m - from_m, rx.x_m - k * rx.y_m - from_m)
        for tx in site.transmitters
        for rx in site.receivers
    ]


def gates(site: Site) -> Iterator[tuple[int, int]]:
    """For each side of the clearance: its gate, the first beam wholly outside, and those beyond."""
    used = used_beams(site)
    for side, edge_m in zip((-1, 1), clearance_m(site.crossing), strict=True):
        ends = {1 << n: (side * a, side * b) for n, (a, b) in enumerate(_beam_ends(site, edge_m))}
        if outside := [beam for beam in ends if beam & used and min(ends[beam]) >= 0]:
            gate = min(outside, key=lambda beam: sum(ends[beam]))
            yield gate, sum(beam for beam in outside if all(map(ge, ends[beam], ends[gate]))) ^ gate


def beams_near(site: Site, track_m: float, within_m: float) -> int:
    """The used beams that come this close to a track's axis, one bit each."""
    ends, reach = _beam_ends(site, track_m), along_road(site.crossing, within_m)
    near = sum(1 << n for n, u in enumerate(ends) if min(u) <= reach and max(u) >= -reach)
    return near & used_beams(site)
