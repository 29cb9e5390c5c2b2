"""Echoes in a chunk, with no controller: whatever goes in comes back as the core would round it."""

import io
import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from kszp.archive import chunks
from kszp.archive.entries import Scanned
from kszp.archive.traces.reader import Trace
from kszp.core.echoes import Echoes
from kszp.core.rays.rounding import fits, rounded
from kszp.core.scan import Memory, Scan
from kszp.files.errors import InputError
from kszp.site.config.site_file import load_site
from kszp.site.model import MAX_ECHO_MM, Background

RAYS = 90
SITE = load_site("scanned-double")
WALL = Background(-45.0, 1.0, tuple(0 if n % 9 == 0 else 5003 + 7 * n for n in range(RAYS)))
MEMORY = Memory(backgrounds=(WALL, WALL))


def any_echoes(chance):
    if chance.random() < 0.3:
        return None
    mm = np.where(np.array(WALL.mm) > 0, WALL.mm + chance.integers(-130, 130, RAYS), 0)
    first = chance.integers(RAYS - 30)
    mm[first : first + 30] = 3000 + np.cumsum(chance.integers(-90, 400, 30))
    odd = chance.random(RAYS) < 0.1
    mm[odd] = chance.choice([-1, 0, 1, 19, 20, 777, 65534, 65535, MAX_ECHO_MM], odd.sum())
    return Echoes(
        float(chance.choice([-45.0, -45.01, -40.0], p=[0.8, 0.1, 0.1])),
        1.0,
        mm[: chance.choice([RAYS, 1, 50], p=[0.9, 0.05, 0.05])],
        [None, 0, 7, 1 << 53, int(chance.integers(65536))][chance.integers(5)],
        str(chance.choice(["ok", "dirty", "error"], p=[0.8, 0.1, 0.1])),
    )


def any_scans(seed, count=40):
    chance = np.random.default_rng(seed)
    return [Scan(n / 25, echoes=(any_echoes(chance), any_echoes(chance))) for n in range(count)]


def as_the_core_takes(scans, background):
    def taken(echoes):
        usual = np.array(background.mm, np.int32) if fits(echoes, background) else None
        return replace(echoes, mm=rounded(echoes.mm, usual))

    return [s._replace(echoes=tuple(each and taken(each) for each in s.echoes)) for s in scans]


def packed(scans, site=SITE):
    return chunks.pack(chunks.Chunk(0, 0, MEMORY, "", scans), site)


@pytest.mark.parametrize("seed", range(8))
def test_any_echoes_come_back_rounded(seed):
    scans = any_scans(seed)
    back = chunks.unpack(packed(scans), SITE, 0, 0)
    assert back.scans == as_the_core_takes(scans, WALL) and back.memory == MEMORY


def test_a_chunk_in_which_no_scanner_answers():
    scans = [Scan(0.0, echoes=(None, None)), Scan(0.04, echoes=(None, None))]
    assert chunks.unpack(packed(scans), SITE, 0, 0).scans == scans


def test_after_a_new_background_the_scans_suit_both_the_old_and_the_new():
    moved, scans = replace(WALL, mm=tuple(mm and mm + 150 for mm in WALL.mm)), any_scans(1)
    scans[20] = scans[20]._replace(background=(moved, moved))
    back = chunks.unpack(packed(scans), SITE, 0, 0).scans
    for background in (WALL, moved):
        assert as_the_core_takes(back[20:], background) == as_the_core_takes(scans[20:], background)


def test_levels_and_echoes_share_a_chunk():
    site = replace(load_site("single-track"), scanners=SITE.scanners)
    levels = tuple(range(700, 736))
    scans = [each._replace(levels=levels, levels_b=levels[::-1]) for each in any_scans(2)]
    assert chunks.unpack(packed(scans, site), site, 0, 0).scans == as_the_core_takes(scans, WALL)


def test_damage_anywhere_is_an_error_or_changes_nothing():
    data = packed(any_scans(3, 6))
    whole, errors = chunks.unpack(data, SITE, 0, 0), 0
    for n in range(0, len(data), 7):
        with pytest.raises(ValueError, match=r"\w"):
            chunks.unpack(data[:n], SITE, 0, 0)
        try:
            spoilt = data[:n] + bytes([data[n] ^ 0x10]) + data[n + 1 :]
            assert chunks.unpack(spoilt, SITE, 0, 0) == whole
        except ValueError:
            errors += 1
    assert errors > 0.9 * len(data) / 7


def test_the_controller_hands_over_every_millimetre_in_two_bytes_a_ray():
    for scan in any_scans(4):
        assert pickle.loads(pickle.dumps(Scanned(1, 2.0, scan, None))) == (1, 2.0, scan, None)
    wide = Echoes(-135.0, 0.25, np.full(1081, 65534), 5)
    assert len(pickle.dumps(Scanned(1, 2.0, Scan(0.0, echoes=(wide,) * 4), None))) < 9200


def read(mm):
    line = {"t": 0, "echoes": {"west": {"start_deg": 0, "step_deg": 1, "mm": mm}}}
    text = io.BufferedReader(io.BytesIO(json.dumps(line).encode()))
    return next(iter(Trace(text, "trace", SITE, pytest.fail))).echoes[0].listed()


@pytest.mark.parametrize("others", [[0, 4210], [None, MAX_ECHO_MM], [None, 1, 7.0]])
def test_a_traces_distances_are_read_or_refused_whatever_stands_beside_them(others):
    assert read(others) == others
    for wrong in (-1, True, 2.5, "12", MAX_ECHO_MM + 1, (1 << 32) - 1, [5]):
        with pytest.raises(InputError, match=r"echoes\.west\.mm"):
            read([*others, wrong])
