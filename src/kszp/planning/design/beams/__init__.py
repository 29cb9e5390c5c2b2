"""The search for a layout of beams, which learns from its mistakes.

Nearly every fault of a layout is one place of the obstacle that lacks a beam. It may need any beam,
a second one, or one that a harmless vehicle or person does not cut too. Each such need is a
*constraint*. Which of all the possible beams meet it is worked out once, so a layout can be tested
against every known constraint in microseconds. The search then repeats three stages:

1. Posts are moved until all the known constraints are met (`local_search.py`).
2. That layout's coverage is estimated, and each of its faults becomes a new constraint
   (`evaluation.py`). The estimate shrinks the obstacle by a few centimetres, so that a post may
   be set a little off its place.
3. A layout with no fault gets the real proof and the real warnings, and they alone decide.

    place_beams.py  which numbers of posts to try, and what to say if none works. Start here
    search.py       the three stages, for one number of posts
    post_grid.py    the places where a post may stand
    constraints.py  the table of constraints
    refusals.py     the reasons why there is no layout
"""
