"""How soon a verdict must come in a trial, and how long it must last. Every campaign uses these."""

from kszp.site.model import Site

LATE_AFTER_S = 0.3  # a verdict may come so long after it is due (rule V2)
ECHOES_LATE_AFTER_S = 3.5  # and so long with scanners, which need several scans (rules L3 and L5)
MUST_HOLD_S = 1.0
MISSED_AFTER_S = 30.0  # a verdict that is later than this counts as missed


def allowance_s(site: Site) -> float:
    """By how much other movement, or the scanners, may delay a verdict beyond LATE_AFTER_S."""
    grace_s = site.timing.motion_grace_s
    return max(grace_s, ECHOES_LATE_AFTER_S - LATE_AFTER_S) if site.scanners else grace_s
