"""What a scanner says of itself."""

from dataclasses import dataclass

from kszp.core.echoes import Status
from kszp.messages.text import Text, joined, printable, tr, verbatim

# A SICK answers with a number, and the parser adds one of these words to it, in brackets.
_SICK_STATES = {
    "ready": tr("ready", context="scanner state"),
    "busy": tr("busy", context="scanner state"),
    "clean": tr("clean", context="scanner state"),
    "warning": tr("warning", context="scanner state"),
    "error": tr("error", context="scanner state"),
    "serious error": tr("serious error", context="scanner state"),
    "unknown": tr("unknown", context="scanner state"),
}


@dataclass(frozen=True)
class Facts:
    """Empty or None where it has not said. The texts are the device's own, and may be anything."""

    model: str = ""
    firmware: str = ""
    serial: str = ""
    name: str = ""  # the name that its owner gave it
    health: Status | None = None  # by its answers to the questions about its health
    health_said: str = ""  # those answers, as programs read them; `health_text` is for people
    rate_hz: float | None = None
    nearest_mm: int | None = None  # the range that it can report
    farthest_mm: int | None = None


def health_text(health_said: str) -> Text:
    """Translates the words that kszp has added. The scanner's own words stay as they are."""
    return joined(map(_health_answer, printable(health_said).split(", ")))


def _health_answer(answer: str) -> Text:
    for word, text in _SICK_STATES.items():
        if answer.endswith(ending := f" ({word})"):
            return verbatim("{} ({})").format(answer.removesuffix(ending), text)
    return verbatim(answer)


def worst_status(*statuses: Status | None) -> Status:
    return "error" if "error" in statuses else "dirty" if "dirty" in statuses else "ok"
