"""Lists the values that an appraisal used, each with where it came from."""

from typing import Any

from hydrocost.economics.finance.preset import Origin
from hydrocost.economics.finance.project import Project
from hydrocost.economics.finance.terms import KINDS, LABELS

# The keys above [finance] that the cash flow reads -> their kind and label.
PLANT_KEYS = {
    "capacity": ("amount", "Capacity, kW"),
    "annual_energy": ("energy", "Energy delivered, kWh a year"),
    "years": ("count", "Years of operation"),
    "tariff": ("amount", "Tariff, per kWh"),
    "annual_om": ("amount", "O&M a year"),
    "om_share": ("share", "O&M a year, share of capital"),
    "inflation": ("rate", "Rise of costs above general inflation"),
    "residual_value": ("amount", "Residual value"),
    "residual_share": ("share", "Residual value, share of capital"),
    "emission_factor": ("amount", "CO2 avoided, t per MWh"),
    "credit_price": ("amount", "Credit price, per t"),
    "issuance_cost": ("amount", "Issuance cost, per t"),
    "crediting_years": ("count", "Years of credits"),
}
RISK_KEYS = ("capital_spread", "energy_spread", "yearly_energy_spread", "mean_delay_years")


def format_input(kind: str, value: Any) -> str:
    match kind:
        case "rate" | "share":
            return f"{100 * value:.4g}%"
        case "switch":
            return "yes" if value else "no"
        case "choice":
            return str(value).replace("_", " ")
        case "shares":
            return ", ".join(format_input("share", item) for item in value)
        case "months":
            return ", ".join(map(str, value))
        case "amount_steps" | "share_steps":
            steps = [(year, format_input(kind.removesuffix("_steps"), item)) for year, item in value]
            return ", ".join(text if year == 1 else f"{text} from year {year}" for year, text in steps) or "0"
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.6g}"


def _describe(key: str, kind: str, label: str, value: Any, origin: Origin) -> dict[str, Any]:
    return {
        "key": key,
        "label": label,
        "value": value,
        "text": format_input(kind, value),
        "origin": origin.kind,
        "source": origin.source,
        "note": origin.note,
    }


def list_inputs(project: Project) -> list[dict[str, Any]]:
    """Defaults that stand for nothing, such as no grant, are left out. Assumptions are always listed."""
    scenario, terms = project.scenario, project.terms
    derived = {"capacity": scenario.capacity_kw, "annual_energy": project.energy_kwh}
    origins = dict(terms.origins)
    for key, value in derived.items():
        if value is not None and value != getattr(scenario, key):
            origins[key] = Origin("derived", "from the plant's other inputs")
    assumed = {"covenant_dscr": terms.debt_share, **dict.fromkeys(RISK_KEYS, True)}
    origins = {key: Origin("assumed") for key, used in assumed.items() if used} | origins
    if scenario.monthly_flows is None:
        origins.pop("dry_months", None)
    rows = [(key, *about, derived.get(key, getattr(scenario, key))) for key, about in PLANT_KEYS.items()]
    rows += [(key, kind, LABELS[key], getattr(terms, key)) for key, kind in KINDS.items()]
    return [
        _describe(key, kind, label, value, origins[key])
        for key, kind, label, value in rows
        if key in origins and value is not None
    ]


def describe_origin(row: dict[str, Any]) -> str:
    return str(row["source"] or {"assumed": "assumed, not measured"}.get(row["origin"], row["origin"]))
