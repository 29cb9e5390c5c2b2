"""The saved state: the beams' ranges, the latched faults, and the count of switch-offs.

The file is replaced whole, so a power cut leaves either the old one or the new one.
"""

import fcntl
import hashlib
import json
import os
from collections.abc import Callable
from itertools import count
from pathlib import Path
from typing import Any

from kszp.archive.traces.values import parse_faults
from kszp.core import codes
from kszp.core.scan import Memory
from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import DISK_FAULTS, os_cause
from kszp.files.permissions import cause_of, make_folder, share_with_folder_owner
from kszp.files.table import Table
from kszp.messages.text import Text, tr
from kszp.site.model import Site

FORMAT = 1
_MAX_BYTES = 1 << 20
_DAMAGED = tr("the saved state is damaged ({}); a copy is kept as {}")
_NOT_COPIED = tr("the saved state is damaged ({}), and can't be copied: {}")
_NO_PLACE = tr("{}: can't keep data here: {}")
_UNREADABLE = tr("can't read the saved state: {}")


def default_folder(site: Site) -> Path:
    """One folder for each site file, among the user's state."""
    path = Path(site.path).resolve()
    root = os.environ.get("XDG_STATE_HOME") or Path.home() / ".local" / "state"
    return Path(root) / "kszp" / f"{path.stem}-{hashlib.sha256(bytes(path)).hexdigest()[:8]}"


class SavedState:
    """Holds the folder for this process alone, until it is closed."""

    def __init__(self, folder: Path, site: Site) -> None:
        self.path = folder / "state.json"
        self._names = [f"{tx}-{rx}" for tx, rx in site.beams]
        self._folder: int | None = None
        try:
            self._hold_folder()
        except BlockingIOError:
            raise in_file(folder, tr("another controller is using this data folder")) from None
        except OSError as error:
            if error.errno not in DISK_FAULTS:  # those are reported, and tried again, at each save
                raise InputError(
                    _NO_PLACE.format(str(folder), cause_of(error, self.path))
                ) from None

    def close(self) -> None:
        if self._folder is not None:
            os.close(self._folder)

    def load(self, warn: Callable[[str], None]) -> Memory:
        """A damaged file may have held a latched fault, so it counts as one."""
        try:
            with self.path.open("rb") as file:
                data = json.loads(file.read(_MAX_BYTES))
        except FileNotFoundError:
            return Memory()
        except PermissionError as error:
            warn(str(_UNREADABLE.format(cause_of(error, self.path, to_write=False))))
            return Memory(latched_faults=frozenset([codes.SAVED_STATE_DAMAGED]))
        except (OSError, ValueError, RecursionError) as error:
            return self._set_aside(in_file(self.path, os_cause(error)).text, warn)
        # A newer file is refused, not moved. One of ours whose version was damaged is not newer.
        is_newer = (
            isinstance(data, dict) and type(data.get("format")) is int and data["format"] > FORMAT
        )
        if is_newer and not _is_intact(data | {"format": FORMAT}):
            Table(data, data, str(self.path)).version(FORMAT)
        try:
            return self._memory(data)
        except InputError as error:
            return self._set_aside(error.text, warn)

    def save(self, memory: Memory, *, running: bool) -> None:
        data = {
            "format": FORMAT,
            "running": running,
            "ranges": dict(zip(self._names, memory.ranges, strict=True)),
            "latched_faults": sorted(memory.latched_faults),
            "switch_offs": memory.switch_offs,
        }
        folder, draft = self._hold_folder(), self.path.with_suffix(".new")
        draft.unlink(missing_ok=True)  # one that was left may be another user's
        with draft.open("x", encoding="utf-8") as file:
            share_with_folder_owner(draft)
            json.dump({**data, "checksum": _checksum(data)}, file)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(self.path)
        os.fsync(folder)

    def _hold_folder(self) -> int:
        if self._folder is None:
            make_folder(self.path.parent)
            folder = os.open(self.path.parent, os.O_RDONLY | os.O_DIRECTORY)
            try:
                fcntl.flock(folder, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError:
                os.close(folder)
                raise
            self._folder = folder
        return self._folder

    def _memory(self, data: Any) -> Memory:
        keys = ("format", "running", "ranges", "latched_faults", "switch_offs", "checksum")
        table = Table(data, keys, str(self.path))
        if not _is_intact(data):
            raise table.error("checksum", tr("does not match"))
        ranges = table.table("ranges", table.raw("ranges"))
        return Memory(
            tuple(ranges.integer(name, 0, 3, 0) for name in self._names),
            parse_faults(table, "latched_faults"),
            table.integer("switch_offs", 0, 1 << 53),
            table.flag("running"),
        )

    def _set_aside(self, cause: Text, warn: Callable[[str], None]) -> Memory:
        """Keep the file under a second name. It stays in place until a good one replaces it."""
        names = (self.path.with_suffix(f".damaged-{n}") for n in count(1))
        aside = next(name for name in names if not name.exists())
        try:
            aside.write_bytes(self.path.read_bytes())
            share_with_folder_owner(aside)
            warn(str(_DAMAGED.format(cause, str(aside))))
        except OSError as error:
            warn(str(_NOT_COPIED.format(cause, os_cause(error))))
        return Memory(latched_faults=frozenset([codes.SAVED_STATE_DAMAGED]))


def _checksum(data: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]


def _is_intact(data: dict[str, Any]) -> bool:
    return data.get("checksum") == _checksum({k: v for k, v in data.items() if k != "checksum"})
