import subprocess
import sys

import numpy as np
import pytest
from sklearn.utils.estimator_checks import parametrize_with_checks

from hydrocost.models.power_law import PowerLawRegressor


@parametrize_with_checks([PowerLawRegressor()])
def test_passes_scikit_learns_checks(estimator, check):
    check(estimator)


def test_recovers_a_known_law():
    sites = np.random.default_rng(1).uniform([5, 10], [100, 200], size=(30, 2))
    law = PowerLawRegressor().fit(sites, 5399 * sites[:, 0] ** 0.837 * sites[:, 1] ** -0.53)
    assert (np.exp(law.intercept_), *law.coef_, law.adjusted_r2_) == pytest.approx((5399, 0.837, -0.53, 1))
    assert law.predict([[1, 1]]) == pytest.approx([5399])


def test_refuses_a_cost_of_zero():
    with pytest.raises(ValueError, match="above zero"):
        PowerLawRegressor().fit([[1], [2]], [0, 1])


def test_a_refresh_does_not_import_scikit_learn():
    """It would add about a second to each one."""
    modules = "hydrocost.models.training.tables, hydrocost.models.training.retraining"
    code = f"import sys, {modules}, hydrocost.replications.pudasaini; sys.exit('sklearn' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)
