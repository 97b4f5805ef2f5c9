"""The errors of models against datasets, as Markdown and CSV."""

from pathlib import Path

import pandas as pd

from hydrocost.warehouse.connection import Connection
from hydrocost.warehouse.frames import fetch_frame

_PROTOCOL_MARKS = {"unseen": "", "leave_one_out": " LOO", "cross_validated": " CV", "in_sample": " IN-SAMPLE"}
_LEGEND = """\
Each cell gives the mean absolute percentage error, then the mean error and the number of costs scored.
A mean error above zero means that the model is too high. All money is in US$ of {base_year}.

- No mark: the model never saw these plants.
- LOO, CV: the model's own data, each plant predicted by a fit without it (leave-one-out, cross-validated).
- IN-SAMPLE: the author fitted the equation to these very costs, so the error flatters it.
- served: the model behind `hydrocost estimate`. `model_errors.csv` has its forward errors too.
- † and a count: that many of the costs lie outside the model's range of capacity or head.
- –: the pair could not be scored. The relation `unscored_pairs` says why.
"""


def select_shown_errors(connection: Connection) -> pd.DataFrame:
    """Keep one row for each model and dataset. An in-sample error stays only where there is no other."""
    return fetch_frame(
        connection,
        """SELECT model_errors.*, coalesce(models.status, models.model_kind) AS status
        FROM model_errors JOIN models USING (model_id) WHERE protocol NOT IN ('forward', 'country_held_out')
        QUALIFY row_number() OVER (
            PARTITION BY model_id, dataset_id, model_errors.scope ORDER BY protocol = 'in_sample', protocol
        ) = 1
        ORDER BY model_errors.scope, model_id, dataset_id""",
    )


def _format_markdown_table(table: pd.DataFrame) -> str:
    rows = [list(table.columns), ["---"] * table.shape[1], *table.to_numpy().tolist()]
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in rows)


def _format_scope_section(scope: str, errors: pd.DataFrame) -> str:
    cells = (
        errors["mape_pct"].map("**{:,.1f}%**".format)
        + errors["protocol"].map(_PROTOCOL_MARKS)
        + errors["bias_pct"].map(" ({:+,.0f}%, ".format)
        + errors["n"].map("n={})".format)
        + errors["n_out_of_range"].map(lambda count: f" †{count}" if count else "")
    )
    matrix = errors.assign(cell=cells).pivot(
        index=["model_id", "status"], columns="dataset_id", values="cell"
    )
    unseen = errors["mape_pct"].where(errors["protocol"] != "in_sample")
    best_first = unseen.groupby([errors["model_id"], errors["status"]]).min().sort_values(kind="stable").index
    return f"## {scope}\n\n{_format_markdown_table(matrix.loc[best_first].fillna('–').reset_index())}"


def write_error_matrix(connection: Connection, folder: Path) -> None:
    errors = select_shown_errors(connection)
    base_year = connection.sql("SELECT base_year FROM build_info").fetchall()[0][0]
    never_scored = fetch_frame(
        connection,
        """SELECT dataset_id, scope, mode(reason ORDER BY reason) AS reason
        FROM unscored_pairs ANTI JOIN model_errors USING (dataset_id, scope) GROUP BY ALL ORDER BY ALL""",
    )
    sections = [
        f"# Errors of cost models across datasets\n\n{_LEGEND.format(base_year=base_year)}",
        *(_format_scope_section(str(scope), rows) for scope, rows in errors.groupby("scope")),
        f"## Datasets on which no model could be scored\n\n{_format_markdown_table(never_scored)}",
    ]
    (folder / "error_matrix.md").write_text("\n".join(sections), encoding="utf-8")

    everything = fetch_frame(connection, "FROM model_errors ORDER BY scope, model_id, dataset_id, protocol")
    everything.to_csv(folder / "model_errors.csv", index=False)
    matrix = everything.pivot(
        index=["scope", "model_id", "protocol"], columns="dataset_id", values="mape_pct"
    )
    matrix.to_csv(folder / "error_matrix.csv", float_format="%.2f")
