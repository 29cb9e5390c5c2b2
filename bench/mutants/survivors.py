"""The list of mutants that are allowed to survive."""

import tomllib
from pathlib import Path

FILE = Path(__file__).with_suffix(".toml")


def listed() -> dict[str, str]:
    """Each one's class, by its name."""
    content = tomllib.loads(FILE.read_text(encoding="utf-8"))
    found: dict[str, str] = {}
    for group in content.get("group", ()):
        if group["class"] not in content["classes"] or not group["reason"]:
            raise SystemExit(f"{FILE.name}: no known class, or no reason: {group['mutants'][0]}")
        found |= dict.fromkeys(group["mutants"], group["class"])
    return found
