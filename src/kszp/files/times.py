"""Times of day: reading them as people type them, and spelling them for people and programs."""

import re
from datetime import UTC, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from kszp.files.errors import InputError, shown
from kszp.messages.text import tr

Zone = tzinfo | None  # None is this computer's own
_EPOCH = datetime.fromtimestamp(0, UTC)
_SPELLABLE = [datetime(*day, tzinfo=UTC).timestamp() for day in ((1, 1, 3), (9999, 12, 30))]
_DAY_FIRST = re.compile(r"^(\d\d?)\.(\d\d?)\.(\d{4})(?:,(?!\d))?")
_TYPED = re.compile(
    r"(?P<date>\d{4}-?(?:\d\d-?\d\d|W\d\d-?\d))"
    r"(?:(?:\s*[TТ_]\s*|\s+)(?P<time>\d\d?(?::?\d\d){0,2})(?:[.,](?P<fraction>\d+))?)?"
    # In an address that was not escaped, the offset's plus arrives as a space.
    r"(?:\s*(?P<utc>Z|UTC|GMT)|(?:\s*(?:UTC|GMT)?\s*(?P<sign>[-+−])| )"
    r"(?P<hours>\d\d?)(?::?(?P<minutes>[0-5]\d))?)?",
    re.IGNORECASE,
)
_IN_A_NOTE = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:Z| [-+]\d\d:\d\d)(?=, )")
_NOT_A_TIME = tr("expected a time such as 2026-03-01T03:12+03:00 or 01.03.2026 03:12, got {}")


class TypedTime(NamedTuple):
    """The span that a typed time covers: a date covers its whole day, 03:12 its whole minute."""

    first_utc: float
    last_utc: float
    is_bare: bool  # it had no offset


def parse_time(text: str, zone: Zone = UTC) -> TypedTime:
    """ISO 8601, or day.month.year. `zone` is for one with no offset. Raises InputError."""
    iso = with_iso_date(text.strip())
    try:
        if not (found := _TYPED.fullmatch(iso)):
            raise ValueError(iso)
        digits = (found["time"] or "").replace(":", "")
        digits, fraction = "0" * (len(digits) % 2) + digits, (found["fraction"] or "")[:6]
        if fraction and len(digits) < 6:
            raise ValueError(iso)
        offset = "Z" if found["utc"] else ""
        if found["hours"]:
            sign = "+" if found["sign"] in ("+", None) else "-"
            offset = f"{sign}{found['hours']:0>2}:{found['minutes'] or '00'}"
        first = datetime.fromisoformat(f"{found['date']}T{digits:0<6}.{fraction:0<6}{offset}")
        unit_s = (86400, 3600, 60, 1)[len(digits) // 2] / 10 ** len(fraction)
        first = first.replace(tzinfo=first.tzinfo or zone)
        last = first + timedelta(seconds=unit_s, microseconds=-1)
        # When summer time ends an hour comes twice, and a range takes in both.
        firsts, lasts = ([m.replace(fold=n).timestamp() for n in (0, 1)] for m in (first, last))
    except (ValueError, OverflowError, OSError):
        raise InputError(_NOT_A_TIME.format(shown(text))) from None
    return TypedTime(min(firsts), max(lasts), not offset)


def with_iso_date(text: str) -> str:
    """Turns a date such as 1.03.2026, at the start of the text, into 2026-03-01."""
    return _DAY_FIRST.sub(lambda m: f"{m[3]}-{m[2]:0>2}-{m[1]:0>2}", text)


def zone_named(name: str) -> Zone:
    """For a name such as Asia/Omsk. An unknown name gives this computer's own zone."""
    try:
        return ZoneInfo(name) if name else None
    except (KeyError, ValueError, OSError):
        return None


def format_utc(utc: float) -> str:
    return iso_local(utc, UTC)[:-6] + "Z"


def iso_local(utc: float, zone: Zone = None) -> str:
    """Such as 2026-03-01T03:12:05.250+03:00."""
    return _moment(utc, zone).isoformat(timespec="milliseconds")


def format_local(utc: float, zone: Zone = None) -> str:
    """Such as 2026-03-01 03:12:05 +03:00."""
    iso = _moment(utc, zone).isoformat(" ", "seconds")
    return f"{iso[:19]} {iso[19:]}"


def with_local_time(note: str, zone: Zone = None) -> str:
    """Rewrites the time in a background's note of its teaching, for the reader's zone."""

    def local(found: re.Match[str]) -> str:
        try:
            return format_local(parse_time(found[0]).first_utc, zone)
        except InputError:
            return found[0]

    return _IN_A_NOTE.sub(local, note, count=1)


def _moment(utc: float, zone: Zone) -> datetime:
    utc = min(max(utc, _SPELLABLE[0]), _SPELLABLE[1])
    return (_EPOCH + timedelta(seconds=utc)).astimezone(zone)
