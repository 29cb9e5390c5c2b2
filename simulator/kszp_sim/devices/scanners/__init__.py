"""Simulated laser scanners.

`scenery` and `shapes` say what stands in a scanner's plane, and `boxes` where a ray meets it.
`optics` and `strays` make a scan of that, and `device` adds the scanner's faults. `cola` and `scip`
speak the protocols with no I/O, and `servers` puts them on loopback sockets.
"""
