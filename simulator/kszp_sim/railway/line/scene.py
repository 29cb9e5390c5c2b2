"""The line at this moment, for the terminal's strip."""

from typing import Any

from kszp_sim.railway.line.block import DARK
from kszp_sim.railway.line.cab_codes import CODES
from kszp_sim.railway.line.simulation import Railway
from kszp_sim.railway.line.track import Track
from kszp_sim.railway.line.train import DrivenTrain


def line_scene(railway: Railway) -> dict[str, Any]:
    line, crossing = railway.line, railway.crossing
    return {
        "length_m": line.tracks[0].length_m,
        "crossing_m": line.crossing_m,
        "obstruction_m": round(railway.half_road_m + line.timing.obstruction_m),
        "has_blockers": line.has_blockers,
        **crossing.indications(),
        "barriers": round(crossing.barriers, 2),
        "radio": crossing.messages,
        "outcome": railway.outcome.for_programs(),
        "tracks": [
            {
                "direction": track.block.direction,
                "approach_m": round(railway.half_road_m + approach.length_m[track.block.direction]),
                "circuits": _circuits(track),
                "signals": _signals(track),
                "trains": list(map(_train, trains)),
            }
            for track, approach, trains in zip(
                railway.tracks, railway.approaches, railway.trains, strict=True
            )
        ],
    }


def _circuits(track: Track) -> list[dict[str, Any]]:
    block = track.block
    return [
        {
            "name": each.name,
            "span_m": (each.from_m, each.to_m),
            "state": "occupied" if block.occupied[n] else "held" if block.held[n] else "free",
            "code": CODES.get(track.code(n) or ""),
        }
        for n, each in enumerate(track.plan.circuits)
    ]


def _signals(track: Track) -> list[dict[str, Any]]:
    return [
        {"name": signal.name, "at_m": signal.at_m, "aspect": aspect if signal.is_lit else DARK}
        for signal, aspect in zip(track.block.signals, track.block.aspects, strict=True)
    ]


def _train(train: DrivenTrain) -> dict[str, Any]:
    places_m = train.tail_m, train.nose_m, train.nose_m + train.braking_m
    return {
        "number": train.number,
        **dict(
            zip(
                ("tail_m", "nose_m", "stop_m"),
                map(round, map(train.on_line_m, places_m)),
                strict=True,
            )
        ),
        "kmh": round(3.6 * train.speed_m_s),
        "cab": CODES.get(train.driver.cab.code or ""),
    }
