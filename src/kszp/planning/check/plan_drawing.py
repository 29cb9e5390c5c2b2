"""Draws a crossing from above, as SVG. x runs to the right and y up, in metres."""

import math
from collections.abc import Iterator, Sequence

from kszp.messages.text import figure, joined, tr
from kszp.planning.analysis.beam_redundancy import NO_PLACE, guard_map
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.analysis.scanner_maps import Map
from kszp.planning.check import scanner_drawing
from kszp.reports.page import Content, Node, paragraph, tag
from kszp.site import geometry
from kszp.site.coverage.result import Coverage
from kszp.site.model import Scanner, Sensor, Site

# The fewest beams for each colour. Colours darken toward the weak end, for printing in grey.
_SHADES = (
    (0, "#7a0000"),
    (1, "#e2431e"),
    (2, "#f59e2b"),
    (3, "#f6dd6a"),
    (5, "#d3ecc0"),
    (9, "#eaf4fb"),
)
_MAP_COLOURS = {  # by the number of a map's keys
    3: ("#d3ecc0", "#f59e2b", "#7a0000"),
    7: ("#eaf4fb", "#d3ecc0", "#a9d68e", "#f6dd6a", "#f59e2b", "#e2431e", "#7a0000"),
}
_AROUND_M, _AROUND_SCANNERS_M = 1.3, 4.5  # the background often stands well back
_SENSORS = tr("■ transmitters and ● receivers, with their addresses.")
_SCANNERS = tr(
    "Arrowheads: the scanners by number, each with its field as far as it sees a dark target."
)
_BACKGROUND = tr("Dots: the background.")
_LEGEND = tr(
    "Red: the clearance. Dashed: the zone's ends. ▲ the road signals. The scale is in metres."
)


