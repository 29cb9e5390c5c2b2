"""The proof that the smallest obstacle (3.2 x 1.42 m, rule V1) can't stand anywhere unseen.

`proof.prove` gives a `result.Coverage`. That lists the *spots*, which is the code's short name for
the watched places of the manual. Each spot has a set of beams, or of points on the road, that an
obstacle there would block. One open beam or one empty point then proves the spot empty. A place
where the obstacle would block nothing is a blind spot. Start with `result`.

For beams, `placement_cells` divides all headings and all places across the road into a finite
number of cells. `cut_beams` slides each cell's box along the road, and finds every set of beams
that it cuts. `proof` refines the cells where that matters, and keeps only the smallest sets.

For scanners, `ray_grid` lays a grid of points over the road, and `ray_spots` says which points an
obstacle must cover. `ray_proof` finds the spots that neither a ray nor a beam reaches.

Stored checkpoints refer to spots by number, so the proof must give the same spots in the same
order on every processor.
"""
