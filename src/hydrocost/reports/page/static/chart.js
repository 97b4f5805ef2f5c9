// Draws a chart that charts.py describes, at the width that it has, so that its text never shrinks.

// Okabe and Ito's colours, which colour-blind readers tell apart. Each also has its own shape.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#6b7280"];
const SHAPES = [
  "M-1,0a1,1 0 1,0 2,0a1,1 0 1,0 -2,0",
  "M0,-1.3L1.2,.9H-1.2Z",
  "M-.9,-.9H.9V.9H-.9Z",
  "M0,-1.3L1.3,0L0,1.3L-1.3,0Z",
  "M0,1.3L1.2,-.9H-1.2Z",
  "M-1.2,-.4H-.4V-1.2H.4V-.4H1.2V.4H.4V1.2H-.4V.4H-1.2Z",
  "M-.9,-1.2L1.3,0L-.9,1.2Z",
];
const INK = "#1c2530";
const TEXT_HEIGHT = 12;
const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `${TEXT_HEIGHT}px ${getComputedStyle(document.body).fontFamily}`;
// Fonts of one size differ in height: Noto Sans takes 17 px where Arial takes 14. Labels may share 2 px of leading.
const { fontBoundingBoxAscent: ascent, fontBoundingBoxDescent: descent } = ruler.measureText("0");
const LABEL_HEIGHT = Math.max(TEXT_HEIGHT, ascent + descent - 2 || 0);

const colourOf = (item, place) => item.colour ?? COLOURS[(item.style ?? place) % COLOURS.length];

function marker(series, place, x, y, size) {
  const colour = colourOf(series, place);
  return svg("path", {
    class: "mark",
    d: SHAPES[(series.style ?? place) % SHAPES.length],
    transform: `translate(${x.toFixed(1)},${y.toFixed(1)}) scale(${size})`,
    fill: series.hollow ? "white" : colour,
    stroke: series.hollow ? colour : "white",
    "stroke-width": (series.hollow ? 1.3 : 0.5) / size,
  });
}

// Hands out room for labels, and refuses one that would touch an earlier one.
function labelRoom() {
  const taken = [];
  return (x, y, width) => {
    const touches = (box) => Math.abs(box.x - x) < (box.width + width) / 2 && Math.abs(box.y - y) < LABEL_HEIGHT;
    return !taken.some(touches) && taken.push({ x, y, width }) > 0;
  };
}

const textAt = (x, y, text, attributes = {}) => svg("text", { x, y, dy: "0.35em", "text-anchor": "middle", ...attributes }, text);
const widthOf = (text) => ruler.measureText(text).width + 4;

function layOut(spec, width) {
  const points = [...spec.series, ...spec.lines].flatMap((item) => item.points);
  let xs = points.map((point) => point[0]);
  let ys = points.map((point) => point[1]);
  for (const [, from, to, ...levels] of spec.benchmarks) {
    xs.push(from ?? to / 4, to ?? from * 4);
    ys.push(...levels.filter(Boolean));
  }
  if (spec.level) ys.push(spec.level);
  if (spec.diagonal && spec.y.log) xs = ys = [...xs, ...ys];
  if (spec.diagonal && !spec.y.log) ys.push(...xs);

  const height = Math.round(spec.tall ? Math.max(40 * LABEL_HEIGHT, 0.62 * width) : Math.min(440, Math.max(260, 0.48 * width)));
  const up = axisOver(spec.y, ys, Math.floor(height / 40));
  // Lines are labelled past their ends, in a margin that the axes' own labels keep out of.
  const labels = spec.lines.flatMap((line) => line.label ?? []);
  const margin = (side) => Math.max(0, ...labels.filter((label) => label.side === side).map((label) => widthOf(label.text)));
  const gutter = Math.max(...up.ticks.map((tick) => widthOf(tickText(tick)))) + 4;
  const [left, right] = [gutter + margin("left"), width - Math.max(14, margin("right") + 2)];
  const [top, bottom] = [margin("top") ? 20 : 8, height - 24 - (margin("bottom") ? 18 : 0)];
  const across = axisOver(spec.x, xs, Math.max(3, Math.floor((right - left) / 58)));
  const x = (value) => left + (right - left) * across.share(value);
  const y = (value) => bottom - (bottom - top) * up.share(value);
  return { width, height, gutter, left, right, top, bottom, across, up, x, y, room: labelRoom() };
}

function ground(spec, { left, right, top, bottom, x, y }) {
  if (!spec.supported) return [];
  const box = (x0, x1, y0, y1, fill) => svg("rect", { x: x0, y: y1, width: x1 - x0, height: y0 - y1, fill });
  const clear = spec.supported.map(([x0, x1, y0, y1]) => box(x(x0), x(x1), y(y0), y(y1), "white"));
  return [box(left, right, bottom, top, "#eceef1"), ...clear];
}

function grid({ width, height, gutter, left, right, top, bottom, across, up, x, y, room }) {
  const nodes = [svg("rect", { class: "frame", x: left, y: top, width: right - left, height: bottom - top })];
  // The ends and the powers of ten first, so that they keep their labels where room is short.
  const isChief = (tick, place, ticks) => place === 0 || place === ticks.length - 1 || Number.isInteger(Math.log10(tick));
  const chiefFirst = (ticks) => new Set([...ticks.filter(isChief), ...ticks]);
  for (const tick of chiefFirst(up.ticks)) {
    const text = tickText(tick);
    nodes.push(svg("path", { class: "rule", d: `M${left},${y(tick)}H${right}` }));
    if (room(gutter / 2, y(tick), gutter - 4)) nodes.push(textAt(gutter - 6, y(tick), text, { "text-anchor": "end" }));
  }
  for (const tick of chiefFirst(across.ticks)) {
    const text = tickText(tick);
    const middle = Math.min(x(tick), width - widthOf(text) / 2);
    nodes.push(svg("path", { class: "rule", d: `M${x(tick)},${top}V${bottom}` }));
    if (room(middle, height - 10, widthOf(text) + 4)) nodes.push(textAt(middle, height - 10, text));
  }
  return nodes;
}

