"""The controller as a running program: its loop in real time, and all that it prints.

`kszp run` begins in `startup.py`, which refuses a site that is not fit to run. It then opens a
`ControllerRun`, which holds the controller together with its console, its recording, its saved
state and its link to the web terminal. `kszp sim` opens one too, so the two commands differ only
in what is at the other end of the lines.

`LiveLoop` does the work. It is one asyncio loop, with a task for each line and each scanner. Every
40 ms it gathers what those tasks have heard into a scan, steps the controller, and hands the scan
and the new state to the `ControllerRun`. However the loop ends, it first releases the relays.

Nothing that follows a scan may wait, because a late scan would release the relays. So printing and
writing to the disk are done by threads, and the terminal is another process. When one of them
falls behind, its output is dropped and counted.

A run prints through one of four consoles:

    Console       one plain line for each event (console.py)
    JsonConsole   state lines for programs, with --json (console.py)
    LiveView      a picture of the crossing that is redrawn, on a text terminal (live_view.py)
    Log           plain lines that count a fault that repeats, for a service's log (log.py)

`replay.py` puts a trace through the controller, and prints through the same consoles.
"""
