"""The yearly cash flow of one case or of many at once. Years lie along the last axis of each line.

reports/appraisal/formulas.py says the same in a spreadsheet's words, line for line.
"""

import numpy as np
from numpy.typing import ArrayLike

from hydrocost.economics.arrays import Floats, floats, ratio
from hydrocost.economics.finance.project import Case, Project
from hydrocost.economics.finance.terms import Step

Lines = dict[str, Floats]


def _per_case(value: ArrayLike) -> Floats:
    return floats(value)[..., None]


def _total(line: Floats) -> Floats:
    return floats(line.sum(axis=-1, keepdims=True))


def _value_by_year(steps: tuple[Step, ...], year: Floats) -> Floats:
    values = floats([0.0, *(value for _, value in steps)])
    return values[np.searchsorted([start for start, _ in steps], year, side="right")]


def _accrue_unit_interest(project: Project, case: Case) -> Floats:
    """Interest during construction, on each unit of cost that the grant leaves to be funded.

    Money is drawn evenly through a year. The interest is itself funded by debt and equity, in their shares.
    """
    rate, delay = np.broadcast_arrays(floats(case.interest_rate) * floats(case.debt_share), case.delay_years)
    interest = np.zeros((*rate.shape, len(project.year)))
    funded = np.zeros(rate.shape)
    for place, spent in enumerate(project.spending_profile):
        if project.terms.construction_years:
            interest[..., place] = rate * (funded + spent / 2) / (1 - rate / 2)
        funded = funded + spent + interest[..., place]
    # A final cost already holds what delays cost.
    if not project.capital.includes_interest:
        interest[..., len(project.spending_profile) - 1] += funded * np.expm1(rate * delay)
    return interest


def _fund_construction(project: Project, case: Case) -> Lines:
    terms, capital = project.terms, _per_case(case.capital)
    profile = np.pad(project.spending_profile, (0, project.life_years))
    grant = np.minimum(terms.grant + terms.grant_share * capital, capital)
    unit_interest = _accrue_unit_interest(project, case)
    to_fund = capital - grant
    if project.capital.includes_interest:
        to_fund = to_fund / (1 + _total(unit_interest))
    interest = to_fund * unit_interest
    funded = to_fund * profile + interest
    debt = _per_case(case.debt_share) * funded
    return {
        "spending_share": profile,
        "unit_interest": unit_interest,
        "construction_cost": (to_fund + grant) * profile,
        "interest_during_construction": interest,
        "grant": grant * profile,
        "debt_drawn": debt,
        "equity_paid": funded - debt,
    }


def _schedule_replacements(project: Project) -> Floats:
    year, costs = project.year, np.zeros(len(project.year))
    for item in project.scenario.replacement:
        when = floats(item.year)
        due = (year > 0) & (year < project.life_years) & (year % when == 0) if item.repeats else year == when
        costs += floats(item.cost) * due
    return costs


def _operate(project: Project, case: Case) -> Lines:
    scenario, terms, year = project.scenario, project.terms, project.year
    running, age, capital = year >= 1, np.maximum(year - 1, 0), _per_case(case.capital)
    general_index = (1 + _per_case(case.general_inflation)) ** age
    cost_index = general_index * (1 + scenario.inflation) ** age

    rises = age if terms.escalation_count is None else np.minimum(age, terms.escalation_count)
    rise = terms.tariff_escalation
    tariff_index = np.maximum(1 + rise * rises, 0) if terms.escalation == "simple" else (1 + rise) ** rises
    tariff = _per_case(case.tariff) * (tariff_index * running)
    energy = project.energy_kwh * running * _per_case(case.energy_factor) * floats(case.yearly_energy_factor)
    sales = energy * tariff
    credited = year <= (project.life_years if scenario.crediting_years is None else scenario.crediting_years)
    credits = energy * (project.credit_margin_per_kwh * credited)

    om = (scenario.annual_om + scenario.om_share * capital) * _per_case(case.om_factor)
    per_kw, of_sales = (
        _value_by_year(steps, year) for steps in (terms.capacity_royalty, terms.revenue_royalty)
    )
    residual = scenario.residual_value + scenario.residual_share * capital
    return {
        "cost_index": cost_index,
        "tariff_index": tariff_index * running,
        "energy_kwh": energy,
        "tariff": tariff,
        "energy_sales": sales,
        "credit_sales": credits,
        "revenue": sales + credits,
        "om": om * (cost_index * running),
        "insurance": terms.insurance_share * capital * (cost_index * running),
        "royalties": per_kw * (scenario.capacity_kw or 0.0) + of_sales * sales,
        "replacements": _schedule_replacements(project) * cost_index,
        "residual_value": residual * (general_index * (year == project.life_years)),
    }


