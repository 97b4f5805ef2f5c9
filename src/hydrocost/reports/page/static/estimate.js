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

function termValue(term, site) {
  const [head, flow] = [site.head ?? 1, site.flow ?? 1];
  const product = term.coefficient * site.capacity ** term.capacity_power * head ** term.head_power * flow ** term.flow_power;
  if (!term.regressor) return product;
  const logged = { ln_capacity: site.capacity, ln_head: head, ln_flow: flow }[term.regressor];
  const level = term.regressor === "year" ? site.year : Math.log(logged);
  return product * (Math.min(Math.max(level, term.held_from ?? -Infinity), term.held_to ?? Infinity) - term.centre);
}

function answer(data, site) {
  const applying = (boxes) => boxes.filter((box) => holds(box, site));
  for (const part of applying(data.parts)) {
    const lacking = (part.needs_head && site.head === null) || (part.needs_flow && site.flow === null);
    if (lacking || part.scope !== site.scope) continue;
    if (part.refusal) throw new Refusal(part.refusal);
    const total = applying(part.terms).reduce((sum, term) => sum + termValue(term, site), 0);
    const usdPerKw = part.link === "log" ? Math.exp(total) : total;
    if (usdPerKw <= 0) continue;
    const ranges = applying(part.ranges);
    const range = ranges.find((row) => row.country) ?? ranges[0];
    const below = (part.min_capacity_kw ?? site.capacity) / site.capacity;
    const beyond = Math.log(Math.max(1, below, site.capacity / (part.max_capacity_kw ?? site.capacity)));
    const spread = Math.log(range.high_80_factor / range.low_80_factor) / (2 * data.z80);
    const stretch = Math.hypot(1, (data.exponentDoubt * beyond) / spread);
    const ends = [range.low_95_factor, range.low_80_factor, range.high_80_factor, range.high_95_factor];
    const warnings = [range, ...applying(part.cautions)].flatMap((row) => row.warning ?? []);
    return { part, range, usdPerKw, factors: ends.map((end) => end ** stretch), warnings };
  }
  throw new Refusal(`There is no evidence for the ${site.scope} cost of this site. Load such costs with \`hydrocost add\`.`);
}

// `given` has capacity (kW), head (m) and flow (m3/s), each a number or null; and the other fields of the form.
function estimate(data, given) {
  const [site, assumed] = describeSite(data, given);
  const { part, range, usdPerKw, factors, warnings } = answer(data, site);
  const { currency, year } = site;
  const perKw = ((usdPerKw * data.cpi[year]) / data.cpi[part.base_year]) * data.rates[currency][year];
  const cost = perKw * site.capacity;
  const [low95, low, high, high95] = factors.map((factor) => cost * factor);
  if (data.provisional.includes(`${year}`) || data.provisional.includes(`${currency} ${year}`)) {
    warnings.push(`The money of ${year} is provisional, as the year was not complete.`);
  }
  return { site, part, range, cost, perKw, low95, low, high, high95, warnings: [...assumed, ...warnings] };
}
