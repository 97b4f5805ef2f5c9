"""The keys that say how a source's rows are used: their defaults, and the refusal of one without effect."""

import json
import logging
import shutil

import pytest

from hydrocost.errors import InputError
from hydrocost.sources.folders import BUNDLED, Source
from hydrocost.sources.policy import tabulate_policy
from hydrocost.sources.staging import read_source

FILES = {
    "observations": "project_name,capacity_kw,amount\nOtter,500,900000\n",
    "benchmarks": """benchmark,statistic,amount,unit,country,benchmark_region,period_end
Plants,mean,2000,per kW,NPL,,2020
Plants,median,1800,per kW,,Africa,2020
Plants,worldwide,1900,per kW,,World,2020
Pipes,pipe,40,per m,NPL,,2020
Plants,blank,,per kW,NPL,,2020
""",
    "equations": """equation_id,formula,component,turbine,author,status,gives,country
whole,900 P^-0.2 H^-0.1,,pelton,A,as_printed,per_kw,NPL
gate,9 P^-0.2,gate,,A,as_printed,per_kw,NPL
wet,900 Q^-0.2,,,A,as_printed,per_kw,NPL
""",
    "cost_shares": "population,component,share_pct\nVillage plants,Civil works,40\n",
    "exchange_rates": "currency,year,units_per_usd\nNPR,1995,50\n",
}
BENCHMARKS = '[model.benchmarks]\nname = "mine"\n'
EQUATIONS = '[model.equations]\nname = "mine"\nsites.%s = { capacity_kw = [50], head_m = [20] }'
SHARES = '[model.quote_shares]\nwarning = "Rough."\npopulations.%s = "%s"'


@pytest.fixture
def read(write_source, tmp_path):
    """read(relation, keys) gives the row of `sources` for a made-up source of that relation alone."""

    def run(relation, keys="", source_id="mine"):
        descriptor = f"""title = "Made up"
            defaults = {{ currency = "USD", price_year = 2020, scope = "whole_project", basis = "actual" }}
            tables = [{{ file = "rows.csv", relation = "{relation}" }}]
            {keys}"""
        source = write_source(tmp_path / source_id, descriptor, {"rows.csv": FILES[relation]})
        return read_source(source)["sources"].iloc[0]

    return run


def test_a_users_source_has_the_defaults_unless_it_says_otherwise(read):
    columns = ["match_rank", "rate_rank", "official_rates", "restated_rates", "policy"]
    assert read("observations")[columns].tolist() == [2, 1, False, False, "{}"]
    stated = read("observations", "match_rank = 0\n[model]\nlocal = true")
    assert (stated["match_rank"], json.loads(stated["policy"])["model"]) == (0, {"local": True})


def test_a_users_source_with_a_packaged_id_is_treated_as_earlier_releases_treated_it(read):
    assert read("exchange_rates", source_id="wdi")[["rate_rank", "official_rates"]].tolist() == [3, True]
    assert json.loads(read("observations", source_id="alaska")["policy"])["model"]["remote"]
    ranks = {name: read("observations", source_id=name)["match_rank"] for name in ("aneel", "glohydrores")}
    assert ranks == {"aneel": 1, "glohydrores": 3}
    # She did not write the keys that select benchmarks, so she is not refused for having none.
    assert read("observations", source_id="irena_2023")["match_rank"] == 2
    assert read("observations", "[model]\nremote = false", source_id="alaska")["policy"] == "{}"


@pytest.mark.parametrize(
    ("source_id", "match_rank", "model"),
    [
        ("cdm", 1, {"scored_with": ["ppi"]}),
        ("ppi", 1, {"series": "ppi"}),
        ("alaska", 1, {"remote": True, "caveat": "studies of remote Alaskan sites"}),
        ("aneel", 1, None),
        ("glohydrores", 3, None),
    ],
)
def test_a_descriptor_that_an_earlier_release_fetched_gets_its_policy(
    write_source, tmp_path, source_id, match_rank, model
):
    descriptor = (
        f'title = "As fetched"\n[[tables]]\nfile = "{source_id}_0123abcd.csv"\nlayout = "{source_id}"\n'
    )
    source = write_source(tmp_path / source_id, descriptor, {})
    columns = tabulate_policy(source.id, source.origin, source.descriptor)
    assert (columns["match_rank"], json.loads(columns["policy"]).get("model")) == (match_rank, model)


