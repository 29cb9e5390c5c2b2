"""How the controller's states, events and faults are shown, to people and to programs.

The core says only codes: a fault's code, a rule's number, or a short phrase such as "at rest". The
console, the log, the terminal and the export all come here to have them put into words, so they
all say the same.

    phrases.py, relays.py     the words for each code, and the relays' names
    fault_codes.py, rules/    what `kszp explain` says
    events.py                 an event or a reason, as a sentence
    banner.py                 the state of the crossing in two lines
    vehicle_place.py          where a vehicle stands, in words
    journal_rows.py           the journal as lines, JSON and CSV
    journal_search.py         finding events by the words that the journal shows
    state_json.py             the state line that programs read
"""
