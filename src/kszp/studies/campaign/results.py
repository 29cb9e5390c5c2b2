"""Adding up the trials."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np

from kszp.studies.campaign.confidence import mean_between, share_at_most
from kszp.studies.campaign.life import LifeResult
from kszp.studies.campaign.life_results import LifeResults, Summary
from kszp.studies.campaign.single_trials import DETECTORS, PassingResult, StallResult
from kszp_sim.trials.beam_trials import TRAFFIC

TrialResult = StallResult | PassingResult | LifeResult
_WHEN = {"under_notice": True, "without_notice": False}


@dataclass
class Results:
    detectors: tuple[str, ...] = DETECTORS
    stalls: dict[str, Counter[tuple[str, str]]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    """By the kind of trial, then the detector and the outcome."""
    delays_s: dict[tuple[str, bool], list[float]] = field(default_factory=lambda: defaultdict(list))
    """By the detector, and whether there was notice. Not with device faults."""
    runs: dict[tuple[str, int], list[PassingResult]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """By the kind of trial, and of traffic."""
    sorts: dict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    """Our own outcomes, by the sort of obstacle."""
    life: LifeResults = field(default_factory=LifeResults)
    saved: list[str] = field(default_factory=list)

    def add(self, kind: str, number: int, result: TrialResult) -> None:
        if isinstance(result, LifeResult):
            self.life.add(kind, result)
            return
        if isinstance(result, PassingResult):
            sort = number % len(TRAFFIC) if kind == "traffic" else 0
            self.runs[kind, sort].append(result._replace(failures=[]))
            return
        self.stalls[kind].update(zip(self.detectors, result.outcomes, strict=True))
        self.sorts[result.sort][result.outcomes[0]] += 1
        for detector, delay_s in zip(self.detectors, result.delays_s, strict=True):
            if kind == "stall" and delay_s is not None and result.notice is not None:
                self.delays_s[detector, result.notice].append(delay_s)

    @property
    def has_failed(self) -> bool:
        failures = (each["kszp", "miss"] + each["kszp", "late"] for each in self.stalls.values())
        return any(failures) or self.life.has_failed

    def summary(self) -> Summary:
        names, stalls = self.detectors, sorted(self.stalls.items(), reverse=True)
        return {
            "detectors": list(names),
            "obstacles": [_obstacles(names, *each) for each in stalls],
            "obstacle_sorts": {
                sort: {"trials": each.total(), "missed": each["miss"], "late": each["late"]}
                for sort, each in sorted(self.sorts.items())
            },
            "time_to_alarm_s": {
                when: {name: _times(self.delays_s[name, notice]) for name in names}
                for when, notice in _WHEN.items()
            },
            "false_alarms": [
                _false_alarms(names, *key, runs) for key, runs in sorted(self.runs.items())
            ],
            "life": self.life.summary(),
            "scenarios": sorted(self.saved),
        }


def _obstacles(names: tuple[str, ...], kind: str, counts: Counter[tuple[str, str]]) -> Summary:
    trials = counts.total() // len(names)
    return {"kind": kind, "trials": trials} | {
        name: {
            "missed": counts[name, "miss"],
            "late": counts[name, "late"],
            "missed_share_at_most": share_at_most(counts[name, "miss"], trials),
        }
        for name in names
    }


def _times(delays_s: list[float]) -> Summary | None:
    if not delays_s:
        return None
    ordered, count = np.round(sorted(delays_s), 2), len(delays_s)
    spread = 0.98 * count**0.5  # the ranks that hold the median with 95 % confidence
    ranks = max(int(count / 2 - spread), 0), min(int(count / 2 + spread), count - 1)
    return {
        "count": count,
        "median": ordered[count // 2],
        "median_between": [ordered[rank] for rank in ranks],
        "p99": ordered[int(0.99 * count)],
        "longest": ordered[-1],
    }


def _false_alarms(
    names: tuple[str, ...], kind: str, sort: int, runs: list[PassingResult]
) -> Summary:
    hours = max(sum(run.duration_s for run in runs), 0.1) / 3600
    found: Summary = {"kind": kind, "hours": round(hours, 3)}
    if kind == "traffic":
        found["per_hour"], found["speed_kmh"] = TRAFFIC[sort]
    elif kind == "train":
        found["trains"] = sum(run.trains for run in runs)
    else:
        found["vehicles"] = sum(run.vehicles for run in runs)
    for n, name in enumerate(names):
        count = sum(run.false_alarms[n] for run in runs)
        found[name] = {
            "count": count,
            "per_hour": round(count / hours, 2),
            "per_hour_between": [round(each / hours, 2) for each in mean_between(count)],
            "share_of_time": round(sum(run.signalling_s[n] for run in runs) / 3600 / hours, 4),
        }
    return found
