"""The APPS link: how soon a verdict leaves, a flood of junk, and days of random loss."""

import asyncio
import json
import math
import random
import socket
import statistics
import sys
import time
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from bench.apps_link_rig import Pair
from bench.figure import Figure, memory_mb, share_of
from bench.lines import SETTLE_S, Watch, notices
from bench.rig import Rig
from kszp.field import loop
from kszp.field.modbus.cycle_time import wire_time_s
from kszp_sim.script.model import AppsEvent, Script

JUNK_A_SECOND, FLOOD_S = 10_000, 20.0
DAY_S, JITTER_S, LOSSES = share_of(86400), 0.05, (0.01, 0.05, 0.1, 0.2)
# `kszp run`, which notes on the machine's clock when the core begins each step that moves `T`.
_TIMED_RUN = """
import sys, time
from kszp.controller import Controller
step, last = Controller.step, None
def timed(self, scan):
    global last
    began, state = time.clock_gettime(time.CLOCK_BOOTTIME), step(self, scan)
    if state.relays.T != last:
        last = state.relays.T
        print("verdict", began, int(last), file=sys.stderr)
    return state
Controller.step = timed
import kszp.__main__
"""


async def verdicts(folder: Path) -> list[Figure]:
    times, script = notices()
    heard: list[tuple[float, int]] = []
    async with Rig.of("apps", script, folder) as rig:
        assert rig.wires.apps
        clock = asyncio.get_running_loop().time

        def tap(_t: float, data: bytes) -> None:
            if data[34] == 4:  # the last of the four to be sent
                heard.append((clock(), data[33] & 1))

        rig.wires.apps.tap = tap
        process = await rig.start(program=(sys.executable, "-c", _TIMED_RUN))
        await rig.until(lambda _: rig.t > times[-1] + 1, times[-1] + 60)
        process.terminate()
        said = [line.split() for line in (await process.communicate())[1].splitlines()]
    made = [(float(line[1]), int(line[2])) for line in said if line[0] == b"verdict"][1:]
    delays_ms = [1000 * (next(h for h, bit in heard if h > t and bit == on) - t) for t, on in made]
    p99_ms = statistics.quantiles(delays_ms, n=100, method="inclusive")[-1]
    measured = f"median {statistics.median(delays_ms):.1f} ms, 99th percentile {p99_ms:.1f} ms"
    return [Figure("Verdict to telegram", measured, "<= 20 ms", p99_ms <= 20)]


def send_junk(port: int, seconds: float) -> None:
    """To a loopback port. Half of it is shaped well enough to cost a signature check."""
    chance, began, sent = random.Random(1), time.monotonic(), 0
    junk = [chance.randbytes(chance.randrange(200)) for _ in range(500)]
    junk += [b"KSZP\x01\x01" + chance.randbytes(46) for _ in range(500)]
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
        while (elapsed_s := time.monotonic() - began) < seconds:
            for _ in range(int(elapsed_s * JUNK_A_SECOND) - sent):
                sender.sendto(chance.choice(junk), ("127.0.0.1", port))
                sent += 1
            time.sleep(0.001)


async def flood(folder: Path) -> list[Figure]:
    recording = folder / "run.jsonl"
    async with Rig.of("apps", Script(), folder) as rig:
        watch, process = Watch(rig), await rig.start("--record", str(recording))
        await rig.until(lambda _: rig.t > SETTLE_S)
        assert rig.wires.site.apps
        before_mb, port = memory_mb(process.pid), rig.wires.site.apps.listen[1]
        code = f"from bench.apps import send_junk; send_junk({port}, {FLOOD_S})"
        sender = await asyncio.create_subprocess_exec(sys.executable, "-c", code)
        share = await watch.cpu_share(SETTLE_S + FLOOD_S)
        await sender.wait()
        grown_mb = memory_mb(process.pid) - before_mb
        process.terminate()
        lines = len((await process.communicate())[1].splitlines()) + len(rig.states())
    scans = [json.loads(line) for line in recording.read_text().splitlines()]
    longest_ms = 1000 * max(b["t"] - a["t"] for a, b in pairwise(scans))
    refused = sum(sum(row["refused"].values()) for row in scans[-1]["apps"])
    ratio = statistics.mean(watch.scans_ms) / 1000 / wire_time_s(rig.site)
    faults = {code for state in rig.states() for code in state["faults"]}
    pace = f"{ratio:.2f} x the wire; at most {longest_ms:.0f} ms between scans"
    cost = f"{share:.0%} of a core, {grown_mb:+.1f} MB, {lines} lines, {len(faults)} faults"
    return [
        Figure("Flood of junk", f"{refused:,} datagrams refused in {FLOOD_S:g} s"),
        Figure("  Scans", pace, "<= 1.25 x", ratio <= 1.25 and longest_ms < 100),
        Figure("  Cost", cost, "bounded", grown_mb < 2 and lines < 20 and not faults),
    ]


def figures(folder: Path) -> Iterator[Figure]:
    yield from loop.run(verdicts(folder))
    yield from loop.run(flood(folder))


def lossy(share: float, seconds: float, seed: int = 1) -> Counter[str]:
    """How often each kind of link fault is raised, and for how many seconds there is any."""
    events = (
        AppsEvent(0, math.inf, "loss", share=share),
        AppsEvent(0, math.inf, "delay", jitter_s=JITTER_S),
    )
    pair, counts, before = Pair(events, seed), Counter[str](), set[str]()
    for _ in range(round(seconds * 2)):  # a link fault lasts at least 1 s
        pair.run(0.5)
        now = set(pair.rules.faults)
        counts.update(code[:4] for code in now - before)
        counts["half seconds"] += bool(now)
        before = now
        pair.events.clear()
    return counts


def days(losses: tuple[float, ...] = LOSSES) -> Iterator[Figure]:
    for share in losses:
        counts, has_target = lossy(share, DAY_S), share == LOSSES[0]
        measured = (
            f"{counts['H1DF']} H1DFF, {counts['L036']} L036x; "
            f"{counts['half seconds'] / 2:g} s with a fault"
        )
        met = not (has_target and counts["half seconds"])
        yield Figure(
            f"{DAY_S / 3600:g} h at {share:.0%} loss", measured, "no fault" * has_target, met
        )
