"""A program written against any release keeps working. Anything may be added."""

import pkgutil

import pytest

from . import interface
from .released_code import RELEASES


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.version)
def released(request):
    return request.param.read_interface()


def find_command_breaks(old, new):
    breaks = [f"{command} is gone" for command in old.keys() - new.keys()]
    for command in old.keys() & new.keys():
        for flag in old[command] | new[command]:
            was, now = old[command].get(flag, ""), new[command].get(flag, "")
            # A single value may become repeatable, and a required one optional.
            changed = was and not now.removeprefix("required ").startswith(was.removeprefix("required "))
            if changed or ("required" in now and "required" not in was):
                breaks.append(f"{command} {flag}: was {was or 'absent'}, is {now or 'absent'}")
    return breaks


def find_parameter_breaks(old, new):
    if old is None or new is None:
        return [] if old == new else ["is called differently"]
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    breaks = []
    for place, (name, kind, default) in enumerate(old):
        new_place, new_kind, new_default = now.pop(name, (None, None, None))
        if new_kind not in (kind, "positional_or_keyword"):
            breaks.append(f"{name} is gone, or passed differently")
        elif kind.startswith("positional") and new_place != place:
            breaks.append(f"{name} has moved")
        elif default not in ("required", new_default) and (
            default != "optional" or new_default == "required"
        ):
            breaks.append(f"{name} has another default")
    added = [name for name, (_, kind, default) in now.items() if default == "required" and "var" not in kind]
    return breaks + [f"{name} is new and required" for name in added]


def test_every_command_and_flag_remains(released):
    assert find_command_breaks(released["commands"], interface.describe_commands()) == []


@pytest.mark.parametrize(
    "command", [command for commands in interface.READS.values() for command in commands]
)
def test_every_json_key_remains(built, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    interface.write_made_up_files()
    keys = interface.list_keys(interface.run_json(command, built.root))
    recorded = [release.read_interface()["json_keys"] for release in RELEASES]
    released_keys = {key for by_command in recorded for key in by_command.get(command, [])}
    assert released_keys, "no release's interface has this command"
    assert released_keys - set(keys) == set()


def test_every_relation_keeps_its_columns_and_their_types(released, built):
    now = interface.describe_relations(built.root)
    kept = {
        relation: {column: now.get(relation, {}).get(column) for column in columns}
        for relation, columns in released["relations"].items()
    }
    assert kept == released["relations"]


def test_every_macro_keeps_its_parameters_in_order(released, built):
    now = interface.describe_macros(built.root)
    kept = {name: now[name][: len(old)] for name, old in released["macros"].items() if name in now}
    assert kept == released["macros"]


def test_every_python_name_keeps_its_path_and_arguments(released):
    breaks = []
    for name, old in released["python"].items():
        try:
            new = interface.describe_parameters(pkgutil.resolve_name(name))
        except (ImportError, AttributeError) as error:
            breaks.append(f"{name}: {error}")
        else:
            breaks += [f"{name}: {fault}" for fault in find_parameter_breaks(old, new)]
    assert breaks == []


@pytest.mark.parametrize(
    ("function", "is_break"),
    [
        (lambda a, b=1, *, c=None: 0, False),
        (lambda a=0, b=1, extra=2, c=None, **more: 0, False),
        (lambda a, b=1: 0, True),
        (lambda a, renamed=1, *, c=None: 0, True),
        (lambda a, extra=0, b=1, *, c=None: 0, True),
        (lambda a, *, b=1, c=None: 0, True),
        (lambda a, b=2, *, c=None: 0, True),
        (lambda a, b=1, *, c=None, extra: 0, True),
    ],
)
def test_a_changed_signature_is_caught(function, is_break):
    old = interface.describe_parameters(lambda a, b=1, *, c=None: 0)
    assert bool(find_parameter_breaks(old, interface.describe_parameters(function))) == is_break


@pytest.mark.parametrize(
    ("new", "is_break"),
    [
        ({"add": {"--name": "values", "--keep": "value"}, "more": {}}, False),
        ({}, True),
        ({"add": {}}, True),
        ({"add": {"--name": "switch"}}, True),
        ({"add": {"--name": "required value"}}, True),
        ({"add": {"--name": "value", "argument 1": "required value"}}, True),
    ],
)
def test_a_changed_flag_is_caught(new, is_break):
    assert bool(find_command_breaks({"add": {"--name": "value"}}, new)) == is_break
