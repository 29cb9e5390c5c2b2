"""What a run prints as it goes: plain lines for people, or state lines for programs."""

import json
from collections.abc import Sequence

from kszp.core.state import Event, State
from kszp.display.events import event_line
from kszp.display.state_json import state_object
from kszp.messages.language import locale_language
from kszp.messages.text import Text, printable
from kszp.service.progress import Progress
from kszp.service.standard_streams import StandardStreams
from kszp.site.hardware import OPTIONAL_RELAYS
from kszp.site.model import Site


class Console:
    """Prints one line for each event."""

    def __init__(self, streams: StandardStreams, site: Site) -> None:
        self.streams, self._site, self.language = streams, site, locale_language()
        self.progress = Progress(streams)
        wired = {name for module in site.modules for name, _ in module.relays}
        self._absent_relays = set(OPTIONAL_RELAYS) - wired

    def show(self, state: State) -> None:
        """Is called after every scan."""
        for event in self._events_of(state):
            self.say(event_line(self.language, state.t, event))

    def say(self, text: Text | str) -> None:
        """Prints a remark for people."""
        self._print(printable(str(text)))

    def announce(self, text: Text) -> None:
        """Prints a remark that should stay in sight."""
        self.say(text)

    def warn(self, message: Text | str) -> None:
        self.progress.wipe()
        self.streams.warn(message)

    def close(self) -> None:
        self.progress.wipe()

    def _events_of(self, state: State) -> Sequence[Event]:
        """The core works out every relay, but one that the site lacks can't be said to move."""
        return state.events and [
            event
            for event in state.events
            if not (event.kind == "relay" and event.subject in self._absent_relays)
        ]

    def _print(self, line: str) -> None:
        self.progress.wipe()
        self.streams.out(line + "\n")


class JsonConsole(Console):
    """Prints a state line at the first scan and at each change. Remarks go to standard error."""

    _last: object = None

    def show(self, state: State) -> None:
        now = state.relays, state.faults, state.ranges, state.apps and state.apps.remarks
        if now != self._last:
            self._last = now
            self._print(json.dumps(state_object(state, self._site)))
        for event in state.events:
            if _is_lost_in_state_lines(event):
                self.say(event_line(self.language, state.t, event))

    def say(self, text: Text | str) -> None:
        self.progress.wipe()
        self.streams.err(printable(str(text)) + "\n")


def _is_lost_in_state_lines(event: Event) -> bool:
    """Whether the rules want this event logged, though no state line would show it."""
    return (
        event.kind in ("command", "apps")
        or event.what in ("logged", "hidden for too long")
        or event.subject == "switched_off"
        or event.subject.endswith("_failed")
    )
