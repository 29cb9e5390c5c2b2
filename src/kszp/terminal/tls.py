"""The terminal's certificate. The controller tries it first, so that a mistake stops the start."""

import ssl

from kszp.files.errors import in_file
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr
from kszp.site.model import Site

_UNUSABLE = tr("terminal: can't use {} and {}: {}")
_NOT_A_PAIR = tr("they must be PEM files that belong together, and the key must have no password")


def tls_context(site: Site) -> ssl.SSLContext | None:
    if not site.terminal.tls:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(*site.terminal.tls, password="")
    except (OSError, ValueError) as error:
        cause = _NOT_A_PAIR if isinstance(error, ssl.SSLError) else os_cause(error)
        raise in_file(site.path, _UNUSABLE.format(*site.terminal.tls, cause)) from None
    return context
