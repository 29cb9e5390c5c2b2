"""Mutation testing of `kszp.core`, as docs/explanation/mutants.md describes. Run with `make mutants`."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORE = ROOT / "src" / "kszp" / "core"