function guides(spec, { across, x, y }) {
  if (!spec.diagonal && !spec.level) return [];
  const ends = [across.low, across.high].map((value) => `${x(value)},${y(spec.level ?? value)}`);
  return [svg("path", { class: "guide", d: `M${ends.join("L")}` })];
}

function curves(spec, { x, y, room }) {
  return spec.lines.flatMap((line) => {
    const colour = line.colour ?? COLOURS[line.style] ?? INK;
    const d = `M${line.points.map((point) => `${x(point[0])},${y(point[1])}`).join("L")}`;
    const nodes = [svg("path", { class: line.dashed ? "curve dashed" : "curve", d, stroke: colour })];
    if (line.label) {
      const { text, at, side } = line.label;
      const reach = widthOf(text) / 2 + 1;
      const [dx, dy] = { left: [-reach, 0], right: [reach, 0], top: [0, -10], bottom: [0, 12] }[side];
      const spot = [x(at[0]) + dx, y(at[1]) + dy];
      if (room(...spot, widthOf(text) + 2)) nodes.push(textAt(...spot, text, { style: `fill:${colour}` }));
    }
    return nodes;
  });
}

function benchmarks(spec, { left, right, x, y }) {
  const marks = spec.benchmarks.map(([letter, from, to, mean, low, high]) => {
    const [start, end] = [from ? x(from) : left, to ? x(to) : right];
    const [foot, head] = [y(low ?? mean ?? high), y(high ?? mean ?? low)];
    const level = mean ? y(mean) : (foot + head) / 2;
    return { letter, start, end, foot, head, level, line: mean ? `M${start},${level}H${end}` : "" };
  });
  // Those with the least choice of place go first.
  marks.sort((one, other) => one.end - one.start - (other.end - other.start));
  const placed = [];
  for (const mark of marks) {
    const nearby = placed.filter((other) => other.head - 16 < mark.foot && mark.head - 16 < other.foot);
    const clearance = (spot) => Math.min(20, ...nearby.map((other) => Math.abs(other.at - spot)));
    const shares = [0.5, 0.3, 0.7, 0.15, 0.85, 0.4, 0.6, 0, 1];
    const spots = shares.map((share) => mark.start + share * (mark.end - mark.start));
    placed.push({ ...mark, at: spots.sort((one, other) => clearance(other) - clearance(one))[0] });
  }
  const strokes = placed.map(({ at, foot, head, line }) =>
    svg("path", { class: "benchmark", d: `${line}M${at - 4},${foot}h8M${at},${foot}V${head}M${at - 4},${head}h8` }));
  const tags = placed.flatMap(({ at, level, letter }) => [
    svg("rect", { x: at - 7.5, y: level - 7.5, width: 15, height: 15, rx: 3, fill: INK }),
    textAt(at, level, letter, { style: "fill:white;font-weight:600" }),
  ]);
  return [...strokes, ...tags];
}

function dots(spec, { x, y }) {
  return spec.series.map((series, place) => {
    const crowded = series.points.length > 150;
    const marks = series.points.map(([across, up, name]) => {
      const mark = marker(series, place, x(across), y(up), crowded ? 2.7 : 4);
      const tip = [name, `${spec.x.label}: ${digits(across, 4)}`, `${spec.y.label.split(",")[0]}: ${digits(up, 4)}`];
      mark.append(svg("title", {}, tip.filter(Boolean).join("\n")));
      return mark;
    });
    return svg("g", { "fill-opacity": crowded ? 0.55 : 0.9 }, marks);
  });
}

function legend(spec) {
  const entries = spec.series.map((series, place) =>
    series.name && html("li", {}, svg("svg", { width: 14, height: 14, "aria-hidden": "true" }, marker(series, place, 7, 7, 4.5)), series.name));
  return html("ul", { class: "legend" }, entries);
}

function drawChart(holder, described, width) {
  const spec = { series: [], lines: [], benchmarks: [], ...described };
  if (![...spec.series, ...spec.lines].some((item) => item.points.length)) {
    holder.replaceChildren(html("p", { class: "note" }, spec.ifEmpty ?? "There is nothing to draw."));
    return;
  }
  const frame = layOut(spec, width);
  const layers = [ground(spec, frame), grid(frame), guides(spec, frame), curves(spec, frame), dots(spec, frame), benchmarks(spec, frame)];
  const attributes = { class: "plot", viewBox: `0 0 ${width} ${frame.height}`, role: "img", "aria-label": `${spec.y.label} against ${spec.x.label}` };
  holder.replaceChildren(
    html("p", { class: "axis" }, `↑ ${spec.y.label}`),
    svg("svg", attributes, ...layers),
    html("p", { class: "axis across" }, `${spec.x.label} →`),
    legend(spec),
  );
}

const charts = new Map();

// Draws a chart when it first has room, and again when its width changes.
const chartWatcher = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const chart = charts.get(target);
    if (!chart || !target.clientWidth || target.clientWidth === chart.width) continue;
    const width = (chart.width = target.clientWidth);
    requestAnimationFrame(() => drawChart(target, chart.spec, width));
  }
});

function watchChart(holder, spec) {
  charts.set(holder, { spec });
  chartWatcher.observe(holder);
  return holder;
}

function forgetChart(holder) {
  charts.delete(holder);
  chartWatcher.unobserve(holder);
}
