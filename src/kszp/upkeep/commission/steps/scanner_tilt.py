"""Has a low box put in each corner of the zone, to check that the scanners are level.

A walker is tall, so even a plane that would pass over a car's bonnet meets one. A plane that meets
a low box in all four corners is as low everywhere between them. The box stands at a measured place,
so it also shows an error that all the scanners share, which their agreement can't.
"""

import math
from collections.abc import Iterator

from kszp.messages.text import joined, tr
from kszp.planning.names import place_name
from kszp.reports.record import Check
from kszp.site import geometry
from kszp.site.model import Site
from kszp.upkeep.commission.observer import Frame, Observer
from kszp.upkeep.commission.steps.positions import is_between, place_aside

INSIDE_M, ABOVE_PLANE_M, NEAR_M, STAND_OFF_M = 1.0, 0.3, 0.6, 2.5
WATCH_FOR_S, GONE_FOR_S = 3.0, 1.0
# A far box meets only two or three rays, and those at its edges come and go.
SEEN_SHARE, FLICKERS_FOR_S = 0.4, 0.8
UNSEEN_FOR_S = 2.0  # a person's legs may vanish for so long. It must be under WATCH_FOR_S
TITLE = tr("A low box at {}")
_HOW = tr(
    "Put a box {:g} m high and 0.4 m wide at {}: {:g} m inside the road's edge and the zone's end. "
    "Then stand on the road 3 m or more from it, and not between it and a scanner: at {}, say."
)
_WANTED = tr("a scanner to see the box at {}, and you 3 m from it, not between it and a scanner")
_NOT_TRIED = tr("The box is not tried at {}. No scanner is near enough to see both it and you.")
GONE = tr("The box is taken away")
_AWAY = tr("Take the box away, and leave the road.")
_SEEN_BY = tr("seen by {}")
_MISSED_BY = tr("not seen there by {}. Level the scanner, and check its height and its heading")


def corners(site: Site) -> list[complex]:
    """In the order of a walk round the zone."""
    crossing, (start_m, end_m) = site.crossing, site.crossing.zone_m
    first_m, last_m = start_m + INSIDE_M, end_m - INSIDE_M
    y_m = crossing.road_width_m / 2 - INSIDE_M
    places = (first_m, -y_m), (last_m, -y_m), (last_m, y_m), (first_m, y_m)
    return [complex(u + geometry.slant(crossing) * y, y) for u, y in places]


def box_at(observer: Observer, place: complex) -> Iterator[Check]:
    scanners, scanners_seeing = observer.site.scanners, observer.sight.scanners_seeing(place)
    aside = place_aside(observer.sight, place) if scanners_seeing else None
    if aside is None:
        observer.note(_NOT_TRIED.format(place_name(place)))
        return
    box_at_s = carrier_at_s = -math.inf

    def sees(frame: Frame, number: int) -> bool:
        return any(abs(thing.place - place) <= NEAR_M for thing in frame.things[number])

    def is_set_up(frame: Frame) -> bool:
        """Whoever carried the box must be seen elsewhere, or could be taken for it."""
        nonlocal box_at_s, carrier_at_s
        others = [each.place for each in frame.in_zone if abs(each.place - place) >= STAND_OFF_M]
        origins = map(observer.sight.origin, scanners_seeing)
        hides = any(is_between(at, each, place, NEAR_M) for each in origins for at in others)
        box_at_s = frame.t if any(sees(frame, n) for n in scanners_seeing) else box_at_s
        carrier_at_s = frame.t if others else carrier_at_s
        is_seen = frame.t - box_at_s <= FLICKERS_FOR_S and frame.t - carrier_at_s <= UNSEEN_FOR_S
        return is_seen and not hides

    height_m = round(max(scanners[n].height_m for n in scanners_seeing) + ABOVE_PLANE_M, 1)
    how = _HOW.format(height_m, place_name(place), INSIDE_M, place_name(aside))
    figures = {"stand_x_m": aside.real, "stand_y_m": aside.imag}
    observer.ask(how, "place_box", x_m=place.real, y_m=place.imag, **figures)
    frames = observer.until(_WANTED.format(place_name(place)), is_set_up, WATCH_FOR_S)
    missed = [
        n for n in scanners_seeing if sum(sees(f, n) for f in frames) < SEEN_SHARE * len(frames)
    ]
    names = joined(tr('"{}"').format(scanners[n].name) for n in missed or scanners_seeing)
    seen = (_MISSED_BY if missed else _SEEN_BY).format(names)
    yield Check.of("height", TITLE.format(place_name(place)), not missed, seen)


def take_away(observer: Observer) -> Iterator[Check]:
    """Waits until the box has gone, or the next step would take it for the car."""
    observer.ask(_AWAY, "put_back")
    observer.clear_road(GONE_FOR_S)
    yield from ()
