"""A site's seal: its checksum, written into its own file."""

import codecs
import re
from collections.abc import Callable
from itertools import count, takewhile
from pathlib import Path

from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.files.output import replace_file
from kszp.files.times import with_local_time
from kszp.files.toml_reader import parse_toml, read_toml
from kszp.messages.text import Text, printable, tr, verbatim
from kszp.site.background import background_path, require_background, why_untaught, with_background
from kszp.site.config.site_file import site_from_data
from kszp.site.model import Site

_OLD_SEAL = re.compile(r"""(?:^|(?<=\r))[ \t]*["']?seal["']?[ \t]*=[^\r\n]*(?:\r*\n|\r)?""", re.M)
_MARKS = {  # the longer first
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8-sig",
}
_CHANGED = tr(
    "the site has changed since it was sealed: its checksum is now {}. Restore it, or review the "
    "change and run `kszp seal` again"
)
_EITHER = tr(
    "the site or its background has changed since it was sealed: its checksum is now {}, and the "
    "background was taught {}. Restore them, or review the change and run `kszp seal` again"
)
_TAUGHT_AGAIN = tr(
    "the background has changed since it was sealed: it was taught again {}. Look at it with "
    "`kszp check` and run `kszp seal` again, or copy the sealed one, {}, back over {}"
)
_LOST = tr(
    "the site has changed since it was sealed, and has no background that it can use ({}). Restore "
    "the site file and {}, or run `kszp teach` and then `kszp seal` again"
)
_NOT_SEALED = tr("not sealed, because the background is part of the seal: {}")
_STUCK = tr("seal: can't replace it; remove the old seal, and try again")
_UNWRITABLE = tr("can't write the seal: {}")


def broken_seal(site: Site, word_note: Callable[[str], Text] = verbatim) -> Text | None:
    """What to say if the site has changed since it was sealed.

    A background's note of who taught it is stored in English. `word_note` may translate it.
    """
    if site.seal in (None, site.checksum):
        return None
    if not site.scanners:
        return _CHANGED.format(site.checksum)
    name = printable(background_path(site).name)
    if not site.backgrounds:
        return _LOST.format(why_untaught(site), name)
    note = word_note(printable(with_local_time(site.taught)))
    if sealed := _sealed_background(site):
        return _TAUGHT_AGAIN.format(note, printable(sealed.name), name)
    return _EITHER.format(site.checksum, note)


def _sealed_background(site: Site) -> Path | None:
    """The earlier background with which the site's file, as it is now, has the sealed checksum."""
    path, newest = Path(site.path), background_path(site)
    earlier = takewhile(Path.exists, (newest.with_name(f"{newest.name}.{n}") for n in count(1)))
    try:
        bare = site_from_data(read_toml(path), path)
    except InputError:
        return None
    return next((old for old in earlier if with_background(bare, old).checksum == site.seal), None)


def seal(site: Site) -> None:
    """Writes the checksum into the site file, and leaves every other byte as it is."""
    try:
        require_background(site)
    except InputError as error:
        raise InputError(_NOT_SEALED.format(error.text)) from None
    path = Path(site.path)
    try:
        before = path.read_bytes()
        mark = next((mark for mark in _MARKS if before.startswith(mark)), b"")
        encoding = _MARKS.get(mark) or marked_encoding(before)
        encoding = "latin-1" if encoding == "utf-8-sig" else encoding  # any code page survives it
        text = before.removeprefix(mark).decode(encoding)
        line_end = re.search(r"\r*\n|\r", text)
        line = f'seal = "{site.checksum}"{line_end[0] if line_end else ""}'
        rest = text if site.seal is None else _OLD_SEAL.sub("", text, 1)
        after = mark + (line + rest).encode(encoding)
        if parse_toml(after, path) != parse_toml(before, path) | {"seal": site.checksum}:
            raise in_file(path, _STUCK)
        replace_file(path, after)
    except OSError as error:
        raise in_file(path, _UNWRITABLE.format(os_cause(error))) from None
