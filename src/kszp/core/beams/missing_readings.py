"""Works out which sensor or line is at fault when beams have no reading (rule F1)."""

from collections.abc import Iterable

from kszp.core import codes
from kszp.core.beams.channels import Channel
from kszp.core.beams.layout import Layout
from kszp.core.scan import RECEIVERS, SWEEP_LINE, WHOLE_LINE, Scan, Trouble


def missing_reading_codes(
    layout: Layout, channels: Iterable[Channel], scan: Scan
) -> tuple[set[str], set[str]]:
    """Two sets of codes: for beams unread for too long, and for those unread in this scan."""
    failed, slipped = set[str](), set[str]()
    for channel in channels:
        if channel.stale:
            failed |= _codes(layout, channel.line, channel.stale, scan)
        if channel.missed and not scan.partial:
            slipped |= _codes(layout, channel.line, channel.missed, scan)
    return failed, slipped


def _codes(layout: Layout, own_line: int, unread: int, scan: Scan) -> set[str]:
    """Blame a dead line first, then sensors that lost all their beams, then other receivers."""
    for line in (own_line, SWEEP_LINE):
        if Trouble(line, WHOLE_LINE, "silent") in scan.troubles:
            return {codes.LINE_DEAD[line]}
    told = {found.source: found for found in scan.troubles if found.line == own_line}
    sensors = layout.by_source
    lost = [source for source, beams in sensors.items() if not beams & ~unread]
    blamed = set()
    if unread == layout.used:
        lost = [source for source in lost if source > RECEIVERS]
        if not told:
            blamed.add(codes.LINE_DEAD[own_line])
    for source in lost:
        unread &= ~sensors[source]
    lost += [s for s, beams in sensors.items() if s > RECEIVERS and beams & unread]
    found = [told.get(source, Trouble(own_line, source, "silent")) for source in lost]
    return blamed | {codes.trouble(f) for f in found if f.kind != "error"}
