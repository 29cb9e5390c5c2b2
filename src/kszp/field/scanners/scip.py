"""Parses Hokuyo's SCIP 2.0. A reply is the request, a status, any data, and an empty line."""

import re
from dataclasses import replace

from kszp.field.scanners.facts import Facts
from kszp.field.scanners.scip_scans import Parameters, checksum_of, read_scan
from kszp.field.scanners.telegrams import (
    LONGEST_TELEGRAM,
    BadTelegram,
    BadTelegramError,
    Message,
    Reply,
    device_text,
)

SWITCH = "SCIP2.0"  # a scanner that is still in SCIP 1.1 answers this with no sum

_TAG, _STATUS = rb"(?:;[^\n]{0,16})?\n", rb"([0-9][0-9A-Z])([0-o])\n"
_SCAN = rb"[MN][DES][0-9]{13}|[GH][DES][0-9]{10}"
_OPENING = re.compile(rb"(?:(%b)|(%%?[A-Z]{2})[0-9]{0,20})%b%b" % (_SCAN, _TAG, _STATUS))
_KNOWN_OPENING = re.compile(rb"(?:%b|VV|PP|II|QT)%b%b" % (_SCAN, _TAG, _STATUS))
_LONGEST_OPENING = 40
_KEYS = ("DMIN", "DMAX", "ARES", "AMIN", "AMAX", "AFRT")
# What Hokuyo's own library takes for healthy. The last two concern only scanners that turn in step.
_HEALTHY = (
    "stable",
    "sensor works well",
    "sensor is working normally",
    "failed to synchronize",
    "detected multiple master sensor",
)


class ScipParser:
    """Scans can't be read without `parameters`: from a reply to PP, or else given here."""

    clock_wraps_s = (1 << 24) / 1000

    def __init__(self, parameters: Parameters | None = None) -> None:
        self.facts, self.parameters = Facts(), parameters
        self._buffer = bytearray()

    @property
    def pending(self) -> int:
        return len(self._buffer)

    def feed(self, data: bytes) -> list[Message]:
        buffer, searched = self._buffer, max(len(self._buffer) - 1, 0)
        buffer += data
        found: list[Message] = []
        while True:
            end = buffer.find(b"\n\n", searched, LONGEST_TELEGRAM)
            if end >= 0:
                if block := bytes(buffer[: end + 1]).lstrip(b"\n"):
                    found += self._block(block)
                del buffer[: end + 2]
            elif len(buffer) >= LONGEST_TELEGRAM:
                found.append(BadTelegram("length"))
                del buffer[: LONGEST_TELEGRAM // 2]  # a good reply may have begun in the rest
            else:
                return found
            searched = 0

    def _block(self, block: bytes) -> list[Message]:
        """Reads all that came before one empty line."""
        try:
            return [self._reply(block)]
        except BadTelegramError as error:
            flaw = error.flaw
        if not (inner := list(_KNOWN_OPENING.finditer(block, 1))):
            return [BadTelegram(flaw)]
        # A good reply may follow a cut one, or noise, with no empty line between.
        lost = BadTelegram(flaw if flaw == "stray bytes" else "cut")
        return [lost, *self._block(block[inner[-1].start() :])]

    def _reply(self, block: bytes) -> Message:
        if block.startswith(SWITCH.encode() + b"\n") and len(block) <= len(SWITCH) + 5:
            return Reply(SWITCH)
        if not (opening := _OPENING.match(block)):
            raise BadTelegramError("stray bytes")
        scan, other, status, check = opening.groups()
        if checksum_of(status) != check[0]:
            raise BadTelegramError("checksum")
        name, code, body = (other or scan[:2]).decode(), status.decode(), block[opening.end() :]
        if scan and code == ("99" if name[0] in "MN" else "00"):
            if not self.parameters:
                raise BadTelegramError("no ranges")
            return read_scan(scan[:12].decode(), body, self.parameters)
        if name in ("VV", "PP", "II") and code == "00":
            self._store_facts(name, _lines(body))
        elif len(body) > _LONGEST_OPENING or _KNOWN_OPENING.search(body):
            raise BadTelegramError
        if code in ("00", "98") or (name, code) == ("BM", "02"):
            return Reply(name)
        unwell = code in ("0L", "0M") or (code.isdigit() and 21 <= int(code) <= 97)
        return Reply(name, "unwell" if unwell else "refused", code)

    def _store_facts(self, name: str, said: dict[str, str]) -> None:
        facts = self.facts
        if name == "VV":
            model = facts.model or said.get("PROD", "")
            self.facts = replace(
                facts, model=model, firmware=said.get("FIRM", ""), serial=said.get("SERI", "")
            )
        elif name == "PP":
            model, rpm = said.get("MODL", "").partition("(")[0].strip(), said.get("SCAN", "")
            found = self.parameters = _parameters(said, model)
            self.facts = replace(
                facts,
                model=model or facts.model,
                rate_hz=int(rpm) / 60 if rpm.isdigit() else None,
                nearest_mm=found.nearest_mm,
                farthest_mm=found.farthest_mm,
            )
        elif state := said.get("STAT"):
            well = state.lower().startswith(_HEALTHY)
            self.facts = replace(facts, health="ok" if well else "error", health_said=state)


def _lines(body: bytes) -> dict[str, str]:
    said = {}
    for line in body.split(b"\n")[:-1]:
        text = line[:-2]  # by position, because the sum may be a ";" too
        key, colon, value = text.partition(b":")
        if not colon or line[-2:-1] != b";" or not text.isascii():
            raise BadTelegramError
        # Some UTM-30LX leave a closing remark out of the sum.
        if line[-1] not in (checksum_of(text), checksum_of(text.partition(b"<-")[0])):
            raise BadTelegramError("checksum")
        said[device_text(key)] = device_text(value)
    return said


def _parameters(said: dict[str, str], model: str) -> Parameters:
    if not all(said.get(key, "").isdigit() and len(said[key]) < 8 for key in _KEYS):
        raise BadTelegramError
    nearest, farthest, steps, first, last, ahead = (int(said[key]) for key in _KEYS)
    if not (nearest < farthest and steps and first <= last <= 9999):
        raise BadTelegramError
    return Parameters(nearest, farthest, steps, first, last, ahead, model.startswith("URG-04"))
