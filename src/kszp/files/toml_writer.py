"""Writing TOML, which the standard library can only read."""

import json
from collections.abc import Mapping
from typing import Any


def toml_document(data: Mapping[str, Any]) -> str:
    tables = {key: value for key, value in data.items() if isinstance(value, dict)}
    text = _pairs({key: value for key, value in data.items() if key not in tables})
    return text + "".join(f"\n[{key}]\n{_pairs(table)}" for key, table in tables.items())


def toml_value(value: object) -> str:
    """For plain keys, and values that JSON spells as TOML does."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list) and any(isinstance(each, dict) for each in value):
        return "[\n" + "".join(f"  {toml_value(each)},\n" for each in value) + "]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")


def _pairs(table: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {toml_value(value)}\n" for key, value in table.items())