def _repay_loan(project: Project, case: Case, drawn: Floats) -> Lines:
    terms, year, rate = project.terms, project.year, _per_case(case.interest_rate)
    payments = (terms.loan_years or 1) - terms.grace_years

    def owed_after(years: Floats) -> Floats:
        made = np.clip(years - terms.grace_years, 0, payments)
        if terms.repayment == "equal_principal":
            return floats(1 - made / payments)
        growth = np.log1p(np.where(rate > 0, rate, 1))
        return 1 - np.where(rate > 0, np.expm1(growth * made) / np.expm1(growth * payments), made / payments)

    debt, opening, closing = _total(drawn), owed_after(year - 1), owed_after(year)
    interest, principal = debt * (opening * rate * (year >= 1)), debt * (opening - closing)
    return {
        "interest": interest,
        "principal": principal,
        "debt_service": interest + principal,
        "debt_balance": np.cumsum(drawn, axis=-1) * closing,
    }


def _schedule_depreciation(project: Project) -> Floats:
    """The share of the cost that is written off in each year. The last year takes all that is left."""
    terms, age = project.terms, np.maximum(project.year, 0)
    if terms.depreciation_rate is not None:
        written_off = 1 - (1 - terms.depreciation_rate) ** age
    else:
        written_off = np.minimum(age / (terms.depreciation_years or project.life_years), 1)
    written_off[-1] = 1
    return np.diff(written_off, prepend=0)


def _carry_losses(profit: Floats, carry_years: int | None) -> Lines:
    """Sets each loss against the next profits, oldest first, until it expires."""
    loss, gain = np.maximum(-profit, 0), np.maximum(profit, 0)
    lost_so_far = np.cumsum(loss, axis=-1)
    used, carried = np.zeros(profit.shape), np.zeros(profit.shape)
    held = np.zeros(profit.shape[:-1])
    for place in range(profit.shape[-1]):
        used[..., place] = np.minimum(held, gain[..., place])
        held = held - used[..., place] + loss[..., place]
        if carry_years is not None and place >= carry_years:
            # What is held is always the newest losses, so no more than those of the last years is alive.
            held = np.minimum(held, lost_so_far[..., place] - lost_so_far[..., place - carry_years])
        carried[..., place] = held
    return {"tax_loss": loss, "losses_used": used, "losses_carried": carried, "taxable_income": gain - used}


def _charge_tax(project: Project, lines: Lines, earnings: Floats) -> Lines:
    terms, year = project.terms, project.year
    cost = _total(lines["debt_drawn"]) + _total(lines["equity_paid"])
    depreciation = cost * _schedule_depreciation(project)
    profit = earnings - lines["interest"] - depreciation
    losses = _carry_losses(profit, terms.loss_carry_years)
    rebated = year <= terms.tax_holiday_years + terms.tax_rebate_years
    rate = terms.tax_rate * (year > terms.tax_holiday_years) * (1 - terms.tax_rebate * rebated)
    return {
        "depreciation": depreciation,
        "profit_before_tax": profit,
        **losses,
        "tax_rate": rate,
        "tax": rate * losses["taxable_income"],
    }


def compute_cash_flow(project: Project, case: Case | None = None) -> Lines:
    """Gives every line by its name. A line that no case changes keeps its single axis."""
    case = case or project.base_case
    lines = {"year": project.year, **_fund_construction(project, case), **_operate(project, case)}
    lines |= _repay_loan(project, case, lines["debt_drawn"])
    operating = lines["revenue"] - lines["om"] - lines["insurance"] - lines["royalties"]
    earnings = operating - lines["replacements"] + lines["residual_value"]
    lines |= _charge_tax(project, lines, earnings)
    cfads = operating - lines["tax"]
    return lines | {
        "cfads": cfads,
        "dscr": ratio(cfads, lines["debt_service"]),
        "project_cash_flow": earnings - lines["construction_cost"],
        "equity_cash_flow": earnings - lines["tax"] - lines["debt_service"] - lines["equity_paid"],
    }


def find_min_dscr(lines: Lines) -> Floats:
    """NaN where there is no debt."""
    return floats(np.fmin.reduce(lines["dscr"], axis=-1))
