"""Collects the scans from which the scanners' background is taught, with no controller running.

They come from the live scanners or from a trace. `kszp.core.rays.teaching` turns them into a
background (rule L8).
"""

import asyncio
import getpass
import os
import time
from collections.abc import Iterable

from kszp.core.rays.teaching import Timed
from kszp.core.scan import Scan
from kszp.field.scanners.listen import listen
from kszp.files.times import format_local
from kszp.messages.text import Text, printable, tr
from kszp.site.model import Site

LISTEN_FOR_S = 5.0
MOST_SCANS = 3000  # of a trace, so that the wrong file does not fill the memory

_OF_SCANNER = tr('Scanner "{}": {}')


async def live_scans(site: Site) -> tuple[list[list[Timed]], list[Text]]:
    """Each scanner's scans, and what was wrong with those that can't be taught."""
    heard = await asyncio.gather(*(listen(scanner, LISTEN_FOR_S) for scanner in site.scanners))
    problems = [
        _OF_SCANNER.format(printable(scanner.name), each.problem)
        for scanner, each in zip(site.scanners, heard, strict=True)
        if each.problem
    ]
    return [each.scans for each in heard], problems


def traced_scans(site: Site, trace: Iterable[Scan]) -> tuple[list[list[Timed]], float | None]:
    """Each scanner's scans and, if the trace was too long, the time at which reading stopped."""
    scans: list[list[Timed]] = [[] for _ in site.scanners]
    for scan in trace:
        if max(map(len, scans)) >= MOST_SCANS:
            return scans, scan.t
        for its_own, echoes in zip(scans, scan.echoes, strict=False):
            if echoes:
                its_own.append((scan.t, echoes))
    return scans, None


def signature(source: str) -> str:
    """When, by whom and from what. The controller puts it in the journal at each start."""
    try:
        user = os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        user = f"user {os.getuid()}"
    return printable(f"{format_local(time.time())}, {user}, from {source}")
