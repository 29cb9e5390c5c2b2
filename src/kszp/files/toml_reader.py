"""Reading a TOML file in any encoding that an editor saves, with a hint at a typing mistake."""

import re
import tomllib
from pathlib import Path
from typing import Any

from kszp.files.decimal_commas import mark_ambiguous
from kszp.files.encoding import marked_encoding
from kszp.files.errors import (
    NOTHING,
    InputError,
    in_file,
    unreadable,
)
from kszp.files.syntax_hints import place_of, toml_cause, toml_hint
from kszp.messages.text import tr, verbatim

MAX_TOML_BYTES = 1 << 20
_NOT_TOML = tr("{}: not valid TOML at line {}, column {}{}")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            return parse_toml(file.read(MAX_TOML_BYTES + 1), path)
    except OSError as error:
        raise unreadable(path, error) from None


def parse_toml(data: bytes, path: Path) -> dict[str, Any]:
    text = _decode(data, path)
    try:
        parsed = tomllib.loads(text)
    except RecursionError:
        cause = tr("brackets are nested too deeply")
        raise in_file(path, cause) from None
    except ValueError as error:
        said, hint = str(error), toml_hint(text, str(error))
        cause = verbatim(": {}").format(toml_cause(said)) if hint == NOTHING else hint
        raise InputError(_NOT_TOML.format(str(path), *place_of(text, said), cause)) from None
    mark_ambiguous(parsed, text)
    return parsed


def _decode(data: bytes, path: Path) -> str:
    if len(data) > MAX_TOML_BYTES:
        cause = tr("larger than the limit of {} MiB")
        raise in_file(path, cause.format(MAX_TOML_BYTES >> 20))
    encoding = marked_encoding(data)
    # Keys and numbers are ASCII, so taking the wrong code page can only spoil a name or a comment.
    for attempt in (encoding, "cp1251") if encoding == "utf-8-sig" else (encoding,):
        try:
            return re.sub(r"\r+\n?", "\n", data.decode(attempt))
        except UnicodeDecodeError:
            continue
    cause = tr("not text in {} or Windows-1251")
    raise in_file(path, cause.format("UTF-8, UTF-16"))
