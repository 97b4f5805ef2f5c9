"""The main findings, each worded from the warehouse's figures. One without its evidence is left out."""

from collections.abc import Iterator
from typing import NamedTuple

from hydrocost.reports.page.queries import fetch_one
from hydrocost.reports.page.wording import PROTOCOLS, number, percent, pluralise
from hydrocost.reports.summary import MIN_COSTS_TO_RANK
from hydrocost.warehouse.connection import Connection

_SERVED = {"nepal_em": "the cost of equipment in Nepal", "whole_project": "the cost of a whole project"}


class Finding(NamedTuple):
    figure: str
    sentence: str
    section: str


def _recommended_formula(connection: Connection) -> Iterator[Finding]:
    if error := fetch_one(
        connection,
        """WITH nepali_contracts AS (
            SELECT source_id AS dataset_id FROM costs JOIN sources USING (source_id)
            WHERE origin = 'bundled' AND scope = 'electromechanical'
            GROUP BY source_id HAVING mode(country) = 'NPL' AND mode(basis) = 'contract'
        )
        FROM model_errors SEMI JOIN nepali_contracts USING (dataset_id)
        WHERE model_id = 'alvarado_ancieta' ORDER BY n DESC, dataset_id""",
    ):
        ratio = f"{error['median_ratio']:.1f}"
        yield Finding(
            f"{ratio}×",
            "The equipment formula that Nepal's Water and Energy Commission Secretariat recommends "
            f"(Alvarado-Ancieta, 2009) gives {ratio} times the contract price, at the median of "
            f"{pluralise(error['n'], 'Nepali contract')}.",
            "errors",
        )


def _forward_error(connection: Connection) -> Iterator[Finding]:
    query = "FROM model_errors WHERE model_id = 'whole_project' AND dataset_id = '{}'"
    if error := fetch_one(connection, query.format("since_2013")):
        abroad = fetch_one(connection, query.format("each_country"))
        yield Finding(
            percent(error["mdape_pct"]),
            f"Predicting each year since 2013 from earlier years alone, estimates of a whole project miss by "
            f"{percent(error['mdape_pct'])} at the median, on {pluralise(error['n'], 'cost')}. The 80% range "
            f"held {error['coverage_80_pct']:.0f}% of them."
            + (
                f" In a country without evidence the error is {percent(abroad['mdape_pct'])}."
                if abroad
                else ""
            ),
            "models",
        )


def _served_models(connection: Connection) -> Iterator[Finding]:
    for model_id, what in _SERVED.items():
        if error := fetch_one(
            connection,
            f"""FROM error_breakdown WHERE model_id = '{model_id}' AND breakdown = 'all'
                AND protocol NOT IN ('forward', 'country_held_out')
            ORDER BY protocol = 'unseen', n DESC, protocol""",
        ):
            held = error["coverage_80_pct"]
            yield Finding(
                percent(error["mdape_pct"]),
                f"Estimates of {what} miss by {percent(error['mdape_pct'])} at the median and "
                f"{percent(error['mape_pct'])} on average, on {pluralise(error['n'], 'cost')} that the model "
                f"had not seen ({PROTOCOLS[error['protocol']]})."
                + ("" if held is None else f" The 80% range held {held:.0f}% of them."),
                "models",
            )


def _published_equations(connection: Connection) -> Iterator[Finding]:
    count = fetch_one(
        connection,
        f"""SELECT count(*) AS tried, count(*) FILTER (best <= 20) AS good FROM (
            SELECT min(mape_pct) AS best FROM model_errors JOIN models USING (model_id)
            WHERE model_kind = 'equation' AND protocol = 'unseen' AND model_errors.n >= {MIN_COSTS_TO_RANK}
                AND status <> 'unconfirmed' AND 2 * n_out_of_range <= model_errors.n
            GROUP BY model_id
        )""",
    )
    if count["tried"]:
        yield Finding(
            f"{count['good']} of {count['tried']}",
            f"Of {pluralise(count['tried'], 'published equation')} tried within their range on other "
            f"people's data, {count['good']} reached a MAPE of 20% or less on some dataset of at least "
            f"{MIN_COSTS_TO_RANK} costs.",
            "errors",
        )


def _micro_against_small(connection: Connection) -> Iterator[Finding]:
    found = fetch_one(
        connection,
        """SELECT median(usd_real_per_kw) FILTER (capacity_kw <= 100) AS micro, max(base_year) AS base_year,
            median(usd_real_per_kw) FILTER (capacity_kw > 1000) AS larger,
            count(*) FILTER (capacity_kw <= 100) AS n_micro, count(*) FILTER (capacity_kw > 1000) AS n_larger
        FROM costs WHERE trainable AND country = 'NPL' AND scope = 'whole_project'""",
    )
    if min(found["n_micro"], found["n_larger"]) >= MIN_COSTS_TO_RANK:
        yield Finding(
            f"{found['micro'] / found['larger']:.1f}×",
            f"In Nepal the median project of up to 100 kW costs {number(found['micro'])} US$ of "
            f"{found['base_year']} per kW ({pluralise(found['n_micro'], 'cost')}), against "
            f"{number(found['larger'])} above 1 MW ({pluralise(found['n_larger'], 'cost')}).",
            "cost-per-kw",
        )


def _price_years(connection: Connection) -> Iterator[Finding]:
    found = fetch_one(
        connection,
        """SELECT count(*) AS n, count(*) FILTER (price_year_basis = 'assumed') AS assumed,
            count(*) FILTER (price_year_basis = 'unknown') AS unknown FROM costs""",
    )
    if unsure := found["assumed"] + found["unknown"]:
        yield Finding(
            percent(share) if (share := 100 * unsure / found["n"]) >= 1 else f"{unsure:,}",
            f"Of {pluralise(found['n'], 'cost')}, {unsure:,} do not state the year of their prices. It is "
            f"assumed for {found['assumed']:,}, and unknown for {found['unknown']:,}.",
            "quality",
        )


def list_findings(connection: Connection) -> list[Finding]:
    makers = (
        _forward_error,
        _recommended_formula,
        _served_models,
        _published_equations,
        _micro_against_small,
        _price_years,
    )
    return [finding for make in makers for finding in make(connection)]
