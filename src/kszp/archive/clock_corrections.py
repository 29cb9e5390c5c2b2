"""The true time of what was stored while the clock was wrong.

Stored times stay as the clock showed them. The table `clocks` has a reading from each start and
each step, and the corrections are worked out from it whenever the archive is read:

- Within one boot, the clock's last setting is believed: people set a clock to put it right.
- A setting to a year in which this program can't be running is not believed.
- A step that the clock's drift explains had built up since the setting before. Any other step
  had been there all along.
"""

import math
import sqlite3
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise

from kszp.archive.clock import LEAST_STEP_S, Reading
from kszp.archive.database import has_table

EARLIEST_UTC, LATEST_UTC = 1_735_689_600, 4_102_444_800  # the years 2025 and 2100
MOST_DRIFT = 1e-4  # 8.6 s a day, which is twice a poor quartz crystal's
_SLACK_S = 60.0  # the terminal's own entries need not lie just within a setting

Span = tuple[float, float]


@dataclass
class _Setting:
    """From one step to the next. The clock was slow by `first_s`, and at the end by `last_s`."""

    reading: Reading
    length_s: float = math.inf
    first_s: float = 0.0
    last_s: float = 0.0

    def correction_s(self, utc: float) -> float:
        share = min(max((utc - self.reading.utc) / max(self.length_s, 1), 0), 1)
        return self.first_s + share * (self.last_s - self.first_s)


class Corrections:
    def __init__(self, database: sqlite3.Connection) -> None:
        self._of_run: dict[int, list[tuple[float, float, _Setting]]] = {}
        boots: list[list[_Setting]] = []
        before: tuple[int, Reading] | None = None
        for run, t, reading in readings(database):
            if not (before and (run == before[0] or reading.follows(before[1]))):
                boots.append([_Setting(reading)])
            elif reading.step_from(before[1]):
                boots[-1].append(_Setting(reading))
            self._of_run.setdefault(run, []).append((t, reading.utc, boots[-1][-1]))
            before = run, reading
        for settings in boots:
            _settle(settings)
        self._wrong = [each for boot in boots for each in boot if each.first_s or each.last_s]

    def true_utc(self, run: int, t: float, utc: float) -> float:
        """For what the clock showed at this time of this run."""
        if not (self._wrong and (own := self._of_run.get(run))):
            return utc
        n = max(bisect_right(own, t, key=lambda each: each[0]) - 1, 0)
        # Near a step, only the time that the clock showed says on which side this was.
        near = own[n], *own[max(n - 1, 0) : n + 2]
        *_, setting = min(near, key=lambda each: round(abs(utc - each[1] - (t - each[0])), 1))
        return utc + setting.correction_s(utc)

    def shown_spans(self, from_utc: float, to_utc: float) -> list[Span]:
        """This span, and all else that the clock may have shown during it. No two overlap."""
        spans = [(from_utc, to_utc)]
        for each in self._wrong:
            least_s, most_s = sorted((each.first_s, each.last_s))
            first = max(from_utc - most_s - LEAST_STEP_S, each.reading.utc - _SLACK_S)
            last = min(to_utc - least_s + LEAST_STEP_S, each.reading.utc + each.length_s + _SLACK_S)
            spans += [(first, last)] * (first <= last)
        joined: list[Span] = []
        for first, last in sorted(spans):
            if joined and first <= joined[-1][1]:
                joined[-1] = joined[-1][0], max(last, joined[-1][1])
            else:
                joined.append((first, last))
        return joined


def readings(database: sqlite3.Connection, newest: int = -1) -> list[tuple[int, float, Reading]]:
    """Each with its run and its time in that run, in order. Earlier releases stored none."""
    if not has_table(database, "clocks"):
        return []
    query = "SELECT run, t, boot, uptime_s, utc FROM clocks ORDER BY id DESC LIMIT ?"
    return [(run, t, Reading(*rest)) for run, t, *rest in database.execute(query, [newest])][::-1]


def _is_possible(utc: float) -> bool:
    return EARLIEST_UTC <= utc < LATEST_UTC


def _settle(settings: list[_Setting]) -> None:
    """Works out the corrections of one boot."""
    possible = [n for n, each in enumerate(settings) if _is_possible(each.reading.utc)]
    believed = max(possible, default=len(settings) - 1)
    for earlier, later in pairwise(settings):
        earlier.length_s = later.reading.uptime_s - earlier.reading.uptime_s
    for earlier, later in reversed(list(pairwise(settings[: believed + 1]))):
        step_s = later.reading.step_from(earlier.reading)
        is_drift = abs(step_s) <= MOST_DRIFT * earlier.length_s
        earlier.last_s = later.first_s + step_s
        earlier.first_s = later.first_s if is_drift else earlier.last_s
    for later in settings[believed + 1 :]:
        later.first_s = later.last_s = -later.reading.step_from(settings[believed].reading)
