"""Adding up the search among combined troubles, for programs and for people."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kszp.language import Text
from kszp.studies.life import Life

Summary = dict[str, Any]
TITLE = Text("Railway life, with troubles combined", "Жизнь переезда: сочетания помех")
METHOD = Text(
    "In railway life a referee sees only the truth and the relays. Each failure is cut down to the "
    "troubles that it needs, and these are given as its cause.",
    "В сочетаниях помех судья видит только истинную обстановку и реле. Каждый отказ сокращается до "
    "тех помех, без которых его нет; они и указаны как причина.",
)
_STALLS = Text("{:,} stalls and loads", "остановок и упавших грузов: {}")
_CLOSURES = Text("{:,} closures", "закрытий переезда: {}")
_MISSED = Text("{} missed, {} late", "пропусков {}, позже срока {}")
_FALSE = Text("{} false alarms", "ложных тревог: {}")
_LIMIT = Text(
    "  not found, as the limits state: {}", "  не найдено, как сказано в ограничениях: {}"
)
_DEMANDED = Text("  of them, as the rules demand: {}", "  из них по требованию правил: {}")
_CAUSE = Text("  of them, with: {}", "  из них при условиях: {}")
_VETOES = Text("Vetoes of the checker", "Вмешательств контрольной программы")
_RIGHTLY = Text("{} false, {} with an obstacle there", "ложных {}, при препятствии {}")
_RUSSIAN = {
    "bad shunt": "поздний или пропавший шунт",
    "bird": "птица",
    "cyclist": "велосипедист",
    "emergency opening": "аварийное открытие",
    "halt": "остановка поезда",
    "load by a train": "груз, упавший при поезде",
    "lost readings": "потеря показаний",
    "meeting trains": "два поезда",
    "nothing else": "без помех",
    "pedestrian": "пешеход",
    "readings lost as the train came": "потеря показаний при входе поезда",
    "restart": "перезапуск",
    "setup": "настройка",
    "snow": "снег в луче",
    "stuck section": "ложная занятость",
    "traffic": "поток машин",
    "train": "поезд",
    "weather": "непогода",
}


@dataclass
class _Part:
    kinds: Counter[str] = field(default_factory=Counter)
    named: Counter[str] = field(default_factory=Counter)
    causes: Counter[str] = field(default_factory=Counter)


class LifeResults:
    def __init__(self) -> None:
        self._parts = {"obstructed": _Part(), "closure": _Part()}
        self._longest_s, self._true_vetoes = 0.0, 0

    def add(self, kind: str, life: Life) -> None:
        part, ruling = self._parts[kind], life.ruling
        part.kinds[ruling.kind] += 1
        if ruling.name:
            part.named[ruling.name] += 1
        elif life.scenario and ruling.kind != "veto":
            part.causes[", ".join(life.causes) or "nothing else"] += 1
        self._true_vetoes += ruling.was_vetoed
        self._longest_s = max(self._longest_s, ruling.delay_s or 0)

    @property
    def has_failed(self) -> bool:
        return any(p.kinds[k] for p in self._parts.values() for k in ("miss", "late", "veto"))

    def summary(self) -> Summary:
        stalls, closures = self._parts.values()
        return {
            # In the rest the obstacle never came, or a train struck it before a verdict was due.
            "stalls": stalls.kinds.total() - stalls.kinds["quiet"],
            "missed": stalls.kinds["miss"],
            "late": stalls.kinds["late"],
            "missed_causes": dict(stalls.causes.most_common()),
            "limits": dict(stalls.named.most_common()),
            "longest_to_alarm_s": round(self._longest_s, 1),
            "closures": closures.kinds.total(),
            "false_alarms": closures.kinds["false-alarm"],
            "false_alarms_demanded": dict(closures.named.most_common()),
            "false_alarm_causes": dict(closures.causes.most_common()),
            "true_vetoes": self._true_vetoes,
            "false_vetoes": stalls.kinds["veto"] + closures.kinds["veto"],
        }


def rows(found: Summary) -> Iterator[list[Text]]:
    """Of `LifeResults.summary`."""
    if found["stalls"]:
        yield [_STALLS.about(found["stalls"]), _MISSED.about(found["missed"], found["late"])]
        yield from _counted(_CAUSE, found["missed_causes"])
        yield from _counted(_LIMIT, found["limits"])
    if found["closures"]:
        yield [_CLOSURES.about(found["closures"]), _FALSE.about(found["false_alarms"])]
        yield from _counted(_DEMANDED, found["false_alarms_demanded"])
        yield from _counted(_CAUSE, found["false_alarm_causes"])
    if found["stalls"] or found["closures"]:
        yield [_VETOES, _RIGHTLY.about(found["false_vetoes"], found["true_vetoes"])]


def _counted(label: Text, counts: dict[str, int]) -> Iterator[list[Text]]:
    for names, count in counts.items():
        russian = ", ".join(_RUSSIAN[name] for name in names.split(", "))
        yield [label.about(Text(names, russian)), _number(count)]


def _number(count: int) -> Text:
    return Text(str(count), str(count))
