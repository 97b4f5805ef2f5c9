"""One site's estimate, and a quotation's place in its range. Loads neither pandas nor scikit-learn."""

from hydrocost.api.options import EstimateOptions, QuoteOptions
from hydrocost.models import estimating, quotes
from hydrocost.models.estimating import Estimate
from hydrocost.models.quotes import QuoteCheck
from hydrocost.options import takes_options


@takes_options(EstimateOptions)
def estimate(options: EstimateOptions) -> Estimate:
    """Estimate a plant's budget and final cost, with their ranges and the evidence behind them.

    The country is required. Plain numbers are in kW, m and m3/s.

    Example:
        >>> found = hydrocost.estimate("5MW", country="Nepal", currency="NPR", year=2024)
        >>> found.site.capacity_kw, found.currency, found.low < found.cost < found.high
        (5000.0, 'NPR', True)
    """
    return estimating.estimate(**vars(options))


@takes_options(QuoteOptions)
def check_quote(options: QuoteOptions) -> QuoteCheck:
    """Say whether a quotation is suspiciously low, plausible or high.

    The site is given as for `estimate`, and `components` as {"turbine": "4 lakh"}.

    Example:
        >>> check = hydrocost.check_quote("9 crore", "NPR", 2020, "5MW", country="Nepal")
        >>> check.amount, check.verdict
        (90000000.0, 'low')
    """
    return quotes.check_quote(**vars(options))
