"""What a technician does at an installed crossing: teaching, finding faults, and the acceptance.

Nothing here decides a verdict or drives a relay. The three jobs reach the crossing in two ways.

Teaching and the doctor talk to the devices themselves, through `kszp.field`, so the controller must
be stopped. The acceptance needs a running controller, and sees the crossing only as that
controller's terminal reports it.

    teaching.py          `kszp teach`: records what the scanners see on the empty crossing
    doctor/              `kszp doctor`: tries every line and scanner, and says what to fix
    commission/          `kszp commission`: leads the technician through the acceptance
    scanner_settings.py  compares a scanner with the site file, for the doctor and the acceptance
"""
