"""Prints the trail of a cost."""

from collections.abc import Iterable, Iterator, Mapping

from hydrocost.cli.output import show
from hydrocost.reports.explanation import Trail

# A label and its text. A line with no text is left out.
Line = tuple[str, object]


def _number(value: float | None) -> str:
    if value is None:
        return "unknown"
    return f"{value:,.2f}".removesuffix(".00") if abs(value) >= 100 else f"{value:.6g}"


def _origin(trail: Trail) -> Iterator[Line]:
    source = trail.source
    yield "Source", f"{source['source_id']}: {source['title']}"
    yield "Citation", source["citation"]
    yield "Licence", source["licence"]
    yield "Place", trail.cost["source_ref"]
    yield "Address", trail.cost["url"] or source["url"]
    yield "File SHA-256", trail.file and trail.file["sha256"]
    yield "Note", trail.cost["note"]
    yield "Source's note", source["note"]


def _printed(trail: Trail) -> Iterator[Line]:
    yield "Cost", trail.cost["amount_as_printed"]
    yield "Capacity", trail.cost["capacity_as_printed"]
    yield "Year", trail.cost["price_year_as_printed"]
    for fix in trail.corrections:
        yield "Corrected", "{column_name}: {value_as_printed!r} to {value!r}. {reason}".format(**fix)
    for edit in trail.edits:
        yield "Edited" if edit["state"] == "applied" else "Stale edit", _describe_edit(edit)


def _describe_edit(edit: Mapping[str, str | None]) -> str:
    change = f"{edit['column_name']}: {edit['printed'] or ''!r} to {edit['value'] or ''!r}"
    # As `exclude` records it.
    what = "excluded from training" if edit["column_name"] == "trainable" else change
    why_stale = f" Not applied, as {edit['stale_reason']}." if edit["stale_reason"] else ""
    return f"{what}.{why_stale} {edit['reason']}"


def _parts(trail: Trail) -> Iterator[Line]:
    """The two parts of a cost that was paid in two currencies, whose sum is its amount."""
    cost = trail.cost
    if not cost["second_amount"]:
        return
    second = f"{_number(cost['second_amount'])} {cost['second_currency']}"
    rate, second_rate, currency = cost["units_per_usd"], cost["second_units_per_usd"], cost["currency"]
    if not (cost["amount"] and rate and second_rate):
        yield "Second part", f"{second}, which cannot be added for want of a rate or of the first part"
        return
    worth = cost["second_amount"] / second_rate * rate
    first = _number(cost["amount"] - worth)
    if cost["second_currency"] != "USD":
        second += f", at {second_rate:,.10g} per US$"
    if currency != "USD":
        second += f", at {rate:,.10g} {currency} per US$"
    yield "First part", f"{first} {currency}"
    yield "Second part", f"{second} = {_number(worth)} {currency}"
    yield "Sum", f"{first} + {_number(worth)} = {_number(cost['amount'])} {currency}"


def _read(trail: Trail) -> Iterator[Line]:
    cost = trail.cost
    currency = cost["currency"] or "in an unknown currency"
    yield from _parts(trail)
    yield "Amount", f"{_number(cost['amount'])} {currency} ({_number(cost['amount_per_kw'])} per kW)"
    span = (
        f", between {cost['price_year_min']} and {cost['price_year_max']}" if cost["price_year_min"] else ""
    )
    yield (
        "Price year",
        f"{cost['price_year']} ({cost['price_year_basis']}{span})" if cost["price_year"] else "unknown",
    )
    yield "Scope, basis", f"{cost['scope']}, {cost['basis']}"
    sizes = {"kW": cost["capacity_kw"], "m head": cost["head_m"], "m3/s": cost["flow_m3s"]}
    site = [f"{_number(size)} {unit}" for unit, size in sizes.items() if size]
    yield "Plant", ", ".join(filter(None, [cost["country"], *site, cost["turbine"]]))
    if trail.head_record:
        yield "Head from", "{source_id}, {source_ref}".format(**trail.head_record)


def _converted(trail: Trail) -> Iterator[Line]:
    cost = trail.cost
    if cost["units_per_usd"] and cost["currency"] != "USD":
        origin = (
            f"{trail.rate['source_id']}, {trail.rate['source_ref']}" if trail.rate else "stated by the source"
        )
        yield "Rate", f"÷ {cost['units_per_usd']:,.10g} {cost['currency']} per US$ ({origin})"
    if cost["usd_nominal"]:
        yield "Nominal", f"{_number(cost['usd_nominal'])} US$ of {cost['price_year'] or 'an unknown year'}"
    if cost["inflation_factor"]:
        yield (
            "Inflation",
            f"× {cost['inflation_factor']:.6f} to {cost['base_year']}, by {cost['money_method']}",
        )
        for level in trail.price_levels:
            index = "{country} {series} in {year}: {index_value:g} ({source_id})".format(**level)
            rate = ", at {units_per_usd:g} {currency} per US$ ({rate_source})".format(**level)
            yield "", index + (rate if level["currency"] != "USD" else "")
    if cost["usd_real_per_kw"]:
        total = f"{_number(cost['usd_real'])} US$ of {cost['base_year']}"
        label = ", provisional" if cost["provisional"] else ""
        yield "Real", f"{total} ({_number(cost['usd_real_per_kw'])} per kW){label}"
    yield "Not converted", cost["unconverted_reason"]


def _standing(trail: Trail) -> Iterator[Line]:
    yield "Models", "may be trained and scored on it" if trail.cost["trainable"] else "leave it out"
    for flag in trail.flags:
        yield "Flag" + (", blocking" if flag["blocks_training"] else ""), flag["reason"]
    for other in trail.other_records:
        plant = f"{other['project_name'] or 'unnamed'}, {_number(other['capacity_kw'])} kW"
        yield "Same plant", f"{other['record_id']}: {plant} (match score {other['match_score']:.2f})"


def _components(trail: Trail) -> Iterator[Line]:
    for part in trail.components:
        share = "" if part["share_pct"] is None else f"{part['share_pct']:.1f}%"
        yield share, f"{part['component']}: {_number(part['amount'])} {part['currency'] or ''}"


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


def _section(title: str, lines: Iterable[Line]) -> None:
    if filled := [f"  {label:<15}{_one_line(text)}" for label, text in lines if text]:
        show("\n".join(["", title, *filled]))


def show_trail(trail: Trail) -> None:
    show(_one_line(f"{trail.cost['observation_id']}: {trail.cost['project_name'] or 'unnamed plant'}"))
    _section("Where it comes from", _origin(trail))
    _section("As printed", _printed(trail))
    _section("As read", _read(trail))
    _section("Conversion", _converted(trail))
    _section("Standing", _standing(trail))
    _section("Components", _components(trail))
