"""The site file's keys, with the defaults and the ranges that the real reader applies.

The reader is given a sample site that has every key, and is watched as it asks `Table` for each.
`site_keys.toml` has that sample and the keys' meanings. It also words a default or a range where
the reader works one out from other keys.
"""

import inspect
import json
import re
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from unittest.mock import patch

from kszp.files.table import Table
from kszp.messages.language import Language
from kszp.messages.text import figure
from kszp.site.config.site_file import site_from_data
from tools.reference.markdown import DriftError, descriptions, table

_SAMPLE = Path("sample.toml")
_ASKING = ("number", "integer", "numbers", "text", "choice", "array", "table")


@dataclass
class Reading:
    """Keys are dotted, and have no index: `scanners.x_m`."""

    allowed: set[str] = field(default_factory=set)
    asked: dict[str, dict[str, Any]] = field(default_factory=dict)
    """The arguments of the first call about each key, and the `method` that was called."""


def site_key_tables(language: Language, described: dict[str, Any] | None = None) -> str:
    described = described or descriptions("site_keys.toml")
    reading, words = _watch_the_reader(described["sample"]), described["words"][language]
    _require_the_same_keys(reading, described)
    parts = []
    for section in described["sections"]:
        rows = [
            _row(name, about, reading.asked.get(_dotted(section["table"], name)), words, language)
            for name, about in section["keys"].items()
        ]
        parts += [f"### {section['title'][language]}", section.get("note", {}).get(language, "")]
        parts.append(table(words["heading"], rows))
    return "\n\n".join(filter(None, parts))


def _watch_the_reader(sample: dict[str, Any]) -> Reading:
    reading = Reading()
    names: dict[Table, str] = {}

    def note(method: str, given: dict[str, Any]) -> None:
        if method == "__init__" and str(given["origin"]) == str(_SAMPLE):  # and not a profile
            name = names[given["self"]] = re.sub(r"\[\d+\]", "", given.get("prefix", ""))
            reading.allowed.update(_dotted(name, key) for key in given["keys"])
        elif given["self"] in names:
            key = _dotted(names[given["self"]], given["key"])
            reading.asked.setdefault(key, given | {"method": method})

    def watched(method: str) -> Callable[..., Any]:
        real = getattr(Table, method)

        def call(*arguments: Any, **named: Any) -> Any:
            note(method, inspect.signature(real).bind(*arguments, **named).arguments)
            return real(*arguments, **named)

        return call

    with ExitStack() as patches:
        for method in ("__init__", *_ASKING):
            patches.enter_context(patch.object(Table, method, watched(method)))
        site_from_data(sample, _SAMPLE)
    return reading


def _require_the_same_keys(reading: Reading, described: dict[str, Any]) -> None:
    sections = described["sections"]
    listed = {_dotted(each["table"], name) for each in sections for name in each["keys"]}
    listed |= {each["table"] for each in sections if each["table"]}
    elsewhere = tuple(described["described_elsewhere"])
    lacking = {key for key in reading.allowed - listed if not key.startswith(elsewhere)}
    complaints = [f"{key} has no description" for key in sorted(lacking)]
    complaints += [f"{key} is no key of a site" for key in sorted(listed - reading.allowed)]
    if complaints:
        raise DriftError(f"tools/reference/site_keys.toml: {'; '.join(complaints)}")


def _row(
    name: str,
    about: dict[str, Any],
    asked: dict[str, Any] | None,
    words: dict[str, Any],
    language: Language,
) -> Iterator[str]:
    if asked is None:
        raise DriftError(f"tools/reference/site_keys.toml: the sample needs the key {name}")
    figures = {
        bound: figure("{:.12g}", asked[bound]).to(language)
        for bound in ("low", "high", "least", "most")
        if bound in asked
    }
    allowed = about["allowed"][language] if "allowed" in about else words[asked["method"]]
    options = ", ".join(map(_typed, asked.get("options", ())))
    yield f"`{name}`"
    yield about["default"][language] if "default" in about else _default(asked, words)
    yield allowed.format(options=options, **figures)
    yield about[language]


def _default(asked: dict[str, Any], words: dict[str, str]) -> str:
    if asked.get("least") == 0 or asked.get("default") == "":
        return words["none"]
    # `Table` marks a required key with a bare object in place of a default.
    is_given = isinstance(asked.get("default"), str | int | float)
    return _typed(asked["default"]) if is_given else words["required"]


def _typed(value: object) -> str:
    """As it is written in the file."""
    return f"`{value:g}`" if isinstance(value, float) else f"`{json.dumps(value)}`"


def _dotted(table_name: str, key: str) -> str:
    return f"{table_name}.{key}" if table_name else key
