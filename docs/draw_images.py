"""Draws the pictures in docs/images from the bundled sources alone. Needs Chromium and the dev extra.

python docs/draw_images.py
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from hydrocost.pipelines import jobs
from hydrocost.reports.nomogram.content import load_nomogram
from hydrocost.reports.nomogram.drawing import draw
from hydrocost.warehouse.connection import open_warehouse
from hydrocost.workspace import Workspace

IMAGES = Path(__file__).parent / "images"
FLAGS = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
# The two heat maps side by side, each cut to its first rows.
ROWS = 14
ARRANGE = """rows => {
    const section = document.getElementById("errors");
    const pair = html("div", { style: "display: flex; gap: 36px; width: max-content" });
    for (const table of section.querySelectorAll(".matrix")) {
        const models = [...table.querySelectorAll("tr:has([scope=row])")];
        models.slice(rows).forEach(model => model.remove());
        const title = table.parentElement.previousElementSibling.previousElementSibling;
        if (models.length > rows) title.append(` (${rows} of ${models.length})`);
        title.style.marginTop = "16px";
        pair.append(html("div", {}, title, html("div", { class: "heat", style: "max-height: none" }, table)));
    }
    section.querySelector(".on-screen").remove();
    section.replaceChildren(...[...section.children].slice(0, 4), pair);
    section.querySelectorAll("p").forEach(text => text.style.maxWidth = "none");
    section.style.padding = "28px";
    section.style.width = "min-content";
}"""


def photograph_errors(report: Path, program: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=FLAGS)
        page = browser.new_page(viewport={"width": 2400, "height": 1400}, device_scale_factor=1.5)
        page.goto(f"{report.as_uri()}#errors")
        page.evaluate(ARRANGE, ROWS)
        return page.locator("#errors").screenshot()


def main() -> None:
    if not (program := shutil.which(os.environ.get("HYDROCOST_CHROMIUM", "chromium"))):
        sys.exit("Put chromium on PATH, or name it in HYDROCOST_CHROMIUM.")
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as folder:
        workspace = Workspace.locate(folder)
        jobs.refresh(workspace)
        with open_warehouse(workspace) as connection:
            (IMAGES / "nomogram.png").write_bytes(draw(load_nomogram(connection), "png"))
        (IMAGES / "error_matrix.png").write_bytes(
            photograph_errors(workspace.reports / "index.html", program)
        )


if __name__ == "__main__":
    main()
