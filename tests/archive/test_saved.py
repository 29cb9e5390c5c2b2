import os
import shutil
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from kszp.api import InputError, Scan, load_site
from kszp.archive.saved_state import SavedState
from kszp.archive.state_saver import StateSaver
from kszp.archive.traces.recorder import Recorder
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Memory
from tests.helpers import SAMPLES

SITE = load_site("single-track")
OLD = Memory((1, 2, 3) + (0,) * 33, frozenset(["H1B02"]), 4)
NEW = Memory((0,) * 36, frozenset(["L23A0"]), 5)


@pytest.fixture
def saved(tmp_path):
    with closing(SavedState(tmp_path, SITE)) as state:
        yield state


def test_what_is_saved_comes_back(saved):
    assert saved.load(pytest.fail) == Memory()
    saved.save(OLD, running=True)
    assert saved.load(pytest.fail) == replace(OLD, unclean_stop=True)


def test_format_1_opens_whole(saved):
    shutil.copy(SAMPLES / "v1" / "state.json", saved.path)
    assert saved.load(pytest.fail) == OLD


@pytest.mark.parametrize(("dies_at", "survivor"), [(1, OLD), (2, NEW)])
def test_a_power_cut_leaves_the_old_state_or_the_new(saved, monkeypatch, dies_at, survivor):
    """The new file is flushed before it takes the old one's name, and the folder after."""
    saved.save(OLD, running=False)
    flushed = []

    def fsync(descriptor):
        flushed.append(descriptor)
        if len(flushed) == dies_at:
            raise SystemExit

    monkeypatch.setattr(os, "fsync", fsync)
    with pytest.raises(SystemExit):
        saved.save(NEW, running=False)
    assert saved.load(pytest.fail) == survivor


@pytest.mark.parametrize(
    "damage", [lambda s: s[:40], lambda s: "", lambda s: "[]", lambda s: s.replace('"H1B02"', "")]
)
def test_a_damaged_file_is_kept_and_counts_as_a_latched_fault(saved, damage):
    saved.save(OLD, running=False)
    damaged, warnings = damage(saved.path.read_text()), []
    saved.path.write_text(damaged)
    assert saved.load(warnings.append) == Memory(latched_faults=frozenset(["H0E00"]))
    assert saved.path.with_suffix(".damaged-1").read_text() == damaged
    assert "damaged" in warnings[0]


def test_a_newer_file_is_refused_and_left_alone(saved):
    saved.path.write_text('{"format": 2}')
    with pytest.raises(InputError, match="newer kszp"):
        saved.load(pytest.fail)


def test_a_flipped_bit_in_the_version_is_damage(saved):
    saved.save(OLD, running=False)
    saved.path.write_text(saved.path.read_text().replace('"format": 1', '"format": 3'))
    assert saved.load(lambda _: None).latched_faults == {"H0E00"}


def test_ranges_stay_with_their_beams_when_the_site_changes(tmp_path):
    with closing(SavedState(tmp_path, SITE)) as saved:
        saved.save(OLD, running=False)
    with closing(SavedState(tmp_path, replace(SITE, receivers=SITE.receivers[1:]))) as saved:
        assert saved.load(pytest.fail).ranges == (2, 3) + (0,) * 28


def test_one_controller_to_a_folder(saved, tmp_path):
    with pytest.raises(InputError, match="another controller"):
        SavedState(tmp_path, SITE)


def test_a_failed_save_is_reported_once_and_stops_nothing(saved):
    saved.path.with_suffix(".new").mkdir()
    warnings = []
    keeper = StateSaver(saved, warnings.append)
    keeper.keep(0, OLD)
    keeper.close(NEW, clean=True)
    assert len(warnings) == 1
    assert "can't save" in warnings[0]


@pytest.mark.parametrize("live", [False, True])
def test_a_full_disk_ends_the_recording_and_stops_nothing(live):
    warnings = []
    recorder = Recorder(Path("/dev/full"), Recording(SITE, Memory()), warnings.append, live=live)
    for t in range(3):
        recorder.add(Scan(t, (800,) * 36))
    recorder.close()
    assert warnings == ["/dev/full: the recording ends here: No space left on device"]


def test_an_earlier_recording_is_kept(tmp_path):
    (tmp_path / "run.jsonl").write_text("earlier")
    Recorder(tmp_path / "run.jsonl", Recording(SITE, Memory()), print, live=False).close()
    assert (tmp_path / "run.jsonl.1").read_text() == "earlier"
