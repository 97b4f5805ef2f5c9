import pytest

SETTLE = "new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done))))"
# Labels that touch or leave the picture, and coordinates that are not numbers, in the charts on show.
CHART_FAULTS = """() => [...document.querySelectorAll(".chart")].filter(c => c.clientWidth).flatMap(chart => {
    const plot = chart.querySelector(".plot");
    if (!plot) return chart.querySelector(".note") ? [] : ["not drawn"];
    const frame = plot.getBoundingClientRect();
    const texts = [...plot.querySelectorAll("text")]
        .map(text => [text.textContent, text.getBoundingClientRect()]);
    const touch = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 3 < b.bottom && b.top + 3 < a.bottom;
    return [
        ...(/NaN|Infinity/.test(plot.innerHTML) ? ["not a number"] : []),
        ...texts
            .filter(([, box]) => box.left < frame.left - 1 || box.right > frame.right + 1 || box.height < 11)
            .map(([text]) => `${text} is cut or small`),
        ...texts.flatMap(([text, box], place) => texts.slice(0, place)
            .filter(other => touch(box, other[1])).map(other => `${text} on ${other[0]}`)),
    ];
})"""
TOO_WIDE = "document.documentElement.scrollWidth > innerWidth"


def go(page, section):
    page.click(f"nav a[href='#{section}']")
    page.locator(f"#{section} h1").wait_for()
    page.evaluate(SETTLE)


def open_cell(page, scope, model, column=0):
    go(page, "errors")
    row = page.locator(f"[data-scope={scope}] tr").filter(has=page.get_by_text(model, exact=True))
    row.locator("button").nth(column).click()
    page.evaluate(SETTLE)
    return page.locator("dialog")


@pytest.mark.parametrize(
    ("workspace", "width"), [("built", 1280), ("built", 360), ("awkward", 360), ("built_public", 390)]
)
def test_every_section_fits_and_its_labels_are_clear(opened, request, workspace, width):
    with opened(request.getfixturevalue(workspace), width) as page:
        sections = page.locator("section").evaluate_all("all => all.map(section => section.id)")
        assert len(sections) == 12
        for section in sections:
            go(page, section)
            assert page.locator("section:visible").count() == 1
            assert page.evaluate(CHART_FAULTS) == [], section
            assert not page.evaluate(TOO_WIDE), section
        assert page.locator(".plot").count() >= 7


def test_every_cell_opens_its_charts(opened, built):
    with opened(built, 360) as page:
        go(page, "errors")
        faults = page.evaluate(
            f"""() => [...document.querySelectorAll("[data-cell]")].flatMap(cell => {{
                cell.click();
                const holders = [...dialog.querySelectorAll(".chart")];
                holders.forEach(holder => drawChart(holder, charts.get(holder).spec, holder.clientWidth));
                const faults = ({CHART_FAULTS})();
                const mape = dialog.querySelector("strong").textContent;
                if (mape !== cell.firstChild.textContent || holders.length !== 3) faults.push("differs");
                return faults.map(fault => `${{dialog.querySelector("h2").textContent}}: ${{fault}}`);
            }})"""
        )
        assert faults == []
        assert page.locator("[data-cell]").count() > 100


def test_a_cell_shows_its_plants_and_the_worst_of_them(opened, built, query):
    worst = query(
        """SELECT project_name FROM costs WHERE source_id = 'pudasaini_2022'
        ORDER BY 1194800 * pow(capacity_kw / 1000, 0.7634) / usd_real DESC LIMIT 5"""
    )
    with opened(built) as page:
        detail = open_cell(page, "electromechanical", "Alvarado-Ancieta (2009)")
        assert [chart.locator(".mark").count() for chart in detail.locator(".plot").all()] == [36, 36, 36]
        names = detail.locator("tbody td:first-child").evaluate_all(
            "all => all.map(td => td.firstChild.data)"
        )
        assert names == [name for (name,) in worst]
        page.keyboard.press("Escape")
        assert not detail.is_visible()


def test_the_kinds_of_cell_differ_in_words_and_in_more_than_colour(opened, built):
    with opened(built) as page:
        go(page, "errors")
        looks = {}
        for kind, word in [
            ("in-sample", "in-sample"),
            ("out-of-range", "out of range"),
            ("inaccurate", "unseen"),
        ]:
            cell = page.locator(f"td.{kind}").first
            assert word in cell.inner_text()
            looks[kind] = cell.evaluate(
                "td => [getComputedStyle(td).backgroundImage !== 'none', getComputedStyle(td).outlineStyle]"
            )
        assert looks == {
            "in-sample": [True, "none"],
            "out-of-range": [False, "dashed"],
            "inaccurate": [False, "none"],
        }


def test_names_stay_plain_text(opened, awkward, awkward_names):
    with opened(awkward) as page:
        tips = page.locator("#overview .mark title")
        tips.first.wait_for(state="attached")
        assert set(awkward_names) <= {tip.split("\n")[0] for tip in tips.all_text_contents()}
        detail = open_cell(page, "civil", "awkward")
        assert all(name in detail.locator("table").inner_text() for name in awkward_names)
        assert "rows of awkward, which may not be redistributed" in detail.inner_text()
        page.keyboard.press("Escape")
        refused = page.locator("#quality q").all_text_contents()
        assert set(awkward_names) <= set(refused)
        go(page, "sources")
        listed = page.locator("#sources").inner_text()
        assert all(
            text in listed for text in ["<script>alert(3)</script>", "javascript:alert(4)", "</p><b id="]
        )
        assert page.locator("img, #planted, a:not([href^='#'], [href^='https://'])").count() == 0


def test_a_loaded_survey_is_analysed_and_sets_the_micro_hydro_nomogram(opened, awkward):
    with opened(awkward) as page:
        go(page, "breakdown")
        assert [plot.locator(".mark").count() for plot in page.locator("#breakdown .plot").all()] == [28] * 5
        go(page, "nomogram")
        micro = page.locator("#nomogram figure").last
        assert "the survey quoted" in micro.inner_text()
        assert micro.locator(".plot .mark").count() == 28


def test_print_has_every_section_and_chart(opened, built):
    with opened(built) as page:
        assert page.pdf(format="A4").startswith(b"%PDF")
        page.emulate_media(media="print")
        assert page.locator("section:visible").count() == 12
        assert page.locator(".chart:not(:has(.plot))").count() == 0


def test_without_scripts_all_text_and_tables_are_shown(opened, built):
    with opened(built, java_script_enabled=False) as page:
        assert page.locator("section:visible").count() == 12
        assert page.locator(".matrix:visible").count() == 2
