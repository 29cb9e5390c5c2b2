"""The journal's rows, as JSON objects and as CSV."""

import csv
import io
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kszp.archive.journal import Event, as_entry
from kszp.display.events import event_text, subject_text
from kszp.files.times import Zone, format_local, format_utc, iso_local
from kszp.messages.language import Language
from kszp.messages.text import tr

_HEADINGS = tr(
    "No.;Time, UTC;Run time, s;Class;Subject;Event;User;Acknowledged by;Note;Site checksum;"
    "Local time;Clock correction, s"
)
_CLASSES = {
    "alarm": tr("alarm", context="class of event"),
    "fault": tr("fault", context="class of event"),
    "warning": tr("warning", context="class of event"),
    "action": tr("action", context="class of event"),
    "info": tr("info", context="class of event"),
}
_CLOCK_SHOWED = tr("the clock showed {}")


def class_name(language: Language, name: str) -> str:
    return _CLASSES[name].to(language)


def as_line(language: Language, row: Event, zone: Zone = None) -> str:
    grade = class_name(language, row["class"]).ljust(
        max(len(class_name(language, c)) for c in _CLASSES)
    )
    text = event_text(language, as_entry(row), zone)
    remarks = [row["user"], row["note"]]
    if abs(row["true_utc"] - row["utc"]) >= 0.5:
        remarks.append(_CLOCK_SHOWED.format(format_local(row["utc"], zone)).to(language))
    line = f"{row['id']:>7}  {iso_local(row['true_utc'], zone)}  {grade}  {text}"
    return line + "".join(f"  ({remark})" for remark in remarks if remark)


def as_object(language: Language, row: Event, zone: Zone = None) -> dict[str, Any]:
    plain = (
        "id",
        "t",
        "class",
        "kind",
        "subject",
        "what",
        "user",
        "note",
        "checksum",
        "acknowledged_by",
    )
    return {key: row[key] for key in plain} | {
        "utc": format_utc(row["utc"]),
        "true_utc": format_utc(row["true_utc"]),
        "local": iso_local(row["true_utc"], zone),
        "text": event_text(language, as_entry(row), zone),
        "reason": json.loads(row["reason"] or "null"),
        "open": bool(row["is_open"]),
        "acknowledged_utc": row["acknowledged_by"] and format_utc(row["acknowledged_utc"]),
    }


def as_csv(
    language: Language, pages: Iterable[Sequence[Event]], zone: Zone = None
) -> Iterator[bytes]:
    """As a Russian Excel wants it: a byte-order mark, semicolons, and a decimal comma."""
    heading = f"\ufeff{_HEADINGS.to(language)}\r\n"
    for rows in pages:
        text = io.StringIO()
        csv.writer(text, delimiter=";").writerows(_cells(language, row, zone) for row in rows)
        yield (heading + text.getvalue()).encode(errors="replace")
        heading = ""


def _cells(language: Language, row: Event, zone: Zone) -> list[object]:
    words = (
        row["subject"] if language == "en" else subject_text(row["subject"]).to(language),
        event_text(language, as_entry(row), zone),
        row["user"],
        row["acknowledged_by"],
        row["note"],
    )
    return [
        row["id"],
        format_utc(row["utc"])[:19].replace("T", " "),
        f"{row['t']:.3f}".replace(".", ","),
        class_name(language, row["class"]),
        *map(_as_text, words),
        f"#{row['checksum']}",  # or one such as 1234e56 would turn into a number
        format_local(row["true_utc"], zone),
        round(row["true_utc"] - row["utc"]),
    ]


def _as_text(text: str | None) -> str:
    """A spreadsheet would take these for a formula, a number or a date."""
    first = (text or "").lstrip()[:1]
    return f"'{text}" if first and (first in "=+-@＝＋－＠" or first.isdigit()) else text or ""
