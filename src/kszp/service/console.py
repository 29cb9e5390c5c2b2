"""What a run prints as it goes: state lines for programs, or plain lines for people."""

import json
import sys
import time
from collections.abc import Iterable, Iterator, Sequence

from kszp.archive.traces.decisions import Difference
from kszp.core.state import State
from kszp.display.differences import MORE, difference_text
from kszp.display.events import event_line
from kszp.display.state_json import state_object
from kszp.messages.language import Language, locale_language
from kszp.messages.text import Text
from kszp.service.standard_streams import StandardStreams
from kszp.site.model import Site


class Console:
    """One line for each event."""

    def __init__(self, streams: StandardStreams) -> None:
        self._streams, self.language = streams, locale_language()
        self.progress: Progress | None = None

    def show(self, state: State) -> None:
        for event in state.events:
            self.say(event_line(self.language, state.t, event))

    def say(self, text: str) -> None:
        """A remark for people."""
        self._wipe()
        self._streams.out(text + "\n")

    def announce(self, text: str) -> None:
        """A remark that should stay in sight."""
        self.say(text)

    def phrase(self, text: Text, *parts: Text | float | str) -> str:
        return text.format(*parts).to(self.language)

    def warn(self, message: str) -> None:
        self._wipe()
        self._streams.warn(message)

    def close(self) -> None:
        self._wipe()

    def _wipe(self) -> None:
        if self.progress:
            self.progress.wipe()


class JsonConsole(Console):
    """A state line at the first scan and at each change. Remarks go to standard error."""

    def __init__(self, streams: StandardStreams, site: Site) -> None:
        super().__init__(streams)
        self._site = site
        self._last: object = None

    def show(self, state: State) -> None:
        now = state.relays, state.faults, state.ranges, state.apps and state.apps.remarks
        if now != self._last:
            self._last = now
            super().say(json.dumps(state_object(state, self._site)))
        # These are logged, but are no part of a state line.
        for event in state.events:
            if (
                event.kind in ("command", "apps")
                or event.what in ("logged", "hidden for too long")
                or event.subject == "switched_off"
                or event.subject.endswith("_failed")
            ):
                self.say(event_line(self.language, state.t, event))

    def say(self, text: str) -> None:
        self._wipe()
        self._streams.err(text + "\n")


class DifferenceWarnings:
    """The first places where a replay differs from its run, and then a count of the rest."""

    IN_FULL = 50

    def __init__(self, console: Console) -> None:
        self._console, self._count = console, 0

    def add(self, difference: Difference | None) -> None:
        if difference:
            self._count += 1
            if self._count <= self.IN_FULL:
                self._console.warn(difference_text(difference).to(self._console.language))

    def close(self) -> None:
        if self._count > self.IN_FULL:
            self._console.warn(MORE.format(self._count - self.IN_FULL).to(self._console.language))


def aligned(language: Language, rows: Iterable[Sequence[Text]]) -> Iterator[str]:
    """A table's lines."""
    cells = [[cell.to(language) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return ("  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in cells)


class Progress:
    """On standard error, after a while: in place on a terminal, or else now and then."""

    QUIET_S, ON_TERMINAL_EVERY_S, PIPED_EVERY_S = 2.0, 0.25, 10.0

    def __init__(self, streams: StandardStreams) -> None:
        self._streams, self._on_terminal = streams, sys.stderr.isatty()
        self._due_at = time.monotonic() + self.QUIET_S
        self._drawn = False

    def is_due(self) -> bool:
        return time.monotonic() >= self._due_at

    def report(self, t: float, share: float | None) -> None:
        self.say(f"at {t:,.0f} s" + ("" if share is None else f", {min(share, 1):.0%} done"))

    def say(self, text: str) -> None:
        self._streams.err(f"\r{text}\x1b[K" if self._on_terminal else f"kszp: {text}\n")
        self._drawn = self._on_terminal
        every_s = self.ON_TERMINAL_EVERY_S if self._on_terminal else self.PIPED_EVERY_S
        self._due_at = time.monotonic() + every_s

    def wipe(self) -> None:
        if self._drawn:
            self._drawn = False
            self._streams.err("\r\x1b[K")
