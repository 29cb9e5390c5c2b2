"""Random bytes and mutated good frames into the reply path, judged by a reader of its own."""

import contextlib
import random
import struct
from collections import Counter
from collections.abc import Iterator

from bench import fuzz_scanners
from bench.figure import Figure
from kszp.field.cabinet import Cabinet
from kszp.field.modbus.frames import Dialogue, Request
from kszp.site.config.site_file import load_site

ROUNDS = 30_000
_LEVELS = 6


def sealed(body: bytes) -> bytes:
    """With its CRC, worked out bit by bit as the Modbus serial line guide describes."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "little")


def mutate(chance: random.Random, frame: bytes) -> bytes:
    at, junk = chance.randrange(len(frame) - 2), chance.randbytes(chance.randint(1, 40))
    flipped = frame[:at] + bytes([frame[at] ^ 1 << chance.randrange(8)]) + frame[at + 1 :]
    shorter, longer = frame[:at] + frame[at + 1 :], frame[:at] + junk[:2] + frame[at:]
    spoilt = [flipped, shorter, longer]
    return chance.choice(
        [
            *spoilt,
            *(sealed(each[:-2]) for each in spoilt),
            sealed(flipped[:-2]),
            frame[:at],
            frame[:3] + junk,
            chance.randbytes(chance.randrange(600)),
            junk + frame,
            frame + junk,
            frame[:at] + frame,
            frame * 2,
            sealed(bytes([frame[0], frame[1] | 0x80, junk[0]])),
        ]
    )


class Fuzzer:
    def __init__(self, seed: int) -> None:
        self._site, self._chance, self._t = load_site("single-track"), random.Random(seed), 0.0
        self._cabinet = Cabinet(self._site, lambda: self._t)
        self._heard: dict[int, bytes] = {}
        self.counts: Counter[str] = Counter()

    def round(self) -> None:
        self._t += 0.05
        cabinet, self._heard = self._cabinet, {}
        cabinet.sweeps.start()
        self._talk(cabinet.modules.listen())
        self._talk(cabinet.modules.drive())
        self._talk(cabinet.channels[0].poll())
        scan = cabinet.scan()
        for column in range(_LEVELS):
            if (levels := scan.levels[column::_LEVELS]) != (None,) * _LEVELS:
                is_good = self._was_sent(17 + column, (scan.quiet[column], *levels))
                self.counts["readings" if is_good else "wrongly taken"] += 1

    def _talk(self, dialogue: Dialogue) -> None:
        with contextlib.suppress(StopIteration):
            request = next(dialogue)
            while True:
                heard = self._good_reply(request)
                if self._chance.random() < 0.3:
                    heard = mutate(self._chance, heard)
                    self.counts["mutated"] += 1
                self._heard[request.frame[0]] = heard
                found = request.find_reply(request.without_echo(heard, self._site.lines))
                request = dialogue.send(request.answer(*found))

    def _good_reply(self, request: Request) -> bytes:
        device, function, _, count = struct.unpack(">BBHH", request.frame[:6])
        if function == 4:
            levels = [self._chance.randrange(1024) for _ in range(count - 4)]
            words = self._cabinet.sweeps.count % 65536, device << 8 | 1, 0, 150, *levels
            return sealed(struct.pack(f">3B{count}H", device, 4, 2 * count, *words))
        if function == 2:
            size = (count + 7) // 8
            return sealed(bytes([device, 2, size]) + self._chance.randbytes(size))
        return sealed(request.frame[:6])

    def _was_sent(self, device: int, levels: tuple[int | None, ...]) -> bool:
        """Exactly one frame with these levels was heard, and it passes every check."""
        heard, size, good = self._heard.get(device, b""), 5 + 2 * (5 + _LEVELS), 0
        for at in range(len(heard) - size + 1):
            frame = heard[at : at + size]
            if frame[:3] == bytes([device, 4, size - 5]) and sealed(frame[:-2]) == frame:
                sweep, identity, error, _, *sent = struct.unpack(">11H", frame[3:-2])
                recent = (self._cabinet.sweeps.count - sweep) % 65536 <= 10
                healthy = (identity, error) == (device << 8 | 1, 0) and max(sent) <= 1023
                good += recent and healthy and tuple(sent) == levels
        return good == 1


def fuzz(rounds: int, seed: int = 1) -> Counter[str]:
    fuzzer = Fuzzer(seed)
    for _ in range(rounds):
        fuzzer.round()
    return fuzzer.counts


def figures() -> Iterator[Figure]:
    counts = fuzz(ROUNDS)
    wrong = counts["wrongly taken"]
    measured = (
        f"{counts['mutated']:,} spoilt; {wrong} of {counts['readings'] + wrong:,} readings bad"
    )
    yield Figure("Fuzzed replies", measured, "none bad", not wrong)
    yield from fuzz_scanners.figures()
