"""Finds a layout of beams for a request, or the reasons why there is none.

Numbers of posts are tried from the least up. If no layout passes, the posts may stand closer, and
then one kind of warning after another is allowed, to find the best layout that is still covered.
"""

from collections.abc import Iterator
from functools import cached_property

from kszp.messages.text import Text
from kszp.planning.design.beams import refusals
from kszp.planning.design.beams.post_grid import Layout, PostGrid
from kszp.planning.design.beams.search import OnProgress, Search
from kszp.planning.design.mirror import canonical, is_symmetrical
from kszp.planning.design.request import DesignRequest, Placed
from kszp.planning.warnings.beams import beam_warnings
from kszp.site.hardware import MAX_SENSORS

USUAL_POSTS, _LEAST_POSTS = 6, 2  # a side


def place(request: DesignRequest, on_progress: OnProgress) -> Placed:
    closer = refusals.crowded(request) if request.may_crowd else None
    if reasons := refusals.foreseen(request):
        return place(closer, on_progress) if closer else Placed(None, reasons)
    task = _Task(request, on_progress)
    search = task.search(task.both_images)
    if found := task.passing(search) or task.passing_for_itself():
        return found
    if closer and (found := _Task(closer, on_progress).passing_if_likely()):
        return found
    hopeless, best = search.hopeless, task.flawed(search)
    if best and (request.accept_warnings or not best.remarks):
        return best
    if best and best.site:
        reasons = refusals.flawed(best.site, best.remarks)
    else:
        reasons = refusals.unsafe(*search.proved(task.nearest(search), task.is_image))
    reasons.append(refusals.HOPELESS if hopeless else refusals.NOT_PROVED)
    return Placed(
        None, [*reasons, *_what_would_do(request, on_progress), *[refusals.ACCEPT] * bool(best)]
    )


def _what_would_do(request: DesignRequest, on_progress: OnProgress) -> Iterator[Text]:
    """Tries changes to the request, and names those with which a layout is found."""
    if request.count:
        task = _Task(request, on_progress)
        counts = range(min(request.count + 1, USUAL_POSTS), task.most + 1)
        others = (count for count in counts if count != request.count)
        if layout := task.search(task.own_image).first(others, is_polished=False):
            yield refusals.would_fit(refusals.AS_IT_IS, len(layout.transmitters))
            if len(layout.transmitters) > request.count:
                return
    for steps in refusals.changes(request):
        for change, changed in steps:
            if count := _Task(changed, on_progress).count_that_fits:
                yield refusals.would_fit(change, count)
                break


class _Task:
    """The searches for one request.

    Traffic keeps to one side, so a crossing and its mirror image get different warnings. A layout
    that passes for `both_images` is preferred, because mirror-image crossings then get mirror-image
    layouts. Failing that, one that passes for its `own_image` will do.
    """

    def __init__(self, request: DesignRequest, on_progress: OnProgress) -> None:
        self._request, self.is_image = canonical(request)
        self._on_progress, grid = on_progress, PostGrid(self._request)
        self.most = min(grid.most(), MAX_SENSORS)
        self._unavoidable = {kind for kind, _ in refusals.hidden_tracks(self._request, grid)}
        self.own_image = (self.is_image,)
        self.both_images = self.own_image if is_symmetrical(request) else (False, True)

    def search(self, images: tuple[bool, ...]) -> Search:
        return Search(self._request, images, self._unavoidable, self._on_progress)

    def passing(self, search: Search) -> Placed | None:
        count = self._request.count
        if self._request.fewest and not count and (found := self._under_the_usual(search.images)):
            return found
        if not count:
            return self._placed(search, search.first(self._counts()))
        # For a given number, repeat the search for each smaller number too, and add posts to what
        # it finds. So no number fails where a smaller one works, unless the posts have no room.
        layout = search.first(range(min(count, USUAL_POSTS), count + 1), is_patient=True)
        for fewer in reversed(range(_LEAST_POSTS, min(count, USUAL_POSTS))):
            if not layout and not search.hopeless:
                layout = (search := self.search(search.images)).of_size(fewer)
        if layout and len(layout.transmitters) < count:
            layout = search.of_size(count, grown_from=layout)
        return self._placed(search, layout)

    def passing_for_itself(self) -> Placed | None:
        """What the mirror image would be warned of is no reason to refuse this crossing."""
        is_worth_trying = len(self.both_images) > 1 and (
            self._request.count or self.count_that_fits
        )
        return self.passing(self.search(self.own_image)) if is_worth_trying else None

    def passing_if_likely(self) -> Placed | None:
        if not (self._request.count or self.count_that_fits):
            return None
        return self.passing(self.search(self.both_images)) or self.passing_for_itself()

    def flawed(self, search: Search) -> Placed | None:
        """A layout that is covered, with as few kinds of warning as the search can manage."""
        while search.relax():
            if layout := search.first(self._counts()):
                return self._placed(search, layout)
        return None

    @cached_property
    def count_that_fits(self) -> int | None:
        """The number asked for, or else a generous one, if a single try shows that it will do."""
        generous = USUAL_POSTS + 1 + len(self._request.site.crossing.tracks_m)
        if (count := min(self._request.count or generous, self.most)) < _LEAST_POSTS:
            return None
        is_found = self.search(self.own_image).of_size(count, is_polished=False)
        return count if is_found else None

    def nearest(self, search: Search) -> Layout:
        return search.nearest or search.grid.even(self._counts()[0])

    def _counts(self) -> range:
        if count := self._request.count:
            return range(count, count + 1)
        return range(min(USUAL_POSTS, self.most), self.most + 1)

    def _under_the_usual(self, images: tuple[bool, ...]) -> Placed | None:
        found = None
        for count in reversed(range(_LEAST_POSTS, self._counts()[0])):
            search = self.search(images)
            if not (layout := search.of_size(count)):
                break
            found = self._placed(search, layout)
        return found

    def _placed(self, search: Search, layout: Layout | None) -> Placed | None:
        if not layout:
            return None
        site, coverage = search.proved(layout, self.is_image)
        return Placed(site, beam_warnings(site, coverage))
