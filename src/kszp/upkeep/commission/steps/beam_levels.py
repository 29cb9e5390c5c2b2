"""Measures every beam's level on a clear road, and checks its margin and its two channels."""

from collections.abc import Iterator
from statistics import fmean
from typing import NamedTuple

from kszp.messages.text import tr
from kszp.reports.record import Check
from kszp.upkeep.commission.observer import Observer

MEASURE_FOR_S = 5.0
LEAST_MARGIN = 1.25  # times the level that opens the beam
MOST_MISMATCH, NOISE = 0.25, 4  # the channels may differ by this share, plus this many counts
TITLE = tr("Reference levels")


class Level(NamedTuple):
    beam: int
    channel_a: float
    channel_b: float
    range: int
    margin: float  # the lowest that was seen


def measure(observer: Observer) -> list[Level]:
    observer.tell(tr("Keep the road clear."))
    frames, site = observer.clear_road(MEASURE_FOR_S), observer.site
    return [
        Level(
            n,
            fmean(frame.levels[0][n] or 0 for frame in frames),
            fmean(frame.levels[1][n] or 0 for frame in frames),
            frames[-1].ranges[n],
            min(frame.margins[n] or 0.0 for frame in frames),
        )
        for n, beam in enumerate(site.beams)
        if beam not in site.excluded_beams
    ]


def judge(observer: Observer, levels: list[Level]) -> Iterator[Check]:
    weak = [each.beam for each in levels if each.margin < LEAST_MARGIN]
    seen = tr("the lowest is {:.2f} times what opens it").format(
        min(each.margin for each in levels)
    )
    if weak:
        advice = tr("{}; clean and align {}")
        seen = advice.format(seen, observer.beam_names(weak))
    yield Check.of("levels", TITLE, not weak, seen)
    unlike = [beam for beam, a, b, _, _ in levels if abs(a - b) > MOST_MISMATCH * max(a, b) + NOISE]
    differ = tr("beams that differ by over {:.0%}: {}")
    agree = tr("The two channels agree")
    yield Check.of(
        "levels", agree, not unlike, differ.format(MOST_MISMATCH, observer.beam_names(unlike))
    )
