"""The web process. Its standard input is its socket to the controller."""

import asyncio
import contextlib
import os
import signal
import socket
import sys
from pathlib import Path

# The scans come first. The priority is lowered before the imports below, because they are slow.
NICENESS = 10

with contextlib.suppress(OSError):
    os.setpriority(os.PRIO_PROCESS, 0, NICENESS)
    Path("/proc/self/oom_score_adj").write_text("500")

from kszp.messages.language import speaking  # noqa: E402
from kszp.terminal.protocol import Listen, RunInfo  # noqa: E402
from kszp.terminal.web_side.backend import Backend, read_message  # noqa: E402
from kszp.terminal.web_side.server import serve  # noqa: E402
from kszp.terminal.web_side.teaching import watch_seal  # noqa: E402


async def work(backend: Backend, reader: asyncio.StreamReader, listen: Listen) -> None:
    """Until the controller closes the socket."""
    async with asyncio.TaskGroup() as group:
        jobs = serve(backend, listen.address), backend.report_progress(), watch_seal(backend)
        tasks = [group.create_task(job) for job in (backend.recall_proof_tests(), *jobs)]
        await backend.listen(reader)
        for task in tasks:
            task.cancel()
    backend.archive.close()


async def main() -> None:
    reader, writer = await asyncio.open_connection(sock=socket.socket(fileno=sys.stdin.fileno()))
    run, listen = await read_message(reader), await read_message(reader)
    if not (isinstance(run, RunInfo) and isinstance(listen, Listen)):
        return
    with speaking(listen.language):
        await work(Backend(run, writer), reader, listen)
    os._exit(0)  # at once, or a browser or an export could keep the port from the next controller


signal.signal(signal.SIGINT, signal.SIG_DFL)
asyncio.run(main())
