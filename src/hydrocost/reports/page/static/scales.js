// Axes: their ends, their ticks, and where a value falls.

function logTicks(low, high, most) {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const decades = Array.from({ length: last - first + 1 }, (_, step) => first + step);
  const within = (values) => values.filter((value) => value >= low && value <= high);
  if (high / low < 3) return linearTicks(low, high, Math.min(most, 5));
  for (const marks of [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3]]) {
    const ticks = within(decades.flatMap((decade) => marks.map((mark) => Number(`${mark}e${decade}`))));
    if (ticks.length <= most) return ticks;
  }
  const ticks = within(decades.map((decade) => Number(`1e${decade}`)));
  return ticks.filter((_, place) => place % Math.ceil(ticks.length / most) === 0);
}

function linearTicks(low, high, most) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = [1, 2, 5, 10].map((mark) => mark * decade).find((size) => (high - low) / size <= most);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step || 0);
}

function tickText(value) {
  const size = Math.abs(value);
  if (size < 1e6) return digits(value, 6);
  const notation = size < 1e15 ? "compact" : "scientific";
  return value.toLocaleString("en-US", { notation, maximumSignificantDigits: 3 }).replace("-", "−");
}

// An axis over `values`, with at most `most` ticks. One that brings its own ticks ends at them.
function axisOver(axis, values, most) {
  const [there, back] = axis.log ? [Math.log, Math.exp] : [Number, Number];
  const spanned = (axis.ticks ?? values).map(there);
  let [low, high] = [Math.min(...spanned), Math.max(...spanned)];
  if (!axis.ticks) {
    const margin = 0.05 * (high - low) || (axis.log ? 0.3 : 0.1 * Math.abs(low) || 1);
    [low, high] = [low - margin, high + margin];
  }
  const ticks = axis.ticks ?? (axis.log ? logTicks : linearTicks)(back(low), back(high), most);
  return { ticks, low: back(low), high: back(high), share: (value) => (there(value) - low) / (high - low) };
}
