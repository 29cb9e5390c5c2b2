"""How messages name a place, a sensor and a teaching, the same in planning and at the crossing."""

from kszp.display.phrases import text_of
from kszp.files.errors import shown
from kszp.files.times import with_local_time
from kszp.messages.text import Text, printable, tr
from kszp.site.model import Scanner

_SENSORS = tr("Transmitter {}"), tr("Receiver {}")


def point_name(x_m: float, y_m: float) -> Text:
    return tr("x = {:z.1f} m, y = {:z.1f} m").format(x_m, y_m)


def place_name(place: complex) -> Text:
    """For a place that is written as x + iy."""
    return point_name(place.real, place.imag)


def sensor_name(side: int, address: int) -> Text:
    """`side` is 0 for a transmitter, and 1 for a receiver."""
    return _SENSORS[side].format(address)


def scanner_name(scanner: Scanner) -> str:
    return printable(shown(scanner.name))


def teaching_note(stored: str) -> Text:
    """When and by whom a background was taught. Its file keeps that as one English string."""
    return text_of(printable(with_local_time(stored)))
