"""Keeps a beam blocked when the stray signal past a vehicle grows strong enough to look open.

The danger. A vehicle does not stop a beam completely: about 5 % still reaches the receiver. Say an
iced beam reads 40 when open. It is in range 2, where 12 or more means open, and behind a car it
reads 2. Now the ice falls off and every signal grows twentyfold. The stray signal reads 40, just
what the open beam did, and the car would vanish. Rule B3 forbids that.

The question is therefore: what would this beam read if it were open now? A beam far below that is
still blocked. Which beams can answer it depends on what the traffic hides, so there are three
guards and one shared estimate. `Ranging.stray_beams` holds a beam blocked if any guard says so.

    growth.py       The estimate: a beam has grown as the open beams of its two sensors have.
    neighbours.py   Some beams are open. They rose from 40 to 800, so 800 is expected of
                    this one too, and 40 is less than a fifth of that.
    creep.py        A lorry cuts every beam, so none is open. But this one reads 2, 4, 9, 20
                    and the others creep up with it, whereas a lorry that left would make it jump.
    thaw.py         Traffic hid most beams as the ice fell, and two were glimpsed at 800. So the
                    others are in doubt until they rise too, even after those two are cut again.

Why one estimate does not do. A gain for each sensor, fitted to the open beams, has nothing to fit
when a long vehicle cuts them all, and then loses the vehicle. To be safe it must also use the
blocked beams' own levels, and remember growth that is no longer in view. Those are the second and
third guards again, but folded into one number, where a wrong correction can also open a beam. Kept
apart, each guard can only hold a beam blocked, so none can undo another, and each can be tested
alone.

A beam's *anchor* is every beam's open level at the time when its own was last known to be right.
Growth is measured from there. Stored state calls a stray signal a "leak".
"""
