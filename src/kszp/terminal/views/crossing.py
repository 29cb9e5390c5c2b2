"""A site and a state, as the page draws them."""

import math
from bisect import bisect_left
from functools import lru_cache
from itertools import accumulate
from operator import or_
from typing import Any

import numpy as np

from kszp import __version__
from kszp.core import codes
from kszp.core.beams.layout import Layout
from kszp.core.beams.ranges import OPEN_FROM
from kszp.core.insight import Insight
from kszp.core.scan import MODULE_LINE
from kszp.core.state import AppsState, Relays, State
from kszp.display.banner import details, headline, obstacle_relay
from kszp.display.events import reason_text
from kszp.display.fault_codes import explain
from kszp.display.phrases import text_of
from kszp.display.relays import RELAY_MEANINGS
from kszp.display.state_json import apps_object, inputs_object
from kszp.display.vehicle_place import Locator
from kszp.field.causes import apps_refusal_text, bad_reply_text
from kszp.files.addresses import format_address
from kszp.messages.language import Language
from kszp.messages.text import tr
from kszp.site import geometry
from kszp.site.bitsets import as_flags
from kszp.site.coverage.result import Coverage
from kszp.site.model import Site
from kszp.site.titles import site_title
from kszp.terminal.protocol import Live
from kszp.terminal.views.names import names_object
from kszp.terminal.views.scanners import (
    background_tag,
    scan_object,
    scanners_plan,
    self_checks,
    shaded_boxes,
)

_CELL_M, _MOST_SHADED = 0.9, 60
_FAULTS_SHOWN = 80
_RELAYS = (*Relays._fields, "KF")


