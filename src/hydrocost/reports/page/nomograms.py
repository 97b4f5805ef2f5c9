"""The two nomograms, as charts of the page."""

from hydrocost.reports.nomogram.content import Nomogram, load_nomogram
from hydrocost.reports.page.charts import Chart, axis, round_for_json
from hydrocost.reports.page.queries import LONGEST_NAME, Row, truncate
from hydrocost.reports.page.wording import number
from hydrocost.warehouse.connection import Connection


def _chart_nomogram(nomogram: Nomogram) -> Chart:
    heads, capacities = nomogram.ticks
    series, lines = [], []
    for family in nomogram.families:
        plants = [
            [head, capacity, f"{truncate(name or 'A site', LONGEST_NAME)}, {number(cost)} per kW"]
            for head, capacity, name, cost in family.plants
        ]
        series.append({"name": family.turbine.capitalize(), "colour": family.colour, "points": plants})
        for line in family.lines:
            label = {
                "text": line.label,
                "at": list(map(round_for_json, line.label_at)),
                "side": line.label_side,
            }
            for ends, style in ((line.whole, {"dashed": True, "label": label}), (line.supported, {})):
                if ends:
                    points = [list(map(round_for_json, end)) for end in ends]
                    lines.append({"points": points, "colour": family.colour, **style})
    return {
        "x": axis("Net head (m)", ticks=heads),
        "y": axis(f"Capacity (kW), with lines of equal cost in {nomogram.money} per kW", ticks=capacities),
        "series": series,
        "lines": lines,
        "supported": [family.evidence for family in nomogram.families] if nomogram.shaded else None,
        "tall": True,
    }


def build_nomograms(connection: Connection) -> list[Row]:
    found = (load_nomogram(connection, micro=micro) for micro in (False, True))
    return [{"nomogram": nomogram, "chart": _chart_nomogram(nomogram)} for nomogram in found]
