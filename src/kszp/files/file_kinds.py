"""The kinds of file that people give, and what to say when one is given in place of another."""

import re
from pathlib import Path
from typing import NamedTuple

from kszp.files.bundled import bundled_folder
from kszp.files.encoding import marked_encoding
from kszp.files.errors import InputError
from kszp.messages.text import Text, tr

_START_BYTES = 1 << 14


class FileKind(NamedTuple):
    name: Text
    belongs: Text  # where such a file is given; {} is its name
    pattern: str  # found in such a file's text, and in no other kind's


def _key(names: str) -> str:
    return rf"(?m)(?:^|[{{,.])[ \t]*(?:{names})[ \t]*="


KINDS = {
    "trace": FileKind(
        tr("a trace"),
        tr("Play it with: kszp replay SITE {}"),
        r'\A\s*\{\s*"\w+"\s*:',
    ),
    "types": FileKind(
        tr("a route file of SUMO"),
        tr("Give it as --types {}, and SUMO's --fcd-output as --traffic"),
        r"(?s)\A\s*<.*<vType\b",
    ),
    "traffic": FileKind(
        tr("a file of traffic"),
        tr("Play it with: kszp sim --traffic {}"),
        r"(?s)\A\s*<.*<fcd-export\b|(?i:\A[^=\n{]*(?:\b|_)x[^=\n]{0,9}[,;\t]\w*y\b[^=\n]*\n)",
    ),
    "line": FileKind(
        tr("a line"),
        tr("Study it with `kszp line margins {}`, or name it under `line` in a scenario"),
        _key("circuits|carrier_hz"),
    ),
    "site": FileKind(
        tr("a site"),
        tr("Give it with --site, as in: kszp sim --site {}"),
        _key("road_width_m|tracks_m|signals_m"),
    ),
    "profile": FileKind(
        tr("a device's profile"),
        tr("Name it under `profile` in a site file"),
        r"""(?m)^kind\s*=\s*["'](?:module|sensors)["']""",
    ),
    "scenario": FileKind(
        tr("a scenario"),
        tr("Run it with: kszp sim {}"),
        _key("duration_s|trajectories") + r"|^\[\[trajectories\]\]",
    ),
}
_MIXED_UP = tr("{} is {}, not {}. {}")
_SITE_ALONE = tr("For a site with no line, run: kszp line margins --site {} --approach METRES")


def kind_of(name: str | Path, wanted: str) -> str | None:
    """Guesses the kind of a file, or of a bundled name. In doubt it is the wanted kind."""
    path = Path(name)
    try:
        if not path.exists():
            file = f"{str(name).removesuffix('.toml')}.toml"
            bundled = ("site", "scenario", "line", "profile") if path.name == str(name) else ()
            return next((each for each in bundled if (bundled_folder(each) / file).exists()), None)
        if not path.is_file():  # a pipe can't be read twice
            return None
        with path.open("rb") as opened:
            start = opened.read(_START_BYTES)
    except (OSError, ValueError):
        return None
    text = re.sub(r"(?m)^[ \t]*#.*\n", "", start.decode(marked_encoding(start), "replace"))
    found = [kind for kind, each in KINDS.items() if re.search(each.pattern, text)]
    return wanted if wanted in found else next(iter(found), None)


def wrong_kind_error(name: str | Path, wanted: str) -> InputError | None:
    """If the file is of another kind, an error that says which, and where to give it."""
    found = kind_of(name, wanted)
    if found is None or found == wanted:
        return None
    belongs = KINDS[found].belongs.format(str(name))
    if (found, wanted) == ("site", "trace"):
        belongs = tr("The site comes first, then the trace")
    if (found, wanted) == ("site", "line"):
        belongs = _SITE_ALONE.format(str(name))
    return InputError(_MIXED_UP.format(str(name), KINDS[found].name, KINDS[wanted].name, belongs))
