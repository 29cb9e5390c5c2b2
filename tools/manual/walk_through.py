"""Follows the manual's walk-through as a reader would, and checks what it quotes.

    python -m tools.manual.walk_through --bin .venv/bin docs/walk-through.md

The page's code blocks are taken in order, in an empty folder:

- A `toml` block that opens with `# NAME.toml` is saved under that name.
- Each line of an `sh` block is run, and must exit with status 0.
- The lines of a `text` block must be in the output of the `sh` block before it, in that order.
  `…` stands for any text, and the number of spaces does not matter.
- A command whose comment says Ctrl-C serves the terminal. It is given a free port. Each of the
  page's links to the terminal must open on that port, and the command is then interrupted.

A page under docs/ru/ is followed in Russian.
"""

import argparse
import contextlib
import http.client
import os
import re
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

TIMEOUT_S = 120
_BLOCK = re.compile(r"^```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
_TERMINAL_LINK = re.compile(r"<http://127\.0\.0\.1:8080(/[^>]*)>")
_TERMINAL_PORT = re.compile(r"http://127\.0\.0\.1:(\d+)/")


class Mismatch(Exception):
    """The product did not do what the page says."""


def follow(page: Path, bin_folder: Path) -> int:
    """Returns how many quoted lines were found."""
    text, output, quoted = page.read_text(encoding="utf-8"), "", 0
    environment = {
        **os.environ,
        "PATH": f"{bin_folder.absolute()}{os.pathsep}{os.defpath}",
        "LANGUAGE": "ru" if page.parent.name == "ru" else "en",
    }
    with tempfile.TemporaryDirectory() as folder:
        shell = _Shell(folder, environment, _TERMINAL_LINK.findall(text))
        for kind, body in _BLOCK.findall(text):
            if kind == "sh":
                output = "".join(shell.run(command) for command in body.splitlines())
            elif kind == "text":
                quoted += _find_quoted(body, output)
            elif name := re.match(r"# ([\w-]+\.toml)\n", body):
                Path(folder, name[1]).write_text(body, encoding="utf-8")
            else:
                raise Mismatch(f"this block is no command, output or named file:\n{body}")
    if not quoted:
        raise Mismatch("the page quotes no output")
    return quoted


def _find_quoted(quotation: str, output: str) -> int:
    remaining = (" ".join(line.split()) for line in output.splitlines())
    lines = [" ".join(line.split()) for line in quotation.splitlines()]
    for line in lines:
        pattern = ".*".join(re.escape(part.strip()) for part in line.split("…"))
        if not any(re.fullmatch(pattern, printed) for printed in remaining):
            raise Mismatch(f"the page quotes\n  {line}\nbut the output was:\n{output}")
    return len(lines)


class _Shell:
    def __init__(self, folder: str, environment: dict[str, str], links: list[str]) -> None:
        self._folder, self._environment, self._links = folder, environment, links

    def run(self, line: str) -> str:
        """Returns standard output and standard error together, as a reader sees them."""
        command, _, comment = line.partition(" # ")
        serves = "Ctrl-C" in comment
        with self._started(f"exec {command} --http 127.0.0.1:0" if serves else command) as process:
            output = self._visit_terminal(process) if serves else ""
            assert process.stdout
            output += process.stdout.read()
            if status := process.wait():
                raise Mismatch(f"`{command.strip()}` exited with status {status}:\n{output}")
        return output

    @contextlib.contextmanager
    def _started(self, command: str) -> Iterator[subprocess.Popen[str]]:
        with subprocess.Popen(
            command,
            shell=True,
            cwd=self._folder,
            env=self._environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            process_group=0,
        ) as process:

            def kill() -> None:
                if process.returncode is None:
                    os.killpg(process.pid, signal.SIGKILL)

            deadline = threading.Timer(TIMEOUT_S, kill)
            deadline.start()
            try:
                yield process
            finally:
                deadline.cancel()
                kill()

    def _visit_terminal(self, process: subprocess.Popen[str]) -> str:
        assert process.stdout
        output = ""
        while not (port := _TERMINAL_PORT.search(output)):
            if not (line := process.stdout.readline()):
                raise Mismatch(f"no address of the terminal was printed:\n{output}")
            output += line
        for path in self._links:
            connection = http.client.HTTPConnection("127.0.0.1", int(port[1]), timeout=TIMEOUT_S)
            with contextlib.closing(connection):
                connection.request("GET", path)
                if (status := connection.getresponse().status) != 200:
                    raise Mismatch(f"the terminal answers {path} with status {status}")
        process.send_signal(signal.SIGINT)
        return output


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(description="Follow the walk-through, and check its output.")
    parser.add_argument("--bin", type=Path, required=True, help="the folder that has kszp")
    parser.add_argument("pages", type=Path, nargs="+")
    options = parser.parse_args(arguments)
    for page in options.pages:
        try:
            print(f"{page}: all {follow(page, options.bin)} quoted lines were printed")
        except Mismatch as mismatch:
            print(f"{page}: {mismatch}", file=sys.stderr)
            return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
