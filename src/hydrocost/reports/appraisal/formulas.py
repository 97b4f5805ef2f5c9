"""The workbook's formulas, which repeat economics/finance/cash_flow.py line for line.

A bare name is an input cell. {line} is that line in the same year, {line.before} in the year before,
{line.earlier} in all earlier years, {line.so_far} in those and this one, and {line.all} in every year.
"""

from typing import NamedTuple

from hydrocost.economics.finance.project import Project


class Line(NamedTuple):
    key: str
    label: str
    formula: str
    kind: str = "amount"
    is_total: bool = False


_AGE = "MAX({year}-1,0)"
_RISES = f'IF(escalation_count="",{_AGE},MIN({_AGE},escalation_count))'
_RUNNING = "({year}>=1)"
_GRANT = "MIN(grant+grant_share*capital,capital)"
_TO_FUND = f'(capital-{_GRANT})/IF(capital_includes_interest="yes",1+SUM({{unit_interest.all}}),1)'
_FUNDED = "({construction_cost}+{interest_during_construction}-{grant})"
_DEBT = "SUM({debt_drawn.all})"
_COST = f"({_DEBT}+SUM({{equity_paid.all}}))"
_LEFT = f"({_COST}-SUM({{depreciation.earlier}}))"
_OPERATING = "{revenue}-{om}-{insurance}-{royalties}"
_EARNINGS = f"{_OPERATING}-{{replacements}}+{{residual_value}}"
_PAYMENTS = "(loan_years-grace_years)"

_CONSTRUCTION = [
    Line("construction_cost", "Construction", f"({_TO_FUND}+{_GRANT})*{{spending_share}}"),
    Line("interest_during_construction", "Interest during construction", f"{_TO_FUND}*{{unit_interest}}"),
    Line("grant", "Grant", f"{_GRANT}*{{spending_share}}"),
    Line("debt_drawn", "Debt drawn", f"debt_share*{_FUNDED}"),
    Line("equity_paid", "Equity paid in", f"{_FUNDED}-{{debt_drawn}}"),
]
_ENERGY = Line("energy_kwh", "Energy, kWh", f"annual_energy*{_RUNNING}", "energy")
_ONE_TARIFF = [
    Line("tariff", "Tariff, per kWh", "tariff*{tariff_index}", "tariff"),
    Line("energy_sales", "Energy sales", "{energy_kwh}*{tariff}"),
]
_SEASONS = [
    Line("wet_energy_kwh", "Wet season energy, kWh", "{energy_kwh}*(1-dry_energy_share)", "energy"),
    Line("dry_energy_kwh", "Dry season energy, kWh", "{energy_kwh}*dry_energy_share", "energy"),
    Line("wet_tariff", "Wet season tariff", "wet_tariff*{tariff_index}", "tariff"),
    Line("dry_tariff", "Dry season tariff", "dry_tariff*{tariff_index}", "tariff"),
    Line("energy_sales", "Energy sales", "{wet_energy_kwh}*{wet_tariff}+{dry_energy_kwh}*{dry_tariff}"),
]
_OPERATION = [
    Line(
        "credit_sales",
        "Carbon credits, net",
        "{energy_kwh}/1000*emission_factor*(credit_price-issuance_cost)"
        '*OR(crediting_years="",{year}<=crediting_years)',
    ),
    Line("revenue", "Revenue", "{energy_sales}+{credit_sales}", is_total=True),
    Line("om", "O&M", f"(annual_om+om_share*capital)*{{cost_index}}*{_RUNNING}"),
    Line("insurance", "Insurance", f"insurance_share*capital*{{cost_index}}*{_RUNNING}"),
    Line(
        "royalties",
        "Royalties",
        "IF({year}<1,0,capacity*LOOKUP({year},capacity_royalty_years,capacity_royalty)"
        "+{energy_sales}*LOOKUP({year},revenue_royalty_years,revenue_royalty))",
    ),
    Line(
        "replacements",
        "Replacements",
        '{cost_index}*SUMPRODUCT(replacement_costs*((replacement_repeats<>"yes")*(replacement_years={year})'
        '+(replacement_repeats="yes")*({year}>0)*({year}<operating_years)'
        "*(MOD({year},replacement_years+(replacement_years=0))=0)))",
    ),
    Line(
        "residual_value",
        "Residual value",
        f"(residual_value+residual_share*capital)*(1+general_inflation)^{_AGE}*({{year}}=operating_years)",
    ),
]
_LOAN = [
    Line("interest", "Interest", f"interest_rate*{{debt_balance.before}}*{_RUNNING}"),
    Line(
        "principal",
        "Principal",
        'IF(AND({year}>grace_years,{year}<=loan_years),IF(OR(repayment="equal principal",interest_rate=0),'
        f"{_DEBT}/{_PAYMENTS},-PMT(interest_rate,{_PAYMENTS},{_DEBT})-{{interest}}),0)",
    ),
    Line("debt_service", "Debt service", "{interest}+{principal}", is_total=True),
    Line(
        "debt_balance", "Owed at the year's end", "{debt_balance.before}+{debt_drawn}-{principal}", "balance"
    ),
]
_TAX = [
    Line(
        "depreciation",
        "Depreciation",
        f'IF({{year}}<1,0,IF({{year}}=operating_years,{_LEFT},IF(depreciation_rate<>"",depreciation_rate*{_LEFT},'
        f'MIN({_LEFT},{_COST}/IF(depreciation_years="",operating_years,depreciation_years)))))',
    ),
    Line("profit_before_tax", "Profit before tax", f"{_EARNINGS}-{{interest}}-{{depreciation}}"),
    Line("tax_loss", "Loss of the year", "MAX(-{profit_before_tax},0)"),
    Line("losses_used", "Losses used", "MIN({losses_carried.before},MAX({profit_before_tax},0))"),
    Line(
        "losses_carried",
        "Losses carried forward",
        'MIN({losses_carried.before}-{losses_used}+{tax_loss},IF(loss_carry_years="",SUM({tax_loss.so_far}),'
        'SUMIF({year.so_far},">"&({year}-loss_carry_years),{tax_loss.so_far})))',
        "balance",
    ),
    Line("taxable_income", "Taxable income", "MAX({profit_before_tax},0)-{losses_used}"),
    Line(
        "tax_rate",
        "Tax rate",
        "IF({year}<=tax_holiday_years,0,"
        "tax_rate*IF({year}<=tax_holiday_years+tax_rebate_years,1-tax_rebate,1))",
        "rate",
    ),
    Line("tax", "Tax", "{tax_rate}*{taxable_income}", is_total=True),
]
_RESULTS = [
    Line("cfads", "Cash available for debt service", f"{_OPERATING}-{{tax}}"),
    Line(
        "dscr",
        "DSCR",
        'IF(AND({year}<=loan_years,{debt_service}>0),{cfads}/{debt_service},"")',
        "ratio",
        is_total=True,
    ),
    Line("project_cash_flow", "Project cash flow", f"{_EARNINGS}-{{construction_cost}}", is_total=True),
    Line(
        "equity_cash_flow",
        "Equity cash flow",
        "{cfads}-{replacements}+{residual_value}-{debt_service}-{equity_paid}",
        is_total=True,
    ),
]
_WORKINGS = [
    Line(
        "spending_share",
        "Share of construction spent",
        "IF({year}<1,INDEX(spending_profile,{year}+COLUMNS(spending_profile)),0)",
        "rate",
    ),
    Line(
        "unit_interest",
        "Interest on each unit to be funded",
        "IF(AND({year}<1,construction_years>0),interest_rate*debt_share*(SUM({spending_share.earlier})"
        "+SUM({unit_interest.earlier})+{spending_share}/2)/(1-interest_rate*debt_share/2),0)",
        "index",
    ),
    Line(
        "tariff_index",
        "Index of the tariff",
        f'{_RUNNING}*IF(escalation="simple",MAX(1+tariff_escalation*{_RISES},0),(1+tariff_escalation)^{_RISES})',
        "index",
    ),
    Line("cost_index", "Index of costs", f"((1+general_inflation)*(1+inflation))^{_AGE}", "index"),
    Line("project_so_far", "Project cash flow so far", "SUM({project_cash_flow.so_far})", "balance"),
    Line("equity_so_far", "Equity cash flow so far", "SUM({equity_cash_flow.so_far})", "balance"),
]


