"""Some seconds of scans, packed small, with all that a controller needs to take up from there."""

import io
import struct
import zlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from kszp.archive import echo_packing
from kszp.archive.traces.reader import Trace
from kszp.archive.traces.writer import Recording
from kszp.core.scan import Memory, Scan
from kszp.site.model import Site

_SIZES = struct.Struct(">5I")


@dataclass
class Chunk:
    first_n: int  # scans are numbered from 0 in each run
    utc: float  # of its first scan
    memory: Memory
    checkpoint: str
    scans: list[Scan] = field(default_factory=list)

    def levels(self) -> NDArray[np.float64]:
        """A row for each beam and quiet slot of both channels. NaN is no reading."""
        rows = [(*s.levels, *(s.levels_b or s.levels), *s.quiet, *s.quiet_b) for s in self.scans]
        return np.array(rows, np.float64).T


def pack(chunk: Chunk, site: Site) -> bytes:
    """Levels are most of it, and are mostly noise about a steady value.

    So each is stored as its distance from its beam's median, with the low bytes apart from the high
    ones. The rest of each scan is a recording's line. Scanners' echoes follow, if there are any.
    """
    recording = Recording(site, chunk.memory, chunk.checkpoint)
    bare = (
        scan._replace(levels=(), levels_b=None, quiet=(), quiet_b=(), echoes=())
        for scan in chunk.scans
    )
    levels = chunk.levels()
    read = ~np.isnan(levels)
    usual = np.nan_to_num(quantile(levels, 0.5)).astype("<i2")
    offsets = (levels - usual[:, None])[read].astype(np.int16)
    folded = (offsets << 1 ^ offsets >> 15).astype("<u2").view(np.uint8)
    parts = [
        zlib.compress("".join(map(recording.line, bare)).encode()),
        zlib.compress(usual.tobytes()),
        zlib.compress(np.packbits(read, axis=1).tobytes()),
        _huffman(folded[0::2].tobytes()),
        zlib.compress(folded[1::2].tobytes()),
    ]
    backgrounds = chunk.memory.backgrounds or site.backgrounds
    echoes = echo_packing.pack(chunk.scans, backgrounds) if site.scanners else b""
    return _SIZES.pack(*map(len, parts)) + b"".join(parts) + echoes


def unpack(data: bytes, site: Site, first_n: int, utc: float) -> Chunk:
    """Raises ValueError if it is damaged."""
    try:
        stream = io.BytesIO(data[_SIZES.size :])
        parts = [zlib.decompress(stream.read(size)) for size in _SIZES.unpack_from(data)]
    except (zlib.error, struct.error) as error:
        raise ValueError(str(error)) from None
    lines, *levels = parts
    trace = Trace(io.BufferedReader(io.BytesIO(lines)), "archive", site, lambda _: None)
    scans = _with_levels(list(trace), site, *levels) if site.beams else list(trace)
    if site.scanners:
        backgrounds = trace.memory.backgrounds
        echoes = echo_packing.unpack(stream.read(), backgrounds, len(scans), len(site.scanners))
        scans = [scan._replace(echoes=each) for scan, each in zip(scans, echoes, strict=True)]
    return Chunk(first_n, utc, trace.memory, trace.checkpoint, scans)


def _with_levels(
    scans: list[Scan], site: Site, usual_bytes: bytes, mask: bytes, low: bytes, high: bytes
) -> list[Scan]:
    usual = np.frombuffer(usual_bytes, "<i2")
    packed_mask = np.frombuffer(mask, np.uint8).reshape(len(usual), -1)
    read = np.unpackbits(packed_mask, axis=1, count=len(scans)).view(np.bool_)
    folded = np.frombuffer(low, np.uint8) | np.frombuffer(high, np.uint8).astype(np.int32) << 8
    levels = np.full(read.shape, None, object)
    levels[read] = ((folded >> 1 ^ -(folded & 1)) + np.repeat(usual, read.sum(axis=1))).tolist()
    beams = len(site.beams)
    middle = beams + len(usual) // 2
    return [
        scan._replace(
            levels=row[:beams],
            levels_b=row[beams : 2 * beams],
            quiet=row[2 * beams : middle],
            quiet_b=row[middle:],
        )
        for scan, row in zip(scans, map(tuple, levels.T.tolist()), strict=True)
    ]


def quantile(rows: NDArray[np.float64], share: float) -> NDArray[np.float64]:
    """Of each row's readings, or NaN if it has none."""
    counts = np.count_nonzero(~np.isnan(rows), axis=1)
    return np.asarray(np.sort(rows, axis=1)[np.arange(len(rows)), (counts * share).astype(int)])


def _huffman(data: bytes) -> bytes:
    """Noise has no repeats to find, and looking for them only costs."""
    packer = zlib.compressobj(strategy=zlib.Z_HUFFMAN_ONLY)
    return packer.compress(data) + packer.flush()
