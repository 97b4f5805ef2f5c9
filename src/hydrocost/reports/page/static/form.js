// The estimator's form and its answer.

// `units` gives each unit's power of ten, and `usual` is taken when none is typed.
function typedNumber(what, text, units, usual) {
  const plain = text.trim().replace(/[०-९]/g, (digit) => digit.charCodeAt(0) - "०".charCodeAt(0));
  if (!plain) return null;
  const [, numeral, unit] = plain.match(/^(-?(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|-?\.\d+) *(.*)$/) ?? [];
  const power = numeral && new Map(Object.entries(units)).get((unit || usual).toLowerCase());
  // Moving the point in the text keeps 1.1 MW at exactly 1,100 kW.
  const value = Number(`${numeral?.replaceAll(",", "")}e${power}`);
  if (!Number.isFinite(value)) throw new Refusal(`The ${what} “${text.slice(0, 60)}” is not a number in ${usual}. Write it as 1,250 or 2.5.`);
  return value;
}

function typedSite(fields) {
  return {
    capacity: typedNumber("capacity", fields.capacity.value, { kw: 0, mw: 3 }, fields.unit.value),
    head: typedNumber("head", fields.head.value, { m: 0 }, "m"),
    flow: typedNumber("flow", fields.flow.value, { "m³/s": 0, "m3/s": 0, "l/s": -3 }, "m³/s"),
    turbine: fields.turbine.value || null,
    country: fields.country.value,
    scope: fields.scope.value,
    currency: fields.currency.value,
    year: Number(fields.year.value),
  };
}

function rangeBar({ low95, low, cost, high, high95 }) {
  const at = (value) => (100 * (value - low95)) / (high95 - low95);
  return html("div", { class: "range", "aria-hidden": "true" },
    html("i", { style: `left:${at(low)}%;width:${at(high) - at(low)}%` }),
    html("b", { style: `left:${at(cost)}%` }));
}

function answerNodes(data, result, countryName) {
  const { site, part, range, error: measured } = result;
  const figure = (name) => html("data", { value: result[name], "data-name": name }, digits(result[name]));
  const local = range.country_mdape_pct;
  const error = measured.protocol
    ? `Median ${measured.mdape_pct.toFixed(1)}%, MAPE ${measured.mape_pct.toFixed(1)}% (${data.protocols[measured.protocol]}).` +
      (local === undefined || local === measured.mdape_pct ? "" : ` Median ${local.toFixed(1)}% in ${countryName}.`)
    : "Not measured on unseen data.";
  const years = [...new Set([range.country_first_year, range.country_last_year])].join(" to ");
  const facts = {
    "80% range": [figure("low"), " to ", figure("high")],
    "95% range": [figure("low95"), " to ", figure("high95")],
    ...(result.finalCost && { "Final cost": [figure("finalCost"), " (80%: ", figure("finalLow"), " to ", figure("finalHigh"), ")"] }),
    "Per kW": [figure("perKw"), `, for ${digits(site.capacity, 6)} kW`],
    Model: html("code", {}, `${part.model_id} (${part.method})`),
    Error: error,
    Evidence: part.trained_on,
    ...(range.country_costs >= 0 && { [`From ${countryName}`]: `${digits(range.country_costs, 9)} ${range.country_costs === 1 ? "cost" : "costs"}${years && `, of ${years}`}` }),
  };
  return [
    html("p", { class: "estimate" }, figure("cost"), " ", html("span", {}, `${site.currency} of ${site.year}`)),
    rangeBar(result),
    html("dl", {}, Object.entries(facts).flatMap(([name, fact]) => [html("dt", {}, name), html("dd", {}, fact)])),
    html("ul", { class: "warnings" }, result.warnings.map((warning) => html("li", { class: "notice" }, warning))),
  ];
}

function startEstimator(form, output) {
  const data = embedded("estimator-data");
  const fields = form.elements;
  let offered;

  // Only years that have a rate are offered; the nearest stands in for one that has none.
  function offerYears() {
    offered = fields.currency.value;
    const wanted = Number(fields.year.value) || data.baseYear;
    const years = Object.keys(data.rates[offered]).reverse();
    fields.year.replaceChildren(...years.map((year) => html("option", {}, year)));
    fields.year.value = years.sort((one, other) => Math.abs(one - wanted) - Math.abs(other - wanted))[0];
  }

  function update() {
    if (offered !== fields.currency.value) offerYears();
    try {
      output.replaceChildren(...answerNodes(data, estimate(data, typedSite(fields)), fields.country.selectedOptions[0].text));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      output.replaceChildren(html("h3", {}, "No estimate"), html("p", { class: "notice refusal" }, error.message));
    }
  }

  form.addEventListener("input", update);
  form.addEventListener("submit", (event) => event.preventDefault());
  update();
}
