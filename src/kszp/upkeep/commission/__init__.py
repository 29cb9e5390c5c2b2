"""`kszp commission`: leads a technician through the acceptance of an installed crossing.

Each step tells the technician what to do, such as "Stop a car on the track", and then waits until
the controller's own reports show the result. Those reports are the terminal's live *views*, about
ten a second. Nothing else is trusted, and nothing here can drive a real relay. So the same code
accepts a real crossing, and rehearses on a simulated one: only the `Source` of the views differs.

A step is a generator of `Check`s, each of which becomes one line of the record. All its waiting
goes through the `Observer`, which also warns of a train, lets the technician skip, and gives up
when its patience ends. Time is the controller's, so a rehearsal can run in virtual time.

    acceptance.py       one whole run, from the options to the saved record. Start here
    procedure.py        the order of the steps
    steps/              one file for each step
    observer.py         prompts, and waiting for a condition in the views
    scanner_sight.py    finds the walker, the box or the car in each scanner's echoes
    live_source.py      the `Source` for a running controller, through terminal_client.py
    on_site.py          joins that source and the keyboard, for a real acceptance
    keyboard.py         reads the technician's answers without blocking
    record_page.py      the printable record
"""
