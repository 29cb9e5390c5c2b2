"""Finding the generated regions in the manual's pages, and filling them."""

import re
from collections.abc import Callable
from pathlib import Path

from kszp.messages.language import Language
from tools.reference.commands import command_tables
from tools.reference.fault_codes import fault_code_tables
from tools.reference.markdown import DriftError
from tools.reference.rules import rule_index
from tools.reference.site_keys import site_key_tables

MAKERS: dict[str, Callable[[Language], str]] = {
    "commands": command_tables,
    "fault-codes": fault_code_tables,
    "rules": rule_index,
    "site-keys": site_key_tables,
}
_START, _END = "<!-- generated: ", "<!-- end -->"
_REGION = re.compile(f"^{_START}([\\w-]+) -->\n(?:(?!{_START}).*\n)*?{_END}$", re.MULTILINE)


def outdated_pages(docs: Path) -> dict[Path, str]:
    """The pages that differ from what the code says, each with its right text."""
    found = {}
    for path in sorted(docs.rglob("*.md")):
        text = path.read_text("utf-8")
        language: Language = "ru" if path.is_relative_to(docs / "ru") else "en"
        if (right := _filled(path, text, language)) != text:
            found[path] = right
    return found


def _filled(path: Path, text: str, language: Language) -> str:
    def region(match: re.Match[str]) -> str:
        if (name := match[1]) not in MAKERS:
            raise DriftError(f"{path}: no table is called {name}; there are {', '.join(MAKERS)}")
        return f"{_START}{name} -->\n\n{MAKERS[name](language)}\n\n{_END}"

    filled, regions = _REGION.subn(region, text)
    if regions != len(re.findall(f"^{_START}", text, re.MULTILINE)):
        raise DriftError(f"{path}: a generated region does not end with the line {_END}")
    return filled
