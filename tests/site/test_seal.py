import codecs
import shutil

import pytest

from kszp.api import load_site
from kszp.cli.main import main
from tests.helpers import SAMPLES, kszp, site_text


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1251"])
def test_a_seal_changes_nothing_else_in_the_file(tmp_path, encoding, newline):
    path = tmp_path / "site.toml"
    text = site_text().replace("Single track", "Переезд").replace("\n", newline)
    for name in ("Переезд", "Другой"):
        text = text.replace("Переезд", name)
        path.write_bytes(text.encode(encoding))
        path.chmod(0o640)
        assert main(["seal", str(path)]) == 0
        site, sealed = load_site(path), codecs.decode(path.read_bytes(), encoding)
        assert sealed == f'seal = "{site.checksum}"{newline}' + text[text.index("# One") :]
        assert (site.name, path.stat().st_mode & 0o777) == (name, 0o640)
        text = sealed


@pytest.mark.parametrize(
    ("name", "old", "new", "breaks"),
    [
        ("wired-site.toml", "-7.75", "-7.7", True),
        ("wired-site.toml", "notice = [1, 0]", "notice = [0, 1]", True),
        ("wired-site.toml", "57600", "38400", True),
        ("module-profile.toml", "[8, 0]", "[80, 0]", True),
        ("wired-site.toml", "[wiring]", "# Checked.\n\n[ wiring ]", False),
    ],
)
def test_run_refuses_a_sealed_site_that_has_changed(tmp_path, capsys, name, old, new, breaks):
    shutil.copytree(SAMPLES / "v1", tmp_path, dirs_exist_ok=True)
    (tmp_path / name).write_text((tmp_path / name).read_text().replace(old, new, 1))
    status = main(["run", str(tmp_path / "wired-site.toml")])
    said = capsys.readouterr().err
    assert (status, "changed since it was sealed" in said) == ((1, True) if breaks else (2, False))
    assert main(["check", str(tmp_path / "wired-site.toml")]) == breaks


def test_a_bundled_site_is_not_sealed():
    result = kszp("seal", "skew")
    assert (result.returncode, "seal a copy" in result.stderr) == (2, True)
