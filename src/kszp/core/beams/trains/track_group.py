"""Follows one train, from its arrival until it has gone (rule V5).

A train is proved as it arrives. After that it must keep *renewing* the proof, by cutting beams as a
locomotive, a bogie or a pair of wheels would. Dark beams that no such part explains are not hidden.

Tracks with no post between them have the same beams. They make one *group*, with one train.
"""

from functools import lru_cache

from kszp.core.beams.trains.arrival import SLOWEST_M_S, TrackReading, TrainArrival
from kszp.core.checkpointing import Checkpointed, kept
from kszp.core.evidence import READING_GOOD_S
from kszp.core.inputs.sections import SECTION_LATE_S, Sections
from kszp.core.timers import LONG_AGO, BitTimers, exceeded, reached
from kszp.site.coverage.result import Coverage
from kszp.site.geometry import MOVES_ON_WITHIN_S, STATIONARY_S
from kszp.site.model import Site
from kszp.site.track_beams import track_beams

# A train's next part is waited for until the train would have gone 15 m, within these times.
NEXT_PART_WITHIN_M, NEXT_PART_S = 15.0, (1.0, 25.0)
LONG_GAP_S = 2.5
_SURE_BY, _MOST_MISFIT = 6, 40  # beams that one track's train would leave unexplained
_MOST_IN_A_SCAN = 3  # since a reflection may open every beam


