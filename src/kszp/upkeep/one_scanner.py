"""Trying one laser scanner with no site: listening to it, or reading the bytes that it sent."""

from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from kszp.archive.traces.echoes_json import as_row
from kszp.archive.traces.recorder import set_aside
from kszp.core.echoes import Echoes
from kszp.field import loop
from kszp.field.scanners import report
from kszp.field.scanners.capture import Capture
from kszp.field.scanners.listen import ListenResult, listen
from kszp.files.addresses import BadAddress, format_address, numeric_address
from kszp.files.errors import InputError, in_file
from kszp.files.os_errors import os_cause
from kszp.messages.text import Text, joined, printable, tr
from kszp.site.config.scanners import is_serial
from kszp.site.model import Scanner
from kszp.site.scanner_protocols import Protocol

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


class ScannerReading(NamedTuple):
    scanner: Scanner
    heard: ListenResult

    def for_programs(self) -> dict[str, Any]:
        scanner, heard = self
        return {
            "address": scanner.address,
            "protocol": scanner.protocol,
            **asdict(heard.facts),
            "scans": len(heard.scans),
            "last": _row(heard.scans[-1][1]) if heard.scans else None,
            "bad": heard.bad,
            "trouble": heard.trouble,
            "speaks": heard.speaks,
            "problem": heard.problem and heard.problem.in_each_language(),
        }

    def for_people(self) -> Iterator[Text]:
        scans = [echoes for _, echoes in self.heard.scans]
        last, faulty = scans[-1] if scans else None, sum(each.status == "error" for each in scans)
        return report.description(self.heard.facts, last, len(scans), faulty)

    def remarks(self) -> Iterator[Text]:
        if self.heard.bad and self.heard.scans:
            yield report.not_taken(self.heard.bad)
        if self.heard.problem:
            yield self.heard.problem


def read_scanner(
    address: str,
    protocol: Protocol,
    *,
    baud: int,
    seconds: float,
    record: Path | None,
    remark: Callable[[Text], None],
) -> ScannerReading:
    """With `record`, the scanner's bytes are kept in that file. Raises InputError."""
    scanner = Scanner(
        "", protocol, _checked_address(address.strip(), protocol), 0, 0, 0, 0, baud=baud
    )
    try:
        if record and (kept := set_aside(record)):
            remark(_KEPT.format(str(record), str(kept)))
        with record.open("wb") if record else nullcontext() as file:
            heard = loop.run(listen(scanner, seconds, file.write if file else None))
    except OSError as error:
        cause = tr("can't record here: {}")
        raise in_file(record, cause.format(os_cause(error))) from None
    return ScannerReading(scanner, heard)


def decode_capture(
    path: str,
    protocol: Protocol,
    on_scan: Callable[[dict[str, Any]], None] | None,
    remark: Callable[[Text], None],
) -> tuple[list[Text], list[Text]]:
    """Gives a description of the scanner and its last scan, and remarks on what was left out.

    `on_scan` is given each scan as JSON. The path "-" is standard input. Raises InputError.
    """
    piped, scans, faulty, last = path == "-", 0, 0, None
    name = str(tr("standard input")) if piped else printable(path)
    try:
        with open(0 if piped else path, "rb", closefd=not piped) as file:
            capture = Capture(file, protocol)
            for last in capture.scans():
                if not scans and capture.is_assumed:
                    remark(_ASSUMED)
                scans, faulty = scans + 1, faulty + (last.status == "error")
                if on_scan:
                    facts = vars(capture.parser.facts).items()
                    said = {key: value for key, value in facts if value not in ("", None)}
                    on_scan(_row(last) | {"said": said})
    except BrokenPipeError:  # of the output, and so no fault of the file
        raise
    except OSError as error:
        raise in_file(name, os_cause(error)) from None
    left_out = [report.not_taken(capture.bad)] if capture.bad else []
    if not scans:
        other = capture.other_protocol()
        hints = [_TRY.format(other)] if other else left_out
        raise InputError(joined([_NO_SCANS.format(name, protocol), *hints], " "))
    return list(report.description(capture.parser.facts, last, scans, faulty)), left_out


def _checked_address(text: str, protocol: Protocol) -> str:
    if text and protocol == "hokuyo-scip" and is_serial(text):
        return text
    try:
        return format_address(numeric_address(text))
    except BadAddress as error:
        raise InputError(_ADDRESS.format(error.text)) from None


def _row(echoes: Echoes) -> dict[str, Any]:
    return as_row(echoes) | {"status": echoes.status}
