"""A plant as its lender sees it: a yearly cash flow in money of the day, with debt, tax and risk."""
