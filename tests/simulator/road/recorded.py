"""What stands on the crossing when a file of traffic is played."""

import math

from kszp.files.table import Table
from kszp_sim.road.recorded.playback import Playback
from kszp_sim.scenario import trajectory_reader as reader


def recording(path, **entry):
    return reader.read(Table({"file": path.name, **entry}, reader.KEYS, "test"), path.parent)


def boxes(path, t, **entry):
    """By name: x, y, the heading in degrees from 0 up to 180, the length and the width."""
    return {
        body.tag: (*body[:2], round(math.degrees(body.heading_rad), 1) % 180, *body[3:5])
        for body in Playback(recording(path, **entry)).bodies(t)
    }
