"""The record of a procedure: what was checked, what was seen, and who did it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Literal, NamedTuple

from kszp.files.times import format_local
from kszp.messages.text import Text, tr, verbatim
from kszp.reports.page import Content, paragraph, table, tag

Outcome = Literal["passed", "failed", "skipped"]
OUTCOMES: dict[Outcome, tuple[Text, str]] = {
    "passed": (tr("passed"), "good"),
    "failed": (tr("FAILED"), "bad"),
    "skipped": (tr("not done"), "warning"),
}


class Check(NamedTuple):
    step: str  # its name in JSON, which is never translated
    what: Text
    outcome: Outcome
    seen: Text

    @classmethod
    def of(cls, step: str, what: Text, has_passed: bool, seen: Text) -> "Check":
        return cls(step, what, "passed" if has_passed else "failed", seen)

    def line(self) -> Text:
        return verbatim("[{}] {}: {}").format(OUTCOMES[self.outcome][0], self.what, self.seen)

    def for_programs(self) -> dict[str, str]:
        said = {"what": self.what.en, "outcome": self.outcome, "seen": self.seen.en}
        return {"step": self.step, **said}


def checks_table(checks: Sequence[Check]) -> Content:
    headings = tr("Check"), tr("Result"), tr("Seen")
    return table(headings, ((each.what, _coloured(each.outcome), each.seen) for each in checks))


def _coloured(outcome: Outcome) -> Content:
    word, style = OUTCOMES[outcome]
    return tag("span", word, class_=style)


def dated(when: datetime) -> Content:
    return paragraph(format_local(when.timestamp(), when.tzinfo), style="soft")
