"""Planning a crossing at a desk: how good a layout of sensors is, and the search for a good one.

`kszp.site` proves that a layout is *covered*: the smallest obstacle can't hide anywhere. Its proof
lists the *spots*, which are the places where that obstacle could be, each with the beams that it
would cut. Messages call a spot a "watched place". A covered layout can still be a poor one, because
a person or a queue may cover a spot too. This package is about that difference. Nothing in it runs
while the controller decides.

    analysis/          figures: what traffic covers, what scanners see, what a lost sensor costs
    warnings/          which figures are bad enough to warn of, and what to change
    check/             `kszp check`: the figures and warnings, for the console and for paper
    design/            `kszp design`: searches for a layout that is covered and has no warning
    scanner_models.py  the data sheets of the scanners that one can buy
    dimensions.py      a crossing's own measurements, in words
    names.py           how messages name a place or a sensor

x runs along the road and y across it. Tracks may be skew, so a third coordinate, u, is often used:
the x at which a line through a place, parallel to the tracks, meets the road's axis.
"""
