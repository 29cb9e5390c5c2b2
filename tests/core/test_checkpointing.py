"""The core's state is what its parts declare: all of it, and under names that stay."""

import copy
import json
from unittest.mock import patch

import numpy as np
import pytest

from kszp.archive.traces.checkpoint import Checkpoints, resume
from kszp.core.checkpointing import STATE_FORMAT, Checkpointed
from kszp.core.rays.standing_echoes import StandingEchoes
from kszp.core.scan import Memory
from tests.archive.test_checkpoint import assert_resumes
from tests.helpers import SAMPLES
from tests.scanned import Scanned

NAMES = SAMPLES / f"v{STATE_FORMAT}" / "state-names.json"


def eventful(name):
    """A crossing, and the scans of a minute in which nearly every part has something to keep."""
    crossing, scans = Scanned(name, started=False), []
    plan = {
        10: lambda: crossing.jam(6),
        60: lambda: crossing.set(notice=True).person(7.0),
        200: lambda: crossing.things.clear(),
        250: lambda: crossing.set(track_occupied=True).train(wagons=4),
        330: lambda: crossing.turned.update({0: 5}),
        380: lambda: crossing.tamper.update({1: lambda echoes: None}),
        400: lambda: (crossing.turned.clear(), crossing.tamper.clear()),
    }
    crossing.snow = 0.03
    for n in range(430):
        plan.get(n, int)()
        scans.append(crossing.scan())
        crossing.skip(0.1)
    return crossing, scans


@pytest.mark.parametrize("name", ["scanned-double", "single-track"])
def test_scanners_go_on_from_any_checkpoint_as_if_they_had_never_stopped(name):
    crossing, scans = eventful(name)
    assert_resumes(crossing.site, crossing.coverage, scans, 37)


def parts(part):
    yield part
    for attribute in part.KEPT.values():
        held = getattr(part, attribute)
        for each in held if type(held) in (list, tuple) else [held]:
            if isinstance(each, Checkpointed):
                yield from parts(each)


def undeclared(controller):
    plain = (int, float, str, tuple, dict, set, frozenset, np.ndarray, type(None))
    return [
        (f"{type(part).__name__}.{name}", copy.copy(value))
        for part in parts(controller)
        for name, value in getattr(part, "__dict__", {}).items()
        if name not in part.KEPT.values() and isinstance(value, plain)
    ]


def test_whatever_changes_is_declared_unless_it_is_made_anew_in_every_scan():
    def changed():
        crossing, scans = eventful("single-track")
        before, found = undeclared(crossing.controller), set()
        for n, scan in enumerate(scans[:300]):
            crossing.controller.step(scan)
            if n % 10 == 9:
                pairs = zip(before, undeclared(crossing.controller), strict=True)
                found |= {name for (name, a), (_, b) in pairs if not _same(a, b)}
        return found

    anew = {"covered", "hidden", "trains", "unwatched", "changed_at"}
    allowed = {f"{kind}.{name}" for kind in ("BeamEvidence", "CombinedEvidence") for name in anew}
    allowed |= {"RayEvidence.hidden", "RayEvidence.trains"}
    with patch.dict(StandingEchoes.KEPT):
        del StandingEchoes.KEPT["edge_s"]
        assert changed() - allowed == {"StandingEchoes._edge_s"}  # the one that was planted


def _same(a, b):
    return np.array_equal(a, b) if isinstance(a, np.ndarray) else a == b


def test_the_names_in_the_state_are_those_of_its_format():
    """If this fails, raise STATE_FORMAT, and bring the earlier format along in `kszp.archive`."""
    controller = Scanned("single-track").controller
    found = {type(part).__name__: sorted(part.KEPT) for part in parts(controller)}
    assert sorted(found.values()) == json.loads(NAMES.read_text())


def test_a_checkpoint_for_another_background_is_left_out_with_a_warning():
    crossing, warnings = Scanned(), []
    checkpoint = Checkpoints(crossing.controller, crossing.coverage).take()
    fewer = tuple(type(b)(b.start_deg, b.step_deg, b.mm[:-9]) for b in crossing.site.backgrounds)
    resume(crossing.site, crossing.coverage, Memory(backgrounds=fewer), checkpoint, warnings.append)
    assert "not used" in warnings[0]
