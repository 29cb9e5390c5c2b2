"""`kszp check`."""

import argparse
import json
from dataclasses import asdict

from kszp.cli import FAILED, OK
from kszp.field import pace
from kszp.field.registers import wire_time_s
from kszp.language import printable
from kszp.site import geometry
from kszp.site.coverage import Coverage
from kszp.site.file import load_site
from kszp.site.model import Site
from kszp.site.proof import prove
from kszp.site.review import review
from kszp.site.seal import broken_seal
from kszp.site.wiring import without_real_readback

_BLIND_SPOTS_SHOWN = 8


def main(arguments: argparse.Namespace) -> int:
    site = load_site(arguments.site)
    coverage = prove(site)
    warnings = [w.en for w in review(site, coverage)] if coverage.covered else []
    warnings += [w.en for w in pace.slow_lines(site).values()]
    if unseen := without_real_readback(site.modules):
        warnings.append(
            f"The read-back of {', '.join(unseen)} is not a real contact, so a welded relay would "
            "go unnoticed. Wire a contact of each to a spare input, and name it under readback."
        )
    if seal_broken := broken_seal(site):
        warnings.append(f"`run` will refuse it: {seal_broken}.")
    scan_s = wire_time_s(site)
    if arguments.json:
        report = {
            "name": site.name,
            "checksum": site.checksum,
            "sealed": site.seal == site.checksum,
            "covered": coverage.covered,
            "blind_spots": [asdict(spot) for spot in coverage.blind_spots],
            "alarm_time_s": round(geometry.alarm_time_s(site), 3),
            "warnings": warnings,
            "zone_m": [round(u, 3) for u in site.crossing.zone_m],
            "clearance_m": [round(u, 3) for u in geometry.clearance_m(site.crossing)],
            "spots": len(coverage.spots),
            "wire_time_s": round(scan_s, 4),
        }
        print(json.dumps(report))
    else:
        print(*_summary(site, coverage, scan_s), *(f"Warning: {w}" for w in warnings), sep="\n")
    return OK if coverage.covered and not seal_broken else FAILED


def _summary(site: Site, coverage: Coverage, scan_s: float) -> list[str]:
    crossing, (start, end) = site.crossing, geometry.clearance_m(site.crossing)
    clearing_s = geometry.clearing_time_s(crossing)
    way_m = clearing_s * geometry.DESIGN_SPEED_M_S - geometry.DESIGN_LENGTH_M
    arithmetic = f"({way_m:.2f} m from the signal + 24 m) at 8 km/h"
    if site.timing.alarm_time_s is not None:
        arithmetic = f"set in the file; {arithmetic} is {clearing_s:.1f} s"
    lines = [
        f"{printable(site.name)} ({site.path})",
        f"Sensors      {len(site.transmitters)} x {len(site.receivers)}, "
        f"{geometry.used_beams(site).bit_count()} beams in use",
        f"Zone         {crossing.zone_m[0]:.2f} to {crossing.zone_m[1]:.2f} m",
        f"Clearance    {start:.2f} to {end:.2f} m",
        f"Alarm time   {geometry.alarm_time_s(site):.1f} s: {arithmetic}",
        f"Scan         at least {scan_s * 1000:.1f} ms at {site.lines.of('channel_a').baud} baud",
        f"Checksum     {site.checksum}{', sealed' if site.seal == site.checksum else ''}",
    ]
    if coverage.covered:
        return [*lines, "Coverage     proved: a 3.2 x 1.42 m obstacle cuts a beam wherever it lies"]
    lines.append("Coverage     NOT proved: there are blind spots. An obstacle may cut no beam at")
    lines += [
        f"  x = {spot.x_m:6.2f} m, y = {spot.y_m:5.2f} m, heading {spot.heading_deg:.0f} degrees"
        for spot in coverage.blind_spots[:_BLIND_SPOTS_SHOWN]
    ]
    if len(coverage.blind_spots) > _BLIND_SPOTS_SHOWN:
        lines.append("  and in more places, which --json lists")
    return [*lines, "Add sensors near these places, or move the sensors closer to the road."]
