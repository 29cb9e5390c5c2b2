"""A plain chart in SVG. Series differ in dashes as well as colour, for printing in grey."""

import math
from collections.abc import Iterable, Sequence

from kszp.messages.text import Text, figure
from kszp.reports.page import Content, Node, tag

COLOURS = ("#0b57a4", "#c2410c", "#15803d", "#7e22ce", "#555555")
_DASHES = (None, "7 3", "2 3", "9 3 2 3", "1 5")
_WIDTH, _HEIGHT, _LEFT, _RIGHT, _TOP, _BELOW = 700, 260, 52, 16, 24, 42
Point = tuple[float, float]


class Chart:
    """Both axes get ticks at tidy numbers. With `names`, x has those instead, at 0, 1, 2…"""

    def __init__(
        self, x_title: Text, xs: Point, y_title: Text, ys: Point, names: Sequence[Text] = ()
    ) -> None:
        x_ticks, y_ticks = _ticks(*xs), _ticks(*ys)
        self._xs = (-0.5, len(names) - 0.5) if names else (x_ticks[0], x_ticks[-1])
        self._ys = y_ticks[0], y_ticks[-1]
        self._series: list[Text] = []
        self._parts: list[Content] = [
            _label(y_title, 0, 12, "start"),
            _label(x_title, (_LEFT + _WIDTH - _RIGHT) / 2, _HEIGHT - 4),
        ]
        for y in y_ticks:
            self._stroke([(self._xs[0], y), (self._xs[1], y)], "#888" if y == 0 else "#ddd", 1)
            self._parts.append(_label(figure("{:,g}", y), _LEFT - 6, self._at(0, y)[1] + 4, "end"))
        for x, name in enumerate(names) if names else ((x, figure("{:g}", x)) for x in x_ticks):
            self._parts.append(_label(name, self._at(x, 0)[0], _HEIGHT - _BELOW + 16))

    def line(self, name: Text, points: Iterable[Point]) -> None:
        n = self._new_series(name)
        self._stroke(points, COLOURS[n], 2, _DASHES[n])

    def bars(self, name: Text, values: Iterable[tuple[float, float, float]], among: int) -> None:
        """For each name on the x axis: the value, and its lower and upper bounds."""
        n, width = self._new_series(name), 0.8 / among
        for place, (value, low, high) in enumerate(values):
            x = place - 0.4 + (n + 0.5) * width
            (left, top), (right, foot) = self._at(x - width / 2, value), self._at(x + width / 2, 0)
            size = {"width": right - left - 2, "height": foot - top}
            self._parts.append(tag("rect", x=left + 1, y=top, fill=COLOURS[n], **size))
            self._stroke([(x, low), (x, high)], "#111", 1.5)
            self._parts.append(
                _label(figure("{:.0f}", value), (left + right) / 2, self._at(x, high)[1] - 4)
            )

    def drawn(self) -> list[Node]:
        keys = [tag("span", self._key(n), " ", name) for n, name in enumerate(self._series)]
        box = f"0 0 {_WIDTH} {_HEIGHT}"
        picture = tag("svg", self._parts, viewBox=box, font_size=12, role="img")
        return [
            tag("div", picture, tag("p", keys, class_="legend soft"), style="break-inside:avoid")
        ]

    def _key(self, n: int) -> Node:
        stroke = tag(
            "path", d="M0 4H30", stroke=COLOURS[n], stroke_width=4, stroke_dasharray=_DASHES[n]
        )
        return tag("svg", stroke, viewBox="0 0 30 8", style="width:30px;display:inline")

    def _new_series(self, name: Text) -> int:
        self._series.append(name)
        return (len(self._series) - 1) % len(COLOURS)

    def _at(self, x: float, y: float) -> Point:
        (x0, x1), (y0, y1) = self._xs, self._ys
        return (
            _LEFT + (x - x0) / (x1 - x0) * (_WIDTH - _LEFT - _RIGHT),
            _TOP + (y1 - y) / (y1 - y0) * (_HEIGHT - _TOP - _BELOW),
        )

    def _stroke(
        self, points: Iterable[Point], colour: str, width: float, dashes: str | None = None
    ) -> None:
        path = " ".join("{:.1f},{:.1f}".format(*self._at(*point)) for point in points)
        style = {"stroke": colour, "stroke_width": width, "stroke_dasharray": dashes}
        self._parts.append(tag("polyline", points=path, fill="none", **style))


def _label(text: Text, x: float, y: float, anchor: str = "middle") -> Node:
    return tag("text", text, x=x, y=y, text_anchor=anchor)


def _ticks(low: float, high: float) -> list[float]:
    high = high if high > low else low + 1
    power = 10 ** math.floor(math.log10((high - low) / 7))
    step = next(power * n for n in (1, 2, 5, 10) if (high - low) / (power * n) <= 7)
    return [n * step for n in range(math.floor(low / step), math.ceil(high / step) + 1)]
