"""The log's counts of bad replies and of refused telegrams, once an hour and at the end."""

from collections import Counter

from kszp.core.scan import Scan
from kszp.field.causes import apps_refusal_text, bad_reply_text
from kszp.field.health import BadReplies
from kszp.messages.text import Text, joined, tr, verbatim
from kszp.service.console import Console

REPORT_EVERY_S = 3600.0
_COUNTS_SHOWN = 40
_REFUSED = tr("Refused telegrams, by cause")
_FROM_CHANNEL = tr("{} from channel {}")
_BAD = tr("Bad replies, by the device's number in codes")
_FROM_DEVICE = tr("{} from {:02X} on line {}")


class ErrorCounts:
    def __init__(self, console: Console) -> None:
        self._console, self._last = console, Scan(0.0, ())
        self.bad_replies = BadReplies()
        self._reported: dict[Text, Counter[Text]] = {}
        self._reported_at = 0.0

    def observe(self, scan: Scan) -> None:
        self._last = scan
        if scan.t - self._reported_at >= REPORT_EVERY_S:
            self._reported_at = scan.t
            self.report()

    def report(self) -> None:
        """Prints what has been counted since the last report, if anything has."""
        refused = {
            _refusal(cause, channel.sender): count
            for channel in self._last.apps
            for cause, count in channel.refused
        }
        bad = {
            _FROM_DEVICE.format(bad_reply_text(cause), source, line): count
            for (line, source, cause), count in self.bad_replies.items()
        }
        self._say(_REFUSED, Counter(refused))
        self._say(_BAD, Counter(bad))

    def _say(self, heading: Text, counts: Counter[Text]) -> None:
        new, self._reported[heading] = counts - self._reported.get(heading, Counter()), counts
        if new:
            listed = [verbatim("{} ({})").format(*each) for each in new.most_common(_COUNTS_SHOWN)]
            listed += [verbatim("...")] * (len(new) > _COUNTS_SHOWN)
            self._console.say(verbatim("{}: {}").format(heading, joined(listed, "; ")))


def _refusal(cause: str, sender: int) -> Text:
    """Sender 0 stands for telegrams whose sender could not be told."""
    text = apps_refusal_text(cause)
    return _FROM_CHANNEL.format(text, sender) if sender else text
