"""Writing a file so that nothing is lost: not half of it to a power cut, nor another file."""

import contextlib
import os
import shutil
from pathlib import Path

from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.messages.text import tr

_NO_FOLDER = tr("there is no folder {}")
_EXISTS = tr("{} exists, and is not ours to replace; give another name")


def replace_file(path: Path, data: bytes, mode: int = 0o666) -> None:
    """Replaces a file in one step, so that a power cut never leaves half of it. Raises OSError."""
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


def require_writable(path: Path, mark: str | None = None) -> None:
    """Call it before long work. An old file may be replaced only if it starts with `mark`."""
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


def write_output(path: Path, text: str, mark: str | None = None) -> None:
    require_writable(path, mark)
    try:
        replace_file(path, text.encode(errors="replace"))
    except OSError as error:
        raise unwritable(path, error) from None


def unwritable(path: Path, error: OSError) -> InputError:
    return in_file(path, tr("can't write here: {}").format(os_cause(error)))