class Viewer:
    """A spot is a watched place: see `kszp.core`. Sets of spots and of beams are integers."""

    def __init__(self, site: Site, coverage: Coverage) -> None:
        self.site, self._coverage, self._layout = site, coverage, Layout(site)
        places = [
            (s.placement.x_m, s.placement.y_m, s.placement.heading_deg) for s in coverage.spots
        ]
        self._places = np.array(places).reshape(-1, 3)
        _, cells = np.unique(np.round(self._places[:, :2] / _CELL_M), axis=0, return_inverse=True)
        self._cells = cells.ravel()
        self._shaded = lru_cache(maxsize=32)(self._some_placements)
        self._locator = Locator(site, coverage)
        self._beam_spots = (1 << len(coverage.spots)) - 1

    def plan(self, language: Language) -> dict[str, Any]:
        site = self.site
        return {
            "name": site.name,
            "title": site_title(site).to(language),
            "checksum": site.checksum,
            "version": __version__,
            **vars(site.crossing),
            "clearance_m": geometry.clearance_m(site.crossing),
            "slant": geometry.slant(site.crossing),
            "obstacle_m": (geometry.OBSTACLE_LENGTH_M, geometry.OBSTACLE_WIDTH_M),
            "alarm_time_s": round(geometry.alarm_time_s(site), 1),
            "transmitters": list(map(vars, site.transmitters)),
            "receivers": list(map(vars, site.receivers)),
            **scanners_plan(site),
            **names_object(language),
            "modules": [
                {
                    "id": module.device,
                    "source": module.source,
                    "profile": module.profile.name.rpartition("/")[2],
                    "relays": [name for name, _ in module.relays],
                    "contacts": [name for name, _, _ in module.contacts],
                }
                for module in site.modules
            ],
            "apps_address": site.apps and format_address(site.apps.listen),
        }

    def frame(self, language: Language, state: State, insight: Insight) -> dict[str, Any]:
        """What both the live page and a playback show."""
        present, stationary, t = state.present_spots, state.stationary_spots, state.t
        unproved = present & insight.unproved_spots
        cut_off = self._cut_off(state.faults)
        no_link = dict.fromkeys(cut_off, tr("no link to its module").to(language))
        since, notice_since = self._covered_since(present, insight), insight.notice_since
        alarm_at = None if notice_since is None else notice_since + geometry.alarm_time_s(self.site)
        limit_s = (
            geometry.STATIONARY_UNDER_NOTICE_S if state.inputs.notice else geometry.STATIONARY_S
        )
        shades = {
            "moving": present & ~unproved & ~stationary,
            "standing": stationary & ~unproved,
            "unproved": unproved,
        }
        return {
            "t": t,
            **self._banner(language, state, insight, cut_off),
            "mode": text_of(state.mode).to(language),
            "relays": state.relays._asdict() | {"KF": state.KF} | dict.fromkeys(cut_off, False),
            "cut_off": cut_off,
            "reasons": {
                name: reason_text(language, each, t) for name, each in state.reasons.items()
            }
            | ({} if state.KF else {"KF": RELAY_MEANINGS["KF"].to(language)})
            | no_link,
            "inputs": inputs_object(state),
            "faults": [_fault(language, code) for code in state.faults[:_FAULTS_SHOWN]],
            "beams": "".join(self._beam_letter(bit, state) for bit in self._layout.bits),
            **{kind: self._shaded(spots & self._beam_spots) for kind, spots in shades.items()},
            "boxes": shaded_boxes(self._coverage, shades),
            "scans": list(map(scan_object, insight.scanners)),
            "background": background_tag(insight.scanners),
            "timer": {
                "covered_s": round(t - since, 1) if since > -math.inf else None,
                "limit_s": limit_s,
                "seen": bool(present & ~unproved),
                "stationary": bool(stationary),
                "in_clearance": bool(present & self._coverage.all_in_clearance),
            }
            if present
            else None,
            "alarm_in_s": None if alarm_at is None else round(max(alarm_at - t, 0), 1),
            "trains": state.trains,
            "unwatched": state.unwatched,
            "hidden_for_long": state.hidden_for_long,
            "switch_offs": insight.switch_offs,
        }

    def live(self, language: Language, live: Live) -> dict[str, Any]:
        state, insight, used = live.state, live.insight, self._layout.used
        setup_left_s, heater_left_s = insight.setup_until - state.t, insight.heater_until - state.t
        return self.frame(language, state, insight) | {
            "levels": [self._known(channel.levels, channel.known) for channel in insight.channels],
            "occupied": [
                bool(self._coverage.spots_within(used & ~c.open)) for c in insight.channels
            ],
            "ranges": state.ranges,
            "margins": self.margins(live),
            "weak": [n for n, bit in enumerate(self._layout.bits) if insight.weak_beams & bit],
            "setup": insight.setup
            and {
                "mode": insight.setup,
                "left_s": round(setup_left_s),
                "finished": insight.setup_finished,
            },
            "heater": None
            if insight.heater_forced is None
            else {"on": insight.heater_forced, "left_s": round(heater_left_s)},
            "readback": dict(zip(Relays._fields, live.readback, strict=False), KF=live.readback_kf),
            "troubles": [each._asdict() for each in live.troubles],
            "bad_replies": [[*key, count] for key, count in live.bad_replies.items()],
            "bad_reply_names": {
                cause: bad_reply_text(cause).to(language) for _, _, cause in live.bad_replies
            },
            "self_checks": self_checks(language, live),
            "rounds_ms": [round(1000 * each, 1) for each in live.rounds_s],
            "temperature_c": live.temperature_c,
            "apps": state.apps and _apps(language, state.apps),
            "scene": live.scene,
        }

    def levels(self, live: Live) -> list[int | None]:
        """The lower of the two channels', or None unless both are known."""
        if not live.insight.channels:
            return []
        a, b = live.insight.channels
        return self._known(list(map(min, a.levels, b.levels)), a.known & b.known)

    def margins(self, live: Live) -> list[float | None]:
        """How many times each beam's level is what it takes to open it."""
        pairs = zip(self.levels(live), live.state.ranges, strict=True)
        return [None if level is None else round(level / OPEN_FROM[r], 2) for level, r in pairs]

    def _banner(
        self, language: Language, state: State, insight: Insight, cut_off: list[str]
    ) -> dict[str, Any]:
        relay = obstacle_relay(state)
        if "T" in cut_off and relay != "T":
            title = tr("ALARM: no link to relay T").to(language)
            why = tr("Its module's watchdog releases it within a second").to(language)
            return {"grade": "alarm", "title": title, "why": why, "details": []}
        place = self._locator.place(state, insight, state.reasons[relay]) if relay else None
        grade, title, why = headline(language, state, insight.unproved_spots, place)
        return {"grade": grade, "title": title, "why": why, "details": details(language, state)}

    def _cut_off(self, faults: tuple[str, ...]) -> list[str]:
        """The relays that are released whatever the verdict, since their module is out of reach."""
        if not self.site.modules:  # a site from the archive, whose wiring is not known
            return list(_RELAYS) * (codes.LINE_DEAD[MODULE_LINE] in faults)
        return [
            name
            for module in self.site.modules
            for name, _ in module.relays
            if {
                codes.LINE_DEAD[MODULE_LINE],
                codes.no_answer(module.source),
                codes.unguarded(module.source),
            }.intersection(faults)
        ]

    def _known(self, levels: Any, known: int) -> list[int | None]:
        return [
            level if known & bit else None
            for level, bit in zip(levels, self._layout.bits, strict=True)
        ]

    def _beam_letter(self, bit: int, state: State) -> str:
        """x is excluded, u unknown, b blocked and o open."""
        if not self._layout.used & bit:
            return "x"
        return "u" if state.unknown_beams & bit else "b" if state.blocked_beams & bit else "o"

    def _covered_since(self, present: int, insight: Insight) -> float:
        """Since when the watched place that has been covered longest is covered."""
        times = [] if insight.covered_since is None else [insight.covered_since]
        if present & self._beam_spots:
            times.append(self._beams_dark_since(present, insight))
        return min(times, default=-math.inf)

    def _beams_dark_since(self, present: int, insight: Insight) -> float:
        dark = list(accumulate((beams for _, beams in insight.dark_since), or_))
        if not dark:
            return -math.inf
        n = bisect_left(
            dark, True, key=lambda beams: bool(present & self._coverage.spots_within(beams))
        )
        return insight.dark_since[min(n, len(dark) - 1)][0]

    def _some_placements(self, spots: int) -> list[list[float]]:
        """Enough placements to shade these spots: one for each square of the plan that has any."""
        members = np.flatnonzero(as_flags(spots, len(self._places)))
        _, first = np.unique(self._cells[members], return_index=True)
        chosen = members[first][:: len(first) // _MOST_SHADED + 1]
        found: list[list[float]] = np.round(self._places[chosen], 1).tolist()
        return found


def _apps(language: Language, apps: AppsState) -> dict[str, Any]:
    causes = {cause for channel in apps.channels for cause, _ in channel.refused}
    return apps_object(apps) | {
        "remarks": [text_of(remark).to(language) for remark in apps.remarks],
        "refusal_names": {cause: apps_refusal_text(cause).to(language) for cause in causes},
    }


def _fault(language: Language, code: str) -> dict[str, str]:
    found = explain(code)
    meaning, remedy = (text.to(language) for text in found) if found else ("", "")
    return {"code": code, "meaning": meaning, "remedy": remedy}
