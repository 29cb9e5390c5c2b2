"""Railway life with troubles combined, by `kszp campaign`. KSZP_BENCH_SHARE scales it down."""

import math
from collections.abc import Iterator
from pathlib import Path

from bench.figure import Figure, share_of
from bench.rates import campaign

OWN_SITES = Path(__file__).parent / "sites"
STALLS = {
    "single-track": 20_000,
    "double-track": 20_000,
    "skew": 15_000,
    "large": 5_000,
    str(OWN_SITES / "narrow.toml"): 20_000,
    str(OWN_SITES / "narrow-sections.toml"): 18_000,
    "scanned-double": 2_000,
}
CLOSURES = 10_000


def stalls(folder: Path) -> Iterator[Figure]:
    for site, count in STALLS.items():
        found = campaign(folder, site, "--life-stalls", math.ceil(share_of(count)))["life"]
        said = "{missed} missed, {late} late, {false_vetoes} false vetoes".format_map(found)
        is_clean = not (found["missed"] or found["late"] or found["false_vetoes"])
        yield Figure(f"{found['stalls']:,} stalls, {Path(site).stem}", said, "none", is_clean)
        yield from _named(found["missed_causes"] | found["limits"])


def closures(folder: Path) -> Iterator[Figure]:
    for site in STALLS:
        found = campaign(folder, site, "--life-closures", math.ceil(share_of(CLOSURES)))["life"]
        said = "{false_alarms} false alarms, {false_vetoes} false vetoes".format_map(found)
        met = 1000 * found["false_alarms"] < found["closures"] and not found["false_vetoes"]
        yield Figure(
            f"{found['closures']:,} closures, {Path(site).stem}", said, "< 1 in 1,000", met
        )
        yield from _named(found["false_alarms_demanded"] | found["false_alarm_causes"])


def _named(counts: dict[str, int]) -> Iterator[Figure]:
    return (Figure(f"  {name}", str(count)) for name, count in counts.items())
