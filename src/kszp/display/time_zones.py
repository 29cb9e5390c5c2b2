"""Saying in which zone a time with no offset was taken."""

from collections.abc import Iterator, Mapping

from kszp.files.times import Zone, format_local, parse_time
from kszp.messages.text import Text, printable, tr

_AS_UTC = tr(
    "{} {} has no offset, so it is taken as UTC: that is {} here. For local time, add --local"
)
_AS_LOCAL = tr("{} {} is taken as local time: {}")


def bare_time_notes(options: Mapping[str, str | None], zone: Zone) -> Iterator[Text]:
    """`options` are by their flags. Raises InputError."""
    for flag, text in options.items():
        if text and (typed := parse_time(text, zone)).is_bare:
            local = format_local(typed.last_utc if flag == "--to" else typed.first_utc)
            yield (_AS_UTC if zone else _AS_LOCAL).format(flag, printable(text), local)
