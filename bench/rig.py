"""`kszp run` in a process of its own, wired to simulated devices. The wire tests use it too."""

import asyncio
import contextlib
import json
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

from kszp.site.config.site_file import load_site
from kszp.site.config.writer import site_text
from kszp_sim.devices.cabinet import Devices
from kszp_sim.devices.wires import Wires
from kszp_sim.script.model import Script
from kszp_sim.world import World, save_taught

KSZP = (sys.executable, "-m", "kszp")
_LOOK_EVERY_S = 0.002


def only_child(pid: int) -> int:
    for status in Path("/proc").glob("[0-9]*/status"):
        with contextlib.suppress(OSError):
            if f"\nPPid:\t{pid}\n" in status.read_text():
                return int(status.parent.name)
    raise ProcessLookupError(f"process {pid} has no child")


class Rig:
    """The script's time starts with the first request on the wires."""

    def __init__(self, world: World, folder: Path) -> None:
        self.site, self.devices = world.site, Devices(world)
        self.site_file, self.data = folder / "site.toml", folder / "data"
        self._output = folder / "states.jsonl"
        self.process: asyncio.subprocess.Process | None = None

    @classmethod
    def of(cls, site: str | Path, script: Script, folder: Path, seed: int = 1) -> Self:
        return cls(World(load_site(site), script, seed), folder)

    async def __aenter__(self) -> Self:
        self.wires = Wires(self.devices)
        self.site_file.write_text(site_text(self.wires.site))
        save_taught(self.wires.site, self.site_file)
        return self

    async def __aexit__(self, *_: object) -> None:
        if self.process and self.process.returncode is None:
            self.process.kill()
            await self.process.wait()
        self.wires.close()

    @property
    def t(self) -> float:
        return self.wires.t

    async def start(
        self, *options: str, program: Sequence[str] = KSZP, **how: Any
    ) -> asyncio.subprocess.Process:
        command = [*program, "run", str(self.site_file), "--json", "--data", str(self.data)]
        command += ["--http", "127.0.0.1:0"]
        with self._output.open("wb") as output:
            how = {"stdout": output, "stderr": asyncio.subprocess.PIPE, **how}
            self.process = await asyncio.create_subprocess_exec(*command, *options, **how)
        return self.process

    async def terminal_url(self) -> str:
        """Once for each start. It reads the controller's standard error as far as that."""
        assert self.process and self.process.stderr
        said = await asyncio.wait_for(self.process.stderr.readuntil(b"The terminal is at "), 60)
        return (said + await self.process.stderr.readline()).split()[-1].decode()

    def terminal_pid(self) -> int:
        assert self.process
        return only_child(self.process.pid)

    def states(self) -> list[dict[str, Any]]:
        """The state lines of the latest start, so far."""
        return [json.loads(line) for line in self._output.read_text().split("\n")[:-1]]

    async def until(
        self, wanted: Callable[[dict[str, bool]], object], limit_s: float = 40
    ) -> float:
        """When the real relays first are as wanted."""
        async with asyncio.timeout(limit_s):
            while not wanted(self.devices.relays(self.t)):  # noqa: ASYNC110
                await asyncio.sleep(_LOOK_EVERY_S)
        return self.t
