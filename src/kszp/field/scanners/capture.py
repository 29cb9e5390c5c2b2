"""Reads the scans in a file of the bytes that a scanner sent."""

from collections import Counter
from collections.abc import Iterator
from typing import BinaryIO

from kszp.core.echoes import Echoes
from kszp.field.scanners.cola import ColaParser
from kszp.field.scanners.scip import ScipParser
from kszp.field.scanners.scip_scans import UST_10LX
from kszp.field.scanners.telegrams import LONGEST_TELEGRAM, BadTelegram, Parser, ScanTelegram
from kszp.site.scanner_protocols import PROTOCOLS, Protocol

_PIECE = 1 << 16


class Capture:
    """The file is read piece by piece, so it may be of any length, or a pipe."""

    def __init__(self, file: BinaryIO, protocol: Protocol) -> None:
        self._file, self._protocol = file, protocol
        self._start = file.read(2 * LONGEST_TELEGRAM)
        self.parser = _parser(protocol, self._plain(self._start))
        self.bad: Counter[str] = Counter()

    @property
    def is_assumed(self) -> bool:
        """Whether the scans are being read as a UST-10LX's, for want of a reply to PP."""
        return isinstance(self.parser, ScipParser) and self.parser.parameters is UST_10LX

    def scans(self) -> Iterator[Echoes]:
        read = self._start
        while read:
            data = self._plain(read)
            # In small pieces, so that the parser's facts are never far ahead of the scan.
            for at in range(0, len(data), 1024):
                for message in self.parser.feed(data[at : at + 1024]):
                    if isinstance(message, ScanTelegram):
                        yield message.echoes
                    elif isinstance(message, BadTelegram):
                        self.bad[message.flaw] += 1
            read = self._file.read(_PIECE)
        if self.parser.pending:
            self.bad["cut"] += 1

    def other_protocol(self) -> Protocol | None:
        """Another protocol in which the file's beginning holds a scan, if there is one."""
        for protocol in PROTOCOLS:
            messages = _parser(protocol, self._start).feed(self._start)
            if protocol != self._protocol and any(isinstance(m, ScanTelegram) for m in messages):
                return protocol
        return None

    def _plain(self, data: bytes) -> bytes:
        # SCIP is text with no CR in it, and a program on Windows may have saved it with them.
        return data.replace(b"\r", b"") if self._protocol == "hokuyo-scip" else data


def _parser(protocol: Protocol, start: bytes) -> Parser:
    if protocol != "hokuyo-scip":
        return ColaParser(binary=protocol == "sick-cola-b")
    ahead = ScipParser()  # the reply to PP may come after the first scans
    for piece in start.split(b"\n\n"):
        ahead.feed(piece + b"\n\n")
        if ahead.parameters:
            return ScipParser(ahead.parameters)
    # A UST-10LX is assumed only with no reply at all. A damaged reply may be another model's.
    return ScipParser(None if b"\nAFRT:" in start or b"\nARES:" in start else UST_10LX)
