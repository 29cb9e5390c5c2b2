"""Simulated laser scanners, as devices that speak their makers' protocols.

`device.ScannerDevice` takes a scan from `kszp_sim.sensing.optics`, counts it, and applies the
script's faults, such as a dirty window or a frozen scan. Start there.

`cola` (SICK) and `scip` (Hokuyo) turn requests into replies and scans into telegrams, with no I/O.
They refuse any request that would change a setting, and note it, since the controller must never
send one. `servers` puts a session on a loopback socket or a pseudo-terminal.
"""
