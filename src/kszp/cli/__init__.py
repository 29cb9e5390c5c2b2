"""The `kszp` command: each command's options, one call, and its printing. It holds no logic.

Each command has a file of its name, with two parts. `add_to` declares the command and its options.
`main` passes their values to one function of another package, prints the result, and gives the exit
status. A command with tools of its own, such as `kszp line`, has one such function for each tool.

`parser.py` lists the commands, and builds the parser from them. `main.py` chooses the language,
parses, runs the command, and turns an `InputError` into one line and exit status 2.

All the commands' files are imported at every start, even for `kszp --help`. So each imports the
package that does its work only when it runs, inside `with slow_imports():`.

    options.py         declaring commands and options, with their help in both languages
    values.py          reading numbers and addresses as people type them
    argparse_words.py  argparse's own sentences, in both languages
    printing.py        lines for people, JSON for programs, and remarks on standard error

To add a command, copy `replay.py`, which is the shortest, and name the new file in `parser.py`.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

OK, FAILED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130


@contextmanager
def slow_imports() -> Iterator[None]:
    """Keeps the garbage collector away from the libraries, while they load and afterwards.

    Otherwise every full collection would walk through all of them, and hold up a scan.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()
