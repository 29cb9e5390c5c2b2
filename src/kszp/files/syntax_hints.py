"""Why a line of TOML or JSON did not parse, in the words of the person who typed it."""

import re

from kszp.files.errors import CYRILLIC, DASHES, NOTHING, lookalike_hint, shown
from kszp.messages.text import Text, joined, tr, verbatim

STRING_OR_COMMENT = r'''"""[\s\S]*?"""|\'\'\'[\s\S]*?\'\'\'|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|#.*'''
_TYPOGRAPHIC_QUOTES = "“”„«»‘’"
DECIMAL_COMMA = tr("; write decimals with a point, not a comma")
_STRAIGHT_QUOTES = tr('; put straight quotes (") around text, not typographic ones')
_UNCLOSED = tr("; the closing quote is missing")
_INNER_QUOTE = tr(
    "; {} holds a quote: put a backslash before each inner one, as in {}, or use « and »"
)
_INNER_APOSTROPHE = tr('; the text holds a single quote, so put double quotes (") around it')
_BACKSLASH = tr(
    "; a backslash in double quotes is special: write a path with /, or double each backslash"
)
_KEY = tr("; the key {} has a Cyrillic letter in it: {}. Type it in Latin letters")
_BARE_WORD = tr(
    "; {}{} is not a number, nor true or false in small letters; text goes in double quotes"
)
_NO_COMMA = tr("; put a comma between two entries")
_TWICE = tr("; this key or table is given twice")
_TOMLLIB_SAYS = (
    tr("Invalid statement"),
    tr("Expected newline or end of document after a statement"),
    tr("Expected ']' at the end of a table declaration"),
    tr("Expected ']]' at the end of an array declaration"),
    tr("Expected '=' after a key in a key/value pair"),
    tr("Invalid initial character for a key part"),
    tr("Unclosed array"),
    tr("Unclosed inline table"),
    tr("Unterminated string"),
    tr("Invalid date or datetime"),
    tr("Invalid value"),
    tr("Illegal character"),
    tr("Found invalid character"),
    tr("Cannot mutate immutable namespace"),
)
# Each pattern is matched against the line with ^ inserted where the parser gave up.
_AT_THE_PLACE = (
    (rf"\^[{_TYPOGRAPHIC_QUOTES}]", _STRAIGHT_QUOTES),
    (
        rf"\^[{DASHES}]",
        tr("; type a plain minus (-), not a typographic one"),
    ),
    (
        r"\d\^\s+\d|\d\s+\^\d{3}\b",
        tr("; write a number with no space in it, and commas between numbers"),
    ),
    (
        "\\^[\u00a0\u202f\u2009\u200b\ufeff]",
        tr("; there is a no-break or unseen space here: type a plain one"),
    ),
    (
        r"\^;",
        tr("; put commas between entries, not semicolons, and write decimals with a point"),
    ),
    (r"\d,0\^\d|[=:]\s*[-+]?\d+(\^,\d|,\^\d|,\d+\s*\^)", DECIMAL_COMMA),
    (
        r"\d\^[OoОоЗз][\dOoОоЗз.]*\s*([,\]}#]|$)|\d\^\.\d*[OoОоЗз]",
        tr("; the number has a letter in place of a digit"),
    ),
    (
        r"\^[-+]?\.\d|\d\^\.(?!\d)",
        tr("; a point needs a digit on each side, as in 0.5"),
    ),
    (
        r"\b0\^\d",
        tr("; write a number with no leading zero"),
    ),
    (r"^\s*\w+\s*\^:", tr("; put = after a key")),
    (r"""[\d"'\]}]\s+\^([-+\d"'\[{]|\w+\s*=)|^\s*\^\{.*\},?\s*$""", _NO_COMMA),
    (
        r"[=:\[,]\s*[-+]?[\d.]+\s*\^([^\W\d]|°|%)[\w/]*\s*([,\]}#]|$)",
        tr("; write the number alone, with no unit"),
    ),
)


