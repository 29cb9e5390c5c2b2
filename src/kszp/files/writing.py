"""Writing TOML, and files that the user has named."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.files.text import replace_file
from kszp.messages.text import tr

_NO_FOLDER = tr("there is no folder {}")
_EXISTS = tr("{} exists, and is not ours to replace; give another name")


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


def claim(path: Path, mark: str | None = None) -> None:
    """Before long work: the file can be written, and is new, or ours by the `mark` at its start."""
    try:
        if not path.parent.is_dir():
            raise in_file(path, _NO_FOLDER.format(str(path.parent)))
        if not path.exists():
            return
        if mark is not None and path.is_file():
            with path.open("rb") as file:
                if mark.encode().startswith(file.read(len(mark.encode()))):
                    return
    except OSError as error:
        raise unwritable(path, error) from None
    raise InputError(_EXISTS.format(str(path)))


def write(path: Path, text: str, mark: str | None = None) -> None:
    claim(path, mark)
    try:
        replace_file(path, text.encode(errors="replace"))
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    return in_file(path, tr("can't write here: {}").format(os_cause(error)))


def _pairs(table: Mapping[str, Any]) -> str:
    return "".join(f"{key} = {toml_value(value)}\n" for key, value in table.items())
