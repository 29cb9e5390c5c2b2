"""Everything outside the PC: the sensors, the relay modules and the signalling computers.

Data goes one way. This package reads the devices, and `cabinet.Cabinet.scan` gathers their latest
answers into one `Scan`. The core turns that into a verdict, and this package writes the verdict to
the relays and to APPS. It decides nothing about vehicles. It decides only whether an answer is
whole, fresh and from the right device. A doubtful answer is left out, and the core takes what is
missing as not proved clear.

There is a folder for each kind of link:

    modbus/     the RS-485 lines, with the microwave sensors and the relay and contact modules
    scanners/   the laser scanners, over TCP or a serial port
    apps/       the signalling computers, over UDP

In each folder, the code that chooses what to send and judges the answers has no I/O, and is given
the time. A thin layer beside it moves the bytes. So the live loop (`kszp.service`) and the runs in
virtual time (`kszp.studies`) use the same decisions.

Start at `cabinet.py`. The other files are shared by the folders: `port.py` is a serial port that
reopens itself, `loop.py` the event loop and its clock, `health.py` the counts of bad replies and
the test for a dead line, and `causes.py` those counts' names in words for people.
"""
