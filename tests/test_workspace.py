import pytest

from hydrocost.errors import InputError
from hydrocost.money.settings import MoneySettings
from hydrocost.workspace import FORMAT_VERSION, Workspace


def test_the_default_is_a_folder_named_workspace(monkeypatch, tmp_path):
    monkeypatch.delenv("HYDROCOST_WORKSPACE")
    monkeypatch.chdir(tmp_path)
    assert Workspace.locate().root == tmp_path / "workspace"


def test_a_newer_format_is_refused(tmp_path):
    Workspace(tmp_path).create().format_file.write_text(str(FORMAT_VERSION + 1))
    with pytest.raises(InputError, match="Upgrade hydrocost"):
        Workspace.locate(tmp_path)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[money]\nbase_yeer = 2020", "did you mean 'base_year'"),
        ("[mony]\nbase_year = 2020", "did you mean 'money'"),
        ("base_year = 2020", r"is not a \[section\]"),
        ('[money]\nbase_year = "soon"', "base_year: Input should be a valid integer"),
        ("[money", "not valid TOML"),
    ],
)
def test_a_bad_setting_is_named(tmp_path, text, message):
    (tmp_path / "settings.toml").write_text(text)
    with pytest.raises(InputError, match=message):
        Workspace(tmp_path).settings("money", MoneySettings)