def list_sections(project: Project) -> dict[str, list[Line]]:
    return {
        "Construction and funding": _CONSTRUCTION,
        "Operation": [_ENERGY, *(_SEASONS if project.is_seasonal else _ONE_TARIFF), *_OPERATION],
        "Loan": _LOAN,
        "Tax": _TAX,
        "Cover and returns": _RESULTS,
        "Workings": _WORKINGS,
    }


def _write_returns(party: str) -> dict[str, str]:
    flows, so_far = f"{{{party}_cash_flow.all}}", f"{{{party}_so_far.all}}"
    last_owing = f"SUMPRODUCT(MAX(({so_far}<0)*({{year.all}}-MIN({{year.all}})+1)))"
    return {
        # The search may fail from one start and succeed from another.
        f"{party}_irr": f"IFERROR(IRR({flows},0.1),IFERROR(IRR({flows},-0.1),"
        f'IFERROR(IRR({flows},1),"none")))',
        # NPV() discounts its first value by a year.
        f"{party}_npv": f"NPV(nominal_discount_rate,{flows})*(1+nominal_discount_rate)",
        f"{party}_payback_years": f'IF(SUM({flows})<0,"none",IF(MIN({so_far})>=0,0,'
        f"INDEX({{year.all}},{last_owing})-INDEX({so_far},{last_owing})/INDEX({flows},{last_owing}+1)))",
    }


# By the keys of the figures under `finance`.
RESULTS = {
    "construction_cost": "SUM({construction_cost.all})",
    "interest_during_construction": "SUM({interest_during_construction.all})",
    "total_cost": "SUM({construction_cost.all},{interest_during_construction.all})",
    "grant": "SUM({grant.all})",
    "debt": _DEBT,
    "equity": "SUM({equity_paid.all})",
    **_write_returns("project"),
    **_write_returns("equity"),
    "min_dscr": 'IF(COUNT({dscr.all})=0,"none",MIN({dscr.all}))',
    "mean_dscr": 'IF(COUNT({dscr.all})=0,"none",AVERAGE({dscr.all}))',
    "llcr": f'IF({_DEBT}=0,"none",SUMPRODUCT(({{year.all}}>=1)*({{year.all}}<=loan_years)*{{cfads.all}}'
    f"/(1+interest_rate)^{{year.all}})/{_DEBT})",
}
# Each is true unless an input has been changed to something impossible.
CHECKS = {
    "Sources equal uses": "ABS(SUM({grant.all},{debt_drawn.all},{equity_paid.all})"
    "-SUM({construction_cost.all},{interest_during_construction.all}))<=capital/10^9",
    "The spending profile sums to 100%": "ABS(SUM(spending_profile)-1)<1/10^6",
    "The loan is repaid": f"ABS({_DEBT}-SUM({{principal.all}}))<=capital/10^9",
}
