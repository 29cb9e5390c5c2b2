"""A controller's whole state between two scans, so that a trace can start in mid-run.

It is the state that the core's parts declare, packed as text. It fits only a proof with the same
spots. Anywhere else the trace still replays, from its saved ranges and faults alone. Format 1 is
resumed with the proof that it was taken with, and without rule V8.
"""

import base64
import dataclasses
import hashlib
import json
import math
import re
import zlib
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType
from typing import Any

import numpy as np

from kszp.archive.traces.old_checkpoints import bring_up_to_date, migrate, old_fit
from kszp.controller import Controller
from kszp.core.checkpointing import STATE_FORMAT
from kszp.core.phrase import Phrase
from kszp.core.scan import AppsChannel, Inputs, Memory, Trouble
from kszp.core.state import AppsState, Event, Reason, Relays, State
from kszp.messages.text import Text, tr
from kszp.site.coverage.proof import prove, prove_on_grid
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site

_NOT_USED = tr("the checkpoint is not used: {}. The first verdicts may differ")
_MOST_BYTES = 1 << 24
_PLAIN = frozenset([int, float, str, Phrase, bool, type(None)])
_RECORDS: dict[str, Any] = {
    kind.__name__: kind
    for kind in (AppsChannel, AppsState, Event, Inputs, Reason, Relays, State, Trouble)
}
_BUILDERS: dict[str, Callable[[list[Any]], object]] = {
    "tuple": tuple,
    "list": list,
    "frozenset": frozenset,
    "dict": dict,
    "mappingproxy": lambda pairs: MappingProxyType(dict(pairs)),
    "deque": lambda items: deque(items[1:], items[0]),
    "hex": lambda items: int(items[0], 16),
    "array": lambda items: _array(*items),
}
_SHARED_FROM = 16  # tuples this long are written once, however many beams hold them


class Checkpoints:
    """For one controller."""

    def __init__(self, controller: Controller, coverage: Coverage) -> None:
        self._controller, self._fit = controller, _fit(coverage)

    def take(self) -> str:
        text = json.dumps(_pack(self._controller.snapshot(), {}), separators=(",", ":"))
        return f"{self._fit}:{base64.b64encode(zlib.compress(text.encode(), 1)).decode()}"


def proof_for(checkpoint: str) -> Callable[[Site], Coverage]:
    return prove_on_grid if _format_of(checkpoint) == 1 else prove


def resume(
    site: Site, coverage: Coverage, memory: Memory, checkpoint: str, warn: Callable[[str], None]
) -> Controller:
    """`coverage` is by `proof_for` this checkpoint."""
    if _format_of(checkpoint) == 1:
        site = replace(site, timing=replace(site.timing, clearance_limit_s=math.inf))
    controller = Controller(site, coverage, memory)
    if checkpoint and (why_not := _restore(controller, site, coverage, checkpoint)):
        warn(str(_NOT_USED.format(why_not)))
        return Controller(site, coverage, memory)
    return controller


def _restore(
    controller: Controller, site: Site, coverage: Coverage, checkpoint: str
) -> Text | None:
    """Why it can't be used, if it can't. The controller may then be half restored."""
    version, (fit, _, text) = _format_of(checkpoint), checkpoint.partition(":")
    is_old = version in (1, 2)
    is_known = 1 <= version <= STATE_FORMAT
    if not is_known or fit != (
        old_fit(version, site, coverage) if is_old else _fit(coverage, version)
    ):
        return tr("it is from another version of the rules, or another site")
    try:
        packed, shared = json.loads(_inflated(text)), list[object]()
        if is_old:
            state = migrate(version, site, [_unpack(each, shared) for each in packed])
        else:
            state = _unpack(packed, shared)
        if version < STATE_FORMAT:
            state = bring_up_to_date(state, controller.snapshot())
        controller.restore(state)
    except (ValueError, LookupError, TypeError, RecursionError, zlib.error):
        return tr("it is damaged")
    return None


def _format_of(checkpoint: str) -> int:
    """0 if it is no checkpoint."""
    found = re.match(r"(?:([0-9]{1,4})\.)?[0-9a-f]{16}:", checkpoint)
    return int(found[1] or 1) if found else 0


def _fit(coverage: Coverage, version: int = STATE_FORMAT) -> str:
    """The format, and a digest of what the spots' numbers mean."""
    spots = [(spot.beams, *dataclasses.astuple(spot.placement)) for spot in coverage.spots]
    grid = coverage.rays and (coverage.rays.grid.origin_m, hex(coverage.rays.area))
    described = repr((spots, hex(coverage.all_in_clearance), grid))
    return f"{version}.{hashlib.sha256(described.encode()).hexdigest()[:16]}"


def _inflated(text: str) -> bytes:
    inflater = zlib.decompressobj()
    data = inflater.decompress(base64.b64decode(text), _MOST_BYTES)
    if not inflater.eof:
        raise ValueError("it is cut off, or too long")
    return data


def _array(kind: str, shape: tuple[int, ...], text: str) -> np.ndarray:
    return np.frombuffer(_inflated(text), kind).reshape(shape).copy()


def _fields(kind: Any) -> list[str]:
    return list(getattr(kind, "_fields", None) or (f.name for f in dataclasses.fields(kind)))


def _pack(value: Any, shared: dict[int, int]) -> object:
    kind = type(value)
    if kind in _PLAIN:
        return ["hex", f"{value:x}"] if kind is int and value.bit_length() > 1000 else value
    if kind is np.ndarray:
        text = base64.b64encode(zlib.compress(value.tobytes(), 3)).decode()
        return ["array", value.dtype.str, ["tuple", *value.shape], text]
    if kind is dict and value and all(isinstance(key, str) for key in value):
        return {key: _pack(each, shared) for key, each in value.items()}
    name = kind.__name__
    if name in _RECORDS:
        return [name, *(_pack(getattr(value, field), shared) for field in _fields(kind))]
    if name not in _BUILDERS:
        raise TypeError(f"a checkpoint can't hold a {name}")
    items = list(value.items() if kind in (dict, MappingProxyType) else value)
    if kind is deque:
        items.insert(0, value.maxlen)
    has_long = any(type(item) is int and item.bit_length() > 1000 for item in items)
    if has_long or not _PLAIN.issuperset(map(type, items)):
        return [name, *(_pack(item, shared) for item in items)]
    if kind is tuple and len(items) >= _SHARED_FROM:
        if id(value) in shared:
            return ["same", shared[id(value)]]
        name, shared[id(value)] = "shared", len(shared)
    return [name, *items]


def _unpack(packed: Any, shared: list[object]) -> Any:
    if isinstance(packed, dict):
        return {key: _unpack(each, shared) for key, each in packed.items()}
    if not isinstance(packed, list):
        return packed
    name, *items = packed
    if name == "same":
        return shared[items[0]]
    if name == "shared":
        shared.append(tuple(items))
        return shared[-1]
    items = [_unpack(item, shared) for item in items]
    return _RECORDS[name](*items) if name in _RECORDS else _BUILDERS[name](items)
