"""`kszp doctor`: finds what is wrong with the lines and scanners, with no controller running.

It works in two stages. A *survey* talks to the devices and only records what they answer. It reads
and never writes, apart from the optional broadcast that starts a sweep, so it can move no relay.
Plain functions then turn each survey into *findings*. A finding is one thing to fix, with a `kind`
for programs and a sentence that gives the cause and the remedy.

    examination.py       runs both stages, for all lines and scanners at once. Start here
    line_survey.py       asks each expected Modbus device, and then searches for unexpected ones
    line_findings.py     faults of a port, a line or a module
    sensor_findings.py   faults that a transmitter's or a receiver's own registers show
    scanner_survey.py    listens to each scanner, and lets the core compare it with its background
    scanner_findings.py  faults of a scanner
    findings.py          the `Finding` itself, and the names of devices
    report.py            the result as text and as JSON
"""
