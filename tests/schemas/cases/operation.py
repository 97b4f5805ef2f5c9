"""For each Rule, by its reason: rows that pass it, and rows of which it refuses the last."""

CASES = {
    "is more than the capacity can give in a year: a load factor over 100%": (
        [{"capacity_kw": 10, "energy_kwh": 87_600}, {"energy_kwh": 1e9}],
        [{"capacity_kw": 10, "energy_kwh": 87_601}],
    ),
    "is missing, and so are revenue, om and interest_rate": ([{"om": 0}], [{"capacity_kw": 10}]),
    "is yet to come, so nothing has been measured in it": ([{"year": 2020}], [{"year": 2099}]),
}
