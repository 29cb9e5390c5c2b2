"""A site's name as people see it.

A file holds one name, and that is part of its checksum. So the Russian of the bundled sites' names
comes from the catalogue, through this table.
"""

from kszp.files.bundled import translated_if_bundled
from kszp.messages.text import Text, tr
from kszp.site.model import Site

_NAMES = (
    tr("Single track, with APPS"),
    tr("Single track, on WB-MR6C and tM-R5 modules"),
    tr("Double track with road blockers"),
    tr("Wide double track, 15 x 15"),
    tr("Double track at 4.1 m, with two laser scanners"),
    tr("Single track"),
    tr("Skew single track"),
)


def site_title(site: Site) -> Text:
    """JSON and stored files take `site.name` itself."""
    return translated_if_bundled(site.name, site.path, "site", _NAMES)
