"""A version's model card, in Markdown."""

from hydrocost.models.training.versions import Version

_USE = """\
For screening a site or a quotation, not for a tender. Errors are measured on costs that the model had not
seen. The estimate is a budget at financial close; the final cost has a range of its own.
"""


def model_card(number: int, version: Version, reason: str) -> str:
    lines = [f"# Cost models, version {number}\n", _USE, f"- Decision: {reason}"]
    lines += [f"- Data hash: `{version.data_hash}`", f"- Settings: `{version.settings}`"]
    for part in version.parts:
        if part.refusal:
            continue
        lines += [f"\n## {part.part_id}\n", f"- Method: `{part.method}`", f"- Evidence: {part.trained_on}"]
        lines.append(
            f"- Error ({part.protocol}): median {part.mdape_pct:.1f}%, mean {part.mape_pct:.1f}%; the 80% "
            f"range held {part.coverage_80_pct:.0f}% of the costs."
            if part.protocol
            else "- Error: not measured on unseen data."
        )
    return "\n".join(lines) + "\n"
