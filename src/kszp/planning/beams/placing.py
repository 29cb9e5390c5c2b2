"""From a brief to a layout of beams, or to the reasons why there is none."""

from collections.abc import Iterator
from functools import cached_property

from kszp.messages.text import Text
from kszp.planning.beams import refusals
from kszp.planning.beams.plots import Layout, Plots
from kszp.planning.beams.search import Search, Tell
from kszp.planning.brief import Brief, Outcome
from kszp.planning.mirror import canonical, is_symmetrical
from kszp.planning.warnings.beams import review
from kszp.site.hardware import MAX_SENSORS

USUAL_POSTS, _LEAST_POSTS = 6, 2  # a side


def place(brief: Brief, tell: Tell) -> Outcome:
    closer = refusals.crowded(brief) if brief.may_crowd else None
    if reasons := refusals.foreseen(brief):
        return place(closer, tell) if closer else Outcome(None, reasons)
    task = _Task(brief, tell)
    search = task.search(task.both_hands)
    if found := task.passing(search) or task.passing_for_itself():
        return found
    if closer and (found := _Task(closer, tell).passing_if_likely()):
        return found
    hopeless, best = search.hopeless, task.flawed(search)
    if best and (brief.accept_warnings or not best.remarks):
        return best
    if best and best.site:
        reasons = refusals.flawed(best.site, best.remarks)
    else:
        reasons = refusals.unsafe(*search.proved(task.nearest(search), task.is_image))
    reasons.append(refusals.HOPELESS if hopeless else refusals.NOT_PROVED)
    return Outcome(None, [*reasons, *_what_would_do(brief, tell), *[refusals.ACCEPT] * bool(best)])


def _what_would_do(brief: Brief, tell: Tell) -> Iterator[Text]:
    if brief.count:
        task = _Task(brief, tell)
        counts = range(min(brief.count + 1, USUAL_POSTS), task.most + 1)
        others = (count for count in counts if count != brief.count)
        if layout := task.search(task.own_hand).first(others, is_polished=False):
            yield refusals.would_fit(refusals.AS_IT_IS, len(layout.transmitters))
            if len(layout.transmitters) > brief.count:
                return
    for ladder in refusals.changes(brief):
        for change, changed in ladder:
            if count := _Task(changed, tell).count_that_fits:
                yield refusals.would_fit(change, count)
                break


class _Task:
    """A brief, turned to the one of its two mirror images that is searched."""

    def __init__(self, brief: Brief, tell: Tell) -> None:
        self._brief, self.is_image = canonical(brief)
        self._tell, plots = tell, Plots(self._brief)
        self.most = min(plots.most(), MAX_SENSORS)
        self._unavoidable = {kind for kind, _ in refusals.hidden_tracks(self._brief, plots)}
        self.own_hand = (self.is_image,)
        self.both_hands = self.own_hand if is_symmetrical(brief) else (False, True)

    def search(self, hands: tuple[bool, ...]) -> Search:
        return Search(self._brief, hands, self._unavoidable, self._tell)

    def passing(self, search: Search) -> Outcome | None:
        count = self._brief.count
        if self._brief.fewest and not count and (found := self._under_the_usual(search.hands)):
            return found
        if not count:
            return self._outcome(search, search.first(self._counts()))
        # It takes the very steps that the free search and each smaller number would, and then adds
        # posts. So no number fails where a smaller one works, unless the posts have no room.
        layout = search.first(range(min(count, USUAL_POSTS), count + 1), is_patient=True)
        for fewer in reversed(range(_LEAST_POSTS, min(count, USUAL_POSTS))):
            if not layout and not search.hopeless:
                layout = (search := self.search(search.hands)).of_size(fewer)
        if layout and len(layout.transmitters) < count:
            layout = search.of_size(count, grown_from=layout)
        return self._outcome(search, layout)

    def passing_for_itself(self) -> Outcome | None:
        """What the mirror image would be warned of is no reason to refuse this crossing."""
        is_worth_trying = len(self.both_hands) > 1 and (self._brief.count or self.count_that_fits)
        return self.passing(self.search(self.own_hand)) if is_worth_trying else None

    def passing_if_likely(self) -> Outcome | None:
        if not (self._brief.count or self.count_that_fits):
            return None
        return self.passing(self.search(self.both_hands)) or self.passing_for_itself()

    def flawed(self, search: Search) -> Outcome | None:
        """Covered, with as few kinds of warning as can be found."""
        while search.relax():
            if layout := search.first(self._counts()):
                return self._outcome(search, layout)
        return None

    @cached_property
    def count_that_fits(self) -> int | None:
        """The number asked for, or else a generous one, if a single try shows that it will do."""
        generous = USUAL_POSTS + 1 + len(self._brief.site.crossing.tracks_m)
        if (count := min(self._brief.count or generous, self.most)) < _LEAST_POSTS:
            return None
        is_found = self.search(self.own_hand).of_size(count, is_polished=False)
        return count if is_found else None

    def nearest(self, search: Search) -> Layout:
        return search.nearest or search.plots.even(self._counts()[0])

    def _counts(self) -> range:
        if count := self._brief.count:
            return range(count, count + 1)
        return range(min(USUAL_POSTS, self.most), self.most + 1)

    def _under_the_usual(self, hands: tuple[bool, ...]) -> Outcome | None:
        found = None
        for count in reversed(range(_LEAST_POSTS, self._counts()[0])):
            search = self.search(hands)
            if not (layout := search.of_size(count)):
                break
            found = self._outcome(search, layout)
        return found

    def _outcome(self, search: Search, layout: Layout | None) -> Outcome | None:
        if not layout:
            return None
        site, coverage = search.proved(layout, self.is_image)
        return Outcome(site, review(site, coverage))
