"""`add-plant`. All plants are made up."""

import pytest

import hydrocost
from hydrocost.sources.folders import Source, workspace_sources
from hydrocost.sources.staging import read_source

OTTER = {"capacity": "12 MW", "cost": "240 crore", "currency": "NPR", "year": 2023, "country": "Nepal"}


@pytest.fixture
def added(home):
    return lambda: read_source(Source("added_plants", home.raw / "added_plants", "workspace"))["observations"]


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, {"capacity_kw": 12_000, "amount": 2.4e9, "amount_as_printed": "240 crore", "country": "NPL"}),
        ({"capacity": 1.234, "cost": 456.789, "currency": "USD"}, {"capacity_kw": 1.234, "amount": 456.789}),
        ({"year": "2079/80", "head": "500 ft", "basis": "actual"}, {"price_year": 2023, "head_m": 152.4}),
        ({"year": "2030 AD"}, {"price_year": 2030}),
    ],
)
def test_the_cost_loads_as_it_was_given(added, given, expected):
    hydrocost.add_plant("Otter Khola", **OTTER | given)
    assert added().iloc[0][list(expected)].to_dict() == expected


@pytest.mark.parametrize("name", ["=Otter", "#1", "ओटर खोला", "Name"])
def test_an_unusual_name_loads(added, name):
    hydrocost.add_plant("Otter Khola", **OTTER)
    hydrocost.add_plant(name, **OTTER)
    assert [each.lstrip("'") for each in added()["project_name"]] == ["Otter Khola", name]


def test_the_same_cost_is_added_once_and_another_gets_its_own_id(added):
    variants = ({}, {}, {"capacity": "12000 kW", "cost": 2.4e9}, {"cost": 3e9})
    ids = [hydrocost.add_plant("Otter", **OTTER | more).observation_id for more in variants]
    assert ids == ["added_plants:otter-2023"] * 3 + ["added_plants:otter-2023-2"]
    assert len(added()) == 2


@pytest.mark.parametrize("given", [{"cost": 240}, {"year": "2030 AD"}])
def test_a_cost_that_will_not_train_is_added_with_a_warning(home, given):
    (warning,) = hydrocost.add_plant("Otter", **OTTER | given).warnings
    assert "does not train" in warning


@pytest.mark.parametrize(
    "given",
    [{"capacity": "-5 MW"}, {"cost": "0"}, {"head": "9 km"}, {"currency": "XQZ"}, {"basis": "rumour"}],
)
def test_an_impossible_plant_exits_2_and_leaves_no_source(cli, home, given):
    options = [f"--{name}={value}" for name, value in (OTTER | given).items()]
    assert cli("add-plant", "Otter", *options).code == 2
    assert list(home.raw.iterdir()) == []


def test_a_plant_that_would_be_skipped_is_refused(home):
    with pytest.raises(hydrocost.InputError, match="not hydro"):
        hydrocost.add_plant("Otter Solar Farm", **OTTER)


def test_undo_takes_back_the_edits_and_then_the_plant(home, added):
    otter, mink = (hydrocost.add_plant(name, **OTTER).observation_id for name in ("Otter", "Mink"))
    hydrocost.correct(otter, amount=3e9, reason="A test.")
    hydrocost.edits(undo=otter)
    assert len(added()) == 2
    hydrocost.edits(undo=otter)
    assert added()["observation_id"].tolist() == [mink]
    hydrocost.edits(undo=mink)
    assert workspace_sources(home) == []


def test_a_source_of_the_same_name_is_left_alone(home, write_source):
    write_source(home.raw / "added_plants", "title = 'Mine'", {})
    with pytest.raises(hydrocost.InputError, match="Rename"):
        hydrocost.add_plant("Otter", **OTTER)
