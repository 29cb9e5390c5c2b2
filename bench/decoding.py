"""From a scan's bytes to its distances: our parsers beside two packages from PyPI.

The packages' objects are made without their constructors, which would open a connection.
"""

import random
import time
from collections.abc import Callable, Iterator, Sequence
from statistics import median

from bench import telegrams
from bench.figure import Figure
from kszp.field.scanners.telegrams import ScanTelegram

RAYS, SCANS, TURNS = 1081, 200, 15
Decoder = Callable[[bytes], Sequence[float]]


def ours(protocol: str) -> Decoder:
    parser = telegrams.parser_of(protocol)

    def decode(data: bytes) -> Sequence[float]:
        (scan,) = parser.feed(data)
        assert isinstance(scan, ScanTelegram)
        return scan.echoes.mm  # type: ignore[return-value]

    return decode


def hokuyolx() -> Decoder:
    """The steps of its `iter_dist`, less the socket and the log."""
    from hokuyolx import HokuyoLX

    laser = HokuyoLX.__new__(HokuyoLX)

    def decode(data: bytes) -> Sequence[float]:
        _, status, stamp, *lines = data[:-2].decode("ascii").split("\n")
        laser._check_sum(status)
        laser._convert2ts(stamp, False)
        mm: Sequence[float] = laser._process_scan_data(lines, False)
        return mm

    return decode


def sick_scan_tcp() -> Decoder:
    """It gives metres."""
    from sick_scan_tcp import SickScan

    scanner = SickScan.__new__(SickScan)

    def decode(data: bytes) -> Sequence[float]:
        metres: Sequence[float] = scanner.extract_telegram(scanner.remove_outprov(data.decode()))[1]
        return metres

    return decode


def figures(scans: int = SCANS, turns: int = TURNS) -> Iterator[Figure]:
    chance = random.Random(1)
    sent = [[chance.randint(100, 20_000) for _ in range(RAYS)] for _ in range(scans)]
    decoders = {  # with its protocol, and the millimetres in its unit
        "hokuyolx": (hokuyolx(), "hokuyo-scip", 1),
        "sick-scan-tcp": (sick_scan_tcp(), "sick-cola-a", 1000),
        **{each: (ours(each), each, 1) for each in ("hokuyo-scip", "sick-cola-a", "sick-cola-b")},
    }
    streams = {
        protocol: [telegrams.scan(protocol, mm, n) for n, mm in enumerate(sent)]
        for protocol in {protocol for _, protocol, _ in decoders.values()}
    }
    times_us: dict[str, list[float]] = {name: [] for name in decoders}
    for _ in range(turns):  # in turn, so that a busy moment falls on all of them
        for name, (decode, protocol, unit) in decoders.items():
            began = time.process_time()
            found = [decode(data) for data in streams[protocol]]
            times_us[name].append(1e6 * (time.process_time() - began) / scans)
            if [round(each * unit) for each in list(found[-1])] != sent[-1]:
                raise RuntimeError(f"{name} read other distances than were sent")
    middle = {name: median(each) for name, each in times_us.items()}
    target_us = min(middle["hokuyolx"], middle["sick-scan-tcp"])
    for name, us in middle.items():
        measured = f"{us:,.0f} µs for a scan of {RAYS:,} rays"
        if name in streams:
            yield Figure(f"Decoding {name}", measured, "below both", us < target_us)
        else:
            yield Figure(f"Decoding by {name}", measured)
