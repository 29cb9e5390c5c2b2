"""The part of the terminal that runs inside the controller's process.

Nothing here may make a scan wait. After each scan, `link.TerminalLink` queues the scan, its events
and a picture of the state, writes as much as the socket takes at once, and reads what has come
back. It keeps each scan and event until the web process says that the archive has it, so a web
process that dies loses nothing. `process.TerminalProcess` starts that process, and starts it again.

A command waits in a queue until the next scan takes it. A newly taught background has to be saved
first, so `background_swap` does that on a thread. Start reading at `link`.
"""
