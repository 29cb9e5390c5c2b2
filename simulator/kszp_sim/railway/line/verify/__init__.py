"""The maintenance checks of `kszp line verify`, on a simulated line with no trains.

`procedure.verify` gives the order of the work; start there. It acts on a `TrackUnderTest`, which
lays test shunts and reads the cab codes as a technician would. `circuit_checks` adjusts each track
circuit, and tests its shunt sensitivity and its code current. `signal_checks` then moves a shunt
along the line as a train would, and compares every aspect and code with the rule book's tables.
"""
