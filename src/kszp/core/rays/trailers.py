"""Finds echoes that stand on both sides of a track, as the wheels of a high trailer do (L4)."""

import numpy as np

from kszp.core.rays.standing_echoes import Cells, Numbers
from kszp.site.model import Crossing

LONGEST_M, WIDEST_M, LANE_M = 12.0, 2.8, 3.5
_ONE_RUT_M = 0.5  # wheels in line with each other are in one lane, even on the road's middle


def lane_count(crossing: Crossing) -> int:
    return max(1, round(crossing.road_width_m / LANE_M))


def wheels(crossing: Crossing, cells: Cells, standing: Numbers) -> list[tuple[int, int, int]]:
    """For each track that some of these cells straddle: its number, and the closest such pair."""
    lanes = lane_count(crossing)
    x_m, y_m = cells.x_m[standing], cells.y_m[standing]
    lane = np.clip(np.floor((y_m / crossing.road_width_m + 0.5) * lanes), 0, lanes - 1)
    found = []
    for number, track_m in enumerate(crossing.tracks_m):
        is_before = cells.u_m[standing] < track_m
        before, beyond = is_before.nonzero()[0][:, None], (~is_before).nonzero()[0]
        along_m, across_m = abs(x_m[before] - x_m[beyond]), abs(y_m[before] - y_m[beyond])
        in_lane = (lane[before] == lane[beyond]) & (across_m <= WIDEST_M) | (across_m <= _ONE_RUT_M)
        # A pair that is close together is one small thing on the track, which is rule L3's.
        pairs = in_lane & (along_m <= LONGEST_M) & (along_m > WIDEST_M / 2)
        if pairs.any():
            a, b = divmod(int(np.where(pairs, along_m, np.inf).argmin()), len(beyond))
            found.append((number, int(standing[before[a, 0]]), int(standing[beyond[b]])))
    return found
