"""Finding a file, decoding it as editors save it, and replacing it whole."""

import codecs
import contextlib
import os
import re
import shutil
import tomllib
from pathlib import Path
from typing import Any

from kszp.files.errors import InputError, shown, suggestion

MAX_TOML_BYTES = 1 << 20
OR_WINDOWS_1251 = "kszp-or-windows-1251"
"""For `errors=`, where a stream can't be tried twice: bytes that are not UTF-8 are taken so."""


def _as_windows_1251(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    return error.object[error.start : error.end].decode("cp1251", "replace"), error.end


codecs.register_error(OR_WINDOWS_1251, _as_windows_1251)


def marked_encoding(start: bytes) -> str:
    """The encoding that a file's first bytes show. Our formats all begin with an ASCII letter."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if len(start) >= 2 and (start[0] == 0) != (start[1] == 0):
        return "utf-16-be" if start[0] == 0 else "utf-16-le"
    return "utf-8-sig"


def bundled_names(folder: Path) -> list[str]:
    return sorted(path.stem for path in folder.glob("*.toml"))


def locate(name: str, folder: Path, kind: str) -> Path:
    """The file at this path, or else the bundled one of this name."""
    names = bundled_names(folder)
    path, stem = Path(name), name.removesuffix(".toml")
    try:
        if stem in names and not path.is_file():
            return folder / f"{stem}.toml"
        if path.exists():
            return path
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    hint = suggestion(stem, names) if path.name == name else ""
    raise InputError(f"{name}: no such file, and no bundled {kind} is named {shown(name)}{hint}")


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as file:
            return parse_toml(file.read(MAX_TOML_BYTES + 1), path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def parse_toml(data: bytes, path: Path) -> dict[str, Any]:
    text = _decode(data, path)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(f"{path}: brackets are nested too deeply") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(text, str(error))}") from None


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
        raise InputError(f"{path}: larger than the limit of {MAX_TOML_BYTES >> 20} MiB")
    encoding = marked_encoding(data)
    # Keys and numbers are ASCII, so taking the wrong code page can only spoil a name or a comment.
    for attempt in (encoding, "cp1251") if encoding == "utf-8-sig" else (encoding,):
        try:
            return re.sub(r"\r+\n?", "\n", data.decode(attempt))
        except UnicodeDecodeError:
            continue
    raise InputError(f"{path}: not text in UTF-8, UTF-16 or Windows-1251")


def _hint(text: str, message: str) -> str:
    number = re.search(r"at line (\d+)", message)
    line = text.split("\n")[int(number[1]) - 1 if number else -1]
    if re.search(r"=\s*-?\d+,\d|\d,0\d", line):
        return "; write decimals with a point, not a comma"
    if re.search("[“”«»‘’]", line):
        return '; use straight quotes (")'
    if re.search(r"^[^#=\"]*[А-я]", line):
        return "; the key has a Cyrillic letter in it"
    if re.search("[\u00a0\u2212\u2013]", line):
        return "; the line has a no-break space or a typographic minus"
    return ""
