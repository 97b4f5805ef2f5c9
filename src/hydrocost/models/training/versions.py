"""One trained version of all the served models: making it, asking it, and storing it as JSON."""

import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from hydrocost.earlier_versions import upgrade_model
from hydrocost.errors import InputError
from hydrocost.membership import isin
from hydrocost.models.registry import REMEDY, read_json
from hydrocost.models.served import NoEvidenceError, Part, Term, answer, as_record, columns_of, part_from
from hydrocost.models.sites import Site
from hydrocost.models.training.evidence import METHOD_VERSION, Evidence
from hydrocost.models.training.metrics import list_datasets, measure_errors, split_by_dataset
from hydrocost.models.training.parts import build_parts
from hydrocost.models.training.pools import find_pools
from hydrocost.models.training.protocols import COLUMNS, ENDS, OUT_OF_FOLD, predict_held_out
from hydrocost.models.training.settings import ModelSettings
from hydrocost.money.tables import MoneyTables
from hydrocost.schemas.vocabulary import FINAL_BASES

FORMAT = 2
MAX_ROWS_PREDICTED = 2_000
_SITE = ["capacity_kw", "country", "scope", "head_m", "flow_m3s", "turbine"]


def tabulate_terms(terms: Any) -> pd.DataFrame:
    """Makes a table of terms with all their columns, from records or columns that leave out the defaults."""
    defaults = {name: value for name, value in vars(Term()).items() if value is not None}
    return pd.DataFrame(terms).reindex(columns=["part_id", *columns_of(Term)]).fillna(defaults)


def _list_cells(rows: pd.DataFrame) -> Any:
    return rows.astype(object).where(rows.notna(), None).to_numpy()


@dataclass(frozen=True)
class Version:
    """The result of one training: every served model, with its predictions of unseen costs."""

    method_version: int
    data_hash: str
    settings: dict[str, Any]
    # There are thousands of terms, so they are kept in one table, and not inside their parts.
    parts: list[Part]
    terms: pd.DataFrame
    # The rows of model_candidates.
    candidates: list[dict[str, Any]]
    # The cost per kW that each training cost had, by observation_id.
    costs: dict[str, float | None]
    predictions: pd.DataFrame
    # The hashes of its pools, by which the next version can tell what it need not fit again.
    pool_hashes: list[str]

    @property
    def latest_year(self) -> int:
        return int(self.settings.get("latest_year", ModelSettings.latest_year))

    @property
    def remote_sources(self) -> list[str]:
        return list(self.settings.get("remote_sources", []))

    def parts_for(self, country: str | None) -> list[Part]:
        """The parts, with only the rows that apply in that country."""
        rows = self.terms[self.terms["country"].isna() | (self.terms["country"] == country)]
        terms: dict[str, list[Term]] = {part.part_id: [] for part in self.parts}
        names = columns_of(Term)
        for part_id, *values in _list_cells(rows):
            terms[part_id].append(Term(**dict(zip(names, values, strict=True))))
        return [
            replace(
                part,
                terms=tuple(terms[part.part_id]),
                ranges=tuple(row for row in part.ranges if row.country in (None, country)),
                cautions=tuple(row for row in part.cautions if row.country in (None, country)),
            )
            for part in self.parts
        ]

    def predict(self, costs: pd.DataFrame, money: MoneyTables, protocol: str) -> pd.DataFrame:
        """What `estimate` gives for these costs, each in its own year. A site that it refuses is left out."""
        found = []
        costs = costs.groupby("source_id").head(MAX_ROWS_PREDICTED)
        for _, rows in costs.groupby("country", dropna=False):
            cells = _list_cells(rows[["observation_id", "price_year", "basis", "cost", *_SITE]])
            parts = self.parts_for(cells[0, 5])
            for name, year, basis, cost, *site in cells:
                try:
                    served = answer(parts, Site(*site), int(year))
                except NoEvidenceError:
                    continue
                part, price = served.part, (basis in FINAL_BASES and served.final) or served.budget
                ratio = (
                    price.usd_per_kw
                    * money.cpi(money.base_year).value
                    / money.cpi(part.base_year).value
                    / cost
                )
                inside = part.distance_beyond_evidence(site[0]) == 0
                found.append(
                    [part.model_id, protocol, name, ratio, *np.multiply(ratio, price.factors), inside]
                )
        return pd.DataFrame(found, columns=COLUMNS)


