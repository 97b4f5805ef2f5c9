"""The closed word lists that travel with every cost."""

SCOPES = ("whole_project", "electromechanical", "equipment_with_penstock", "civil", "unknown")
BASES = ("actual", "contract", "quotation", "budget", "estimate", "modelled", "book_value")
STAGES = ("initial", "revised", "final")
PRICE_YEAR_BASES = ("stated", "assumed", "unknown")
TURBINES = ("pelton", "francis", "crossflow", "kaplan", "turgo", "propeller", "other")
# The turbines of each nomogram. That for high heads comes first.
NOMOGRAM_TURBINES = {"small": ("pelton", "francis"), "micro": ("pelton", "crossflow")}
PROTOCOLS = ("in_sample", "leave_one_out", "cross_validated", "unseen", "forward", "country_held_out")
# The bases of a cost at completion. All others train as budgets.
FINAL_BASES = ("actual", "book_value")
EQUATION_STATUSES = ("confirmed", "as_printed", "secondary", "inferred", "unconfirmed")
MONEY_METHODS = ("usd_cpi", "local_index")
