"""The height of each beam post, which the technician measures: no beam can show it."""

from collections.abc import Iterator, Sequence

from kszp.files.errors import InputError
from kszp.files.numbers import parse_number
from kszp.messages.text import Text, tr
from kszp.reports.record import Check
from kszp.site.model import Site
from kszp.upkeep.commission.observer import Observer

LOWEST_MM, HIGHEST_MM = 775, 825
PLAUSIBLE_MM = 100, 3000  # anything else is in another unit
TITLE = tr("The posts' height")
_OF = tr("Height of {}")
_HOW = tr(
    "Measure the height of {} above the road's surface. Type it in millimetres, and press Enter."
)
_AGAIN = tr("Type only the height in millimetres, such as 800.")
_SEEN = tr("{:g} mm as measured, and {}–{} mm are allowed")
_ONE_EACH = tr(
    "--heights: {} has {} transmitters and {} receivers. Give one height for each, in that order; "
    "got {}"
)
NOT_GIVEN = tr("there is no keyboard to ask at; give the measured heights with --heights")


def posts_of(site: Site) -> list[Text]:
    return [
        *(tr("transmitter {}").format(each.address) for each in site.transmitters),
        *(tr("receiver {}").format(each.address) for each in site.receivers),
    ]


def require_one_each(site: Site, heights_mm: Sequence[float]) -> None:
    if heights_mm and len(heights_mm) != len(posts_of(site)):
        counts = len(site.transmitters), len(site.receivers), len(heights_mm)
        raise InputError(_ONE_EACH.format(site.path, *counts))


def measure(observer: Observer, heights_mm: Sequence[float]) -> Iterator[Check]:
    """Checks the given heights or, if none are given, asks the technician for each."""
    if not heights_mm and not observer.typed:
        yield Check("height", TITLE, "skipped", NOT_GIVEN)
        return
    for n, post in enumerate(posts_of(observer.site)):
        mm = float(heights_mm[n]) if heights_mm else _ask(observer, post)
        seen = _SEEN.format(mm, LOWEST_MM, HIGHEST_MM)
        yield Check.of("height", _OF.format(post), LOWEST_MM <= mm <= HIGHEST_MM, seen)


def _ask(observer: Observer, post: Text) -> float:
    typed = observer.answers(_HOW.format(post), _AGAIN, _OF.format(post))
    figures = (text.lower().removesuffix("mm").removesuffix("мм").strip() for text in typed)
    return next(mm for mm in map(parse_number, figures) if PLAUSIBLE_MM[0] <= mm <= PLAUSIBLE_MM[1])
