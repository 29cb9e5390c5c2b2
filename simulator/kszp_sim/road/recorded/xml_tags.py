"""SUMO's XML, as a stream of start tags."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TextIO
from xml.parsers import expat

from kszp.files.errors import InputError, at_line, in_file, shown
from kszp.files.numbers import parse_number
from kszp.messages.text import Text, tr
from kszp_sim.road.recorded.rows import FURTHEST, Fail

_DOCTYPE = tr("has a DOCTYPE, which SUMO does not write")
_NOT_XML = tr("not valid XML: {}{}")
_EXPAT_SAYS = (
    tr("syntax error"),
    tr("no element found"),
    tr("not well-formed (invalid token)"),
    tr("unclosed token"),
    tr("mismatched tag"),
    tr("duplicate attribute"),
    tr("junk after document element"),
)
_CUT_OFF = tr("; the file is cut off")
_MISSING = tr("{0}: is missing; SUMO's --fcd-output.attributes must include it")
_NO_NUMBER = tr("{}: expected a number from {} to {}, got {}")


def start_tags(file: TextIO, path: Path) -> Iterator[tuple[str, dict[str, str], Fail]]:
    """Each start tag, and the way to report a fault in it."""
    parser, line = expat.ParserCreate(), 0
    found: list[tuple[str, dict[str, str], int]] = []

    def fail(cause: Text) -> InputError:
        return at_line(path, line, cause)

    def refuse(*_: object) -> None:
        raise in_file(path, _DOCTYPE)

    parser.StartElementHandler = lambda tag, given: found.append(
        (tag, given, parser.CurrentLineNumber)
    )
    parser.StartDoctypeDeclHandler = refuse
    text = file.read(1 << 16).lstrip()
    while True:
        try:
            parser.Parse(text, not text)
        except expat.ExpatError as error:
            line, hint = error.lineno, "" if text else _CUT_OFF
            said = expat.ErrorString(error.code)
            cause = next((known for known in _EXPAT_SAYS if known.en == said), said)
            raise fail(_NOT_XML.format(cause, hint)) from None
        for tag, given, line in found:  # noqa: B007 (`fail` reads it)
            yield tag, given, fail
        found.clear()
        if not text:
            return
        text = file.read(1 << 16)


def attribute(
    given: Mapping[str, str], key: str, fail: Fail, low: float = -FURTHEST, high: float = FURTHEST
) -> float:
    if key not in given:
        raise fail(_MISSING.format(key))
    value = parse_number(given[key])
    if not low <= value <= high:
        raise fail(_NO_NUMBER.format(key, f"{low:g}", f"{high:g}", shown(given[key])))
    return value