class PlanDrawing:
    def __init__(self, site: Site) -> None:
        self._site, self._crossing, self._slant = site, site.crossing, geometry.slant(site.crossing)
        posts: list[Sensor | Scanner] = [*site.transmitters, *site.receivers, *site.scanners]
        self._half_m = max(site.crossing.deck_width_m / 2, *(abs(post.y_m) for post in posts))
        self._half_m += _AROUND_SCANNERS_M if site.scanners else _AROUND_M
        spread_m = abs(self._slant) * self._half_m + 1
        xs = [x + side * spread_m for x in site.crossing.signals_m for side in (-1, 1)]
        xs += [post.x_m + side for post in posts for side in (-1, 1)]
        self._ends_m = min(xs), max(xs)
        self._pen_m = max(max(xs) - min(xs), 3 * self._half_m) / 700

    def with_beams(self) -> Content:
        """The plan with every beam, and with the scanners' fields."""
        site = self._site
        beams = [
            self._line((tx.x_m, tx.y_m), (rx.x_m, rx.y_m), "#0b57a4", 0.5)
            for tx in site.transmitters
            for rx in site.receivers
            if (tx.address, rx.address) not in site.excluded_beams
        ]
        legend = [_SENSORS] * bool(beams) + [_SCANNERS] * bool(site.scanners)
        legend += [*[_BACKGROUND] * bool(site.backgrounds), _LEGEND]
        fields = list(scanner_drawing.fields(site, self._pen_m))
        return self._picture(None, [fields, beams]), paragraph(joined(legend, " "), style="soft")

    def with_map(self, analysis: ScannerAnalysis, shown: Map) -> Content:
        colours = _MAP_COLOURS[len(shown.keys)]
        shading = list(scanner_drawing.shading(analysis.grid, shown, colours))
        keys = _keys(colours, [meaning for _, meaning in shown.keys])
        return self._picture(shading, self._blind(analysis.coverage)), keys

    def with_guard_map(self, coverage: Coverage) -> Content:
        tops = [least - 1 for least, _ in _SHADES[1:]]
        names = [f"{a}–{b}" if a < b else str(a) for (a, _), b in zip(_SHADES, tops, strict=False)]
        keys = _keys([colour for _, colour in _SHADES], [*names, f"{_SHADES[-1][0]}+"])
        return self._picture(list(self._shading()), self._blind(coverage)), keys

    def _blind(self, coverage: Coverage) -> list[Node]:
        return [
            tag(
                "rect",
                x=-geometry.OBSTACLE_LENGTH_M / 2,
                y=-geometry.OBSTACLE_WIDTH_M / 2,
                width=geometry.OBSTACLE_LENGTH_M,
                height=geometry.OBSTACLE_WIDTH_M,
                transform=f"translate({spot.x_m} {-spot.y_m}) rotate({-spot.heading_deg})",
                fill="none",
                stroke="#000",
                stroke_width=1.5 * self._pen_m,
            )
            for spot in coverage.blind_spots
        ]

    def _shading(self) -> Iterator[Node]:
        found = guard_map(self._site)
        step_m = float(found.x_m[1] - found.x_m[0])
        for y_m, row in zip(found.y_m.tolist(), found.beams.tolist(), strict=True):
            corner_m = float(found.x_m[0]) - step_m / 2, y_m + step_m / 2
            yield from scanner_drawing.shaded_row(map(_shade, row), *corner_m, step_m)

    def _picture(self, under: Content, over: Content) -> Node:
        crossing, (left_m, right_m), half_m = self._crossing, self._ends_m, self._half_m
        road_m, rail_m = crossing.road_width_m, geometry.along_road(crossing, geometry.HALF_GAUGE_M)
        (start_m, end_m), deck_m = geometry.clearance_m(crossing), crossing.deck_width_m / 2
        corners = [(start_m, -deck_m), (end_m, -deck_m), (end_m, deck_m), (start_m, deck_m)]
        deck = " ".join(f"{u + self._slant * y:.2f},{-y:.2f}" for u, y in corners)
        step = 2 * math.ceil((right_m - left_m) / 30)
        ticks = range(step * math.ceil(left_m / step + 0.2), math.floor(right_m), step)
        box = left_m, -half_m, right_m - left_m, 2 * half_m + 22 * self._pen_m
        return tag(
            "svg",
            tag(
                "rect",
                x=left_m,
                y=-road_m / 2,
                width=right_m - left_m,
                height=road_m,
                fill="#e4e4e4",
            ),
            tag("polygon", points=deck, fill="#e4e4e4" if under else "#f8dcd8"),
            under,
            tag(
                "polygon",
                points=deck,
                fill="none",
                stroke="#b3140c",
                stroke_width=1.5 * self._pen_m,
            ),
            [
                self._across(u + side * rail_m, half_m, "#555")
                for u in crossing.tracks_m
                for side in (-1, 1)
            ],
            [self._across(u, road_m / 2, "#111", dashed=True) for u in crossing.zone_m],
            self._clipped(over, list(scanner_drawing.backgrounds(self._site, self._pen_m))),
            [
                self._text("▲", u + self._slant * y, y)
                for u, y in zip(
                    crossing.signals_m, (-road_m / 2 - 0.4, road_m / 2 + 0.4), strict=True
                )
            ],
            list(self._posts()),
            [self._text(figure("{:g}", x), x, -half_m - 12 * self._pen_m) for x in ticks],
            viewBox=" ".join(f"{each:.2f}" for each in box),
            font_size=12 * self._pen_m,
            text_anchor="middle",
            role="img",
        )

    def _clipped(self, *children: Content) -> Content:
        """Fields and backgrounds go on beyond the plan's edges."""
        if not self._site.scanners:
            return children
        (left_m, right_m), half_m = self._ends_m, self._half_m
        box = {"x": left_m, "y": -half_m, "width": right_m - left_m, "height": 2 * half_m}
        frame = tag("clipPath", tag("rect", **box), id="frame")
        return frame, tag("g", *children, clip_path="url(#frame)")

    def _posts(self) -> Iterator[Node]:
        size_m = 8 * self._pen_m
        yield from scanner_drawing.posts(self._site, self._pen_m)
        for n, scanner in enumerate(self._site.scanners):
            y_m = scanner.y_m + math.copysign(2.2 * size_m, scanner.y_m)
            yield self._text(n + 1, scanner.x_m, y_m)
        for round_m, posts in ((0.0, self._site.transmitters), (size_m, self._site.receivers)):
            for post in posts:
                corner = {"x": post.x_m - size_m / 2, "y": -post.y_m - size_m / 2}
                yield tag("rect", width=size_m, height=size_m, rx=round_m, **corner)
                yield self._text(
                    post.address, post.x_m, post.y_m + math.copysign(1.6 * size_m, post.y_m)
                )

    def _across(self, u_m: float, half_m: float, colour: str, *, dashed: bool = False) -> Node:
        one, other = ((u_m + self._slant * y_m, y_m) for y_m in (-half_m, half_m))
        return self._line(one, other, colour, 1.5, f"{6 * self._pen_m:.3f}" if dashed else None)

    def _line(
        self,
        one: tuple[float, float],
        other: tuple[float, float],
        colour: str,
        width: float,
        dashes: str | None = None,
    ) -> Node:
        ends = {"x1": one[0], "y1": -one[1], "x2": other[0], "y2": -other[1]}
        return tag(
            "line", stroke=colour, stroke_width=width * self._pen_m, stroke_dasharray=dashes, **ends
        )

    def _text(self, text: Content, x_m: float, y_m: float) -> Node:
        return tag("text", text, x=float(x_m), y=4 * self._pen_m - y_m)


def _keys(colours: Sequence[str], names: Sequence[Content]) -> Node:
    keys = [
        tag("span", tag("b", "\u2588\u2588", style=f"color:{colour}"), " ", name)
        for colour, name in zip(colours, names, strict=True)
    ]
    return paragraph(keys, style="legend")


def _shade(beams: int) -> str | None:
    return (
        None if beams == NO_PLACE else [colour for least, colour in _SHADES if beams >= least][-1]
    )
