"""Mutation testing of `kszp.core`, by `make mutants`: see docs/explanation/mutants.md."""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CORE = ROOT / "src" / "kszp" / "core"
