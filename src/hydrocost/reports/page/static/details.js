// What a cell of the heat map opens: its predictions, its residuals and its worst plants.

let detailsData;

function plantsOf(points) {
  return points.map(([place, predicted, inRange, error]) => {
    const [name, source, capacity, head, actual] = detailsData.plants[place];
    return { name, source, capacity, head, actual, predicted, inRange, error, ratio: predicted / actual };
  });
}

function detailCharts(plants) {
  const { money } = detailsData;
  // An equation far from its range can give a cost below zero, which no log axis holds.
  const log = plants.every((plant) => plant.predicted > 0);
  const series = (x, y) => {
    const points = (inRange) => plants.filter((plant) => plant.inRange === inRange && plant[x]).map((plant) => [plant[x], plant[y], plant.name]);
    const both = [{ points: points(1), style: 0 }, { name: "Outside the model's range", points: points(0), style: 1, hollow: true }];
    return both.filter((own) => own.points.length);
  };
  const residuals = (column, label) => ({
    x: { label, log: true },
    y: { label: "Predicted ÷ actual", log },
    series: series(column, "ratio"),
    level: 1,
    ifEmpty: "None of these costs states its head.",
  });
  return {
    "Predicted against actual": {
      x: { label: `Actual (${money} per kW)`, log },
      y: { label: `Predicted (${money} per kW)`, log },
      series: series("actual", "predicted"),
      diagonal: true,
    },
    "Residuals by capacity": residuals("capacity", "Capacity (kW)"),
    "Residuals by head": residuals("head", "Head (m)"),
  };
}

function worstTable(plants) {
  const number = (tag, text) => html(tag, { class: "n" }, text);
  const rows = plants.map((plant) => {
    const site = [`${digits(plant.capacity, 4)} kW`, plant.head && `${digits(plant.head, 4)} m`, !plant.inRange && "out of range"];
    const name = html("td", {}, plant.name, html("small", {}, site.filter(Boolean).join(" · ")));
    return html("tr", {}, name, [digits(plant.actual), digits(plant.predicted), plant.error].map((text) => number("td", text)));
  });
  const headings = html("tr", {}, html("th", {}, "Plant"), ["Actual", "Predicted", "Error"].map((text) => number("th", text)));
  return html("div", { class: "scroll" }, html("table", {}, html("thead", {}, headings), html("tbody", {}, rows)));
}

function showDetail(dialog, place) {
  detailsData ??= embedded("details-data");
  const cell = detailsData.cells[place];
  const plants = plantsOf(Array.from({ length: cell.points.length / 3 }, (_, at) => cell.points.slice(3 * at, 3 * at + 3)));
  const worst = plantsOf(cell.worst);
  const isShown = (source) => [...plants, ...worst].some((plant) => plant.source === source);
  const restricted = detailsData.restricted.filter(isShown);
  const caveats = Object.keys(detailsData.caveats).filter(isShown).map((source) => detailsData.caveats[source]);
  const sample = plants.length < cell.n ? ` The charts show a fixed sample of ${digits(plants.length, 9)}; the figures and the worst plants come from all ${digits(cell.n, 9)}.` : "";
  const close = html("button", { type: "button", class: "close" }, "Close");
  close.addEventListener("click", () => dialog.close());

  dialog.querySelectorAll(".chart").forEach(forgetChart);
  dialog.replaceChildren(html("div", {},
    close,
    html("h2", { id: "detail-title" }, cell.title, html("small", {}, cell.about)),
    html("ul", { class: "tally" }, Object.entries(cell.figures).map(([name, figure]) => html("li", {}, html("strong", {}, figure), name))),
    html("p", {}, `${cell.notes}${sample} On the dashed line a prediction is exact.`),
    caveats.length > 0 && html("p", { class: "note caveat" }, caveats.join(" ")),
    restricted.length > 0 && html("p", { class: "note restricted" }, `Shows rows of ${restricted.join(", ")}, which may not be redistributed.`),
    html("div", { class: "grid" },
      Object.entries(detailCharts(plants)).map(([title, spec]) => html("figure", {}, html("h3", {}, title), watchChart(html("div", { class: "chart" }), spec))),
      html("div", {}, html("h3", {}, "The worst-predicted plants", html("small", {}, `${detailsData.money} per kW`)), worstTable(worst))),
  ));
  dialog.showModal();
  dialog.scrollTop = 0;
}
