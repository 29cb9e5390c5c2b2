"""The log's counts of bad replies and of refused telegrams."""

from collections import Counter

from kszp.core.scan import Scan
from kszp.field.health import BadReplies
from kszp.messages.text import Text, tr
from kszp.service.console import Console

REPORT_EVERY_S = 3600.0
_COUNTS_SHOWN = 40


class ErrorCounts:
    def __init__(self, console: Console) -> None:
        self._console, self._last = console, Scan(0.0, ())
        self.bad_replies = BadReplies()
        self._reported: dict[Text, Counter[str]] = {}
        self._reported_at = 0.0

    def observe(self, scan: Scan) -> None:
        self._last = scan
        if scan.t - self._reported_at >= REPORT_EVERY_S:
            self._reported_at = scan.t
            self.report()

    def report(self) -> None:
        """Those since the last report."""
        refused = {
            cause + f" from channel {channel.sender}" * bool(channel.sender): count
            for channel in self._last.apps
            for cause, count in channel.refused
        }
        bad = {
            f"{cause} from {source:02X} on line {line}": count
            for (line, source, cause), count in self.bad_replies.items()
        }
        self._say(tr("Refused telegrams, by cause"), Counter(refused))
        self._say(tr("Bad replies, by the device's number in codes"), Counter(bad))

    def _say(self, heading: Text, counts: Counter[str]) -> None:
        new, self._reported[heading] = counts - self._reported.get(heading, Counter()), counts
        if new:
            listed = ", ".join(f"{count} {what}" for what, count in new.most_common(_COUNTS_SHOWN))
            more = ", ..." * (len(new) > _COUNTS_SHOWN)
            self._console.say(f"{self._console.phrase(heading)}: {listed}{more}")
