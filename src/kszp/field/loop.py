"""An asyncio event loop with precise short waits, and a clock that counts from the PC's start."""

import asyncio
import contextlib
import selectors
import time
from collections.abc import Coroutine
from pathlib import Path
from typing import Any, TypeVar

Result = TypeVar("Result")


class LineLoop(asyncio.SelectorEventLoop):
    def __init__(self) -> None:
        # The usual epoll rounds each wait up to a millisecond, and a frame gap is only 1.75 ms.
        super().__init__(selectors.SelectSelector())
        with contextlib.suppress(OSError):  # or the kernel adds up to 50 µs to each wait
            Path("/proc/self/timerslack_ns").write_text("1000")

    def time(self) -> float:
        """Setting the date does not move this clock, and it runs while the PC is suspended."""
        return time.clock_gettime(time.CLOCK_BOOTTIME)


def run(main: Coroutine[Any, Any, Result]) -> Result:
    with asyncio.Runner(loop_factory=LineLoop) as runner:
        return runner.run(main)


async def readable(
    descriptor: int, until: float, woken: "asyncio.Future[bool] | None" = None
) -> bool:
    """Waits for bytes, and gives False if the loop's time `until` comes first.

    A caller that passes its own `woken` can end the wait early, with `wake`.
    """
    loop = asyncio.get_running_loop()
    woken = woken or loop.create_future()
    timer = loop.call_at(until, wake, woken, False)
    loop.add_reader(descriptor, wake, woken, True)
    try:
        return await woken
    finally:
        timer.cancel()
        loop.remove_reader(descriptor)


def wake(woken: "asyncio.Future[bool]", is_readable: bool) -> None:
    if not woken.done():
        woken.set_result(is_readable)
