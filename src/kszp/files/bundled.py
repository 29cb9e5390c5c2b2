"""The sites, scenarios, lines and profiles that come with kszp."""

import importlib.util
import os
from collections.abc import Iterable
from pathlib import Path

from kszp.messages.text import Text, verbatim


def bundled_folder(kind: str) -> Path:
    """`kind` is site, scenario, line or profile. The simulator is found, but not imported."""
    package = Path(__file__).parents[1]
    if kind == "profile":
        return package / "profiles"
    if kind == "site":  # the checkout's own folder, or the copy that the wheel installs
        in_checkout = package.parents[1] / "beams_config"
        return in_checkout if in_checkout.is_dir() else package.parent / "kszp_sites"
    simulator = importlib.util.find_spec("kszp_sim")
    return Path(simulator.origin or "" if simulator else "").parent / f"{kind}s"


def bundled_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def translated_if_bundled(said: str, path: str | Path, kind: str, known: Iterable[Text]) -> Text:
    """Translates a bundled file's name or description. A user's own text stays as it is."""
    found = next((text for text in known if text.en == said), None)
    if found and os.path.realpath(Path(path).parent) == os.path.realpath(bundled_folder(kind)):
        return found
    return verbatim(said)
