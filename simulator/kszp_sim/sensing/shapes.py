"""A body as a scanner at its height sees it. The sizes are assumed."""

import cmath
import math
from collections.abc import Iterable, Iterator

from kszp_sim.road.geometry import Body
from kszp_sim.sensing.ray_casting import BLACK, CLOTH, DARK_GLOSS, PAINT, Box

SURFACES = {"plain": PAINT, "high": PAINT, "dark": DARK_GLOSS, "black": BLACK, "person": CLOTH}
TRAILER_FLOOR_M, HIP_M = 1.0, 0.85
WHEEL_M, AXLE_FROM_END_M, AXLES_APART_M = (1.0, 0.35), 1.0, 11.0
LEG_M, STRIDE_M = (0.2, 0.18), 1.4


def boxes_of(bodies: Iterable[Body], height_m: float) -> list[Box]:
    found: list[Box] = []
    for body in bodies:
        if body.look == "high" and height_m < TRAILER_FLOOR_M:
            found += _parts(body, _wheels(body), WHEEL_M)
        elif body.look == "person" and height_m < HIP_M:
            found += _parts(body, _legs(body), LEG_M)
        else:
            found.append(Box(*body[:5], SURFACES[body.look]))
    return found


def _parts(body: Body, places: Iterable[complex], size_m: tuple[float, float]) -> Iterator[Box]:
    centre, turn = complex(body.x_m, body.y_m), cmath.rect(1, body.heading_rad)
    for place in places:
        at = centre + place * turn
        yield Box(at.real, at.imag, body.heading_rad, *size_m, CLOTH)  # a wheel is as dark


def _wheels(body: Body) -> Iterator[complex]:
    base_m = max(body.length_m - 2 * AXLE_FROM_END_M, WHEEL_M[0])
    spans, out_m = math.ceil(base_m / AXLES_APART_M), (body.width_m - WHEEL_M[1]) / 2
    for n in range(spans + 1):
        for side in (-1, 1):
            yield complex(base_m * (n / spans - 0.5), side * out_m)


def _legs(body: Body) -> Iterator[complex]:
    """Where the legs are. They swing so that each foot almost rests once in a stride."""
    swing_m = STRIDE_M / math.tau * math.sin(math.tau * body.walked_m / STRIDE_M)
    for side in (-1, 1):
        yield side * complex(swing_m, (body.width_m - LEG_M[1]) / 2)