def toml_cause(message: str) -> Text:
    """What tomllib said, less the place. A rare message stays in its own English."""
    said = message.partition(" (at ")[0]
    for known in _TOMLLIB_SAYS:
        if said.startswith(known.en):
            return joined((known, verbatim(said.removeprefix(known.en))), "")
    return verbatim(said)


def toml_hint(text: str, message: str) -> Text:
    """A hint to append to the error. Only tomllib's `message` tells where the mistake is."""
    line, column = place_of(text, message)
    if re.search("overwrite|twice|Duplicate|redefine", message):
        return _TWICE
    return syntax_hint(text.split("\n")[line - 1], column - 1)


def place_of(text: str, message: str) -> tuple[int, int]:
    """The line and the column, from 1."""
    if found := re.search(r"at line (\d+), column (\d+)\)$", message):
        return int(found[1]), int(found[2])
    lines = text.rstrip().split("\n")
    return len(lines), len(lines[-1]) + 1


def syntax_hint(line: str, at: int) -> Text:
    """A hint to append to the error about a line that a parser gave up on at this index."""
    masked = re.sub(STRING_OR_COMMENT, _masked, line)
    if (in_text := _in_text(line, masked, at)) is not None:
        return in_text
    before, after = masked[:at].replace("^", "_"), masked[at:].replace("^", "_")
    for pattern, hint in _AT_THE_PLACE:
        if re.search(pattern, f"{before[-200:]}^{after[:200]}"):
            return hint
    start = at - len(re.split(r"[^\w-]", before)[-1])
    word = re.split(r"[^\w-]", masked[start:])[0]
    is_key = re.match(r"[\w. -]*=", after) or re.fullmatch(
        r"\s*\[\[?[\w. -]*\]\]?\s*(#.*)?", masked
    )
    if is_key and (letters := dict.fromkeys(CYRILLIC.findall(word))):
        return _KEY.format(shown(word), ", ".join(letters))
    if word and not is_key and re.search(r"[=:\[,]\s*$", masked[:start]):
        return _BARE_WORD.format(
            shown(word), lookalike_hint(word) if re.search("[a-z]", word) else ""
        )
    return NOTHING


def _masked(found: re.Match[str]) -> str:
    """Blanks a string or a comment, keeping its length, so that no pattern matches inside it."""
    text = found[0]
    return "#".ljust(len(text)) if text[0] == "#" else text[0] + "_" * (len(text) - 2) + text[-1]


def _in_text(line: str, masked: str, at: int) -> Text | None:
    """The hint for a mistake with quotes, or None if it is another kind of mistake."""
    before, after = masked[:at].rstrip(), line[at:]
    if at >= len(line) and line.endswith('\\"'):
        return _BACKSLASH
    if masked[:at].count('"') % 2 or masked[:at].count("'") % 2:
        if "\\" in line[max(at - 3, 0) : at + 1]:
            return _BACKSLASH
        opened = line[max(before.rfind('"'), before.rfind("'")) :]
        return _STRAIGHT_QUOTES if re.search(r"[”“’][\s,\]}]*$", opened) else _UNCLOSED
    quote = before[-1:]
    is_next_entry = at > len(before) and re.match(r"""\w+\s*=|["'][^"']*["']\s*[,:\]]""", after)
    if quote not in ('"', "'") or quote not in after or is_next_entry:
        return None
    if quote == "'":
        return _INNER_APOSTROPHE
    opening = before.rfind('"', 0, -1)
    key = re.search(r"(\w+)\"?\s*[=:]\s*$", line[:opening][-100:])
    whole = re.match(r'"(.*?)"\s*(?:,\s*"?\w+"?\s*[=:]|[,\]}\s]*(?:#[^"]*)?$)', line[opening:])
    inner = whole[1] if whole and len(whole[1]) < 80 and whole[1].isprintable() else 'a "b" c'
    subject = tr("the {}").format(key[1]) if key else tr("the text")
    return _INNER_QUOTE.format(subject, '"{}"'.format(re.sub(r'\\?"', r'\\"', inner)))
