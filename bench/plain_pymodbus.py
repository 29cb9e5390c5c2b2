"""For comparison: a plain loop of pymodbus reads on both channels, with no checks and no logic."""

import asyncio
import sys
from itertools import cycle

from pymodbus.client import AsyncModbusSerialClient

from kszp.site.config.site_file import load_site
from kszp.site.model import Site


async def poll(site: Site, key: str) -> None:
    client = AsyncModbusSerialClient(dict(site.lines.ports)[key], baudrate=site.lines.baud)
    await client.connect()
    for tx in cycle(site.transmitters):
        for rx in site.receivers:
            count = 5 + len(site.transmitters)
            await client.read_input_registers(0, count=count, device_id=16 + rx.address)
        await client.read_input_registers(0, count=4, device_id=tx.address)


async def main(site: Site) -> None:
    await asyncio.gather(poll(site, "channel_a"), poll(site, "channel_b"))


if __name__ == "__main__":
    asyncio.run(main(load_site(sys.argv[2])))  # it is started like `kszp run SITE`
