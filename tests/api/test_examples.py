"""The examples in the docstrings and in docs/python.md."""

import doctest
import inspect
import re

import pytest

import hydrocost

FUNCTIONS = [name for name in hydrocost.__all__ if name.islower()]
CHANGING_THE_WORKSPACE = ("refresh", "correct", "exclude", "add_plant", "review")


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_docstring_names_each_parameter_and_its_example_runs(name, in_built, request, monkeypatch):
    if name in CHANGING_THE_WORKSPACE:
        monkeypatch.setenv("HYDROCOST_WORKSPACE", str(request.getfixturevalue("built_copy").root))
    function = getattr(hydrocost, name)
    _, parameters, example = re.split(r"\n(?:Args|Example):\n", inspect.getdoc(function))
    described = ", ".join(re.findall(r"^    (\w[\w, ]*):", parameters, re.MULTILINE)).split(", ")
    assert sorted(described) == sorted(inspect.signature(function).parameters)
    test = doctest.DocTestParser().get_doctest(example, {"hydrocost": hydrocost}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test)
    assert (failed, attempted > 0) == (0, True)


def test_the_page_runs_and_a_query_sees_the_new_release(built_copy, pytestconfig, monkeypatch, tmp_path):
    monkeypatch.setenv("HYDROCOST_WORKSPACE", str(built_copy.root))
    monkeypatch.chdir(tmp_path)
    page = (pytestconfig.rootpath / "docs" / "python.md").read_text(encoding="utf-8")
    names = {}
    with hydrocost.connect() as earlier:
        exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)  # noqa: S102
        assert earlier.sql("FROM costs WHERE source_id = 'mine'").fetchall() == []
    assert names["mine"]["project_name"].tolist() == ["Otter Khola"]
    assert all(f"hydrocost.{name}(" in page for name in FUNCTIONS)
