"""The live view on a terminal: the crossing, the relays, the faults and the last events."""

import os
import shutil
import sys
import textwrap
from collections import deque
from collections.abc import Callable, Sequence
from itertools import groupby

from kszp.core.insight import Insight, ScannerInsight
from kszp.core.state import Relays, State
from kszp.display.banner import headline, hidden_tracks
from kszp.display.events import event_line, fault_text
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_NAMES
from kszp.display.state_json import apps_text, inputs_object
from kszp.field.health import BadReplies
from kszp.messages.language import Language
from kszp.messages.text import printable, tr
from kszp.service.console import Console
from kszp.service.standard_streams import StandardStreams
from kszp.service.text_map import Body, Cell, TextMap
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

REDRAW_EVERY_S = 0.2
_STYLES = {"plain": "", "dim": "2", "alarm": "1;31", "warning": "33", "body": "36", "good": "32"}
_LEGEND = tr(". cut beam   ? unknown   o vehicle   # stationary   : clearance")
_FAULTS_SHOWN, _LONGEST_NAME = 2, 16
_SPOTS_LEGEND = tr("o vehicle   # stationary   : clearance")
_SCANNERS_LEGEND = tr("@ scanner   ~ background")
_SCANNERS = tr("scanners, background met:")
_OUT, _DIRTY = tr("out"), tr("dirty")


def wants_view() -> bool:
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


class LiveView(Console):
    def __init__(self, streams: StandardStreams, site: Site, coverage: Coverage) -> None:
        super().__init__(streams)
        self._title, self._plan = printable(site.name), TextMap(site, coverage)
        self._events: deque[str] = deque(maxlen=40)
        self._drawn_at: float | None = None
        self._last: State | None = None
        self._closed = False
        self._names = [printable(scanner.name)[:_LONGEST_NAME] for scanner in site.scanners]
        self._pinned: list[str] = []
        self._colour = not os.environ.get("NO_COLOR")
        legend = [self.phrase(_LEGEND) if site.beams else _SPOTS_LEGEND.to(self.language)]
        self._legend = legend + [_SCANNERS_LEGEND.to(self.language)] * bool(site.scanners)
        self.bodies: Callable[[], Sequence[Body]] | None = None
        self.insight: Callable[[], Insight] | None = None
        self.bad_replies: BadReplies = BadReplies()
        self.duration_s: float | None = None

    def show(self, state: State) -> None:
        self._last = state
        # The flasher only repeats what other relays say, and the view has little room.
        self._events += [
            event_line(self.language, state.t, e) for e in state.events if e.subject != "M"
        ]
        if self._drawn_at is None:
            self._streams.out("\n" * shutil.get_terminal_size().lines + "\x1b[?25l")
        if self._drawn_at is None or state.t - self._drawn_at >= REDRAW_EVERY_S:
            self._drawn_at = state.t
            self._draw(state)

    def say(self, text: str) -> None:
        if self._closed:
            super().say(text)
        else:
            self._events.append(text)

    def announce(self, text: str) -> None:
        self._pinned.append(text)

    def warn(self, message: str) -> None:
        if self._closed or self._last is None:
            super().warn(message)
        self._events.append(f"warning: {message}")

    def close(self) -> None:
        if self._last and not self._closed:
            self._draw(self._last)
            self._streams.out("\n\x1b[?25h")
        self._closed = True

    def _draw(self, state: State) -> None:
        size = shutil.get_terminal_size()
        width = max(size.columns - 1, 20)
        language, phrase, t = self.language, self.phrase, f"{state.t:.1f}"
        clock = (
            phrase(tr("{} of {} s"), t, f"{self.duration_s:g}")
            if self.duration_s
            else phrase(tr("{} s"), t)
        )
        inputs = [text_of(name).to(language) for name, on in inputs_object(state).items() if on]
        bad = (
            f"   {phrase(tr('bad replies'))}: {self.bad_replies.total()}"
            if self.bad_replies
            else ""
        )
        insight = self.insight() if self.insight else None
        grade, what, _ = headline(language, state, insight.unproved_spots if insight else 0)
        hidden = hidden_tracks(language, state)
        legend = self._legend + [phrase(tr("= simulated"))] * bool(self.bodies)
        rows = [
            _cells(
                "   ".join(
                    [
                        self._title,
                        clock,
                        text_of(state.mode).to(language),
                        phrase(tr("Ctrl-C stops")),
                    ]
                )
            ),
            _cells(what, "plain" if grade == "busy" else grade),
            *([_cells(hidden[0], "warning")] if hidden and hidden[0] != what else []),
            *(_cells(line, "body") for line in self._pinned),
            *self._plan.draw(state, self.bodies() if self.bodies else ()),
            *(_cells(line, "dim") for line in textwrap.wrap("   ".join(legend), width)),
            _relays(language, state),
            *(_scanners(language, self._names, insight.scanners, width) if insight else ()),
            _cells(f"{phrase(tr('inputs'))}: {', '.join(inputs) or phrase(tr('none'))}{bad}"),
            *_faults(language, state.faults),
        ]
        if state.apps:
            rows.append(_cells(apps_text(state.apps)))
            rows += [
                _cells(text_of(remark).to(language), "warning") for remark in state.apps.remarks
            ]
        room = max(size.lines - len(rows) - 1, 0)
        wrapped = [
            line
            for event in list(self._events)[-room - 1 :]
            for line in textwrap.wrap(event, width, subsequent_indent=" " * 12)
        ]
        rows += map(_cells, wrapped[max(len(wrapped) - room, 0) :])
        lines = [self._paint(row[:width]) + "\x1b[K" for row in rows[: size.lines]]
        self._streams.out("\x1b[H" + "\n".join(lines) + "\x1b[J")

    def _paint(self, row: list[Cell]) -> str:
        painted = ""
        for style, cells in groupby(row, key=lambda cell: _STYLES[cell[1]]):
            text = "".join(character for character, _ in cells)
            painted += f"\x1b[{style}m{text}\x1b[0m" if style and self._colour else text
        return painted


