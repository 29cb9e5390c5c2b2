"""The live view on a text terminal: the crossing, the relays, the faults and the last events."""

import os
import shutil
import sys
import textwrap
from collections import deque
from collections.abc import Callable, Sequence
from itertools import groupby

from kszp.core.inputs.apps import FLAGS_GOOD_S
from kszp.core.insight import Insight, ScannerInsight
from kszp.core.state import AppsState, Relays, State
from kszp.display.banner import headline, hidden_tracks
from kszp.display.events import event_line, fault_text
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_NAMES
from kszp.display.state_json import inputs_object
from kszp.field.health import BadReplies
from kszp.messages.language import Language
from kszp.messages.text import Text, joined, printable, tr, verbatim
from kszp.service.console import Console
from kszp.service.standard_streams import WARNING, StandardStreams
from kszp.service.text_map import Body, Cell, TextMap
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.site.titles import site_title

REDRAW_EVERY_S = 0.2
_STYLES = {"plain": "", "dim": "2", "alarm": "1;31", "warning": "33", "body": "36", "good": "32"}
_LEGEND = tr(". cut beam   ? unknown   o vehicle   # stationary   : clearance")
_FAULTS_SHOWN, _LONGEST_NAME = 2, 16
_LEGEND_WITHOUT_BEAMS = tr("o vehicle   # stationary   : clearance")
_SCANNERS_LEGEND = tr("@ scanner   ~ background")
_SCANNERS = tr("scanners, background met:")
_OUT, _DIRTY, _HOW_TO_STOP = tr("out"), tr("dirty"), tr("Ctrl-C stops")
_TIME, _TIME_OF = tr("{:.1f} s"), tr("{:.1f} of {:g} s")
_HEARD = tr("{}: {:02X}, {:.0f} ms")
_HEARD_AGO = tr("{}: {:02X}, {:.0f} s ago")
_NAMED = verbatim("{}: {}")
_TO_TOP, _CLEAR_LINE, _CLEAR_BELOW = "\x1b[H", "\x1b[K", "\x1b[J"
_HIDE_CURSOR, _SHOW_CURSOR = "\x1b[?25l", "\x1b[?25h"


def has_text_terminal() -> bool:
    return sys.stdout.isatty() and os.environ.get("TERM") != "dumb"


class LiveView(Console):
    """Whoever has them sets `bodies`, `insight`, `bad_replies` and `duration_s`, to be shown."""

    def __init__(self, streams: StandardStreams, site: Site, coverage: Coverage) -> None:
        super().__init__(streams, site)
        self._title, self._map = printable(str(site_title(site))), TextMap(site, coverage)
        self._events: deque[str] = deque(maxlen=40)
        self._drawn_at: float | None = None
        self._last: State | None = None
        self._closed = False
        self._names = [printable(scanner.name)[:_LONGEST_NAME] for scanner in site.scanners]
        self._pinned: list[str] = []
        self._colour = not os.environ.get("NO_COLOR")
        self.bodies: Callable[[], Sequence[Body]] | None = None
        self.insight: Callable[[], Insight] | None = None
        self.bad_replies: BadReplies = BadReplies()
        self.duration_s: float | None = None

    def show(self, state: State) -> None:
        self._last = state
        for event in self._events_of(state):
            if event.subject != "M":  # the flasher only repeats other relays, and room is short
                self.say(event_line(self.language, state.t, event))
        if self._drawn_at is None:
            self.streams.out("\n" * shutil.get_terminal_size().lines + _HIDE_CURSOR)
        if self._drawn_at is None or state.t - self._drawn_at >= REDRAW_EVERY_S:
            self._drawn_at = state.t
            self._draw(state)

    def say(self, text: Text | str) -> None:
        if self._closed:
            super().say(text)
        else:
            self._events.append(printable(str(text)))

    def announce(self, text: Text) -> None:
        self._pinned.append(printable(str(text)))

    def warn(self, message: Text | str) -> None:
        if self._closed or self._last is None:
            super().warn(message)
        if not self._closed:
            self.say(WARNING.format(message))

    def close(self) -> None:
        if self._last and not self._closed:
            self._draw(self._last)
            self.streams.out("\n" + _SHOW_CURSOR)
        self._closed = True

    def _draw(self, state: State) -> None:
        size = shutil.get_terminal_size()
        width, insight = max(size.columns - 1, 20), self.insight() if self.insight else None
        rows = [
            *self._heading(state, insight),
            *self._map.draw(state, self.bodies() if self.bodies else ()),
            *(_cells(line, "dim") for line in textwrap.wrap(self._legend(), width)),
            _relays(state),
            *(_scanners(self._names, insight.scanners, width) if insight else ()),
            _inputs(state, self.bad_replies),
            *_faults(self.language, state.faults),
            *(_apps(state.apps) if state.apps else ()),
        ]
        rows += self._last_events(max(size.lines - len(rows) - 1, 0), width)
        lines = [self._paint(row[:width]) + _CLEAR_LINE for row in rows[: size.lines]]
        self.streams.out(_TO_TOP + "\n".join(lines) + _CLEAR_BELOW)

    def _heading(self, state: State, insight: Insight | None) -> list[list[Cell]]:
        language, t = self.language, float(state.t)
        clock = _TIME_OF.format(t, self.duration_s) if self.duration_s else _TIME.format(t)
        grade, what, _ = headline(language, state, insight.unproved_spots if insight else 0)
        hidden = hidden_tracks(language, state)
        return [
            _cells(f"{self._title}   {clock}   {text_of(state.mode)}   {_HOW_TO_STOP}"),
            _cells(what, "plain" if grade == "busy" else grade),
            *([_cells(hidden[0], "warning")] if hidden and hidden[0] != what else []),
            *(_cells(line, "body") for line in self._pinned),
        ]

    def _legend(self) -> str:
        parts = [_LEGEND if self._site.beams else _LEGEND_WITHOUT_BEAMS]
        parts += [_SCANNERS_LEGEND] * bool(self._site.scanners)
        parts += [tr("= simulated")] * bool(self.bodies)
        return "   ".join(map(str, parts))

    def _last_events(self, room: int, width: int) -> list[list[Cell]]:
        wrapped = [
            line
            for event in list(self._events)[-room - 1 :]
            for line in textwrap.wrap(event, width, subsequent_indent=" " * 12)
        ]
        return list(map(_cells, wrapped[max(len(wrapped) - room, 0) :]))

    def _paint(self, row: list[Cell]) -> str:
        painted = ""
        for style, cells in groupby(row, key=lambda cell: _STYLES[cell[1]]):
            text = "".join(character for character, _ in cells)
            painted += f"\x1b[{style}m{text}\x1b[0m" if style and self._colour else text
        return painted


