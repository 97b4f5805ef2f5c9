import json
import shutil
from dataclasses import replace

import pandas as pd
import pytest

from hydrocost.errors import InputError
from hydrocost.models.registry import Registry
from hydrocost.models.training import versions
from hydrocost.models.training.evidence import load_evidence
from hydrocost.models.training.promotion import decide
from hydrocost.models.training.protocols import predict_held_out
from hydrocost.models.training.retraining import retrain
from hydrocost.models.training.settings import ModelSettings
from hydrocost.models.training.versions import load, save, train
from hydrocost.warehouse.connection import open_warehouse

EQUIPMENT = {"scope": "electromechanical", "country": "NPL", "price_year": 2016}


@pytest.fixture
def models(built, tmp_path):
    return shutil.copytree(built.models, tmp_path / "models")


def add_costs(evidence, rows):
    return replace(evidence, costs=pd.concat([evidence.costs, rows], ignore_index=True))


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_same_data_and_seed_give_the_same_model(evidence, built, tmp_path):
    retrain(evidence, tmp_path)
    assert files(tmp_path / "v1") == files(built.models / "v1")
    stored = json.loads((tmp_path / "v1" / "model.json").read_text())
    assert stored["data_hash"] == evidence.data_hash
    assert stored["settings"]["seed"] == 0
    assert "Error (forward): median" in (tmp_path / "v1" / "card.md").read_text()


def test_a_pool_that_has_not_changed_gives_the_same_without_a_new_fit(
    evidence, champion, tmp_path, monkeypatch
):
    fewer = replace(evidence, costs=evidence.costs[evidence.costs["source_id"] != "karimov"])
    save(train(fewer), tmp_path / "afresh")
    fitted = []
    monkeypatch.setattr(
        versions, "predict_held_out", lambda pool: fitted.append(pool.id) or predict_held_out(pool)
    )
    save(train(fewer, champion), tmp_path / "reused")
    assert fitted == ["whole_project"]
    assert files(tmp_path / "reused") == files(tmp_path / "afresh")


def test_costs_spoilt_in_place_do_not_displace_the_champion(evidence, models):
    spoilt = (evidence.costs["source_id"] == "aneel") & (evidence.costs["price_year"] == 2025)
    retrain(
        replace(evidence, costs=evidence.costs.assign(cost=evidence.costs["cost"] * (1 + 4 * spoilt))), models
    )
    assert Registry.load(models).events[-1].decision == "rejected"


@pytest.mark.parametrize(("bundled", "promoted"), [({"dearer"}, True), (set(), False)])
def test_new_costs_are_judged_unless_they_come_with_hydrocost(evidence, champion, bundled, promoted):
    recent = evidence.costs.query("source_id == 'aneel' and price_year == 2025")
    ids = "dearer:" + recent["observation_id"]
    dearer = recent.assign(source_id="dearer", observation_id=ids, project_id=ids, cost=recent["cost"] * 5)
    upgraded = replace(add_costs(evidence, dearer), bundled_sources=frozenset(bundled))
    assert decide(upgraded, champion, train(upgraded, champion)).promoted == promoted


def test_only_a_change_makes_a_version(evidence, models):
    retrain(evidence, models)
    assert len(Registry.load(models).events) == 1
    retrain(replace(evidence, settings=ModelSettings(seed=1)), models)
    assert Registry.load(models).champions == [1, 2]


@pytest.mark.parametrize(
    "poison",
    [
        {"count": 80, "level": 1100, **EQUIPMENT},
        {"count": 30, "level": 520, **EQUIPMENT},
        {"count": 12, "level": 60, **EQUIPMENT},
        {"count": 40, "level": 360, "noise": 1.0, **EQUIPMENT},
        {"count": 70, "level": 7000, "country": "NPL"},
        {"count": 12, "level": 20_000, "country": "NPL"},
        {"count": 40, "level": 5000, "country": "BRA", "price_year": 2026},
        {"count": 150, "level": 1800, "noise": 1.0, "country": "BRA", "price_year": 2014},
    ],
    ids=[
        "many dear",
        "half as dear again",
        "a few cheap",
        "noise",
        "whole plants",
        "a few whole plants",
        "after all others",
        "noisy whole plants",
    ],
)
def test_a_poisoned_source_does_not_displace_the_champion(evidence, made_up_costs, models, poison):
    retrain(add_costs(evidence, made_up_costs("poison", **poison)), models)
    registry = Registry.load(models)
    assert registry.served == 1
    assert (registry.events[-1].version, registry.events[-1].decision) == (2, "rejected")
    assert "new costs from poison" in registry.events[-1].reason


@pytest.mark.parametrize(
    "sound", [{"count": 20, "level": 360, **EQUIPMENT}, {"count": 20, "level": 3000, "country": "PER"}]
)
def test_a_sound_source_is_promoted_and_its_removal_too(evidence, made_up_costs, models, sound):
    retrain(add_costs(evidence, made_up_costs("sound", **sound)), models)
    assert Registry.load(models).served == 2
    retrain(evidence, models)
    registry = Registry.load(models)
    assert (registry.served, len(registry.entries)) == (1, 2)


def test_the_public_databases_displace_the_bundled_champion(built_public, models):
    with open_warehouse(built_public) as connection:
        today = load_evidence(connection, ModelSettings())
    decision = decide(today, load(models / "v1"), load(built_public.models / "v1"))
    assert decision.promoted, decision.reason
    assert "forward mean log error" in decision.reason


def test_a_version_promoted_on_request_is_the_one_to_beat(evidence, made_up_costs, models):
    dearer = add_costs(evidence, made_up_costs("dearer", 30, 520, **EQUIPMENT))
    retrain(dearer, models)
    registry = Registry.load(models)
    registry.promote(2)
    registry.save(models)
    retrain(add_costs(dearer, made_up_costs("more", 10, 3000)), models)
    assert Registry.load(models).champions == [1, 2, 3]


def test_a_pin_outlasts_a_promotion_and_a_rollback_outlasts_a_refresh(evidence, models):
    reseeded, registry = replace(evidence, settings=ModelSettings(seed=1)), Registry.load(models)
    registry.pin(1)
    registry.save(models)
    retrain(reseeded, models)
    registry = Registry.load(models)
    assert (registry.served, registry.champions) == (1, [1, 2])
    with pytest.raises(InputError, match="unpin"):
        registry.roll_back()
    registry.unpin()
    assert registry.served == 2
    registry.roll_back()
    registry.save(models)
    retrain(reseeded, models)
    assert Registry.load(models).served == 1


@pytest.mark.parametrize("file", ["registry.json", "v1/model.json"])
@pytest.mark.parametrize("text", ["{", "{}", "[]"])
def test_a_damaged_store_is_named_with_its_remedy(evidence, evidence_of, models, file, text):
    (models / file).write_text(text)
    with pytest.raises(InputError, match="puts back the released copy"):
        retrain(evidence_of(evidence.costs[:0]), models)
