import pytest

import hydrocost

PLANT = {
    "capital": 1000,
    "annual_energy": 2000,
    "tariff": 0.1,
    "annual_om": 20,
    "years": 20,
    "discount_rate": 0.1,
}


@pytest.fixture(scope="session")
def appraise():
    """appraise(changes to a made-up plant, **terms), with no risk run unless `draws` is given."""
    return lambda plant=None, **terms: hydrocost.appraise(
        **PLANT | (plant or {}), finance={"draws": 0} | terms
    )
