"""The list of the scenarios, sites and lines that come with the product."""

from collections.abc import Iterator

from kszp.files.bundled import bundled_folder, bundled_names
from kszp.messages.text import Text, tr, verbatim
from kszp.site.config.site_file import load_site
from kszp.site.titles import site_title
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.scenario.file import bundled
from kszp_sim.scenario.titles import line_title, scenario_title

_SCENARIO, _ROW = tr("  {:20} {:5g} s  {}"), verbatim("  {:20} {}")


class Bundled:
    def __init__(self) -> None:
        self._scenarios = bundled()
        self._sites = {
            name: site_title(load_site(bundled_folder("site") / f"{name}.toml"))
            for name in bundled_names(bundled_folder("site"))
        }
        self._lines = {
            name: line_title(load_line(bundled_folder("line") / f"{name}.toml"))
            for name in bundled_names(bundled_folder("line"))
        }

    def for_programs(self) -> dict[str, object]:
        def rows(titles: dict[str, Text]) -> list[dict[str, str]]:
            return [{"name": name, "description": title.en} for name, title in titles.items()]

        scenarios = [
            {"name": each.path.stem, "duration_s": each.duration_s, "description": each.description}
            for each in self._scenarios
        ]
        return {"scenarios": scenarios, "sites": rows(self._sites), "lines": rows(self._lines)}

    def for_people(self) -> Iterator[Text]:
        yield tr("Scenarios (kszp sim NAME; add --fast for the long ones):")
        for each in self._scenarios:
            yield _SCENARIO.format(each.path.stem, each.duration_s, scenario_title(each))
        yield tr("Sites (--site NAME):")
        yield from (_ROW.format(*each) for each in self._sites.items())
        yield tr("Lines (kszp line):")
        yield from (_ROW.format(*each) for each in self._lines.items())
