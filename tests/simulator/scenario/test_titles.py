"""Every bundled file has a Russian title, and a user's own file keeps its text."""

import shutil

from kszp.files.bundled import bundled_folder
from kszp.files.errors import CYRILLIC
from kszp.files.toml_reader import read_toml
from kszp.site.config.site_file import load_site
from kszp.site.titles import site_title
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.scenario.file import Scenario
from kszp_sim.scenario.titles import line_title, scenario_title

KINDS = {
    "site": ("name", lambda path: site_title(load_site(path))),
    "line": ("name", lambda path: line_title(load_line(path))),
    "scenario": ("description", lambda path: scenario_title(Scenario(str(path)))),
}


def test_every_bundled_file_has_its_title_in_russian():
    for kind, (key, title_of) in KINDS.items():
        paths = list(bundled_folder(kind).glob("*.toml"))
        assert paths
        for path in paths:
            title = title_of(path)
            assert title.en == read_toml(path)[key]
            assert CYRILLIC.search(title.to("ru")), path


def test_a_copy_keeps_its_own_text(tmp_path):
    for kind, name in (("site", "skew"), ("line", "single"), ("scenario", "demo")):
        key, title_of = KINDS[kind]
        copy = tmp_path / f"{name}.toml"
        shutil.copy(bundled_folder(kind) / copy.name, copy)
        assert title_of(copy).to("ru") == read_toml(copy)[key]
