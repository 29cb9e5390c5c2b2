"""How long the notice must be, which circuits give it, and when they do."""

import math

from kszp.files.errors import in_file
from kszp.messages.text import tr
from kszp_sim.railway.line.block import Block
from kszp_sim.road.geometry import CrossingGeometry
from kszp_sim.road.trains import WIDTH_M
from kszp_sim.script.model import VEHICLES
from kszp_sim.script.railway import STATIONS, CrossingTiming, Line

DESIGN_SPEED_M_S, STARTS_BEFORE_SIGNAL_M = 8 / 3.6, 5.0
_SHORT_CIRCUIT = tr(
    "crossing.at_m: the circuit {} must reach {:.1f} m beyond the road's axis on both sides"
)
_NO_ROOM = tr(
    "crossing: the approach needs {:.0f} m, but station {} is {:.0f} m from the road. Lengthen "
    "the line, or set crossing.approach_m"
)


def clearing_time_s(ground: CrossingGeometry) -> float:
    (first_m, last_m), (start_m, end_m) = ground.crossing.signals_m, ground.clearance_m
    way_m = STARTS_BEFORE_SIGNAL_M + max(end_m - first_m, last_m - start_m) + VEHICLES["design"][0]
    return way_m / DESIGN_SPEED_M_S


def least_notice_s(timing: CrossingTiming, has_blockers: bool) -> float:
    return timing.least_notice_with_blockers_s if has_blockers else timing.least_notice_s


def notice_time_s(timing: CrossingTiming, has_blockers: bool, ground: CrossingGeometry) -> float:
    worked_out_s = clearing_time_s(ground) + timing.equipment_s + timing.margin_s
    return max(worked_out_s, least_notice_s(timing, has_blockers))


def half_road_m(ground: CrossingGeometry) -> float:
    """Along a track: from the road's axis to where a train's corner first touches the deck."""
    heading = ground.track_heading_rad
    return (ground.crossing.deck_width_m + WIDTH_M * abs(math.cos(heading))) / 2 / math.sin(heading)


class Approach:
    """One track's approach sections. Both give notice, except for a train that is leaving."""

    def __init__(self, line: Line, track: int, ground: CrossingGeometry) -> None:
        circuits, at_m, half_m = line.tracks[track].circuits, line.crossing_m, half_road_m(ground)
        fastest_m_s = max(stock.speed_kmh for stock in line.stock.values()) / 3.6
        notice_s = notice_time_s(line.timing, line.has_blockers, ground)
        self.wanted_m = wanted_m = line.approach_m or notice_s * fastest_m_s
        self.on_crossing = next(n for n, each in enumerate(circuits) if each.to_m > at_m)
        here, reach_m = circuits[self.on_crossing], max(ground.sensors_reach_m, half_m)
        if min(at_m - here.from_m, here.to_m - at_m) < reach_m:
            raise in_file(line.path, _SHORT_CIRCUIT.format(here.name, reach_m))
        near = [
            n
            for n, each in enumerate(circuits)
            if each.to_m > at_m - half_m - wanted_m and each.from_m < at_m + half_m + wanted_m
        ]
        self.circuits = {
            1: range(near[0], self.on_crossing + 1),
            -1: range(self.on_crossing, near[-1] + 1),
        }
        """Each approach section's circuits, by the direction of the trains that it announces."""
        self.length_m = {
            1: at_m - half_m - circuits[near[0]].from_m,
            -1: circuits[near[-1]].to_m - at_m - half_m,
        }
        self.first_circuit = {1: circuits[near[0]].name, -1: circuits[near[-1]].name}
        for direction, length_m in self.length_m.items():
            if length_m < wanted_m:
                cause = _NO_ROOM.format(wanted_m, STATIONS[-direction], length_m)
                raise in_file(line.path, cause)
        self._near, self._leaving = near, set[int]()
        self._seen: tuple[int, int, list[bool]] = -1, 0, []
        self._gives_notice = False

    def gives_notice(self, block: Block) -> bool:
        changes, direction, was_occupied = self._seen
        if changes != block.changes:
            held, way = block.held, block.direction
            self._leaving = {n for n in self._leaving if held[n] and way == direction}
            for n in self.circuits[-way][::way][1:] if way == direction else ():
                follows = n - way in self._leaving or (
                    n - way == self.on_crossing and held[n - way]
                )
                if block.occupied[n] and not was_occupied[n] and follows:
                    self._leaving.add(n)
            self._gives_notice = any(held[n] for n in self._near if n not in self._leaving)
            self._seen = block.changes, way, block.occupied
        return self._gives_notice