def _cells(text: Text | str, style: str = "plain") -> list[Cell]:
    return [(character, style) for character in str(text)]


def _relays(state: State) -> list[Cell]:
    row = _cells(tr("relays, [signalling]:"))
    for name in (*Relays._fields, "KF"):
        shown = RELAY_NAMES[name]
        signals = not state.KF if name == "KF" else name in state.reasons
        row += _cells(f" [{shown}]", "alarm") if signals else _cells(f" {shown}", "dim")
    return row


def _scanners(
    names: Sequence[str], scanners: Sequence[ScannerInsight], width: int
) -> list[list[Cell]]:
    rows = [_cells(_SCANNERS)] if names else []
    for number, (name, seen) in enumerate(zip(names, scanners, strict=True), 1):
        is_dirty = bool(seen.echoes and seen.echoes.status == "dirty")
        parts = [f"{seen.background_share:.0%}" if seen.is_trusted else str(_OUT)]
        parts += [f"{seen.turned_deg:+.0f}°"] * bool(seen.turned_deg)
        parts += [str(_DIRTY)] * is_dirty
        style = "alarm" if not seen.is_trusted else "warning" if parts[1:] else "plain"
        cells = _cells(f"  {number} {name}: {', '.join(parts)}", style)
        if len(rows[-1]) + len(cells) > width:
            rows.append([])
        rows[-1] += cells
    return rows


def _inputs(state: State, bad_replies: BadReplies) -> list[Cell]:
    active = [text_of(name) for name, is_on in inputs_object(state).items() if is_on]
    parts = [_NAMED.format(tr("inputs"), joined(active) if active else tr("none"))]
    if bad_replies:
        parts.append(_NAMED.format(tr("bad replies"), bad_replies.total()))
    return _cells(joined(parts, "   "))


def _faults(language: Language, faults: Sequence[str]) -> list[list[Cell]]:
    if not faults:
        return [_cells(_NAMED.format(tr("faults"), tr("none")))]
    fault, also = tr("fault"), tr("also")
    rows = [f"{fault} {fault_text(language, code)}" for code in faults[:_FAULTS_SHOWN]]
    if others := faults[_FAULTS_SHOWN:]:
        rows.append(f"{also} {' '.join(others)}")
    return [_cells(row, "warning") for row in rows]


def _apps(apps: AppsState) -> list[list[Cell]]:
    """The link's state, each channel's flags with their delay or age, and any remarks."""
    parts = [tr("APPS {}").format(text_of(apps.link))]
    for channel in apps.channels:
        sender, flags, age_s = channel.sender, channel.flags, channel.age_s
        if flags is not None and age_s is not None and age_s <= FLAGS_GOOD_S:
            parts.append(_HEARD.format(sender, flags, 1000 * (channel.round_trip_s or 0)))
        elif flags is not None and age_s is not None:
            parts.append(_HEARD_AGO.format(sender, flags, age_s))
        elif sender:
            parts.append(tr("{}: never").format(sender))
    if refused := sum(count for channel in apps.channels for _, count in channel.refused):
        parts.append(tr("refused {}", context="telegrams").format(refused))
    return [
        _cells(joined(parts, "   ")),
        *(_cells(text_of(each), "warning") for each in apps.remarks),
    ]
