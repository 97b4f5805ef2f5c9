"""METHOD_VERSION decides when users' workspaces train again, so it must move whenever results do.

After raising it, add the new version's results: run this file with HYDROCOST_RECORD_METHOD=1.
"""

import json
import os
from dataclasses import replace
from pathlib import Path

import pytest

from hydrocost.models.served import answer
from hydrocost.models.sites import Site
from hydrocost.models.training import evidence as evidence_module
from hydrocost.models.training.evidence import METHOD_VERSION
from hydrocost.models.training.versions import train

RECORD = Path(__file__).with_name("method_results.json")
SITES = [
    Site(capacity_kw, country, scope, head_m)
    for scope in ("whole_project", "electromechanical")
    for country in ("NPL", "PER", "NOR")
    for capacity_kw, head_m in ((500, 30), (5_000, None), (40_000, 200))
]


@pytest.fixture(scope="module")
def results(evidence_of, made_up_costs):
    """Answers, ranges and measured errors of a version trained on made-up costs."""
    heads = [40 + 15 * number for number in range(20)]
    version = train(
        evidence_of(
            made_up_costs("andes", 40, 2000, price_year=[2005 + number % 15 for number in range(40)]),
            made_up_costs("hills", 20, 1600, seed=1, country="NPL"),
            made_up_costs("kits", 20, 300, seed=2, country="NPL", scope="electromechanical", head_m=heads),
        )
    )
    found = {"ratios": version.predictions.groupby("protocol")["ratio"].mean().tolist()}
    for site in SITES:
        served = answer(version.parts_for(site.country), site, 2022)
        found[f"{site.scope} {site.country} {site.capacity_kw}"] = [
            served.budget.usd_per_kw,
            *served.budget.factors,
        ]
    return found


def test_results_change_only_with_the_method_version(results):
    record = json.loads(RECORD.read_text())
    if os.environ.get("HYDROCOST_RECORD_METHOD") and record["method_version"] < METHOD_VERSION:
        record = {"method_version": METHOD_VERSION, "results": results}
        RECORD.write_text(json.dumps(record, indent=1) + "\n")
    assert record["method_version"] == METHOD_VERSION, "Record the new version's results; see the docstring."
    expected = {name: pytest.approx(values, rel=1e-4) for name, values in record["results"].items()}
    assert results == expected, "The same data give another model. Raise METHOD_VERSION."


def test_the_fingerprint_follows_the_method_version(evidence, monkeypatch):
    before = evidence.fingerprint
    assert replace(evidence).fingerprint == before
    monkeypatch.setattr(evidence_module, "METHOD_VERSION", METHOD_VERSION + 1)
    assert evidence.fingerprint != before
