import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from hydrocost.errors import HydrocostError
from hydrocost.operations import watching
from hydrocost.operations.watching import scan_inputs, wait_until_still
from hydrocost.workspace import Workspace


@pytest.fixture
def home(tmp_path):
    return Workspace(tmp_path / "home").create()


@pytest.mark.parametrize("name", ["settings.toml", "links.csv", "raw/a.csv", "raw/mine/deep/a.csv"])
def test_adding_editing_and_deleting_are_seen(home, name):
    file = home.root / name
    file.parent.mkdir(parents=True, exist_ok=True)
    seen = [scan_inputs(home).fingerprint]
    for text in ("one", "three"):
        file.write_text(text)
        seen.append(scan_inputs(home).fingerprint)
    assert len(set(seen)) == 3
    file.unlink()
    assert scan_inputs(home).fingerprint == seen[0]


def test_drafts_are_not_seen_and_linked_folders_are(home, tmp_path):
    before = scan_inputs(home).fingerprint
    (home.raw / ".adding-x").mkdir()
    (home.raw / ".adding-x" / "a.csv").touch()
    (outside := tmp_path / "outside").mkdir()
    (home.raw / "linked").symlink_to(outside)
    (outside / "circle").symlink_to(home.raw)
    assert scan_inputs(home).fingerprint == before
    (outside / "a.csv").touch()
    assert scan_inputs(home).fingerprint != before


def test_no_file_is_read(home):
    with (home.raw / "huge.csv").open("wb") as file:
        file.truncate(10**9)
    opened = []
    sys.addaudithook(
        lambda event, details: event == "open" and "huge.csv" in str(details[0]) and opened.append(1)
    )
    scan_inputs(home)
    assert not opened


def test_a_copy_with_an_old_date_is_not_taken_for_still(home):
    (home.raw / "a.csv").touch()
    os.utime(home.raw / "a.csv", (0, 0))
    assert scan_inputs(home).still_s < 3600


@pytest.mark.parametrize("writes", [3, 100])
def test_a_growing_file_is_waited_for_but_not_for_ever(home, monkeypatch, writes):
    (file := home.raw / "a.csv").touch()
    monkeypatch.setattr(
        watching.time,
        "sleep",
        lambda _: (size := file.stat().st_size) < writes and file.write_text("x" * (size + 1)),
    )
    if writes == 3:
        assert wait_until_still(home, 3600).fingerprint == scan_inputs(home).fingerprint
        assert file.read_text() == "xxx"
    else:
        with pytest.raises(HydrocostError, match="keep changing"):
            wait_until_still(home, 3600)


def test_a_write_to_an_old_file_is_not_taken_for_still_where_ctime_is_its_creation(home, monkeypatch):
    (home.raw / "a.csv").write_text("new")
    real_stat = Path.stat

    def stat(path, **options):
        state = real_stat(path, **options)
        fields = {name: getattr(state, name) for name in dir(state) if name.startswith("st_")}
        return SimpleNamespace(**fields | {"st_ctime": 0.0, "st_ctime_ns": 0})

    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", stat)
        still_s = scan_inputs(home).still_s
    assert still_s < 3600
