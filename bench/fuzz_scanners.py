"""Spoilt scans between good ones into each parser. Whatever it gives must have been sent."""

import random
from collections import Counter
from collections.abc import Iterator

from bench import telegrams
from bench.figure import Figure
from kszp.field.scanners.telegrams import ScanTelegram
from kszp.site.scanner_protocols import PROTOCOLS

ROUNDS = 30_000


def spoil(chance: random.Random, telegram: bytes, *, has_sum: bool) -> bytes:
    """With no sum, a digit that changes into another can't be found, and so none does."""
    at, junk = chance.randrange(len(telegram)), chance.randbytes(chance.randint(1, 40))
    byte = telegram[at] ^ (1 << chance.randrange(8) if chance.random() < 0.5 else junk[0] or 1)
    lost = chance.randint(1, 70)
    if not has_sum:
        byte, lost, junk = byte | 0x80, lost + 10, junk + b"\xff"
    before, after = telegram[:at], telegram[at:]
    ways = [
        before + bytes([byte]) + after[1:],
        before,
        after,
        before + junk + after,
        before + telegram,
        junk + telegram,
        telegram + junk,
        telegram[:4] + chance.randbytes(4) + telegram[8:],  # CoLa B's length
        chance.randbytes(chance.randrange(600)),
        before + after[lost:],
    ]
    return chance.choice(ways)


def _telegram(chance: random.Random, protocol: str, mm: list[int], counter: int) -> bytes:
    if protocol == "hokuyo-scip":
        return telegrams.scan(protocol, [each or 65533 for each in mm], counter)
    return telegrams.cola_scan(
        mm,
        counter,
        binary=protocol == "sick-cola-b",
        channels=["DIST1/H", *chance.choice([[], ["RSSI1/H"], ["RSSI1/B"]])],
        blocks=chance.choice([[], ["name"], ["time"]]),
    )


def fuzz(protocol: str, rounds: int, seed: int = 1) -> Counter[str]:
    chance, parser, counts = random.Random(seed), telegrams.parser_of(protocol), Counter[str]()
    for n in range(rounds):
        rays = chance.randint(2, 60)
        # 514 is 02 02, of which CoLa B's opening is made.
        sent = [
            [chance.choice((0, 514, chance.randint(20, 30_000))) for _ in range(rays)] for _ in "ab"
        ]
        spoilt, good = (_telegram(chance, protocol, mm, n % 65536) for mm in sent)
        stream = spoil(chance, spoilt, has_sum=protocol != "sick-cola-a") + good
        split = chance.randrange(len(stream))
        messages = parser.feed(stream[:split]) + parser.feed(stream[split:])
        scans = [each.echoes for each in messages if isinstance(each, ScanTelegram)]
        counts["spoilt"] += 1
        counts["good lost"] += not (scans and scans[-1].listed() == sent[1])
        for each in scans:
            is_right = (each.start_deg, each.step_deg) == (-135, 0.25) and each.listed() in sent
            counts["right" if is_right else "wrong"] += 1
    return counts


def figures() -> Iterator[Figure]:
    for protocol in PROTOCOLS:
        counts = fuzz(protocol, ROUNDS)
        wrong, lost = counts["wrong"], counts["good lost"]
        measured = f"{counts['spoilt']:,} spoilt; {wrong} read wrong; {lost} good ones lost"
        yield Figure(f"Fuzzed scans, {protocol}", measured, "none wrong", not wrong)
