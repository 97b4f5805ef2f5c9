// Shows one section at a time. Without this script, and in print, all of them are shown.

const PRINT_WIDTH = 680;
const dialog = document.getElementById("detail");

function showSection() {
  const target = document.getElementById(location.hash.slice(1));
  const current = target?.closest("section") ?? document.querySelector("section");
  for (const link of document.querySelectorAll("nav a")) {
    const section = document.querySelector(link.hash);
    section.classList.toggle("away", section !== current);
    link.ariaCurrent = section === current ? "page" : null;
    if (section === current) document.title = `${link.textContent} · hydrocost`;
  }
  dialog.close();
  if (target && target !== current) target.scrollIntoView();
  else scrollTo(0, 0);
}

for (const holder of document.querySelectorAll(".chart")) watchChart(holder, JSON.parse(holder.textContent));
startEstimator(document.getElementById("site"), document.getElementById("answer"));

const overflowWatcher = new ResizeObserver((entries) => {
  for (const { target } of entries) target.previousElementSibling.hidden = target.scrollWidth <= target.clientWidth;
});
document.querySelectorAll(".heat").forEach((heat) => overflowWatcher.observe(heat));

document.addEventListener("click", ({ target }) => {
  const cell = target.closest("[data-cell]");
  if (cell) showDetail(dialog, Number(cell.dataset.cell));
  if (target === dialog) dialog.close();
  // A phone has no pointer to hover with.
  const tip = target.closest(".plot .mark")?.textContent;
  document.querySelector(".picked")?.remove();
  if (tip) target.closest(".chart").append(html("p", { class: "picked note" }, tip));
});

addEventListener("beforeprint", () => {
  for (const [holder, chart] of charts) {
    chart.width = null;
    drawChart(holder, chart.spec, holder.closest(".grid") ? PRINT_WIDTH / 2 : PRINT_WIDTH);
  }
});
addEventListener("afterprint", () => {
  for (const [holder, { spec }] of charts) if (holder.clientWidth) drawChart(holder, spec, holder.clientWidth);
});
addEventListener("hashchange", showSection);
showSection();