@pytest.mark.parametrize(
    ("relation", "keys", "message"),
    [
        (
            "benchmarks",
            "match_rank = 1",
            "match_rank: it has no effect, since the source has no observations",
        ),
        ("benchmarks", "[model]\nremote = true", "model.remote: it has no effect"),
        ("benchmarks", '[model]\ncaveat = "rough"', "model.caveat: it has no effect"),
        ("benchmarks", "[rates]\nrank = 0", "rates.rank: it has no effect"),
        ("observations", "[report]\nchart_benchmarks = false", "report.chart_benchmarks: it has no effect"),
        (
            "observations",
            BENCHMARKS,
            "model.benchmarks: it has no effect, since the source has no benchmarks",
        ),
        ("observations", EQUATIONS % "whole", "the source has no equations"),
        ("observations", "[model]\nremote = true\nlocal = true", "local has no effect beside remote"),
        ("benchmarks", '[model]\nseries = "mine"', "series has no effect"),
        ("observations", '[model]\nscored_with = ["ppii"]', "there is no other source 'ppii'"),
        ("observations", '[model]\nscored_with = ["mine"]', "there is no other source 'mine'"),
        ("observations", "[model]\nremoat = true", "model.remoat"),
        ("benchmarks", BENCHMARKS + 'keep = { statistik = ["mean"] }', "did you mean 'statistic'"),
        (
            "benchmarks",
            BENCHMARKS + 'keep = { statistic = ["meen"] }',
            "no row has the statistic 'meen'; did",
        ),
        ("benchmarks", BENCHMARKS + 'drop = { turbine = ["pelton"] }', "drop: no row has the turbine"),
        ("benchmarks", BENCHMARKS + "drop = { period_end = [2020] }", "leave no row"),
        ("benchmarks", BENCHMARKS + 'keep = { statistic = ["pipe"] }', "rows.csv, row 5 is not per kW"),
        ("benchmarks", BENCHMARKS + 'keep = { statistic = ["blank"] }', "row 6 has no amount"),
        ("benchmarks", BENCHMARKS + 'keep = { statistic = ["worldwide"] }', "row 4 has no country, and its"),
        ("benchmarks", BENCHMARKS + 'keep = { statistic = ["median"] }\nstand_in_up_to_kw = 9', "no country"),
        ("benchmarks", BENCHMARKS + "noise = 0", "model.benchmarks.noise"),
        ("benchmarks", '[model.baseline]\nname = "a"\nkeep = { amount = [2000, 1800] }', "of another row"),
        ("equations", EQUATIONS % "hole", "no row has the equation_id 'hole'; did you mean 'whole'"),
        ("equations", EQUATIONS % "gate", "gives only a component"),
        ("equations", EQUATIONS % "wet", "needs a flow"),
        ("equations", '[report]\nnomogram = "small"', "one equation for francis"),
        ("cost_shares", SHARES % ("civil", "Towns"), "no row has the population 'Towns'"),
        ("cost_shares", SHARES % ("whole", "Village plants"), "there is no scope 'whole'"),
    ],
)
def test_a_key_that_can_have_no_effect_is_refused(read, relation, keys, message):
    with pytest.raises(InputError, match=message):
        read(relation, keys)


@pytest.mark.parametrize(
    ("relation", "keys"),
    [
        ("observations", '[model]\nscored_with = ["ppi"]'),
        ("benchmarks", BENCHMARKS + 'keep = { statistic = ["mean", "median"], period_end = [2020] }'),
        ("equations", EQUATIONS % "whole"),
        ("cost_shares", SHARES % ("civil", "Village plants")),
    ],
)
def test_a_key_with_an_effect_reaches_the_warehouse(read, relation, keys):
    assert json.loads(read(relation, keys)["policy"])["model"]


def test_a_copy_of_a_bundled_source_is_checked_under_its_new_id(tmp_path):
    folder = shutil.copytree(BUNDLED / "irena_2023", tmp_path / "irena_2024")
    descriptor = folder / "source.toml"
    descriptor.write_text(descriptor.read_text("utf-8").replace('"weighted_average"', '"mean"'), "utf-8")
    with pytest.raises(InputError, match=r"Source irena_2024: .*no row has the statistic 'mean'"):
        read_source(Source("irena_2024", folder, "workspace"))


def test_benchmarks_that_inform_no_model_are_pointed_out(read, caplog, monkeypatch):
    monkeypatch.setattr(logging.getLogger("hydrocost.progress"), "handlers", [caplog.handler])
    with caplog.at_level(logging.INFO, "hydrocost.progress"):
        read("benchmarks")
    assert "the benchmarks of mine inform no model" in caplog.text
