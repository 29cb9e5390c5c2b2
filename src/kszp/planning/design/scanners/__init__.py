"""The search for the fewest scanners of one model.

It is a set-cover problem. Each row of a table is a requirement, such as "this place is seen with a
train on that track". Each column is a scanner that could be mounted, at one place and heading. The
search chooses the fewest columns that satisfy every row. It tries the fullest list of requirements
first, and then shorter ones. The table only proposes: the real proof and the warnings of
`kszp check` judge each layout.

    place_scanners.py  builds the tables, and judges their answers. Start here
    candidates.py      the columns, and the places for the rows
    set_cover.py       the solver, which knows nothing of scanners
"""
