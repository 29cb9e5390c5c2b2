"""Whatever befalls a teaching, the background's file and the core agree afterwards."""

import errno
import json
import math
import time
from dataclasses import replace

import pytest

from kszp.api import Controller, Inputs, Scan, load_site
from kszp.files.errors import InputError
from kszp.files.table import Table
from kszp.site import background
from kszp.site.background import as_object, save_background
from kszp.site.seal import broken_seal, seal
from kszp.terminal.controller_side.background_swap import BackgroundSwap
from kszp.terminal.protocol import Order
from kszp_sim.world import taught
from tests.helpers import proved, site_text


class Bench:
    def __init__(self, folder, *, sealed=False, has_file=True):
        self.folder, self.path = folder, folder / "мой [1].toml"
        self.path.write_text(site_text("scanned-double"))
        self.old = taught(load_site(self.path)).backgrounds
        self.new = tuple(replace(each, mm=(9000, *each.mm[1:])) for each in self.old)
        save_background(load_site(self.path), self.old, "at first")
        if sealed:
            seal(load_site(self.path))
        self.site, self.t, self.is_off = load_site(self.path), 0.0, True
        self.controller = Controller(self.site, proved("scanned-double")[1])
        self.swap, self.before = BackgroundSwap(self.site, has_file=has_file), self.files()
        self.step()

    def files(self):
        return {each.name: each.read_bytes() for each in self.folder.iterdir()}

    def step(self, backgrounds=()):
        self.t += 0.04
        scan = Scan(self.t, inputs=Inputs(switched_off=self.is_off), background=backgrounds)
        self.state = self.controller.step(scan)
        return self.swap.observe(self.state)

    def begin(self, until=math.inf, **more):
        said = json.loads(json.dumps({"background": as_object(self.new, self.site)} | more))
        self.swap.begin(Order(1, until, "Пётр"), Table(said, said, "the terminal"), self.state)

    def finish(self):
        """The refusal, if any."""
        give_up_at = time.monotonic() + 120
        while not self.swap.ended:
            assert time.monotonic() < give_up_at
            if backgrounds := self.swap.next_background():
                assert self.step(backgrounds) == "Пётр"
            time.sleep(0.001)
        return self.swap.ended.popleft().refusal

    def in_core(self):
        return tuple(each.background for each in self.controller.insight().scanners)

    def is_unchanged(self):
        is_as_begun = self.swap.taught == ("at first", self.site.checksum, False)
        return is_as_begun and self.in_core() == self.old and self.files() == self.before


def test_file_and_core_both_take_it_and_the_earlier_file_is_kept(tmp_path):
    bench = Bench(tmp_path)
    bench.begin()
    assert bench.finish() == ""
    saved = load_site(bench.path)
    assert saved.backgrounds == bench.in_core() == bench.new != bench.old
    assert bench.swap.taught == (saved.taught, saved.checksum, False) and "Пётр" in saved.taught
    assert bench.files()["мой [1].background.json.1"] == bench.before["мой [1].background.json"]


def test_switched_on_before_or_while_it_is_saved(tmp_path):
    bench = Bench(tmp_path)
    bench.is_off = False  # the order still finds it switched off, and the core no longer does
    bench.begin()
    assert "switched on" in bench.finish() and bench.is_unchanged()
    bench.begin()
    assert "switched on" in bench.finish() and bench.is_unchanged()


def test_too_late_and_one_at_a_time(tmp_path):
    bench = Bench(tmp_path)
    bench.begin(until=0)
    bench.begin()
    assert "another teaching" in bench.swap.ended.popleft().refusal
    assert bench.finish() == "expired" and bench.is_unchanged()


def test_a_controller_that_stops_halfway(tmp_path):
    bench = Bench(tmp_path)
    bench.begin()
    bench.swap.close()
    assert "stopping" in bench.finish() and bench.is_unchanged()


@pytest.mark.parametrize("failing", [".1", ".json"])
def test_a_full_disk(tmp_path, monkeypatch, failing):
    bench, write = Bench(tmp_path), background.replace_file

    def fill_up(path, data):
        if path.suffix == failing:
            raise OSError(errno.ENOSPC, "No space left on device")
        write(path, data)

    monkeypatch.setattr(background, "replace_file", fill_up)
    bench.begin()
    assert bench.finish() == "refused: can't save the background: No space left on device"
    assert bench.is_unchanged()


def test_a_seal_is_broken_only_by_consent_and_is_never_renewed(tmp_path):
    bench = Bench(tmp_path, sealed=True)
    bench.begin()
    assert "break the seal" in bench.finish() and bench.is_unchanged()
    bench.begin(break_seal=True)
    assert bench.finish() == "" and bench.swap.taught.broke_seal
    assert broken_seal(load_site(bench.path))


def test_a_site_that_was_edited_while_it_ran(tmp_path):
    bench = Bench(tmp_path)
    bench.path.write_text(bench.path.read_text().replace("65.0", "70.0"))
    bench.before = bench.files()
    bench.begin()
    assert "restart the controller" in bench.finish() and bench.is_unchanged()


def test_a_simulated_run_writes_nothing(tmp_path):
    bench = Bench(tmp_path, sealed=True, has_file=False)
    bench.begin()
    assert (bench.finish(), bench.in_core(), bench.files()) == ("", bench.new, bench.before)


def test_what_the_terminal_sends_is_checked(tmp_path):
    bench = Bench(tmp_path)
    good = as_object(bench.new, bench.site)
    spoilt = [{"mm": [-1, 5]}, {"mm": [True, 5]}, {"step_deg": 0}, {"flickering": [9999]}, {"x": 1}]
    for wrong in [None, {"west": good["west"]}] + [
        good | {"east": good["east"] | each} for each in spoilt
    ]:
        bench.begin(background=wrong)
        assert "the terminal: background" in bench.finish() and bench.is_unchanged()
    bench.swap = BackgroundSwap(proved("single-track")[0], has_file=True)
    with pytest.raises(InputError, match="no scanners"):
        bench.begin()
