"""One site's estimate, and a quotation's place in its range. Loads neither pandas nor scikit-learn."""

from collections.abc import Mapping

from hydrocost.models import estimating, quotes
from hydrocost.models.estimating import Estimate
from hydrocost.models.quotes import QuoteCheck
from hydrocost.models.sites import DEFAULT_EFFICIENCY
from hydrocost.reading.arguments import WorkspaceLike


def estimate(
    capacity: float | str | None = None,
    *,
    country: str | None = None,
    scope: str | None = None,
    head: float | str | None = None,
    flow: float | str | None = None,
    turbine: str | None = None,
    currency: str = "USD",
    year: int | str | None = None,
    model: str | None = None,
    efficiency: float = DEFAULT_EFFICIENCY,
    workspace: WorkspaceLike = None,
) -> Estimate:
    """Estimate a plant's budget and final cost, with their ranges and the evidence behind them.

    Args:
        capacity: In kW, or text with its unit, such as "5MW". Default: from the head and flow.
        country: A name or ISO code. Required.
        scope: whole_project (the default), electromechanical, equipment_with_penstock or civil.
        head: Net head in m, or text with a unit.
        flow: Design flow in m3/s, or text with a unit.
        turbine: Such as pelton or francis. Default: the one that the head suggests.
        currency: The ISO 4217 code of the currency wanted.
        year: The year whose prices are wanted. Default: the base year.
        model: A model_id from the relation `models`. Default: the served one.
        efficiency: Water to wire, for a capacity from head and flow.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> found = hydrocost.estimate("5MW", country="Nepal", currency="NPR", year=2024)
        >>> found.site.capacity_kw, found.currency, found.low < found.cost < found.high
        (5000.0, 'NPR', True)
    """
    return estimating.estimate(
        capacity,
        country=country,
        scope=scope,
        head=head,
        flow=flow,
        turbine=turbine,
        currency=currency,
        year=year,
        model=model,
        efficiency=efficiency,
        workspace=workspace,
    )


def check_quote(
    amount: float | str,
    currency: str,
    year: int | str,
    capacity: float | str | None = None,
    *,
    country: str | None = None,
    scope: str | None = None,
    head: float | str | None = None,
    flow: float | str | None = None,
    turbine: str | None = None,
    model: str | None = None,
    efficiency: float = DEFAULT_EFFICIENCY,
    components: Mapping[str, float | str] | None = None,
    basis: str = "budget",
    workspace: WorkspaceLike = None,
) -> QuoteCheck:
    """Say whether a quotation is suspiciously low, plausible or high.

    Args:
        amount: A number, or text such as "90 crore".
        currency: The quotation's ISO 4217 code.
        year: The quotation's price year.
        capacity, country, scope, head, flow, turbine, model, efficiency: The site, as for `estimate`.
        components: Sub-systems to check too, as {"turbine": "4 lakh"}.
        basis: What the amount is. With actual or book_value it is compared with the final cost.
        workspace: The workspace's folder. Default: HYDROCOST_WORKSPACE, else ./workspace.

    Example:
        >>> check = hydrocost.check_quote("9 crore", "NPR", 2020, "5MW", country="Nepal")
        >>> check.amount, check.verdict
        (90000000.0, 'low')
    """
    return quotes.check_quote(
        amount,
        currency,
        year,
        capacity,
        country=country,
        scope=scope,
        head=head,
        flow=flow,
        turbine=turbine,
        model=model,
        efficiency=efficiency,
        components=components,
        basis=basis,
        workspace=workspace,
    )
