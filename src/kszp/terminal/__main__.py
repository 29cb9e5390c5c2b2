"""The terminal's process. Its standard input is its socket to the controller."""

import asyncio
import contextlib
import os
import signal
import socket
import sys
from pathlib import Path

NICENESS = 10  # the scans come first, and so even before the imports below

with contextlib.suppress(OSError):
    os.setpriority(os.PRIO_PROCESS, 0, NICENESS)
    Path("/proc/self/oom_score_adj").write_text("500")

from kszp.terminal.desk import Desk, read_message  # noqa: E402
from kszp.terminal.messages import Crossing, Listen  # noqa: E402
from kszp.terminal.server import serve  # noqa: E402
from kszp.terminal.teaching import watch_seal  # noqa: E402


async def main() -> None:
    reader, writer = await asyncio.open_connection(sock=socket.socket(fileno=sys.stdin.fileno()))
    crossing, listen = await read_message(reader), await read_message(reader)
    if not (isinstance(crossing, Crossing) and isinstance(listen, Listen)):
        return
    desk = Desk(crossing, writer)
    async with asyncio.TaskGroup() as group:
        jobs = serve(desk, listen.address), desk.report_progress(), watch_seal(desk)
        tasks = [group.create_task(job) for job in (desk.recall_proof_tests(), *jobs)]
        await desk.listen(reader)
        for task in tasks:
            task.cancel()
    desk.scribe.close()
    os._exit(0)  # no browser, and no export, may keep the port from the next controller


signal.signal(signal.SIGINT, signal.SIG_DFL)
asyncio.run(main())
