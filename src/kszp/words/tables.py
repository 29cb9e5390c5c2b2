"""The journal's rows, as JSON objects and as CSV."""

import csv
import io
import json
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from kszp.archive.journal import as_entry, spelt_utc
from kszp.language import Language, Text
from kszp.words.events import event_text

_HEADINGS = Text(
    "No.;Time, UTC;Run time, s;Class;Subject;Event;User;Acknowledged by;Note;Site checksum",
    "№;Время, UTC;От запуска, с;Класс;Объект;Событие;Пользователь;Квитировал;Примечание;"
    "Контрольная сумма",
)
_CLASSES = {
    "alarm": "тревога",
    "fault": "неисправность",
    "warning": "предупреждение",
    "action": "действие",
    "info": "сведения",
}


def as_object(language: Language, row: sqlite3.Row) -> dict[str, Any]:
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
        "utc": spelt_utc(row["utc"]),
        "text": event_text(language, as_entry(row)),
        "reason": json.loads(row["reason"] or "null"),
        "open": bool(row["is_open"]),
        "acknowledged_utc": row["acknowledged_by"] and spelt_utc(row["acknowledged_utc"]),
    }


def as_csv(language: Language, pages: Iterable[Sequence[sqlite3.Row]]) -> Iterator[bytes]:
    """As a Russian Excel wants it: a byte-order mark, semicolons, and a decimal comma."""
    heading = f"\ufeff{_HEADINGS.to(language)}\r\n"
    for rows in pages:
        text = io.StringIO()
        csv.writer(text, delimiter=";").writerows(_cells(language, row) for row in rows)
        yield (heading + text.getvalue()).encode(errors="replace")
        heading = ""


def _cells(language: Language, row: sqlite3.Row) -> list[object]:
    words = (
        row["subject"],
        event_text(language, as_entry(row)),
        row["user"],
        row["acknowledged_by"],
        row["note"],
    )
    return [
        row["id"],
        spelt_utc(row["utc"])[:19].replace("T", " "),
        f"{row['t']:.3f}".replace(".", ","),
        _CLASSES[row["class"]] if language == "ru" else row["class"],
        *map(_as_text, words),
        f"#{row['checksum']}",  # or one such as 1234e56 would turn into a number
    ]


def _as_text(text: str | None) -> str:
    """A spreadsheet would take these for a formula, a number or a date."""
    first = (text or "").lstrip()[:1]
    return f"'{text}" if first and (first in "=+-@＝＋－＠" or first.isdigit()) else text or ""
