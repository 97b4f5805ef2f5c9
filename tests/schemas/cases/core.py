"""For each Rule, by its reason: rows that pass it, and rows of which it refuses the last."""

SITE = {"head_m": 100, "flow_m3s": 1}
CONVERTED = {"amount": 1000, "units_per_usd": 100, "inflation_factor": 1.2}
PART = {"observation_id": "a:1", "currency": "USD", "total_amount": 100}

CASES = {
    "is more power than the head and flow can give (9.81 × flow × head)": (
        [SITE | {"capacity_kw": 980}, {"capacity_kw": 5000}],
        [SITE | {"capacity_kw": 982}],
    ),
    "must be 'unknown' exactly when there is no price year": (
        [{"price_year": 2019, "price_year_basis": "assumed"}, {"price_year_basis": "unknown"}],
        [{"price_year_basis": "stated"}],
    ),
    "lies outside price_year_min to price_year_max": (
        [{"price_year": 2016, "price_year_min": 2010, "price_year_max": 2022}, {"price_year": 2016}],
        [{"price_year": 2023, "price_year_max": 2022}],
    ),
    "must be given with second_amount": (
        [{"second_amount": 5, "second_currency": "NPR"}],
        [{"second_amount": 5}],
    ),
    "is not a currency of the observation's total": ([PART], [PART | {"total_amount": None}]),
    "is one of components that add up to more than their total": (
        [PART | {"amount": 60}, PART | {"amount": 40.5}, PART | {"amount": 90, "currency": "NPR"}],
        [PART | {"amount": 60}, PART | {"amount": 42}],
    ),
    "is one of shares that add up to more than the whole": (
        [{"observation_id": "a:1", "share_pct": 60}, {"observation_id": "a:2", "share_pct": 60}],
        [{"observation_id": "a:1", "share_pct": 60}, {"observation_id": "a:1", "share_pct": 60}],
    ),
    "must be given exactly when usd_real is not": (
        [{"usd_real": 1}, {"unconverted_reason": "no rate"}],
        [{"amount": 1}],
    ),
    "does not follow from the amount and the stored factors": (
        [CONVERTED | {"usd_real": 12}],
        [CONVERTED | {"usd_real": 10}],
    ),
    "must be 1 for USD": (
        [{"currency": "USD", "units_per_usd": 1}],
        [{"currency": "USD", "units_per_usd": 2}],
    ),
    "is below min_capacity_kw": (
        [{"min_capacity_kw": 5, "max_capacity_kw": 5}],
        [{"min_capacity_kw": 5, "max_capacity_kw": 4}],
    ),
    "is below amount_low": ([{"amount_low": 5, "amount_high": 6}], [{"amount_low": 5, "amount_high": 4}]),
    "must give the cause of a difference, or say that it is unexplained": (
        [{"status": "reproduced"}, {"status": "differs", "note": "unexplained"}],
        [{"status": "differs"}],
    ),
}