def _list_candidates(part: Part, rows: pd.DataFrame) -> list[dict[str, Any]]:
    """Lists the part's rows of `model_candidates`: its own errors and the baselines', in the same folds."""
    rows = rows[rows["protocol"].isin(OUT_OF_FOLD) & (rows["dataset_id"] == rows["source_id"])]
    methods = {"training_median": 1, "last_local_median": 2, "ridge": 3, part.method: 4}
    return [
        {"part_id": part.part_id, "method": method, "complexity": rank, "selected": method == part.method}
        | {"n": len(own), "mean_log_error": float(np.abs(np.log(own["ratio"])).mean())}
        | {name: value for name, value in measure_errors(own).items() if name != "coverage_80_pct"}
        for method, rank in methods.items()
        if len(own := rows[rows["model_id"] == f"{method}:{part.model_id}".removeprefix(f"{part.method}:")])
    ]


def train(evidence: Evidence, earlier: Version | None = None) -> Version:
    """Trains a version. A pool that has not changed since the `earlier` one takes its results from that."""
    parts, terms, candidates, predictions, hashes = [], [pd.DataFrame()], [], [], []
    costs: dict[str, float | None] = {}
    datasets = list_datasets(evidence.known(evidence.costs), evidence.settings.latest_year, evidence.policies)
    for pool in find_pools(evidence):
        hashes.append(pool.hash)
        costs |= dict(zip(pool.costs["observation_id"].tolist(), pool.costs["cost"].round(4), strict=True))
        if earlier and pool.hash in earlier.pool_hashes:
            own = [
                part for part in earlier.parts if pool.id == (part.part_id if part.on_request else part.scope)
            ]
            ids = [part.part_id for part in own]
            parts += own
            terms.append(earlier.terms[earlier.terms["part_id"].isin(ids)])
            candidates += [row for row in earlier.candidates if row["part_id"] in ids]
            predictions.append(
                earlier.predictions[isin(earlier.predictions["observation_id"], pool.costs["observation_id"])]
            )
            continue
        held_out, calibration = predict_held_out(pool)
        by_dataset = split_by_dataset(held_out, datasets)
        for part, own_terms in build_parts(pool, by_dataset, calibration):
            parts.append(part)
            terms.append(own_terms)
            candidates += [] if part.refusal else _list_candidates(part, by_dataset)
        predictions.append(held_out)
    table = tabulate_terms(pd.concat(terms, ignore_index=True))
    return Version(
        METHOD_VERSION,
        evidence.data_hash,
        evidence.stored_settings,
        parts,
        table,
        candidates,
        costs,
        join_predictions(predictions),
        hashes,
    )


def join_predictions(predictions: list[pd.DataFrame]) -> pd.DataFrame:
    rows = pd.concat(
        [rows for rows in predictions if len(rows)] or [pd.DataFrame(columns=COLUMNS)], ignore_index=True
    )
    return rows.astype(
        dict.fromkeys(COLUMNS, "str") | dict.fromkeys(["ratio", *ENDS], "float64") | {"in_range": "bool"}
    )


def _write_json(path: Path, plain: dict[str, Any], name: str, table: pd.DataFrame) -> None:
    """Writes the table under `name`, as a list for each column, which is short and quick to read."""
    columns = ",\n".join(f'"{column}": {table[column].to_json(orient="records")}' for column in table)
    text = json.dumps(plain, allow_nan=False).removesuffix("}")
    path.write_text(f'{text},\n"{name}": {{\n{columns}}}}}\n', encoding="utf-8")


def save(version: Version, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    model = {
        name: getattr(version, name)
        for name in ("method_version", "data_hash", "pool_hashes", "settings", "candidates")
    }
    model |= {"format": FORMAT, "parts": [*map(as_record, version.parts)]}
    _write_json(folder / "model.json", model, "terms", version.terms.dropna(axis=1, how="all"))
    _write_json(folder / "evaluation.json", {"costs": version.costs}, "predictions", version.predictions)


def load(folder: Path) -> Version:
    model, trial = read_json(folder / "model.json"), read_json(folder / "evaluation.json")
    try:
        if model["format"] > FORMAT:
            raise InputError(f"models/{folder.name} was written by a newer hydrocost. Upgrade to use it.")
        upgrade_model(model, trial)
        return Version(
            model["method_version"],
            model["data_hash"],
            model["settings"],
            [*map(part_from, model["parts"])],
            tabulate_terms(model["terms"]),
            model["candidates"],
            trial["costs"],
            join_predictions([pd.DataFrame(trial["predictions"], columns=COLUMNS)]),
            model["pool_hashes"],
        )
    except (KeyError, TypeError, AttributeError) as error:
        raise InputError(f"models/{folder.name} is not a stored model ({error!r}). {REMEDY}") from error
