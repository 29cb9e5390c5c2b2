"""Adding up the search among combined troubles, for programs and for people."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from kszp.messages.text import Text, joined, tr, verbatim
from kszp.studies.campaign.life import LifeResult

Summary = dict[str, Any]
TITLE = tr("Railway life, with troubles combined")
METHOD = tr(
    "In railway life a referee sees only the relays and what is really on the crossing. Each "
    "failure is cut down to the troubles that it needs, and these are given as its cause."
)
_STALLS = tr("{:,} stalls and loads")
_CLOSURES = tr("{:,} closures")
_MISSED = tr("{} missed, {} late")
_FALSE = tr("{} false alarms")
_LIMIT = tr("  not found, as the limits state: {}")
_DEMANDED = tr("  of them, as the rules demand: {}")
_CAUSE = tr("  of them, with: {}")
_VETOES = tr("Vetoes of the checker")
_RIGHTLY = tr("{} false, {} with an obstacle there")
_TROUBLES = {
    "bad shunt": tr("bad shunt", context="trouble"),
    "bird": tr("bird", context="trouble"),
    "cyclist": tr("cyclist", context="trouble"),
    "emergency opening": tr("emergency opening", context="trouble"),
    "halt": tr("halt", context="trouble"),
    "load by a train": tr("load by a train", context="trouble"),
    "lost readings": tr("lost readings", context="trouble"),
    "meeting trains": tr("meeting trains", context="trouble"),
    "nothing else": tr("nothing else", context="trouble"),
    "pedestrian": tr("pedestrian", context="trouble"),
    "readings lost as the train came": tr("readings lost as the train came", context="trouble"),
    "restart": tr("restart", context="trouble"),
    "setup": tr("setup", context="trouble"),
    "snow": tr("snow", context="trouble"),
    "stuck section": tr("stuck section", context="trouble"),
    "traffic": tr("traffic", context="trouble"),
    "train": tr("train", context="trouble"),
    "weather": tr("weather", context="trouble"),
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

    def add(self, kind: str, life: LifeResult) -> None:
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
            # "Quiet" means that the obstacle never came, or was struck before a verdict was due.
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
    """The table of what `LifeResults.summary` gave."""
    if found["stalls"]:
        yield [_STALLS.format(found["stalls"]), _MISSED.format(found["missed"], found["late"])]
        yield from _counted(_CAUSE, found["missed_causes"])
        yield from _counted(_LIMIT, found["limits"])
    if found["closures"]:
        yield [_CLOSURES.format(found["closures"]), _FALSE.format(found["false_alarms"])]
        yield from _counted(_DEMANDED, found["false_alarms_demanded"])
        yield from _counted(_CAUSE, found["false_alarm_causes"])
    if found["stalls"] or found["closures"]:
        yield [_VETOES, _RIGHTLY.format(found["false_vetoes"], found["true_vetoes"])]


def _counted(label: Text, counts: dict[str, int]) -> Iterator[list[Text]]:
    for names, count in counts.items():
        troubles = joined(_TROUBLES[name] for name in names.split(", "))
        yield [label.format(troubles), verbatim(str(count))]
