"""Sites with scanners, and rays cast by a geometry that shares nothing with the product's."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from kszp.api import load_site, prove
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.site.config.writer import geometry_text
from kszp.site.model import Background


def double(first=None, second=None, **crossing):
    """The bundled double track, with changes to its scanners and to the crossing."""
    site = load_site("scanned-double")
    scanners = [
        replace(s, **(c or {})) for s, c in zip(site.scanners, (first, second), strict=True)
    ]
    return replace(site, scanners=tuple(scanners), crossing=replace(site.crossing, **crossing))


def skew(angle_deg=60.0, **both):
    """The same, with all that stands beside the road moved along the tracks."""
    site, sine = double(), math.sin(math.radians(angle_deg))
    slant = 1 / math.tan(math.radians(angle_deg))
    moved = [{"x_m": s.x_m / sine + slant * s.y_m, **both} for s in site.scanners]
    ends = {"tracks_m": (-2.05 / sine, 2.05 / sine), "signals_m": (-11.5, 11.5)}
    return double(*moved, angle_deg=angle_deg, zone_m=(-10.6, 10.6), **ends)


def analysis(site):
    return ScannerAnalysis(site, prove(site))


def saved(site, folder):
    path = Path(folder) / "site.toml"
    path.write_text(geometry_text(site), encoding="utf-8")
    return path


def rays(scanner):
    """A unit vector for each ray, in the order in which the scanner reports them."""
    turns = np.linspace(-0.5, 0.5, round(scanner.field_deg / scanner.step_deg) + 1)
    turns *= -scanner.field_deg if scanner.upside_down else scanner.field_deg
    return np.exp(1j * np.radians(scanner.heading_deg + turns))


def cast(scanner, *outlines):
    """How far each ray goes before it meets an edge of one of these polygons."""
    start, ways = complex(scanner.x_m, scanner.y_m), rays(scanner)[:, None]
    a = (np.concatenate(outlines) - start) / ways
    b = (np.concatenate([np.roll(each, 1) for each in outlines]) - start) / ways
    with np.errstate(divide="ignore", invalid="ignore"):
        met = a.real + (b.real - a.real) * a.imag / (a.imag - b.imag)
    return np.where((a.imag * b.imag <= 0) & (met > 0), met, np.inf).min(axis=1)


def is_hit(site, outline, *walls):
    for scanner in site.scanners:
        lengths = cast(scanner, outline)
        reach = np.minimum(cast(scanner, *walls), scanner.range_m) if walls else scanner.range_m
        if (lengths <= reach).any():
            return True
    return False


def backgrounds(site, *outlines):
    return tuple(
        Background(
            -scanner.field_deg / 2,
            scanner.step_deg,
            tuple(round(1000 * m) if m < np.inf else 0 for m in cast(scanner, *outlines)),
        )
        for scanner in site.scanners
    )


def fence(y_m, from_m=-60.0, to_m=60.0):
    return np.array([complex(from_m, y_m), complex(to_m, y_m)])
