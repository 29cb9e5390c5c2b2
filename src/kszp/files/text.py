"""Finding a file, reading it as TOML, and replacing it whole."""

import contextlib
import os
import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from kszp.files.commas import mark_doubtful
from kszp.files.encoding import marked_encoding
from kszp.files.errors import (
    NOTHING,
    InputError,
    in_file,
    path_slip,
    shown,
    suggested,
    unreadable,
)
from kszp.files.kinds import mix_up
from kszp.files.slips import place_of, toml_cause, toml_slip
from kszp.messages.text import printable, tr, verbatim

MAX_TOML_BYTES = 1 << 20
_NO_FILE = tr("{}: no such file{}")
_NOT_BUNDLED = {
    "site": tr(", and no bundled site is named {}{}"),
    "scenario": tr(", and no bundled scenario is named {}{}"),
    "line": tr(", and no bundled line is named {}{}"),
}
_NOT_TOML = tr("{}: not valid TOML at line {}, column {}{}")


def bundled_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def locate(name: str, folder: Path, kind: str) -> Path:
    """The file at this path, or else the bundled one of this name."""
    names = bundled_names(folder)
    path, stem = Path(name), name.removesuffix(".toml")
    try:
        if stem in names and not path.is_file():
            return folder / f"{stem}.toml"
        exists = path.exists()
    except OSError as error:
        raise unreadable(name, error) from None
    if mixed_up := mix_up(name, kind):
        raise mixed_up
    if exists:
        return path
    hint = path_slip(name)
    if hint == NOTHING:
        nearest = suggested(stem, names) if path.name == name else NOTHING
        hint = _NOT_BUNDLED[kind].format(shown(name), nearest)
    raise InputError(_NO_FILE.format(printable(name), hint))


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
        said, hint = str(error), toml_slip(text, str(error))
        cause = verbatim(": {}").format(toml_cause(said)) if hint == NOTHING else hint
        raise InputError(_NOT_TOML.format(str(path), *place_of(text, said), cause)) from None
    mark_doubtful(parsed, text)
    return parsed


def replace_file(path: Path, data: bytes, mode: int = 0o666) -> None:
    """A reader, or a power cut, finds the old content or the new. Raises OSError."""
    path = path.resolve()
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with open(draft, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        if path.exists():
            shutil.copymode(path, draft)
            with contextlib.suppress(PermissionError):
                os.chown(draft, path.stat().st_uid, path.stat().st_gid)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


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
