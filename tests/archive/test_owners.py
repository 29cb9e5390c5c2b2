"""A data folder that root, or a colleague, has used must still serve its owner."""

import contextlib
import os
import shutil
import tempfile
from pathlib import Path

import pytest

from kszp.api import InputError, load_site
from kszp.archive import database
from kszp.archive.saved_state import SavedState
from kszp.archive.state_saver import StateSaver
from kszp.core import codes
from kszp.files.permissions import share_with_folder_owner
from kszp.messages.language import speaking
from kszp.site.background import save_background
from kszp.terminal.users import Users
from kszp_sim.world import taught
from tests.archive.test_archive import Kept
from tests.helpers import site_text

SERVICE, COLLEAGUE, STAFF = 64001, 64002, 64003
pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as other users")


@contextlib.contextmanager
def acting_as(user):
    groups = os.getgroups()
    os.setgroups([STAFF])
    os.setegid(user)
    os.seteuid(user)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)
        os.setgroups(groups)


@pytest.fixture
def data():
    """Outside pytest's own folders, which are closed to other users."""
    folder = Path(tempfile.mkdtemp(prefix="kszp-"))
    folder.chmod(0o755)
    os.chown(folder, SERVICE, SERVICE)
    yield folder
    shutil.rmtree(folder)


def run(folder, user, token):
    """All that a controller and `kszp user` read and write. Gives the warnings."""
    kept, users = Kept(folder, token), Users(folder)  # as root, who can read the program's files
    with acting_as(user), contextlib.closing(SavedState(folder, kept.site)) as saved:
        kept.latched = saved.load(kept.warnings.append).latched_faults
        keeper = StateSaver(saved, kept.warnings.append)
        keeper.keep(0, kept.controller.memory)
        keeper.close(kept.controller.memory, clean=True)
        kept.archivist.close()
        try:
            users._write(users.read() | {token: "hash"})
        except InputError as error:
            kept.warnings.append(str(error))
    return kept


@pytest.mark.parametrize("umask", [0o022, 0o077])
@pytest.mark.parametrize(
    ("first", "owner", "mode", "below"),
    [
        (0, SERVICE, 0o755, ""),
        (0, SERVICE, 0o700, "state/kszp"),
        (0, 0, 0o770, ""),
        (COLLEAGUE, SERVICE, 0o770, ""),
    ],
)
def test_after_another_users_run_the_service_still_writes(data, umask, first, owner, mode, below):
    os.chown(data, owner, STAFF)
    data.chmod(mode)
    before = os.umask(umask)
    try:
        assert run(data / below, first, "first").warnings == []
    finally:
        os.umask(before)
    kept = run(data / below, SERVICE, "second")
    assert kept.warnings == [] and len(kept.rows(subject="controller")) == 2
    assert list(Users(data / below).read()) == ["first", "second"]
    assert not Users(data / below).path.stat().st_mode & 0o007


@pytest.mark.parametrize(("reader", "mode"), [(0, 0o755), (COLLEAGUE, 0o775), (COLLEAGUE, 0o755)])
def test_a_reader_can_read_and_leaves_nothing_in_the_way(data, reader, mode):
    os.chown(data, SERVICE, STAFF)
    data.chmod(mode)
    kept = run(data, SERVICE, "first")
    with acting_as(reader):
        assert kept.rows(subject="controller")
    assert {each.stat().st_uid for each in data.iterdir()} == {SERVICE}
    assert run(data, SERVICE, "second").warnings == []


@pytest.mark.parametrize("name", ["archive.sqlite", "state.json", "users.json", ""])
def test_a_spoilt_folder_is_explained_and_the_advice_mends_it(data, name):
    run(data, SERVICE, "first")
    os.chown(data / name, 0, 0)
    (data / name).chmod(0o600 if name.endswith("json") else 0o755)
    kept = run(data, SERVICE, "second")
    said = f"{data / name} belongs to the user root, and kszp runs as the user {SERVICE}. "
    said += f"To mend it, run: sudo chown -R {SERVICE} {data}"
    assert kept.warnings and all(warning.endswith(said) for warning in kept.warnings)
    assert (codes.SAVED_STATE_DAMAGED in kept.latched) == (name == "state.json")
    for each in (data, *data.iterdir()):
        os.chown(each, SERVICE, -1)
    assert run(data, SERVICE, "third").warnings == []


def test_a_colleague_is_told_to_be_the_owner_and_not_to_take_the_folder(data):
    run(data, SERVICE, "first")
    data.chmod(0o700)
    advice = f"от владельца папки: sudo -u {SERVICE} kszp"
    with acting_as(COLLEAGUE), speaking("ru"), pytest.raises(InputError, match=advice):
        database.open_to_read(data)


def test_a_background_that_root_teaches_belongs_to_the_sites_owner(data):
    (data / "site.toml").write_text(site_text("scanned-double"))
    site = taught(load_site(data / "site.toml"))
    for _ in range(2):
        save_background(site, site.backgrounds, "by root")
    assert [each.stat().st_uid for each in data.glob("*.json*")] == [SERVICE] * 2


def test_no_file_is_given_away_through_a_link(data, tmp_path):
    (secret := tmp_path / "secret").touch()
    (data / "soft").symlink_to(secret)
    share_with_folder_owner(data / "soft")
    (data / "hard").hardlink_to(secret)
    share_with_folder_owner(data / "hard")
    assert secret.stat().st_uid == 0
