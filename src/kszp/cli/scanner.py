"""`kszp scanner read` and `kszp scanner decode`."""

import argparse
import sys
from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import asdict
from typing import Any

import orjson

from kszp.archive.traces.echoes_json import as_row
from kszp.archive.traces.recorder import set_aside
from kszp.cli import FAILED, OK
from kszp.core.echoes import Echoes
from kszp.field import loop
from kszp.field.scanners import report
from kszp.field.scanners.capture import Capture
from kszp.field.scanners.facts import Facts
from kszp.field.scanners.listen import listen
from kszp.files.addresses import format_address, numeric_address
from kszp.files.errors import InputError, worded
from kszp.messages.text import Text, joined, printable, tr
from kszp.site.config.scanners import is_serial
from kszp.site.model import Scanner

_ASSUMED = tr(
    "The file has no reply to PP, so a UST-10LX is assumed: 1,440 steps a turn, step 540 ahead, "
    "20 to 30,000 mm."
)
_NO_SCANS = tr("{}: it holds no whole scan in {}.")
_TRY = tr("It does in {0}: give --protocol {0}.")
_KEPT = tr("The earlier {} is kept as {}.")
_ADDRESS = tr(
    "{}. Write, for example, 127.0.0.1:2112. SICK's ports are 2111 and 2112, and Hokuyo's is "
    "10940. Only hokuyo-scip can use a serial port."
)


def main(arguments: argparse.Namespace) -> int:
    return _read(arguments) if arguments.tool == "read" else _decode(arguments)


def _read(arguments: argparse.Namespace) -> int:
    address, path = _address(arguments), arguments.record
    scanner = Scanner("", arguments.protocol, address, 0, 0, 0, 0, baud=arguments.baud)
    try:
        if path and (kept := set_aside(path)):
            _remark(_KEPT.format(printable(str(path)), printable(str(kept))))
        with path.open("wb") if path else nullcontext() as file:
            heard = loop.run(listen(scanner, arguments.seconds, file.write if file else None))
    except OSError as error:
        raise InputError(f"{path}: can't record here: {error.strerror}") from None
    scans = [echoes for _, echoes in heard.scans]
    last = scans[-1] if scans else None
    if arguments.json:
        _print_json(
            {"address": address, "protocol": scanner.protocol, **asdict(heard.facts)}
            | {"scans": len(scans), "last": last and _row(last), "bad": heard.bad}
            | {"trouble": heard.trouble, "speaks": heard.speaks}
            | {"problem": heard.problem and heard.problem.in_each_language()}
        )
    else:
        faulty = sum(each.status == "error" for each in scans)
        _print(report.description(heard.facts, last, len(scans), faulty))
    if heard.bad and scans:
        _remark(report.not_taken(heard.bad))
    if heard.problem:
        _remark(heard.problem)
    return FAILED if heard.problem else OK


def _address(arguments: argparse.Namespace) -> str:
    text: str = arguments.address.strip()
    if text and arguments.protocol == "hokuyo-scip" and is_serial(text):
        return text
    try:
        return format_address(numeric_address(text))
    except ValueError as error:
        raise InputError(_ADDRESS.format(str(error))) from None


def _decode(arguments: argparse.Namespace) -> int:
    piped, scans, faulty, last = arguments.file == "-", 0, 0, None
    name = "standard input" if piped else printable(arguments.file)
    try:
        with open(0 if piped else arguments.file, "rb", closefd=not piped) as file:
            capture = Capture(file, arguments.protocol)
            for last in capture.scans():
                if not scans and capture.is_assumed:
                    _remark(_ASSUMED)
                scans, faulty = scans + 1, faulty + (last.status == "error")
                if arguments.json:
                    _print_json(_row(last) | {"said": _said(capture.parser.facts)})
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    causes = [report.not_taken(capture.bad)] if capture.bad else []
    if not scans:
        other = capture.other_protocol()
        causes = [
            _NO_SCANS.format(name, arguments.protocol),
            *([_TRY.format(other)] if other else causes),
        ]
        raise InputError(joined(causes, " "))
    if not arguments.json:
        _print(report.description(capture.parser.facts, last, scans, faulty))
    for cause in causes:
        _remark(cause)
    return OK


def _row(echoes: Echoes) -> dict[str, Any]:
    return as_row(echoes) | {"status": echoes.status}


def _said(facts: Facts) -> dict[str, Any]:
    return {key: value for key, value in vars(facts).items() if value not in ("", None)}


def _print_json(row: dict[str, Any]) -> None:
    print(orjson.dumps(row).decode())


def _print(texts: Iterable[Text]) -> None:
    for text in texts:
        print(worded(text))


def _remark(text: Text) -> None:
    sys.stdout.flush()
    print(f"kszp: {worded(text)}", file=sys.stderr)
