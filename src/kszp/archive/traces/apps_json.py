"""The APPS channels as JSON, for traces and for state lines."""

from typing import Any, get_args

from kszp.core.scan import AppsChannel, Refusal
from kszp.files.table import Table
from kszp.messages.text import tr

_REFUSALS: tuple[Refusal, ...] = get_args(Refusal)
_OLDEST_S = 4e9


def as_rows(channels: tuple[AppsChannel, ...]) -> list[dict[str, Any]]:
    return [channel._asdict() | {"refused": dict(channel.refused)} for channel in channels]


def from_rows(line: Table, key: str) -> tuple[AppsChannel, ...]:
    channels: dict[int, AppsChannel] = {}
    for row in line.tables(key, AppsChannel._fields, 1, 5):
        sender, counts = (
            row.integer("sender", 0, 4),
            row.table("refused", _REFUSALS, required=False),
        )
        if sender in channels:
            raise row.error("sender", tr("sender {} is repeated").format(sender))
        refused = tuple(
            sorted((c, counts.integer(c, 0, 1 << 53)) for c in _REFUSALS if c in counts)
        )
        channels[sender] = AppsChannel(sender, refused=refused)
        if row.raw("flags", None) is not None:
            times_s = (row.number(name, 0, _OLDEST_S, 0) for name in ("age_s", "round_trip_s"))
            age_s, round_trip_s = times_s
            flags = row.integer("flags", 0, 0xFFFF)
            channels[sender] = AppsChannel(sender, flags, age_s, round_trip_s, refused)
    return tuple(channels.values())
