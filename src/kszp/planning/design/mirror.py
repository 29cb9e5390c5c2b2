"""A crossing's mirror image, with x turned into -x.

Only one of the two is ever solved, so mirror-image crossings get mirror-image layouts.
"""

import math
from dataclasses import astuple, replace

from kszp.planning.design.request import DesignRequest
from kszp.site.model import Crossing, Scanner, Sensor, Site


def canonical(request: DesignRequest) -> tuple[DesignRequest, bool]:
    """The request to solve, and whether that is the mirror image of the given one."""
    image = _image(request)
    return (image, True) if _order(image) < _order(request) else (request, False)


def is_symmetrical(request: DesignRequest) -> bool:
    """Whether it is its own mirror image."""
    return _order(_image(request)) == _order(request)


def mirrored(site: Site) -> Site:
    """The site's mirror image, renumbered so that addresses still rise along +x."""
    return replace(
        site,
        crossing=_crossing(site.crossing),
        transmitters=_row(site.transmitters),
        receivers=_row(site.receivers),
        scanners=tuple(map(_scanner, site.scanners)),
    )


def _image(request: DesignRequest) -> DesignRequest:
    places = ((-x1, y0, -x0, y1) for x0, y0, x1, y1 in request.no_posts)
    return replace(request, site=mirrored(request.site), no_posts=tuple(places))


def _order(request: DesignRequest) -> tuple[object, ...]:
    return astuple(request.site.crossing), sorted(request.no_posts)


def _crossing(crossing: Crossing) -> Crossing:
    (first_m, last_m), (start_m, end_m) = crossing.signals_m, crossing.zone_m
    return replace(
        crossing,
        angle_deg=round(180 - crossing.angle_deg, 12),  # so that twice gives the very same number
        tracks_m=tuple(0.0 - each for each in reversed(crossing.tracks_m)),
        signals_m=(0.0 - last_m, 0.0 - first_m),
        zone_m=(0.0 - end_m, 0.0 - start_m),
    )


def _row(posts: tuple[Sensor, ...]) -> tuple[Sensor, ...]:
    return tuple(Sensor(n, 0.0 - post.x_m, post.y_m) for n, post in enumerate(reversed(posts), 1))


def _scanner(scanner: Scanner) -> Scanner:
    heading_deg = math.remainder(180 - scanner.heading_deg, 360) + 0.0
    return replace(scanner, x_m=0.0 - scanner.x_m, heading_deg=heading_deg)
