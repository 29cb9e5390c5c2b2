"""`python -m tools.reference [--check]`."""

import argparse
import sys
from pathlib import Path

from tools.reference.markdown import DriftError
from tools.reference.pages import outdated_pages

DOCS = Path(__file__).parents[2] / "docs"


def main(words: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Make the manual's reference tables.")
    parser.add_argument("--check", action="store_true", help="only fail if a page is out of date")
    parser.add_argument("docs", nargs="?", type=Path, default=DOCS, help="the manual's folder")
    arguments = parser.parse_args(words)
    try:
        outdated = outdated_pages(arguments.docs)
    except DriftError as error:
        print(error, file=sys.stderr)
        return 1
    for path, text in outdated.items():
        if arguments.check:
            print(f"{path} is out of date: run `python -m tools.reference`", file=sys.stderr)
        else:
            path.write_text(text, "utf-8")
            print(f"Rewrote {path}")
    return 1 if outdated and arguments.check else 0


if __name__ == "__main__":
    sys.exit(main())
