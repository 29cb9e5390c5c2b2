"""The equipment that the controller talks to, with the faults that a script gives it.

`cabinet.Devices` is the centre; start there. It takes a time, a line and a Modbus request, moves
the world on to that time, and gives the reply or silence. `sensors` holds the transmitters' and
receivers' registers. `modules` and `bought_modules` are the relay and contact modules, with their
watchdogs, and `modbus` serves their tables. `line_faults` then loses, delays or corrupts the
reply, as a bad RS-485 line would.

Those files do no I/O, so a run in virtual time calls them directly. For a run in real time, `wires`
puts each line on a pseudo-terminal, and gives a copy of the site that points to those ports.
The folders `scanners` and `apps` are split the same way, into logic and loopback sockets.
"""
