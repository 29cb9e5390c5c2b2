"""Railway life, in which troubles come together.

    lives     random scenarios: a closure of the crossing, with or without a stall in it
    referee   what the relays owed, from the truth alone
    shrink    a scenario that fails, cut down to what makes it fail

Nothing here knows how the controller works.
"""
