"""The view of `kszp run` and `kszp sim` on a text terminal, with scanners."""

import re
from dataclasses import replace

import pytest

from kszp.api import Controller, Scan
from kszp.core.echoes import Echoes
from kszp.service.live_view import LiveView
from kszp.service.standard_streams import StandardStreams
from kszp_sim.world import taught
from tests.helpers import proved


@pytest.mark.parametrize(
    ("language", "wanted"),
    [
        ("en", "scanners, background met:  1  [2Jwest: 100%, dirty  2 east: out"),
        ("ru", "сканеры, виден фон:  1  [2Jwest: 100%, загрязнён  2 east: не учитывается"),
    ],
)
def test_it_shows_each_scanner(monkeypatch, capsys, language, wanted):
    for name, value in {"LANGUAGE": language, "COLUMNS": "80", "LINES": "24"}.items():
        monkeypatch.setenv(name, value)
    site, coverage = proved("scanned-double")
    west, east = site.scanners
    site = taught(replace(site, scanners=(replace(west, name="\x1b[2Jwest"), east)))
    controller, view = Controller(site, coverage), LiveView(StandardStreams(), site, coverage)
    view.insight, usual = controller.insight, site.backgrounds[0]
    for n in range(20):
        dirty = Echoes(usual.start_deg, usual.step_deg, usual.mm, n, "dirty")
        view.show(controller.step(Scan(n / 10, echoes=(dirty, None))))
    view.close()
    shown = capsys.readouterr().out
    frame = re.sub(r"\x1b\[[\d;?]*\w", "", shown.split("\x1b[H")[-1]).splitlines()
    assert wanted in frame and "\x1b[2J" not in shown
    assert any("L03C2" in line for line in frame) and any("@ " in line for line in frame[10:])
    assert not [line for line in frame if "cut beam" in line or len(line) >= 80]
