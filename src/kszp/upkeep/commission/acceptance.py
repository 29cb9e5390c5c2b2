"""One whole acceptance, from its options to its saved record, on a real or a simulated crossing."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

from kszp.files.errors import InputError
from kszp.files.output import require_writable, write_output
from kszp.messages.language import Language
from kszp.messages.text import tr, verbatim
from kszp.planning.warnings.beam_wording import BLIND_SITE
from kszp.reports.record import Check
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Background, Site
from kszp.upkeep.commission.observer import Interrupted, Observer, Task, Technician
from kszp.upkeep.commission.procedure import Procedure, steps_of
from kszp.upkeep.commission.record_page import VERDICTS, RecordHeader, record_page, verdict
from kszp.upkeep.commission.scanner_sight import ScannerSight
from kszp.upkeep.commission.steps import post_heights

PATIENCE_S = 600.0
_NO_SUCH_STEP = tr("--steps: {} has no {} step, only {}")
_READ_ONLY = tr("{}: can't write here; give another --out")
_ENDED = tr("{} Record: {}")
_REHEARSED = tr("Rehearsal on simulated devices. {} Record: {}")


class Source(NamedTuple):
    """A running controller, real or simulated. The checks are judged only by its `views`."""

    views: Iterator[Mapping[str, Any]]
    backgrounds: Sequence[Background]
    address: str
    version: str
    is_simulated: bool
    keep_levels: Callable[[], Check] | None = None
    stand_in: Callable[[Task], None] | None = None  # a simulated technician
    start_proof_test: Callable[[], None] | None = None  # only in a rehearsal


class Options(NamedTuple):
    steps: Sequence[str] = ()  # if empty, all that the site has
    heights_mm: Sequence[float] = ()
    patience_s: float = PATIENCE_S
    technician: str = ""
    folder: Path = Path()
    name: str = "acceptance"  # how the record's file begins


class Result(NamedTuple):
    verdict: str
    header: RecordHeader
    record: Path
    procedure: Procedure

    def for_programs(self) -> dict[str, Any]:
        return {
            "verdict": self.verdict,
            "began": self.header.began.isoformat("T", "seconds"),
            "record": str(self.record),
            "checks": [each.for_programs() for each in self.procedure.checks],
            "notes": [each.en for each in self.procedure.notes],
            "simulated": self.header.is_simulated,
        }


class Acceptance:
    """The constructor raises InputError for bad options, before any work has been done."""

    def __init__(self, site: Site, options: Options, coverage: Coverage | None = None) -> None:
        self.site, self._options, self._began = site, options, datetime.now().astimezone()
        known = steps_of(site)
        if others := [step for step in options.steps if step not in known]:
            raise InputError(_NO_SUCH_STEP.format(site.path, others[0], " ".join(known)))
        post_heights.require_one_each(site, options.heights_mm)
        self._new_path()
        self.coverage = coverage or prove(site)
        if not self.coverage.covered:
            raise InputError(BLIND_SITE.format(site.path))

    def run(self, source: Source, technician: Technician, language: Language) -> Result:
        """Raises InputError if the controller gives no view at all, or the record is lost."""
        site, options = self.site, self._options
        steps = list(options.steps or steps_of(site))
        # A script has no keyboard to type heights at, and must not fail for that.
        if not (site.scanners or options.steps or options.heights_mm or technician.typed):
            steps.remove("height")
            technician.tell(verbatim("{}: {}").format(post_heights.TITLE, post_heights.NOT_GIVEN))
        sight = ScannerSight(site, source.backgrounds)
        technician = technician._replace(does=source.stand_in)
        try:
            observer = Observer(sight, source.views, technician, options.patience_s)
        except Interrupted as error:
            raise InputError(verbatim("{}: {}").format(source.address, error.cause)) from None
        procedure = Procedure(
            observer,
            self.coverage,
            source.keep_levels,
            is_simulated=source.is_simulated,
            heights_mm=options.heights_mm,
            start_proof_test=source.start_proof_test,
        )
        procedure.run(steps)
        header = RecordHeader(
            self._began, options.technician, source.address, source.version, source.is_simulated
        )
        result = Result(verdict(procedure, steps), header, self._new_path(), procedure)
        write_output(result.record, record_page(language, site, header, procedure, result.verdict))
        ending = _REHEARSED if source.is_simulated else _ENDED
        technician.tell(ending.format(VERDICTS[result.verdict][0], str(result.record)))
        return result

    def _new_path(self) -> Path:
        """An earlier record is never replaced."""
        folder = self._options.folder
        stem = f"{self._options.name}-{Path(self.site.path).stem}-{self._began:%Y-%m-%d}"
        names = (folder / f"{stem}-{n}.html" for n in count(1))
        path = next(name for name in names if not os.path.lexists(name))
        require_writable(path)
        if not os.access(folder, os.W_OK):
            raise InputError(_READ_ONLY.format(str(folder)))
        return path
