"""What every measurement shares."""

import os
from pathlib import Path
from typing import NamedTuple

SITES = {"6 x 6": "single-track", "15 x 15": "large"}


class Figure(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool = True


def share_of(whole: float) -> float:
    """KSZP_BENCH_SHARE=0.05 makes a long run a twentieth as long."""
    return whole * float(os.environ.get("KSZP_BENCH_SHARE", "1"))


def cpu_s(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().split()[13:15]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")


def memory_mb(pid: int, measure: str = "VmRSS") -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split(f"{measure}:")[1].split()[0]) / 1024
