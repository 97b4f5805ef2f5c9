// The arithmetic, warnings and refusals of models/sites.py and models/served.py, on the same rows.
// tests/browser/test_estimator.py holds the two together.

class Refusal extends Error {}

// Python's "g" format, which the command line's messages use.
function general(value, useGrouping) {
  const options = { maximumSignificantDigits: 6, roundingMode: "halfEven", useGrouping };
  const [mantissa, exponent] = value.toLocaleString("en-US", { ...options, notation: "scientific" }).split("E");
  if (exponent >= -4 && exponent < 6) return value.toLocaleString("en-US", options);
  return `${mantissa}e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
}

function possible(data, name, value) {
  const most = data.most[name];
  if (value === null || (value > 0 && value <= most)) return value;
  const [what, unit] = name.split("_");
  const shown = { kw: "kW", m3s: "m3/s" }[unit] ?? unit;
  throw new Refusal(`The ${what} must be above 0 and at most ${most.toLocaleString("en-US")} ${shown}, not ${general(value, false)}.`);
}

function describeSite(data, given) {
  let capacity = possible(data, "capacity_kw", given.capacity);
  const head = possible(data, "head_m", given.head);
  const flow = possible(data, "flow_m3s", given.flow);
  const water = head && flow ? data.gravity * head * flow : null;
  const warnings = [];
  if (capacity === null) {
    capacity = possible(data, "capacity_kw", water && water * data.efficiency);
    if (!capacity) throw new Refusal("Give the capacity, or both the head and the flow.");
    warnings.push(`The capacity comes from head and flow, at an efficiency of ${data.efficiency.toFixed(2)}.`);
  } else if (water && capacity > water) {
    throw new Refusal(
      `${general(capacity, true)} kW is more than this head and flow can give ` +
        `(9.81 × flow × head = ${general(water, true)} kW). Check the units.`,
    );
  } else if (water && capacity < data.lowestEfficiency * water) {
    warnings.push(`Capacity, head and flow imply an efficiency below ${data.lowestEfficiency}. Check the units.`);
  }
  let { turbine } = given;
  if (!turbine && head) {
    turbine = data.guide.find(([kw, m]) => capacity <= (kw ?? Infinity) && head <= (m ?? Infinity))[2];
    warnings.push(`No turbine was given; the head suggests ${turbine}.`);
  }
  return [{ ...given, capacity, turbine }, warnings];
}

function holds(box, site) {
  const within = (value, above, upTo) =>
    value === null ? above === undefined && upTo === undefined : value > (above ?? -Infinity) && value <= (upTo ?? Infinity);
  return (
    [undefined, site.country].includes(box.country) &&
    [undefined, site.turbine].includes(box.turbine) &&
    within(site.capacity, box.above_kw, box.up_to_kw) &&
    within(site.year, box.after_year, box.up_to_year) &&
    within(site.head, box.above_head_m, box.up_to_head_m)
  );
}

function termFactor(term, site) {
  const [head, flow] = [site.head ?? 1, site.flow ?? 1];
  const product = site.capacity ** term.capacity_power * head ** term.head_power * flow ** term.flow_power;
  if (!term.regressor) return product;
  const logged = { ln_capacity: site.capacity, ln_head: head, ln_flow: flow }[term.regressor];
  const level = term.regressor === "year" ? site.year : Math.log(logged);
  return product * (Math.min(Math.max(level, term.held_from ?? -Infinity), term.held_to ?? Infinity) - term.centre);
}

// The sums of the coefficient, the variance, and what a final cost adds to each.
function addTerms(data, part, site) {
  const sums = [0, 0, 0, 0];
  const terms = data.terms[part.part_id] ?? {};
  for (const [shape, ...weights] of [...(terms[""] ?? []), ...(terms[site.country] ?? [])]) {
    const term = data.shapes[shape];
    if (holds(term, site)) weights.forEach((weight, at) => (sums[at] += weight * termFactor(term, site)));
  }
  return sums;
}

function price(data, part, range, site, total, variance) {
  const below = (part.min_capacity_kw ?? site.capacity) / site.capacity;
  const beyond = Math.log(Math.max(1, below, site.capacity / (part.max_capacity_kw ?? site.capacity)));
  const spread = Math.log(range.high_80_factor / range.low_80_factor) / (2 * data.z80);
  const stretch =
    part.method === data.hierarchical
      ? Math.sqrt(Math.max(variance, data.leastVariance)) / spread
      : Math.hypot(1, (data.exponentDoubt * beyond) / spread);
  const ends = [range.low_95_factor, range.low_80_factor, range.high_80_factor, range.high_95_factor];
  return { usdPerKw: part.link === "log" ? Math.exp(total) : total, factors: ends.map((end) => end ** stretch) };
}

function answer(data, site, statedTurbine) {
  const applying = (boxes) => boxes.filter((box) => holds(box, site));
  for (const part of applying(data.parts)) {
    const lacking = (part.needs_head && site.head === null) || (part.needs_flow && site.flow === null);
    if (lacking || part.scope !== site.scope) continue;
    if (part.refusal) throw new Refusal(part.refusal);
    const smooth = part.method === data.hierarchical;
    const [total, variance, overrun, finalVariance] = addTerms(data, part, smooth ? { ...site, turbine: statedTurbine } : site);
    if (part.link === "identity" && total <= 0) continue;
    const ranges = applying(part.ranges);
    const range = ranges.find((row) => row.country) ?? ranges[0];
    const warnings = [...[range, ...applying(part.cautions)].map((row) => row.warning), range.final_warning].filter(Boolean);
    const final = part.gives_final && price(data, part, range, site, total + overrun, variance + finalVariance);
    return { part, range, error: smooth ? range : part, ...price(data, part, range, site, total, variance), final, warnings };
  }
  throw new Refusal(`There is no evidence for the ${site.scope} cost of this site. Load such costs with \`hydrocost add\`.`);
}

// `given` has capacity (kW), head (m) and flow (m3/s), each a number or null; and the other fields of the form.
function estimate(data, given) {
  const [site, assumed] = describeSite(data, given);
  const { part, range, error, usdPerKw, factors, final, warnings } = answer(data, site, given.turbine);
  const { currency, year } = site;
  const perKw = ((usdPerKw * data.cpi[year]) / data.cpi[part.base_year]) * data.rates[currency][year];
  const cost = perKw * site.capacity;
  const [low95, low, high, high95] = factors.map((factor) => cost * factor);
  const finalCost = final ? (cost * final.usdPerKw) / usdPerKw : null;
  const [, finalLow, finalHigh] = final ? final.factors.map((factor) => finalCost * factor) : [];
  if (data.provisional.includes(`${year}`) || data.provisional.includes(`${currency} ${year}`)) {
    warnings.push(`The money of ${year} is provisional, as the year was not complete.`);
  }
  return { site, part, range, error, cost, perKw, low95, low, high, high95, finalCost, finalLow, finalHigh, warnings: [...assumed, ...warnings] };
}
