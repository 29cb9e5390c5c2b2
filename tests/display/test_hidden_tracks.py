"""What the terminal and the console say of a track that is not watched (V5)."""

import re
from types import SimpleNamespace

import pytest

from kszp.archive.proof_tests import ProofTests
from kszp.display.state_json import tracks_object
from kszp.service.live_view import LiveView
from kszp.service.standard_streams import StandardStreams
from kszp.terminal.protocol import Live
from kszp.terminal.views.crossing import Viewer
from kszp.terminal.web_side.metrics import Metrics
from tests.helpers import Crossing


@pytest.mark.parametrize(
    ("tracks", "title", "russian"),
    [
        ({"trains": (0,), "unwatched": (1,)}, "Track 2 is not watched", "Путь 2 не контролируется"),
        ({"unwatched": (0, 1)}, "Tracks 1, 2 are not watched", "Пути 1, 2 не контролируются"),
        (
            {"trains": (0,), "hidden_for_long": (0,)},
            "Track 1 has been hidden for too long",
            "Путь 1 скрыт слишком долго",
        ),
    ],
)
def test_there_is_no_green_tick_and_no_phantom_train(monkeypatch, capsys, tracks, title, russian):
    """V5."""
    crossing = Crossing("double-track")
    state, insight = crossing.state._replace(**tracks), crossing.controller.insight()
    viewer = Viewer(crossing.site, crossing.coverage)
    frame = viewer.frame("en", state, insight)
    assert (frame["grade"], frame["title"]) == ("warning", title)
    assert frame["trains"] == tracks.get("trains", ())
    assert viewer.frame("ru", state, insight)["title"] == russian

    monkeypatch.setenv("LANGUAGE", "en")
    view = LiveView(StandardStreams(), crossing.site, crossing.coverage)
    view.show(state._replace(inputs=state.inputs._replace(switched_off=True)))
    assert re.search(f"Switched off.*{title}", capsys.readouterr().out, re.S)

    backend = SimpleNamespace(
        site=crossing.site,
        viewer=viewer,
        live=Live(0, state, insight, (), (), 0, {}, (), None, ()),
        archive=SimpleNamespace(writer=SimpleNamespace(trouble="")),
        has_relays=True,
        proof_tests=ProofTests(),
    )
    samples = [
        each for family in Metrics(backend).collect() for each in family.samples if each.value
    ]
    assert tracks_object(state) == {
        key: [int(each.labels["track"]) for each in samples if each.name == f"kszp_track_{name}"]
        for key, name in (
            ("trains", "train"),
            ("unwatched", "unwatched"),
            ("hidden_for_long", "hidden_too_long"),
        )
    }
