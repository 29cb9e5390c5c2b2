"""Which serial port each of a site's lines is on."""

from kszp.files.errors import in_file
from kszp.messages.text import tr
from kszp.site.model import Site

_WITH_BEAMS = tr("lines.{}: missing; name the ports {}")
_WITHOUT_BEAMS = tr("lines.{}: missing; name its port, or add [apps]")


def ports_of(site: Site) -> dict[str, str]:
    """The ports of the lines that the site needs, by their keys. Raises InputError."""
    ports = {key: port for key, port in site.lines.ports if key in site.line_keys}
    for key in site.line_keys:
        if key not in ports:
            cause = _WITH_BEAMS if site.transmitters else _WITHOUT_BEAMS
            raise in_file(site.path, cause.format(key, ", ".join(site.line_keys)))
    return ports


def ports_to_examine(site: Site) -> dict[str, str]:
    """Scanners can be examined on a desk, before there is any line to name."""
    return ports_of(site) if site.beams or site.lines.ports else {}
