"""File owners and permissions. What root makes in a folder must stay usable by its owner."""

import contextlib
import os
import pwd
import shlex
import stat
from pathlib import Path

from kszp.files.os_errors import os_cause
from kszp.messages.text import Text, tr

_GROUP, _OTHERS = stat.S_IRGRP | stat.S_IWGRP, stat.S_IROTH | stat.S_IWOTH
_FOREIGN = tr("{0} belongs to the user {1}, and kszp runs as the user {2}")
_CHOWN = tr("{}. To mend it, run: {}")
_AS_OWNER = tr("{}. Run it as the folder's owner: sudo -u {} kszp ...")
_READ_ONLY = tr("{} is closed to its own owner, the user {}")


def make_folder(folder: Path) -> None:
    """Makes a folder and any missing parents, and shares each with its owner. Raises OSError."""
    missing = [each for each in (folder, *folder.parents) if not each.exists()]
    folder.mkdir(parents=True, exist_ok=True)
    for each in reversed(missing):
        share_with_folder_owner(each)


def share_with_folder_owner(path: Path, *, is_secret: bool = False) -> None:
    """Gives a file of ours to whoever may write in its folder, as far as we are allowed to."""
    with contextlib.suppress(OSError):  # some file systems have no owners
        # No link is followed, or the folder's owner could have root give any file away.
        file = os.open(path, os.O_PATH | os.O_NOFOLLOW)
        try:
            # Closing an ordinary descriptor would drop SQLite's locks on the file.
            _share(Path(f"/proc/self/fd/{file}"), os.fstat(file), path.parent.stat(), is_secret)
        finally:
            os.close(file)


def why_denied(folder: Path, *names: str, to_write: bool = True) -> Text | None:
    """Says whether the folder or one of these files denies us access, and how to mend that."""
    wanted, us = os.R_OK | os.W_OK * to_write, os.geteuid()
    above = [(each, os.X_OK) for each in reversed(folder.absolute().parents)]
    with contextlib.suppress(OSError):
        if os.statvfs(folder).f_flag & os.ST_RDONLY:
            return None
    for path, mode in (*above, (folder, wanted | os.X_OK), *((folder / n, wanted) for n in names)):
        if not _may(path, os.F_OK) or _may(path, mode):
            continue
        owner, where = path.stat().st_uid, shlex.quote(str(folder.absolute()))
        if owner == us:
            cause = _READ_ONLY.format(str(path), _name(us))
            return _CHOWN.format(cause, f"chmod u+rwX {shlex.quote(str(path.absolute()))}")
        cause = _FOREIGN.format(str(path), _name(owner), _name(us))
        if mode == os.X_OK:  # a folder above is not ours to ask for
            return cause
        if (keeper := folder.stat().st_uid) not in (0, us):
            return _AS_OWNER.format(cause, _name(keeper))
        return _CHOWN.format(cause, f"sudo chown -R {_name(us)} {where}")
    return None


def cause_of(error: OSError, path: Path, *, to_write: bool = True) -> Text:
    """Why a file could not be used. If access was denied, it names the owner and the remedy."""
    is_denied = isinstance(error, PermissionError)
    denied = why_denied(path.parent, path.name, to_write=to_write) if is_denied else None
    return denied or os_cause(error)


def _share(path: Path, own: os.stat_result, folder: os.stat_result, is_secret: bool) -> None:
    us, is_folder = os.geteuid(), stat.S_ISDIR(own.st_mode)
    is_plain = is_folder or (stat.S_ISREG(own.st_mode) and own.st_nlink == 1)
    if not is_plain or own.st_uid != us or folder.st_uid == us != 0:
        return
    is_sticky = folder.st_mode & stat.S_ISVTX  # there each keeps their own, as in /tmp
    if is_sticky and folder.st_mode & stat.S_IWOTH:
        return
    more = 0
    if folder.st_mode & stat.S_IWGRP:
        more |= stat.S_IRGRP if is_sticky else _GROUP | stat.S_IXGRP * is_folder
    if folder.st_mode & stat.S_IWOTH and not is_secret:
        more |= _OTHERS | stat.S_IXOTH * is_folder
    os.chown(path, folder.st_uid if us == 0 else -1, folder.st_gid)
    if more:
        path.chmod(stat.S_IMODE(own.st_mode) | more)


def _may(path: Path, mode: int) -> bool:
    return os.access(path, mode, effective_ids=True)


def _name(uid: int) -> str:
    try:
        return pwd.getpwuid(uid).pw_name
    except KeyError:
        return str(uid)