class TrackGroup(Checkpointed):
    KEPT = kept(
        "track beams is_shunted idle",
        dark_before="_dark_before",
        arrivals="_arrivals",
        renewed_at="_renewed_at",
        waits_s="_waits_s",
        strays="_unexplained",
        misfits="_misfits",
        blocked="_blocked",
    )

    def __init__(self, site: Site, coverage: Coverage, tracks: list[int]) -> None:
        self.tracks, self._coverage = tracks, coverage
        each = {n: track_beams(site, site.crossing.tracks_m[n]) for n in tracks}
        self._explain = {n: lru_cache(maxsize=256)(each[n].explain) for n in tracks}
        self._covered_by = lru_cache(maxsize=256)(coverage.spots_within)
        self._track_of = [n for n in tracks for _ in each[n].approaches]
        self._arrivals = [
            TrainArrival(way, self._covers) for n in tracks for way in each[n].approaches
        ]
        self.touched = self.spots = 0
        for n in tracks:
            self.touched |= coverage.tracks[n].touched_beams
            self.spots |= coverage.tracks[n].spots
        self.track: int | None = None
        """The track that has a proved train, as far as the beams can tell."""
        self.beams = 0
        """The beams that are put down to a train, proved or not."""
        self.is_shunted = False
        """A section reads occupied. Until then those beams only hold back the alarm time."""
        self._dark_before = 0  # the beams that have been dark since before the train came
        self.idle = 0
        """The beams that were unknown as it came, or dark for so long that they are no obstacle."""
        self._renewed_at, self._waits_s = LONG_AGO, 0.0
        self._unexplained = BitTimers()
        self._misfits, self._blocked = [0] * len(tracks), 0

    def step(self, now: TrackReading, sections: Sections) -> None:
        t, beams, new = now.t, now.beams, now.new
        dark = beams.dark & self.touched
        if not self.beams:
            if not (sections.may_begin and new):
                return
            self._unexplained.update(0, t)
            for since, group in beams.dark_timers.groups():
                self._unexplained.update(self._unexplained.bits | group & dark, since)
            self._dark_before, self._misfits = beams.dark & ~new, [0] * len(self.tracks)
            self.idle = beams.unknown | beams.dark_timers.reached(t, STATIONARY_S)
        self._dark_before &= beams.dark
        self.idle &= beams.dark
        self._compare_tracks(beams.blocked & dark & ~self._dark_before)
        explained = self._arrive(now, sections) if self.track is None else 0
        if self.track is not None:
            explained = self._renew(now, sections)
        # A reading may be held for a while, and then does not fit those beside it.
        self._unexplained.update(dark & ~explained, t)
        is_on = self.track is not None or any(a.stage is not None for a in self._arrivals)
        self.is_shunted = any(sections.occupied[n] for n in self.tracks)
        self.beams = self.touched & ~self._unexplained.exceeded(t, READING_GOOD_S) if is_on else 0

    def has_one(self) -> bool:
        """Whether it has a train, or something large that is coming in like one."""
        return bool(self.beams) and (
            self.track is not None or any(a.is_large for a in self._arrivals)
        )

    def end(self) -> None:
        self.track, self.beams = None, 0
        for arrival in self._arrivals:
            arrival.end()

    def _arrive(self, now: TrackReading, sections: Sections) -> int:
        """Follow whatever may be a train coming in. Gives the dark beams that it explains."""
        t, explained, dark = now.t, 0, now.beams.dark & self.touched
        may_begin = sections.may_begin and now.new
        if may_begin:  # and what has been there for a while is not hidden by what comes now
            old = now.beams.dark_timers.reached(t, MOVES_ON_WITHIN_S) & self.touched
            may_begin = not self._covers(old, now.foreign | now.beams.dark & ~self.touched)
        for n, arrival in zip(self._track_of, self._arrivals, strict=True):
            occupied = sections.occupied[n]
            if arrival.stage is None and may_begin:
                arrival.begin(now)
            if arrival.stage is None:
                continue
            if arrival.step(now) and occupied:
                least_s, most_s = NEXT_PART_S
                wait_s = NEXT_PART_WITHIN_M / max(arrival.speed_m_s, SLOWEST_M_S)
                self.end()
                self.track, self._renewed_at = n, t
                self._waits_s = min(max(wait_s, least_s), most_s)
                self.track = self._likeliest([k for k in self.tracks if sections.occupied[k]], 0)
                break
            if not occupied and reached(t, arrival.grew_at, SECTION_LATE_S):
                arrival.end()
            explained |= self._explain[n](dark)[0] & arrival.reach
        return explained

    def _renew(self, now: TrackReading, sections: Sections) -> int:
        """Keep the train or end it. Gives the dark beams that it explains.

        Only a part that is too large for a passer-by or snow renews it. A smaller one, such as the
        wheels of a halted train, only keeps it from ending while it stays.
        """
        occupied, beams = [n for n in self.tracks if sections.occupied[n]], now.beams
        explained, dark, is_held = 0, beams.dark & self.touched, False
        # After a long gap the train is a slow one, and no part of it takes many beams at once.
        is_sudden = 3 * now.new.bit_count() > self.touched.bit_count()
        if is_sudden and reached(now.t, self._renewed_at, LONG_GAP_S):
            self.end()
            return self._arrive(now, sections)
        for n in occupied:
            may, must = self._explain[n](dark)
            explained |= may
            proof = may & beams.blocked & ~self._dark_before
            if not now.is_slight(proof & must):
                self._renewed_at = now.t
            elif must & proof & ~now.foreign and proof.bit_count() > 1 and self._covered_by(may):
                is_held = True
        # Unknown beams renew nothing, but a moment without readings is not the train's end.
        wait_s = self._waits_s + MOVES_ON_WITHIN_S * bool(beams.unknown & self.touched)
        if is_held:
            self._renewed_at = max(self._renewed_at, now.t - self._waits_s + READING_GOOD_S)
        if not occupied or exceeded(now.t, self._renewed_at, wait_s):
            self.end()
        elif len(self.tracks) > 1:
            self.track = self._likeliest(occupied, _SURE_BY)
        return explained

    def _covers(self, beams: int, helping: int) -> bool:
        """Whether these beams cover a spot here, if need be with those that are helping."""
        beams &= ~helping
        spots = beams and self._covered_by(beams | helping) & self.spots
        return bool(spots and spots & self._coverage.spots_using(beams))

    def _compare_tracks(self, blocked: int) -> None:
        """Count the beams that a train on each track would leave unexplained: its *misfit*.

        Once a train is proved, only beams that open count. A load on the other track would fit a
        train there too, but it does not move on.
        """
        if len(self.tracks) == 1 or blocked == self._blocked:
            return
        was, self._blocked = self._blocked, blocked
        dark, telling, most = blocked, blocked, _MOST_MISFIT
        if self.track is not None:
            dark, telling, most = was, was & ~blocked, _MOST_IN_A_SCAN
        dark |= self._dark_before & self.touched
        misfits = [
            before + min((telling & ~self._explain[n](dark)[0]).bit_count(), most)
            for n, before in zip(self.tracks, self._misfits, strict=True)
        ]
        lead = _MOST_MISFIT if self.track is None else _SURE_BY + 1
        self._misfits = [min(each - min(misfits), lead) for each in misfits]

    def _likeliest(self, among: list[int], sure_by: float) -> int:
        """The track with the least misfit. The present one stays unless it is `sure_by` worse."""

        def misfit(n: int) -> float:
            return self._misfits[n - self.tracks[0]] - (n == self.track) * (sure_by + 0.5)

        return min(among, key=misfit)
