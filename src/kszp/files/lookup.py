"""Finding a file that the user has named by its path, or by a bundled file's name."""

from pathlib import Path

from kszp.files.bundled import bundled_folder, bundled_names
from kszp.files.errors import NOTHING, InputError, backslash_hint, shown, suggested, unreadable
from kszp.files.file_kinds import wrong_kind_error
from kszp.messages.text import printable, tr

_NO_FILE = tr("{}: no such file{}")
_NOT_BUNDLED = {
    "site": tr(", and no bundled site is named {}{}"),
    "scenario": tr(", and no bundled scenario is named {}{}"),
    "line": tr(", and no bundled line is named {}{}"),
}


def locate(name: str, kind: str) -> Path:
    """The file at this path, or else the bundled one of this name."""
    folder = bundled_folder(kind)
    names = bundled_names(folder)
    path, stem = Path(name), name.removesuffix(".toml")
    try:
        if stem in names and not path.is_file():
            return folder / f"{stem}.toml"
        exists = path.exists()
    except OSError as error:
        raise unreadable(name, error) from None
    if mixed_up := wrong_kind_error(name, kind):
        raise mixed_up
    if exists:
        return path
    hint = backslash_hint(name)
    if hint == NOTHING:
        nearest = suggested(stem, names) if path.name == name else NOTHING
        hint = _NOT_BUNDLED[kind].format(shown(name), nearest)
    raise InputError(_NO_FILE.format(printable(name), hint))
