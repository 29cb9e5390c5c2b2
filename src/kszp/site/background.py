"""The background's file, which `kszp teach` keeps beside the site file."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from kszp.files.errors import InputError, in_file, shown
from kszp.files.os_errors import os_cause
from kszp.files.output import replace_file
from kszp.files.permissions import share_with_folder_owner
from kszp.files.table import Table, file_table
from kszp.messages.text import Text, printable, tr, verbatim
from kszp.site.model import MAX_ECHO_MM, MAX_RAYS, Background, Site

FORMAT = 1
_MOST_BYTES = 1 << 22
_KEYS = ("format", "layout", "taught", "scanners", "checksum")
_TEACH = tr(
    "{}. With the crossing empty, run `kszp teach {}`, or add `--trace FILE` to teach from a trace"
)
_NEVER_TAUGHT = tr("no background has been taught for {}")
_NOT_JSON = tr("the background is damaged: it is not valid JSON")
_BAD_CHECKSUM = tr("the background is damaged: its checksum does not match")
_OTHER_LAYOUT = tr(
    "this background is from another layout: the crossing's figures, or a scanner's "
    "name, place or heading, have changed since it was taught"
)
_NO_BACKGROUND = tr("the scanners have no background")


class _Cause(str):
    """English that carries its Text. A `Site` can't name that type, since the core imports it."""

    text: Text

    @classmethod
    def of(cls, text: Text) -> "_Cause":
        cause = cls(text.en)
        cause.text = text
        return cause


def background_path(site: Site) -> Path:
    path = Path(site.path)
    return path.with_name(f"{path.stem}.background.json")


def with_background(site: Site, path: Path | None = None) -> Site:
    """Loads the site's backgrounds. If their file can't be used, `untaught` says why."""
    try:
        backgrounds, taught = _read(path or background_path(site), site)
    except InputError as error:
        return replace(site, untaught=_Cause.of(error.text))
    # The background is part of the seal.
    checksum = _digest([site.checksum, as_object(backgrounds, site)])
    return replace(site, backgrounds=backgrounds, taught=taught, checksum=checksum)


def why_untaught(site: Site) -> Text:
    """`site.untaught` in every language."""
    if isinstance(site.untaught, _Cause):
        return site.untaught.text
    return verbatim(site.untaught) if site.untaught else _NO_BACKGROUND


def require_background(site: Site) -> None:
    if site.scanners and not site.backgrounds:
        raise InputError(_TEACH.format(why_untaught(site), site.path))


def save_background(site: Site, backgrounds: Sequence[Background], taught: str) -> Path:
    """`taught` says when, by whom and from what. An earlier file is kept under a numbered name."""
    path = background_path(site)
    data = {
        "format": FORMAT,
        "layout": _layout(site),
        "taught": taught,
        "scanners": as_object(backgrounds, site),
    }
    text = json.dumps(data | {"checksum": _digest(data)}, separators=(",", ":")) + "\n"
    try:
        if path.exists():
            names = (path.with_name(f"{path.name}.{n}") for n in count(1))
            replace_file(copy := next(n for n in names if not n.exists()), path.read_bytes())
            share_with_folder_owner(copy)
        replace_file(path, text.encode())
        share_with_folder_owner(path)
    except OSError as error:
        raise in_file(path, tr("can't save the background: {}").format(os_cause(error))) from None
    return path


def as_object(backgrounds: Sequence[Background], site: Site) -> dict[str, Any]:
    return {
        scanner.name: vars(each) for scanner, each in zip(site.scanners, backgrounds, strict=True)
    }


def from_object(table: Table, key: str, site: Site) -> tuple[Background, ...]:
    names = [scanner.name for scanner in site.scanners]
    by_name = table.table(key, names)
    keys = ("start_deg", "step_deg", "mm", "flickering")
    return tuple(_background(by_name.table(name, keys)) for name in names)


def angles_of(entry: Table) -> tuple[float, float]:
    """The first ray's angle, and the step."""
    return entry.number("start_deg", -360, 360), entry.number("step_deg", 0.01, 90)


def _background(entry: Table) -> Background:
    mm = [entry.checked_integer("mm", n, 0, MAX_ECHO_MM) for n in entry.array("mm", 2, MAX_RAYS)]
    rays = entry.array("flickering", 0, len(mm))
    flickering = (entry.checked_integer("flickering", n, 0, len(mm) - 1) for n in rays)
    return Background(*angles_of(entry), tuple(mm), tuple(flickering))


def _read(path: Path, site: Site) -> tuple[tuple[Background, ...], str]:
    name = printable(str(path))
    try:
        with path.open("rb") as file:
            data = json.loads(file.read(_MOST_BYTES))
    except FileNotFoundError:
        names = ", ".join(shown(scanner.name) for scanner in site.scanners)
        raise in_file(printable(site.path), _NEVER_TAUGHT.format(names)) from None
    except OSError as error:
        raise in_file(name, os_cause(error)) from None
    except (ValueError, RecursionError):
        raise in_file(name, _NOT_JSON) from None
    top = file_table(data, _KEYS, name, FORMAT)
    if top.text("checksum") != _digest({k: v for k, v in data.items() if k != "checksum"}):
        raise in_file(name, _BAD_CHECKSUM)
    if top.text("layout") != _layout(site):
        raise in_file(name, _OTHER_LAYOUT)
    return from_object(top, "scanners", site), top.text("taught")


def _layout(site: Site) -> str:
    """A digest of all that decides what a ray meets, and whether that is in the zone."""
    poses = [(s.name, s.x_m, s.y_m, s.heading_deg % 360, s.upside_down) for s in site.scanners]
    return _digest([vars(site.crossing), sorted(poses)])


def _digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()[:16]