def _cells(text: str, style: str = "plain") -> list[Cell]:
    return [(character, style) for character in text]


def _relays(language: Language, state: State) -> list[Cell]:
    row = _cells(tr("relays, [signalling]:").to(language))
    for name in (*Relays._fields, "KF"):
        shown = RELAY_NAMES[name].to(language)
        signals = not state.KF if name == "KF" else name in state.reasons
        row += _cells(f" [{shown}]", "alarm") if signals else _cells(f" {shown}", "dim")
    return row


def _scanners(
    language: Language, names: Sequence[str], scanners: Sequence[ScannerInsight], width: int
) -> list[list[Cell]]:
    rows = [_cells(_SCANNERS.to(language))] if names else []
    for number, (name, seen) in enumerate(zip(names, scanners, strict=True), 1):
        is_dirty = bool(seen.echoes and seen.echoes.status == "dirty")
        parts = [f"{seen.background_share:.0%}" if seen.is_trusted else _OUT.to(language)]
        parts += [f"{seen.turned_deg:+.0f}°"] * bool(seen.turned_deg)
        parts += [_DIRTY.to(language)] * is_dirty
        style = "alarm" if not seen.is_trusted else "warning" if parts[1:] else "plain"
        cells = _cells(f"  {number} {name}: {', '.join(parts)}", style)
        if len(rows[-1]) + len(cells) > width:
            rows.append([])
        rows[-1] += cells
    return rows


def _faults(language: Language, faults: Sequence[str]) -> list[list[Cell]]:
    if not faults:
        return [_cells(f"{tr('faults').to(language)}: {tr('none').to(language)}")]
    rows = [
        f"{tr('fault').to(language)} {fault_text(language, code)}"
        for code in faults[:_FAULTS_SHOWN]
    ]
    if faults[_FAULTS_SHOWN:]:
        rows.append(" ".join([tr("also").to(language), *faults[_FAULTS_SHOWN:]]))
    return [_cells(row, "warning") for row in rows]
