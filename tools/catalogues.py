"""The gettext catalogues: `python -m tools.catalogues update` and `... check`.

`update` has Babel find every `tr("...")` in the Python code and every `t("...")` in the terminal's
scripts, brings the `.po` files into step with them, and compiles the `.mo` files. `check` changes
nothing, and fails if a sentence has no Russian, or a file is out of step.
"""

import argparse
import ast
import io
import re
import string
import sys
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, NamedTuple

from babel.messages.catalog import Catalog, Message
from babel.messages.extract import extract_from_file
from babel.messages.mofile import read_mo, write_mo
from babel.messages.pofile import read_po, write_po

ROOT = Path(__file__).parents[1]
_CYRILLIC, _LATIN_WORD = re.compile("[А-яЁё]"), re.compile("[a-z]{4}")
_NO_DATE = datetime(2000, 1, 1, tzinfo=UTC)  # so that the same source gives the same files


class Domain(NamedTuple):
    name: str
    method: str  # Babel's extractor
    patterns: tuple[str, ...]
    keywords: dict[str, Any]

    def po(self, root: Path) -> Path:
        return root / "src/kszp/messages/locale/ru/LC_MESSAGES" / f"{self.name}.po"

    def sources(self, root: Path) -> list[Path]:
        return sorted(path for pattern in self.patterns for path in root.glob(pattern))


DOMAINS = (
    Domain(
        "kszp",
        "python",
        ("src/**/*.py", "simulator/**/*.py"),
        {"tr": {1: (1,), 2: (1, (2, "c"))}},
    ),
    Domain(
        "browser",
        "javascript",
        ("src/kszp/terminal/static/**/*.js",),
        {"t": (1,), "tc": ((1, "c"), 2)},
    ),
)


def extracted(domain: Domain, root: Path) -> Catalog:
    """Every sentence of the source, with no translations."""
    found = Catalog(
        "ru", domain.name, "# The Russian for kszp. CONTRIBUTING.md says how to change it.",
        "kszp", "", creation_date=_NO_DATE, revision_date=_NO_DATE, fuzzy=False,
        msgid_bugs_address=" ", last_translator=" ", language_team="Russian",
    )  # fmt: skip
    marked = re.compile(rf"\b({'|'.join(domain.keywords)})\(")
    for path in domain.sources(root):
        if marked.search(path.read_text("utf-8")):
            sentences = extract_from_file(domain.method, path, domain.keywords, ["Translators:"])
            for line, english, comments, context in sentences:
                place = path.relative_to(root).as_posix(), line
                found.add(english, None, [place], auto_comments=comments, context=context)
    return found


def read(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_po(file, abort_invalid=True)


def update(root: Path) -> None:
    for domain in DOMAINS:
        catalogue, known = extracted(domain, root), read(domain.po(root))
        for message in _sentences(catalogue):
            if before := known.get(message.id, message.context):
                message.string, message.user_comments = before.string, before.user_comments
                message.flags |= before.flags & {"fuzzy"}
        write(catalogue, domain.po(root))


def write(catalogue: Catalog, path: Path) -> None:
    for message in _sentences(catalogue):
        message.flags &= {"fuzzy"}  # Babel takes "5 % of" for a printf pattern
    with path.open("wb") as file:
        write_po(file, catalogue, width=100, include_lineno=False)
    path.with_suffix(".mo").write_bytes(_compiled(read(path)))


def problems(root: Path) -> Iterator[str]:
    for domain in DOMAINS:
        path = domain.po(root)
        wanted, known = extracted(domain, root), read(path)
        for message in _sentences(wanted):
            if cause := _flaw(known.get(message.id, message.context)):
                file, line = message.locations[0]
                yield f"{file}:{line}: {cause}: {message.id!r}"
        for message in _sentences(known):
            if wanted.get(message.id, message.context) is None:
                yield f"{path.name}: nothing uses {message.id!r}; run `make messages`"
        if _by_key(read_compiled(path.with_suffix(".mo"))) != _by_key(known):
            yield f"{path.stem}.mo is not compiled from {path.name}; run `make messages`"
    yield from _not_literal(DOMAINS[0].sources(root), root)


def read_compiled(path: Path) -> Catalog:
    with path.open("rb") as file:
        return read_mo(file)


def _flaw(message: Message | None) -> str | None:
    if message is None:
        return "not in the catalogue; run `make messages`, and translate"
    english, russian = str(message.id), str(message.string or "")
    if not russian or message.fuzzy:
        return "no Russian"
    if _LATIN_WORD.search(re.sub(r"\{.*?\}", "", english)) and not _CYRILLIC.search(russian):
        return "the Russian is English; use `verbatim` for what is the same in both"
    try:
        is_alike = _fields(english) == _fields(russian)
    except ValueError:  # a lone brace, in a sentence that is never filled in
        is_alike = all(english.count(brace) == russian.count(brace) for brace in "{}")
    return None if is_alike else "the Russian has other {} than the English"


def _fields(pattern: str) -> set[str]:
    """Which parts a pattern takes. Those with no number are numbered in their order."""
    names = [name for _, name, _, _ in string.Formatter().parse(pattern) if name is not None]
    if any(names) and not all(names):
        return {"`str.format` refuses this mixture"}
    return {name or str(n) for n, name in enumerate(names)}


def _not_literal(paths: Iterable[Path], root: Path) -> Iterator[str]:
    """Babel passes over `tr(name)` and `tr(f"...")` in silence, so they would stay English."""
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "tr":
                given = *node.args, *(keyword.value for keyword in node.keywords)
                if not all(isinstance(each, ast.Constant) for each in given):
                    yield f"{path.relative_to(root)}:{node.lineno}: `tr` takes only literals"


def _sentences(catalogue: Catalog) -> list[Message]:
    return [message for message in catalogue if message.id]


def _by_key(catalogue: Catalog) -> dict[object, object]:
    translated = [each for each in _sentences(catalogue) if each.string and not each.fuzzy]
    return {(_decoded(each.context), each.id): each.string for each in translated}


def _decoded(context: str | bytes | None) -> str | None:
    """Babel leaves the contexts of a compiled file as bytes."""
    return context.decode() if isinstance(context, bytes) else context


def _compiled(catalogue: Catalog) -> bytes:
    data = io.BytesIO()
    write_mo(data, catalogue)
    return data.getvalue()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("action", choices=("update", "check"))
    if parser.parse_args().action == "update":
        update(ROOT)
    found = list(problems(ROOT))
    print(*found or ["Every sentence has its Russian."], sep="\n")
    return 1 if found else 0


if __name__ == "__main__":
    sys.exit(main())
