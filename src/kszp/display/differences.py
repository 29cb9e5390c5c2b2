"""Where today's rules decide otherwise than a stored run did, as sentences."""

from collections.abc import Sequence

from kszp.archive.traces.decisions import Change, Difference
from kszp.display.relays import RELAY_NAMES
from kszp.messages.text import Text, joined, tr, verbatim

_RELAY = (
    tr("{} was energised, and would now be released"),
    tr("{} was released, and would now be energised"),
)
_FAULT = (
    tr("{} was shown, and would not be now"),
    tr("{} was not shown, and would be now"),
)
_BETWEEN = tr("today's rules decide otherwise from {:.2f} to {:.2f} s: {}")
_MOST_NAMED = 12
MORE = tr("today's rules decide otherwise in {} more places")
JOURNAL_HAS_GAP = tr("Some events of this run were lost, so the stored verdicts may be incomplete.")


def changes_text(changes: Sequence[Change]) -> Text:
    texts = [
        _RELAY[is_on].format(RELAY_NAMES[name])
        if name in RELAY_NAMES
        else _FAULT[is_on].format(name)
        for name, is_on in changes[:_MOST_NAMED]
    ]
    return joined(texts + [verbatim("…")] * (len(changes) > _MOST_NAMED), "; ")


def difference_text(difference: Difference) -> Text:
    from_t, to_t, changes = difference
    return _BETWEEN.format(float(from_t), float(to_t), changes_text(changes))
