"""The log of `kszp run`: one line for each event, and a count in place of a fault that repeats.

A loose wire can raise and clear one fault all night, and bury every other line. So a subject that
has come back three times is muted: it is only counted, and the count is logged every ten minutes.
The changes of mode and of relays that it causes are muted with it. The alarm relay T never is.
"""

from dataclasses import dataclass

from kszp.core.state import Event, State
from kszp.core.timers import LONG_AGO
from kszp.display.events import event_line, timed_line
from kszp.display.phrases import text_of
from kszp.messages.text import Text, tr
from kszp.service.console import Console
from kszp.service.standard_streams import WARNING, StandardStreams
from kszp.site.model import Site

LOGGED_IN_FULL, COUNT_EVERY_S = 3, 600.0
_AFTERMATH_S = 2.0  # the relays follow a fault's end within this
_ERROR, _WARNING, _NOTICE, _INFO = 3, 4, 5, 6  # syslog's priorities


@dataclass
class _Repeats:
    since_s: float
    count: int = 0
    unlogged: int = 0
    is_on: bool = False
    is_muted: bool = False


class Log(Console):
    def __init__(self, streams: StandardStreams, site: Site, *, to_journal: bool) -> None:
        """With `to_journal`, each line begins with its priority, for systemd's journal."""
        super().__init__(streams, site)
        self._to_journal = to_journal
        self._repeats: dict[str, _Repeats] = {}
        self._t, self._muted_at = 0.0, LONG_AGO

    def show(self, state: State) -> None:
        self._t = state.t
        for event in self._events_of(state):
            if self._is_news(event, bool(state.faults)):
                self._line(_priority(event), event_line(self.language, state.t, event))
        for subject, seen in list(self._repeats.items()):
            if seen.is_muted and seen.is_on and subject in state.faults:
                self._muted_at = state.t
            if state.t - seen.since_s >= COUNT_EVERY_S:
                self._sum_up(subject, seen)

    def say(self, text: Text | str) -> None:
        self._line(_NOTICE, text)

    def warn(self, message: Text | str) -> None:
        if self._to_journal:
            self._line(_WARNING, WARNING.format(message))
        else:
            super().warn(message)

    def close(self) -> None:
        for subject, seen in list(self._repeats.items()):
            self._sum_up(subject, seen)
        self._repeats.clear()

    def _is_news(self, event: Event, in_fault: bool) -> bool:
        is_supply = event.subject.endswith("_failed") or event.subject == "KF"
        # During a fault an input may only be falling back on its restrictive value.
        may_repeat = is_supply or (event.kind == "input" and in_fault)
        if event.kind in ("fault", "apps") or may_repeat:
            is_on = event.what not in ("cleared", "off", "up", "at rest")
            is_news = self._count(event.subject, is_on=is_on)
            if in_fault and not is_news:
                self._muted_at = self._t
            return is_news
        follows_faults = event.kind in ("mode", "relay")
        is_muted = self._t - self._muted_at <= _AFTERMATH_S
        return event.subject == "T" or not (follows_faults and is_muted)

    def _count(self, subject: str, *, is_on: bool) -> bool:
        """Gives whether this change is still to be logged."""
        seen = self._repeats.setdefault(subject, _Repeats(self._t))
        seen.is_on, seen.count = is_on, seen.count + is_on
        if seen.count > LOGGED_IN_FULL and not seen.is_muted:
            seen.is_muted = True
            self._remark(
                tr("{}: this keeps coming back, so from now on it is only counted").format(
                    text_of(subject)
                )
            )
        if seen.is_muted:
            seen.unlogged += is_on
        return not seen.is_muted

    def _sum_up(self, subject: str, seen: _Repeats) -> None:
        """Logs a muted subject's count. It stays muted if it has come back since the last one."""
        if seen.is_muted:
            self._remark(
                tr("{}: this came {} more times in {} s, and is now {}").format(
                    text_of(subject),
                    seen.unlogged,
                    f"{self._t - seen.since_s:.0f}",
                    tr("there") if seen.is_on else tr("gone"),
                )
            )
        if seen.unlogged:
            self._repeats[subject] = _Repeats(self._t, is_on=seen.is_on, is_muted=True)
        else:
            del self._repeats[subject]

    def _remark(self, text: Text) -> None:
        self._line(_WARNING, timed_line(self.language, self._t, str(text)))

    def _line(self, priority: int, text: Text | str) -> None:
        super().say(f"<{priority}>{str(text).lstrip()}" if self._to_journal else text)


def _priority(event: Event) -> int:
    if event.kind == "fault" and event.what != "cleared":
        return _WARNING if event.subject.startswith("P") else _ERROR
    if event.kind == "relay" and event.reason and event.subject in ("T", "PT"):
        return _ERROR if event.subject == "T" else _WARNING
    return _WARNING if event.what.startswith(("failed", "hidden for too long")) else _INFO
