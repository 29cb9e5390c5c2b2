"""Scanners' telegrams, written plainly from the makers' descriptions, with every optional part."""

import struct
from collections.abc import Sequence
from functools import reduce
from operator import xor

from kszp.field.scanners.cola import ColaParser
from kszp.field.scanners.scip import ScipParser
from kszp.field.scanners.scip_scans import UST_10LX
from kszp.field.scanners.telegrams import Parser

Value = tuple[str, float] | bytes  # with its letter of `struct`, or bare characters
BLOCKS: dict[str, list[Value]] = {
    "position": [*[("f", 1.5)] * 6, ("B", 0)],
    "name": [("H", 11), b"not defined"],
    "comment": [("H", 3), b"a b"],
    "time": [("H", 2026), *[("B", 7)] * 5, ("I", 999_999)],
    "event": [b"FDIN", ("I", 1), ("I", 2), ("i", -3)],
}


def parser_of(protocol: str) -> Parser:
    if protocol == "hokuyo-scip":
        return ScipParser(UST_10LX)
    return ColaParser(binary=protocol == "sick-cola-b")


def cola(head: str, values: Sequence[Value] = (), *, binary: bool) -> bytes:
    packed = [v if isinstance(v, bytes) else struct.pack(f">{v[0]}", v[1]) for v in values]
    if binary:
        payload = head.encode() + b" " * (head != "sFA") + b"".join(packed)
        return (
            b"\2\2\2\2" + struct.pack(">I", len(payload)) + payload + bytes([reduce(xor, payload)])
        )
    words = (
        each if isinstance(value, bytes) else b"%X" % int.from_bytes(each, "big")
        for value, each in zip(values, packed, strict=True)
    )
    return b"\2" + b" ".join([head.encode(), *words]) + b"\3"


def cola_scan(
    raw: Sequence[int],
    counter: int = 1,
    *,
    binary: bool,
    start: int = -450_000,
    step: int = 2500,
    scale: float = 1.0,
    offset: float = 0.0,
    status: tuple[int, int] = (0, 0),
    made_us: int = 0,
    held_us: int = 0,
    encoders: int = 0,
    channels: Sequence[str] = ("DIST1/H",),
    blocks: Sequence[str] = (),
) -> bytes:
    """A channel is its name and its values' letter. All but DIST1 hold other values than `raw`."""
    times = made_us % 2**32, (made_us + held_us) % 2**32
    head = 1, 1, 12345, *status, (counter + 7) % 2**16, counter, *times, 0, 0, 0, 0, 0, 4000, 360
    values: list[Value] = [*zip("HHIBBHHIIBBBBHII", head, strict=True), ("H", encoders)]
    values += [("I", 70_000), ("H", 5)] * encoders
    for letter in "HB":
        names = [each[:5] for each in channels if each.endswith(f"/{letter}")]
        values.append(("H", len(names)))
        for name in names:
            values += [name.encode(), ("f", scale), ("f", offset), ("i", start), ("H", step)]
            values.append(("H", len(raw)))
            values += [(letter, n if name == "DIST1" else n * 7 % 256) for n in raw]
    for name, block in BLOCKS.items():
        values += [("H", 1), *block] if name in blocks else [("H", 0)]
    return cola("sSN LMDscandata", values, binary=binary)


def summed(line: bytes) -> bytes:
    return line + bytes([sum(line) % 64 + 48])


def characters(value: int, count: int = 3) -> bytes:
    return bytes(value // 64**place % 64 + 48 for place in reversed(range(count)))


def scip(request: str, status: str = "00", *lines: bytes) -> bytes:
    return b"\n".join([request.encode(), summed(status.encode()), *lines]) + b"\n\n"


def scip_page(request: str, **said: object) -> bytes:
    lines = (f"{key}:{value}".encode() for key, value in said.items())
    return scip(request, "00", *(line + b";" + summed(line)[-1:] for line in lines))


def scip_data(request: str, data: bytes, time_ms: int = 1) -> bytes:
    lines = (summed(data[at : at + 64]) for at in range(0, len(data), 64))
    status = "99" if request[0] in "MN" else "00"
    return scip(request, status, summed(characters(time_ms, 4)), *lines)


def scan(protocol: str, mm: Sequence[int], counter: int) -> bytes:
    """From -135 degrees, a quarter of a degree apart."""
    if protocol == "hokuyo-scip":
        data = b"".join(map(characters, mm))
        return scip_data(f"MD0000{len(mm) - 1:04}01000", data, counter)
    return cola_scan(mm, counter, binary=protocol == "sick-cola-b")
