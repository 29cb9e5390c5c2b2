"""Work in forked processes, which may crash or hang and leave this one as it was."""

import json
import os
import tempfile
import traceback
from collections.abc import Callable, Iterable, Iterator
from typing import IO, Any, TypeVar

Job = TypeVar("Job")


def forked(
    jobs: Iterable[Job], work: Callable[[Job], Iterator[Any]], at_once: int
) -> Iterator[tuple[Job, list[Any], int]]:
    """Each job, what `work` yielded before it ended, and its exit code (negative: a signal)."""
    running: dict[int, tuple[Job, IO[bytes]]] = {}

    def finished() -> tuple[Job, list[Any], int]:
        pid, status = os.wait()
        job, file = running.pop(pid)
        with file:
            file.seek(0)
            return job, list(map(json.loads, file)), os.waitstatus_to_exitcode(status)

    for job in jobs:
        file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        if pid := os.fork():
            running[pid] = job, file
        else:
            _child(work(job), file)
        if len(running) >= at_once:
            yield finished()
    while running:
        yield finished()


def _child(messages: Iterator[Any], file: IO[bytes]) -> None:
    code = 1
    try:
        for message in messages:
            file.write(json.dumps(message).encode() + b"\n")
        code = 0
    except Exception:
        traceback.print_exc()
    finally:
        os._exit(code)
