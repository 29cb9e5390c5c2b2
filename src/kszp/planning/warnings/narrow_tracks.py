"""The warning about tracks too close for a post between them, without the other warnings."""

from kszp.messages.text import Text
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.warnings.beams_and_trains import TrainReview
from kszp.site.coverage.proof import prove
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site


def narrow_tracks(site: Site, coverage: Coverage | None = None) -> Text | None:
    """The warning, if the site has beams, and a train hides such a track from all its sensors."""
    if not site.beams or not site.crossing.tracks_m[1:]:
        return None
    coverage = coverage or prove(site)
    watched = ScannerAnalysis(site, coverage).watched if site.scanners else ()
    return next((found.text for found in TrainReview(site, coverage).narrow_tracks(watched)), None)
