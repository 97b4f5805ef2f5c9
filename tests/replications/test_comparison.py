import pytest

from hydrocost.replications.comparison import Cause, Figure

FIGURE = Figure("paper", 6.14, rounding=0.005)


@pytest.mark.parametrize(
    ("computed", "how", "status", "note"),
    [
        (6.1446, {}, "reproduced", None),
        (6.145, {"cause": Cause("Unneeded.")}, "reproduced", None),
        (6.15, {}, "differs", "unexplained"),
        (6.15, {"slack": 0.01}, "reproduced", None),
        (7, {"note": "A remark."}, "differs", "unexplained: A remark."),
        (7, {"cause": Cause("A slip.", reconciled=6.141)}, "differs", "A slip."),
        (7, {"cause": Cause("A wrong guess.", reconciled=6.5)}, "differs", "unexplained"),
        (7, {"at_least": True}, "reproduced", None),
        (6, {"at_least": True}, "differs", "unexplained"),
        (float("nan"), {}, "differs", "unexplained"),
    ],
)
def test_status_and_note(computed, how, status, note):
    row = FIGURE.against("Pa", computed, **how)
    assert (row.status, row.note) == (status, note)
