from typing import Annotated, Any

import typer

import hydrocost
from hydrocost.cli.options import JsonOption, WorkspaceOption
from hydrocost.cli.output import show, show_json

Pair = tuple[str, str] | None


def register(app: typer.Typer) -> None:
    app.command()(review)


def _show_pair(pair: dict[str, Any]) -> None:
    show(f"\nScore {pair['match_score']:.2f}, {pair['country']}: {pair['reason']} ({pair['evidence']})")
    for side in ("", "other_"):
        capacity = pair[f"{side}capacity_kw"] and f"{pair[f'{side}capacity_kw']:,.10g} kW"
        details = [pair[f"{side}project_name"], capacity, pair[f"{side}district"], pair[f"{side}developer"]]
        show(f"  {pair[f'{side}record_id']}  {', '.join(filter(None, details))}")


def review(
    same: Annotated[Pair, typer.Option(metavar="A B", help="Record that two records are one plant.")] = None,
    different: Annotated[Pair, typer.Option(metavar="A B", help="Record that they are not.")] = None,
    undo: Annotated[Pair, typer.Option(metavar="A B", help="Take back the decision on them.")] = None,
    as_json: JsonOption = False,
    workspace: WorkspaceOption = None,
) -> None:
    """List the doubtful matches between records of plants, or decide one."""
    found = hydrocost.review(same=same, different=different, undo=undo, workspace=workspace)
    pairs: list[Any] = found.astype(object).where(found.notna(), None).to_dict("records")
    if as_json:
        show_json({"pairs": pairs})
    elif same or different or undo:
        show(f"Saved in links.csv, for the next `hydrocost refresh`. Doubtful pairs left: {len(pairs):,}.")
    else:
        show(f"Doubtful pairs: {len(pairs):,}. Decide one with --same A B or --different A B.")
        for pair in pairs:
            _show_pair(pair)
