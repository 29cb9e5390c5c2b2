"""The metrics for Prometheus, at `/metrics`."""

import time
from collections.abc import Iterable, Iterator

from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from kszp.core.state import State
from kszp.display.state_json import inputs_object
from kszp.site.model import Site
from kszp.terminal.protocol import Live, shared_clock
from kszp.terminal.views.scanners import fresh_echoes
from kszp.terminal.web_side.backend import Backend


class Metrics(Collector):
    def __init__(self, backend: Backend) -> None:
        self._backend = backend

    def collect(self) -> Iterator[Metric]:
        backend, live = self._backend, self._backend.live
        is_written = not backend.archive.writer.trouble
        yield GaugeMetricFamily("kszp_archive_ok", "The archive is being written", is_written)
        if backend.site.scanners:
            meaning = "Teaching has broken the seal, so the next start will be refused"
            yield GaugeMetricFamily("kszp_seal_broken", meaning, backend.taught.broke_seal)
        if backend.has_relays:
            yield from _of_proof_tests(backend)
        if not live:
            return
        state, age_s = live.state, shared_clock() - live.at
        yield GaugeMetricFamily("kszp_state_age_seconds", "Since the last scan", age_s)
        relays = state.relays._asdict() | {"KF": state.KF}
        yield _gauges("kszp_relay_energised", "As commanded", "relay", relays.items())
        yield _gauges("kszp_input", "As taken", "input", inputs_object(state).items())
        yield from _of_tracks(backend.site, state)
        yield GaugeMetricFamily("kszp_faults", "How many codes are shown", len(state.faults))
        yield _gauges(
            "kszp_fault", "Each code that is shown", "code", ((c, 1) for c in state.faults)
        )
        cycles = zip("ab", live.rounds_s, strict=False)  # none, without beams
        yield _gauges("kszp_scan_seconds", "The last polling cycle", "channel", cycles)
        bad = CounterMetricFamily(
            "kszp_bad_replies", "By device", labels=["line", "source", "cause"]
        )
        for (line, source, cause), count in live.bad_replies.items():
            bad.add_metric([str(line), f"{source:02X}", cause], count)
        yield bad
        if backend.site.scanners:
            yield from _of_scanners(backend.site, live)
        margins = enumerate(backend.viewer.margins(live))
        if of_open := [m for n, m in margins if m is not None and not state.blocked_beams >> n & 1]:
            meaning = "The weakest open beam's level over its open threshold"
            yield GaugeMetricFamily("kszp_weakest_margin_ratio", meaning, min(of_open))


def _of_proof_tests(backend: Backend) -> Iterator[Metric]:
    tests = backend.proof_tests
    t = backend.live.state.t if backend.live else 0.0
    is_overdue = tests.is_overdue(time.time(), backend.site.terminal.proof_test_days, t)
    yield GaugeMetricFamily("kszp_proof_test_overdue", "The relays need a proof test", is_overdue)
    yield GaugeMetricFamily("kszp_proof_test_failed", "The last one failed", tests.has_failed)
    if tests.last_pass:
        name = "kszp_proof_test_passed_timestamp_seconds"
        yield GaugeMetricFamily(name, "When one last passed", tests.last_pass.utc)


def _of_tracks(site: Site, state: State) -> Iterator[Metric]:
    for name, meaning, tracks in (
        ("train", "It has a train", state.trains),
        ("unwatched", "It has no train of its own, and is hidden", state.unwatched),
        ("hidden_too_long", "It has been hidden for over the site's limit", state.hidden_for_long),
    ):
        values = ((str(n + 1), n in tracks) for n in range(len(site.crossing.tracks_m)))
        yield _gauges(f"kszp_track_{name}", meaning, "track", values)


def _of_scanners(site: Site, live: Live) -> Iterator[Metric]:
    names, seen, links = [s.name for s in site.scanners], live.insight.scanners, live.receptions

    def gauges(name: str, meaning: str, values: Iterable[float | None]) -> Metric:
        known = ((which, v) for which, v in zip(names, values, strict=True) if v is not None)
        return _gauges(f"kszp_scanner_{name}", meaning, "scanner", known)

    yield gauges("up", "Its rays prove something", (each.is_trusted for each in seen))
    yield gauges("scan_age_seconds", "Since its last scan", (each.age_s for each in seen))
    yield gauges(
        "delay_seconds", "How old its last scan was when it was used", (r.age_s for r in links)
    )
    yield gauges(
        "longest_delay_seconds", "The most since the start", (each.oldest_s for each in links)
    )
    yield gauges(
        "background_ratio",
        "The share of its steady background that its last scan met",
        (each.background_share if fresh_echoes(each) else None for each in seen),
    )
    yield gauges(
        "turned_degrees", "Anticlockwise, since it was taught", (each.turned_deg for each in seen)
    )
    yield gauges(
        "dirty",
        "It reports a dirty window",
        (each.echoes.status == "dirty" if each.echoes else None for each in seen),
    )
    scans = CounterMetricFamily("kszp_scanner_scans", "Received", labels=["scanner"])
    for name, link in zip(names, links, strict=True):
        scans.add_metric([name], link.received)
    yield scans


def _gauges(name: str, meaning: str, label: str, values: Iterable[tuple[str, float]]) -> Metric:
    family = GaugeMetricFamily(name, meaning, labels=[label])
    for which, value in values:
        family.add_metric([which], value)
    return family
