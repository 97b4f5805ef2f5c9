import pytest


@pytest.fixture
def in_built(built, monkeypatch, tmp_path):
    """Makes the bundled workspace the default one. Tests must not change it."""
    monkeypatch.setenv("HYDROCOST_WORKSPACE", str(built.root))
    monkeypatch.chdir(tmp_path)
