"""The crossing as the simulator measures it, and the boxes that stand on it."""

import cmath
import math
from typing import NamedTuple

from kszp.site.model import Site
from kszp_sim.script.model import Place

RAIL_CLEARANCE_M = 0.76 + 2.5
BESIDE_GAP_M = 1.5
TRAIN = "train"
SIGHT = 1.3  # no surface is seen further off than this many times a scanner's `range_m`


class Body(NamedTuple):
    """Anything that cuts beams or rays, seen from above."""

    x_m: float
    y_m: float
    heading_rad: float
    length_m: float
    width_m: float
    leak: float  # the stray signal: the share of a beam that gets past it
    moving: bool
    tag: str | None = None  # which vehicle, load or person it is, or TRAIN
    look: str = "plain"  # to a scanner: one of `script.LOOKS`, or "person"
    walked_m: float = 0.0  # by a person who is walking

    def contains(self, x_m: float, y_m: float) -> bool:
        dx, dy = x_m - self.x_m, y_m - self.y_m
        cos, sin = math.cos(self.heading_rad), math.sin(self.heading_rad)
        return (
            abs(dx * cos + dy * sin) <= self.length_m / 2
            and abs(dy * cos - dx * sin) <= self.width_m / 2
        )

    def grown(self, by_m: float) -> "Body":
        """A copy that is larger by so much on every side. It shrinks to a point at the most."""
        length_m, width_m = (max(size_m + 2 * by_m, 0.0) for size_m in self[3:5])
        return self._replace(length_m=length_m, width_m=width_m)

    def corners(self) -> list[complex]:
        half, turn = complex(self.length_m, self.width_m) / 2, cmath.rect(1, self.heading_rad)
        around = half, -half.conjugate(), -half, half.conjugate()
        return [complex(self.x_m, self.y_m) + corner * turn for corner in around]

    def overlaps(self, other: "Body") -> bool:
        """Two boxes meet unless a side of one separates them."""
        for one, two in ((self, other), (other, self)):
            turn, centre = cmath.rect(1, -one.heading_rad), complex(one.x_m, one.y_m)
            seen = [(corner - centre) * turn for corner in two.corners()]
            along, across = [each.real for each in seen], [each.imag for each in seen]
            for places, size_m in ((along, one.length_m), (across, one.width_m)):
                if min(places) > size_m / 2 or max(places) < -size_m / 2:
                    return False
        return True

    def extent(self) -> tuple[float, float]:
        """How far it reaches from its centre, in x and in y."""
        cos, sin = abs(math.cos(self.heading_rad)), abs(math.sin(self.heading_rad))
        return (
            (self.length_m * cos + self.width_m * sin) / 2,
            (self.length_m * sin + self.width_m * cos) / 2,
        )


class CrossingGeometry:
    def __init__(self, site: Site) -> None:
        self.crossing = site.crossing
        self.track_heading_rad = math.radians(site.crossing.angle_deg)
        self.half_road_m = site.crossing.road_width_m / 2
        posts_m = [abs(post.y_m) for post in (*site.transmitters, *site.receivers)]
        posts_m += [site.crossing.deck_width_m / 2 + 1] * bool(site.scanners)
        self.sensors_reach_m = max(posts_m) / math.sin(self.track_heading_rad)
        """How far along a track, from the road's axis, the sensors watch."""
        seen_m = [abs(each.y_m) + SIGHT * each.range_m for each in site.scanners]
        self.sight_m = max(posts_m + seen_m) / math.sin(self.track_heading_rad)
        """How far along a track, from the road's axis, the sensors can see a train."""
        tracks, reach_m = (
            site.crossing.tracks_m,
            RAIL_CLEARANCE_M / math.sin(self.track_heading_rad),
        )
        self.clearance_m = tracks[0] - reach_m, tracks[-1] + reach_m

    def lane_y(self, direction: int) -> float:
        """Traffic keeps right."""
        return -direction * self.half_road_m / 2

    def x_at(self, on_axis_m: float, y_m: float) -> float:
        """Go from a point on the road's axis along the tracks' direction, as far as this y."""
        return on_axis_m + y_m * math.cos(self.track_heading_rad) / math.sin(self.track_heading_rad)

    def span_m(self, body: Body) -> tuple[float, float]:
        """From where to where on the road's axis it lies, seen along the tracks."""
        places = [self.x_at(corner.real, -corner.imag) for corner in body.corners()]
        return min(places), max(places)

    def is_in_clearance(self, body: Body) -> bool:
        low_m, high_m = self.span_m(body)
        return low_m < self.clearance_m[1] and high_m > self.clearance_m[0]

    def is_guarded(self, body: Body) -> bool:
        """Whether it is all on the road or deck, and in the zone or the clearance (rule V1)."""
        corners, (start_m, end_m) = body.corners(), self.clearance_m
        off_road = [corner for corner in corners if abs(corner.imag) > self.half_road_m]
        for a, b in zip(corners, corners[1:] + corners[:1], strict=True):
            for edge_m in (-self.half_road_m, self.half_road_m):
                if (a.imag - edge_m) * (b.imag - edge_m) < 0:
                    off_road.append(a + (b - a) * (edge_m - a.imag) / (b.imag - a.imag))
        for point in off_road:
            beside_deck = not start_m <= self.x_at(point.real, -point.imag) <= end_m
            if beside_deck or abs(point.imag) > self.crossing.deck_width_m / 2:
                return False
        (low_m, high_m), zone_m = self.span_m(body), self.crossing.zone_m
        return self.is_in_clearance(body) or (zone_m[0] <= low_m and high_m <= zone_m[1])

    def signal_x(self, direction: int, y_m: float) -> float:
        """The signal that faces traffic going this way."""
        return self.x_at(self.crossing.signals_m[0 if direction > 0 else 1], y_m)

    def centre_x(self, place: Place, y_m: float, length_m: float, direction: int) -> float:
        tracks = self.crossing.tracks_m
        if not isinstance(place.where, str):
            return place.where
        if place.where == "track":
            return self.x_at(tracks[place.track], y_m)
        edge_m = self.clearance_m[direction < 0]
        return self.x_at(edge_m - direction * (BESIDE_GAP_M + length_m / 2), y_m)
