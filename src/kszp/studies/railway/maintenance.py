"""The record of the maintenance checks on a simulated line."""

from datetime import datetime

from kszp.messages.language import Language
from kszp.messages.text import Text, tr, verbatim
from kszp.reports.page import bullets, page, paragraph, section
from kszp.reports.record import Check, checks_table, dated
from kszp.studies.railway.margins_report import ONLY_A_MODEL
from kszp_sim.railway.line.line_file import load_line
from kszp_sim.railway.line.verify.procedure import verify
from kszp_sim.scenario.titles import line_title

_TITLE = tr("Maintenance record: {}")
_TRACK = tr("Track {}")
_VERDICT = tr("Checks: {}, of which failed: {}. The ballast is {:g} Ω·km.")
_NAMED = verbatim("{}: {}")


class MaintenanceRecord:
    """Making it runs the checks. `first` asks for the stricter limits of a first adjustment."""

    def __init__(self, line_name: str | None, ballast_ohm_km: float | None, *, first: bool) -> None:
        line = load_line(line_name or "single")
        ballast_ohm_km = float(ballast_ohm_km or line.rails.ballast_ohm_km)
        self._line_name, self._title = line.name, _TITLE.format(line_title(line))
        self._began = datetime.now().astimezone()
        self._by_track = {
            n + 1: list(verify(line, n, ballast_ohm_km, first=first))
            for n in range(len(line.tracks))
        }
        self._checks = [(n, check) for n, checks in self._by_track.items() for check in checks]
        self._failures = [_line(n, check) for n, check in self._checks if check.outcome != "passed"]
        self._verdict = _VERDICT.format(len(self._checks), len(self._failures), ballast_ohm_km)
        self.has_passed = not self._failures

    def for_programs(self) -> dict[str, object]:
        return {
            "line": self._line_name,
            "began": self._began.isoformat("T", "seconds"),
            "passed": self.has_passed,
            "checks": [{"track": n, **check.for_programs()} for n, check in self._checks],
        }

    def for_people(self) -> list[Text]:
        heading = _NAMED.format(self._title, f"{self._began:%Y-%m-%d}")
        lines = (_line(n, check) for n, check in self._checks)
        return [heading, *lines, verbatim(""), *self._failures, self._verdict]

    def page(self, language: Language) -> str:
        return page(
            language,
            self._title,
            dated(self._began),
            paragraph(self._verdict, style="verdict good" if self.has_passed else "verdict bad"),
            bullets(self._failures),
            paragraph(ONLY_A_MODEL, style="soft"),
            [section(_TRACK.format(n), checks_table(each)) for n, each in self._by_track.items()],
        )


def _line(track: int, check: Check) -> Text:
    return _NAMED.format(_TRACK.format(track), check.line())
