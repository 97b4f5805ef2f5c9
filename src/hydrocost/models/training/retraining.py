"""Trains a challenger when data or settings have changed, and records the decision on it."""

import logging
from pathlib import Path

from threadpoolctl import threadpool_limits

from hydrocost.models.registry import Entry, Registry, folder_of
from hydrocost.models.training.card import model_card
from hydrocost.models.training.evidence import Evidence
from hydrocost.models.training.promotion import Decision, decide
from hydrocost.models.training.versions import load, save, train

progress = logging.getLogger("hydrocost.progress")


def retrain(evidence: Evidence, models: Path) -> None:
    """Trains and judges a version, unless nothing has changed. It writes only to the folder `models`."""
    registry, fingerprint = Registry.load(models), evidence.fingerprint
    if fingerprint == registry.last_fingerprint:
        return
    stored = {entry.fingerprint: entry.version for entry in registry.entries}
    number = stored.get(fingerprint, max(stored.values(), default=0) + 1)
    folder = folder_of(models, number)
    # The matrices are small, and one thread adds up in one order.
    with threadpool_limits(1):
        champion = load(folder_of(models, registry.champions[-1])) if registry.champions else None
        challenger = load(folder) if fingerprint in stored else train(evidence, champion)
        if champion is None:
            decision = Decision(True, "The first version.")
        elif number != registry.champions[-1]:
            decision = decide(evidence, champion, challenger)
        else:
            decision = Decision(True, "Data and settings are again those that the champion was trained on.")

    if fingerprint not in stored:
        save(challenger, folder)
        (folder / "card.md").write_text(model_card(number, challenger, decision.reason), encoding="utf-8")
        seed = evidence.settings.seed
        registry.entries.append(Entry(number, fingerprint, challenger.data_hash, seed, len(challenger.costs)))
    if not decision.promoted:
        progress.warning(
            f"Model version {number} is not served. {decision.reason} Correct or remove the new "
            f"costs or, if they are sound, run `hydrocost models promote {number}`."
        )
    elif registry.champions[-1:] != [number]:
        registry.champions.append(number)
    registry.record(number, "promoted" if decision.promoted else "rejected", decision.reason)
    registry.last_fingerprint = fingerprint
    registry.save(models)
