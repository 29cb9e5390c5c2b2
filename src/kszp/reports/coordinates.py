"""A drawing of how a crossing is measured: its axes, its angle, and what each key gives."""

import math
from collections.abc import Iterator
from itertools import pairwise

from kszp.messages.text import figure, tr
from kszp.reports.page import Content, Node, tag
from kszp.site import geometry
from kszp.site.model import Crossing

Point = tuple[float, float]

LEGEND = tr(
    "Seen from above, in metres. x runs along the road's axis and y across it. Each dot is where "
    "a track's axis (tracks_m) or a signal's line (signals_m) meets the road's axis. These lines "
    "are all parallel to the tracks. The spacing is measured square to the tracks, and the widths "
    "square to the road. The pink deck ends at the clearance."
)
_INK, _MEASURE, _SOFT = "#111", "#0b57a4", "#666"
_PENS_ACROSS = 760


def coordinates(crossing: Crossing) -> Node:
    return _Drawing(crossing).picture()


class _Drawing:
    """Its unit is the pen, a thin line's width, so that letters keep their size on any site."""

    def __init__(self, crossing: Crossing) -> None:
        self._crossing, self._slant = crossing, geometry.slant(crossing)
        first_m, last_m = crossing.signals_m
        length_m = last_m - first_m + abs(self._slant) * crossing.deck_width_m
        self._pen_m = max(length_m / (_PENS_ACROSS - 260), crossing.deck_width_m / 260)
        self._beyond_m = crossing.deck_width_m / 2 + 70 * self._pen_m
        lean_m = abs(self._slant) * self._beyond_m
        self._left_m = min(first_m - lean_m, 0) - 50 * self._pen_m
        self._right_m = max(last_m + lean_m, 0) + 50 * self._pen_m

    def picture(self) -> Node:
        pen_m, width_m = self._pen_m, self._right_m - self._left_m
        high = self._beyond_m / pen_m + 24
        box = self._left_m / pen_m - 30, -high, width_m / pen_m + 60, 2 * high
        return tag(
            "svg",
            tag("title", tr("The crossing's coordinates")),
            [*self._ground(), *self._axes(), *self._marks(), *self._angle(), *self._spacings()],
            xmlns="http://www.w3.org/2000/svg",
            viewBox=" ".join(f"{each:.0f}" for each in box),
            font_family="sans-serif",
            font_size=13,
            text_anchor="middle",
            role="img",
        )

    def _ground(self) -> Iterator[Node]:
        crossing, pen_m = self._crossing, self._pen_m
        road_m, deck_m = crossing.road_width_m / 2, crossing.deck_width_m / 2
        left_m, right_m, high_m = self._left_m, self._right_m, self._beyond_m + 24 * pen_m
        yield self._shape(_corners(left_m - 30 * pen_m, right_m + 30 * pen_m, high_m), "#fff")
        yield self._shape(_corners(left_m, right_m, road_m), "#e4e4e4")
        deck = _corners(*geometry.clearance_m(crossing), deck_m)
        yield self._shape([self._at(*corner) for corner in deck], "#f8dcd8")
        widths = [(left_m - 8 * pen_m, "road_width_m", road_m, -14)]
        widths += [(right_m + 8 * pen_m, "deck_width_m", deck_m, 12)] * (deck_m > road_m)
        for x_m, key, half_m, aside in widths:
            yield from self._measure((x_m, -half_m), (x_m, half_m))
            label = figure(f"{key} {{:g}}", 2 * half_m)
            yield self._text(label, (x_m + aside * pen_m, 0), _MEASURE, turn_deg=90)

    def _axes(self) -> Iterator[Node]:
        pen_m = self._pen_m
        right, top = (self._right_m, 0.0), (0.0, self._crossing.deck_width_m / 2 + 14 * pen_m)
        for start, end in (((self._left_m, 0.0), right), ((0.0, 0.0), top)):
            yield self._line(start, end, _SOFT)
            yield self._arrowhead(start, end, _SOFT)
        yield self._text("x", (right[0] - 8 * pen_m, 13 * pen_m))
        yield self._text("y", (math.copysign(10 * pen_m, -self._slant), top[1] - 4 * pen_m))

    def _marks(self) -> Iterator[Node]:
        """Each line, its dot on the road's axis, and its figure at its lower end."""
        crossing, pen_m = self._crossing, self._pen_m
        signal_m = crossing.deck_width_m / 2 + 8 * pen_m
        for key, places_m, half_m, dashes in (
            ("tracks_m", crossing.tracks_m, self._beyond_m - 16 * pen_m, None),
            ("signals_m", crossing.signals_m, signal_m, "6 4"),
        ):
            for u_m in places_m:
                low, high = self._at(u_m, -half_m), self._at(u_m, half_m)
                yield self._line(low, high, _INK, 1 if dashes else 2, dashes)
                yield tag("circle", cx=u_m / pen_m, cy=0, r=3.5, fill=_INK)
                yield self._text(figure("{:g}", u_m), (low[0], low[1] - 10 * pen_m))
            for u_m in places_m if dashes else [(places_m[0] + places_m[-1]) / 2]:
                x_m, y_m = self._at(u_m, -half_m)
                yield self._text(key, (x_m, y_m - 26 * pen_m))

    def _angle(self) -> Iterator[Node]:
        u_m, angle_deg = self._crossing.tracks_m[-1], self._crossing.angle_deg
        turns = [math.radians(angle_deg * n / 16) for n in range(17)]
        radius_m = 30 * self._pen_m
        arc = [(u_m + radius_m * math.cos(turn), radius_m * math.sin(turn)) for turn in turns]
        yield tag("polyline", points=self._points(arc), fill="none", stroke=_MEASURE)
        yield self._arrowhead(arc[-4], arc[-1], _MEASURE)
        at = u_m + (36 + 20 * max(self._slant, 0)) * self._pen_m, 14 * self._pen_m
        yield self._text(figure("angle_deg {:g}", angle_deg), at, _MEASURE, anchor="start")

    def _spacings(self) -> Iterator[Node]:
        crossing, pen_m = self._crossing, self._pen_m
        turn = math.radians(crossing.angle_deg)
        top_m, spacings_m = self._beyond_m - 16 * pen_m, geometry.track_spacings_m(crossing)
        for (a, b), apart_m in zip(pairwise(crossing.tracks_m), spacings_m, strict=True):
            dx_m, dy_m = apart_m / 2 * math.sin(turn), -apart_m / 2 * math.cos(turn)
            x_m, y_m = self._at((a + b) / 2, top_m - abs(dy_m) - 6 * pen_m)
            yield from self._measure((x_m - dx_m, y_m - dy_m), (x_m + dx_m, y_m + dy_m))
            at = x_m + 10 * pen_m * math.cos(turn), y_m + 10 * pen_m * math.sin(turn)
            yield self._text(figure("{:.2f}", apart_m), at, _MEASURE, crossing.angle_deg - 90)
        if spacings_m:
            middle_m = (crossing.tracks_m[0] + crossing.tracks_m[-1]) / 2
            yield self._text("track_spacing_m", self._at(middle_m, top_m + 22 * pen_m), _MEASURE)

    def _at(self, u_m: float, y_m: float) -> Point:
        return u_m + self._slant * y_m, y_m

    def _measure(self, one: Point, other: Point) -> Iterator[Node]:
        yield self._line(one, other, _MEASURE)
        yield self._arrowhead(one, other, _MEASURE)
        yield self._arrowhead(other, one, _MEASURE)

    def _arrowhead(self, start: Point, tip: Point, colour: str) -> Node:
        back = complex(*start) - complex(*tip)
        back *= 8 * self._pen_m / abs(back)
        barbs = (complex(*tip) + back * (1 + side) for side in (0.35j, -0.35j))
        return self._shape([tip, *((barb.real, barb.imag) for barb in barbs)], colour)

    def _shape(self, corners: list[Point], colour: str) -> Node:
        return tag("polygon", points=self._points(corners), fill=colour)

    def _line(
        self, one: Point, other: Point, colour: str, width: int = 1, dashes: str | None = None
    ) -> Node:
        points = self._points([one, other])
        return tag(
            "polyline", points=points, stroke=colour, stroke_width=width, stroke_dasharray=dashes
        )

    def _points(self, points: list[Point]) -> str:
        return " ".join(f"{x / self._pen_m:z.1f},{-y / self._pen_m:z.1f}" for x, y in points)

    def _text(
        self,
        text: Content,
        at: Point,
        colour: str = _INK,
        turn_deg: float = 0,
        anchor: str | None = None,
    ) -> Node:
        place = f"translate({self._points([at])}) rotate({-turn_deg:zg})"
        return tag("text", text, y=4, transform=place, fill=colour, text_anchor=anchor)


def _corners(left_m: float, right_m: float, half_m: float) -> list[Point]:
    return [(left_m, -half_m), (right_m, -half_m), (right_m, half_m), (left_m, half_m)]
