"""What a technician does at an installed crossing: teaching, finding faults, and the acceptance.

Nothing here decides a verdict or drives a relay. The jobs reach the crossing in two ways.

Teaching and the doctor talk to the devices themselves, through `kszp.field`, so the controller must
be stopped. The acceptance needs a running controller, and sees the crossing only as that
controller's terminal reports it.

    one_scanner.py       `kszp scanner`: tries a single scanner, with no site file
    teach_site.py        `kszp teach`: records what the scanners see on the empty crossing
    teaching_scans.py    collects the scans for that
    sealing.py           `kszp seal`: writes the site's checksum into its file
    doctor/              `kszp doctor`: tries every line and scanner, and says what to fix
    commission/          `kszp commission`: leads the technician through the acceptance
    scanner_settings.py  compares a scanner with the site file, for the doctor and the acceptance
"""
