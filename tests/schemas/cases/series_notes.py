"""For each Rule, by its reason: rows that pass it, and rows of which it refuses the last."""

RATE = {"series": "exchange_rate", "treatment": "real"}
INDEX = {"series": "cpi", "treatment": "real"}

CASES = {
    "is needed for an exchange rate and for priced_in": ([RATE | {"currency": "NPR"}, INDEX], [RATE]),
    "is needed for an index": ([INDEX | {"country": "NPL"}, RATE], [INDEX]),
    "must not be before from_year": (
        [{"from_year": 2000, "to_year": 2000}],
        [{"from_year": 2000, "to_year": 1999}],
    ),
}
