"""Where today's rules decide otherwise than a stored run did, as sentences."""

from collections.abc import Sequence

from kszp.archive.decisions import Change, Difference
from kszp.language import Text, joined
from kszp.words.catalogue import RUSSIAN_RELAYS

_RELAY = (
    Text(
        "{} was energised, and would now be released", "реле {} было под током, а теперь отпало бы"
    ),
    Text(
        "{} was released, and would now be energised",
        "реле {} было без тока, а теперь было бы под током",
    ),
)
_FAULT = (
    Text("{} was shown, and would not be now", "код {} был показан, а теперь его не было бы"),
    Text("{} was not shown, and would be now", "кода {} не было, а теперь он был бы показан"),
)
_BETWEEN = Text(
    "today's rules decide otherwise from {:.2f} to {:.2f} s: {}",
    "нынешние правила решают иначе с {:.2f} по {:.2f} с: {}",
)
_MOST_NAMED = 12
MORE = Text(
    "today's rules decide otherwise in {} more places",
    "нынешние правила решают иначе и в других местах, их ещё {}",
)
JOURNAL_HAS_GAP = Text(
    "Some events of this run were lost, so the stored verdicts may be incomplete.",
    "Часть событий этого сеанса потеряна, поэтому сохранённые решения могут быть неполными.",
)


def changes_text(changes: Sequence[Change]) -> Text:
    texts = [
        _RELAY[is_on].about(Text(name, RUSSIAN_RELAYS[name]))
        if name in RUSSIAN_RELAYS
        else _FAULT[is_on].about(name)
        for name, is_on in changes[:_MOST_NAMED]
    ]
    return joined(texts + [Text("…", "…")] * (len(changes) > _MOST_NAMED), "; ")


def difference_text(difference: Difference) -> Text:
    from_t, to_t, changes = difference
    return _BETWEEN.about(float(from_t), float(to_t), changes_text(changes))
