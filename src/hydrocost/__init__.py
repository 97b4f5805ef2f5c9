"""What should this hydro plant cost, on what evidence, and how wrong could that be?

The names in `__all__` are the Python interface. Bad input raises `InputError`, and other failures
`HydrocostError`. Each name is imported on first use, so that `import hydrocost` stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.3.0"
__all__ = [
    "AddResult",
    "AppraisalResult",
    "ConversionResult",
    "EditResult",
    "Estimate",
    "HydrocostError",
    "InputError",
    "QuoteCheck",
    "RefreshResult",
    "add",
    "add_plant",
    "appraise",
    "check_quote",
    "connect",
    "convert",
    "correct",
    "edits",
    "estimate",
    "estimate_sites",
    "evaluate",
    "exclude",
    "query",
    "refresh",
    "review",
]

if TYPE_CHECKING:
    from hydrocost.api.add_result import AddResult
    from hydrocost.api.appraisal import AppraisalResult, appraise
    from hydrocost.api.edits import EditResult, add_plant, correct, edits, exclude, review
    from hydrocost.api.estimates import check_quote, estimate
    from hydrocost.api.evaluation import evaluate
    from hydrocost.api.money import ConversionResult, convert
    from hydrocost.api.pipeline import RefreshResult, refresh
    from hydrocost.api.sites import estimate_sites
    from hydrocost.api.sources import add
    from hydrocost.api.warehouse import connect, query
    from hydrocost.errors import HydrocostError, InputError
    from hydrocost.models.estimating import Estimate
    from hydrocost.models.quotes import QuoteCheck
else:
    _NAMES_BY_MODULE = {
        "api.add_result": ("AddResult",),
        "api.appraisal": ("AppraisalResult", "appraise"),
        "api.edits": ("EditResult", "add_plant", "correct", "edits", "exclude", "review"),
        "api.estimates": ("check_quote", "estimate"),
        "api.evaluation": ("evaluate",),
        "api.money": ("ConversionResult", "convert"),
        "api.pipeline": ("RefreshResult", "refresh"),
        "api.sites": ("estimate_sites",),
        "api.sources": ("add",),
        "api.warehouse": ("connect", "query"),
        "errors": ("HydrocostError", "InputError"),
        "models.estimating": ("Estimate",),
        "models.quotes": ("QuoteCheck",),
    }

    def __getattr__(name: str) -> object:
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(f"hydrocost.{module}"), name)
        raise AttributeError(f"module 'hydrocost' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
