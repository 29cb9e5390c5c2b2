"""The warning about tracks too close for a post between them, for whoever has only the site."""

from kszp.messages.text import Text
from kszp.planning.analysis.scanner_analysis import ScannerAnalysis
from kszp.planning.warnings.beams import BeamReview
from kszp.site.coverage import Coverage
from kszp.site.model import Site
from kszp.site.proof import prove


def narrow_tracks(site: Site, coverage: Coverage | None = None) -> Text | None:
    """None unless the site has beams, and a train hides such a track from them and any scanners."""
    if not site.beams or not site.crossing.tracks_m[1:]:
        return None
    coverage = coverage or prove(site)
    watched = ScannerAnalysis(site, coverage).watched if site.scanners else ()
    return next((found.text for found in BeamReview(site, coverage).narrow_tracks(watched)), None)
