"""Decoding text as editors save it."""

import codecs

OR_WINDOWS_1251 = "kszp-or-windows-1251"
"""For `errors=` on a stream that can't be read twice. What is not UTF-8 is read as Windows-1251."""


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
