"""Finds what has been plainly out of order for longer than any rule allows (F1, F3, F4, F6)."""

from collections.abc import Sequence

from kszp.checker.beams import Beams
from kszp.checker.checkpointing import Checkpointed
from kszp.checker.scan import Scan
from kszp.checker.scanners import Scanners

LASTS_S, SILENT_S = 1.5, 0.5
_SCANNER_LINE = 5  # a scanner is judged by its scans, and not by its link
_CONTACTS = ("notice", "closed", "track_occupied", "emergency_open", "switched_off", "reset")
_READ_BACK = {"PT": 0, "T": 1, "KI": 3}


class Faults(Checkpointed):
    def __init__(self) -> None:
        self._sound_inputs: object = None  # the last that had no equal halves
        self.since: dict[str, float] = {}

    def any_lasts(
        self,
        scan: Scan,
        commanded: Sequence[bool],
        no_apps: bool,
        beams: Beams | None,
        scanners: Scanners | None,
    ) -> bool:
        """Name each thing that is wrong in this scan, and say whether any has been so for long."""
        t, inputs = scan.t, scan.inputs
        found = ["APPS"] if no_apps else []
        if inputs != self._sound_inputs:
            equal = [name for name in _CONTACTS if isinstance(getattr(inputs, name), str)]
            self._sound_inputs = None if equal else inputs
            found += equal
        if scan.troubles:
            devices = [each for each in scan.troubles if each.line != _SCANNER_LINE]
            found += [f"device {each.source} on line {each.line}" for each in devices]
        if scan.readback and scan.readback != commanded and inputs.switched_off is False:
            for name, n in _READ_BACK.items():
                if scan.readback[n] not in (None, commanded[n]):
                    found.append(f"{name} {scan.readback[n]}")
        if beams and (beams.unknown or beams.at_odds):
            for name, bits in (("unread", beams.unknown), ("at odds", beams.at_odds)):
                found += [f"beam {n} {name}" for n in range(bits.bit_length()) if bits >> n & 1]
        if scanners:
            fans = enumerate(scanners.fans)
            found += [f"scanner {n}" for n, fan in fans if t - fan.scanned_at > SILENT_S]
        if not found and not self.since:
            return False
        self.since = {name: self.since.get(name, t) for name in found}
        return t - min(self.since.values(), default=t) >= LASTS_S
