"""What the consoles say of things that no state line shows."""

import pytest

from kszp.api import Scan, load_site
from kszp.core.scan import AppsChannel
from kszp.messages.language import speaking
from kszp.service.console import Console
from kszp.service.error_counts import ErrorCounts
from kszp.service.log import Log
from kszp.service.standard_streams import StandardStreams
from tests.helpers import SAMPLES, Crossing


@pytest.mark.parametrize(
    ("site", "has_kf"), [("single-track", False), (SAMPLES / "v4" / "wired-site.toml", True)]
)
def test_the_log_names_relay_kf_only_where_it_is_wired(capsys, site, has_kf):
    log = Log(StandardStreams(), load_site(site), to_journal=False)
    for state in Crossing().run(1).set(charger_failed=True).run(2).states:
        log.show(state)
    logged = capsys.readouterr().out
    assert ("charger failed" in logged, "KF drops" in logged) == (True, has_kf)


def test_each_report_counts_only_the_new_errors_and_in_the_readers_language(capsys):
    counts = ErrorCounts(Console(StandardStreams(), load_site("single-track")))
    counts.bad_replies[1, 0x12, "lost"] += 5
    counts.report()
    assert capsys.readouterr().out.endswith(": no reply from 12 on line 1 (5)\n")
    counts.bad_replies[1, 0x12, "lost"] += 2
    counts.observe(Scan(1.0, (), apps=(AppsChannel(2, refused=(("signature", 3),)),)))
    with speaking("ru"):
        counts.report()
    refused, bad = capsys.readouterr().out.splitlines()
    assert refused.endswith(": неверная подпись, канал 2 (3)")
    assert bad.endswith(": нет ответа, устройство 12, линия 1 (2)")
