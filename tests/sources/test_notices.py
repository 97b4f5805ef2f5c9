import pytest

from hydrocost.sources.notices import list_notices
from hydrocost.workspace import Workspace


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ("defaults = { units_per_usd = 2 }", ["defaults.units_per_usd has no effect"]),
        ("reserved = true", ["reserved has no effect"]),
        ('fetch = { url = "http://127.0.0.1", edition = {} }', ["not fetched yet", "fetch.edition has no"]),
        ('defaults = { country = "NPL" }', []),
        ("title = 1", []),
    ],
)
def test_a_top_level_key_without_effect_is_told(tmp_path, write_source, keys, said):
    write_source(tmp_path / "raw" / "mine", f'title = "Hers"\n{keys}\n[[tables]]\nfile = "a.csv"', {})
    notices = list(list_notices(Workspace(tmp_path)))
    assert len(notices) == len(said)
    assert all(words in notice for words, notice in zip(said, notices, strict=True))


def test_corrections_that_were_set_aside_are_told_until_their_file_is_deleted(tmp_path, write_source):
    descriptor = 'title = "Hers"\n[[tables]]\nfile = "a.csv"'
    source = write_source(tmp_path / "raw" / "mine", descriptor, {"source.earlier.toml": descriptor})
    (notice,) = list_notices(Workspace(tmp_path))
    assert "`hydrocost correct`" in notice
    source.path("source.earlier.toml").unlink()
    assert not list(list_notices(Workspace(tmp_path)))
