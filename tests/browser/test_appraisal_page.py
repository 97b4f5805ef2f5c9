import pytest

import hydrocost

TEXT = "<script>alert(1)</script>{{ 7*7 }}"


@pytest.mark.parametrize("width", [390, 1100])
def test_the_page_stands_alone_fits_its_screen_and_keeps_text_as_text(new_page, tmp_path, width):
    path = tmp_path / "appraisal.html"
    plant = {"capital": 9e8, "capacity": 5000, "annual_energy": 28e6, "preset": "nepal"}
    result = hydrocost.appraise(
        **plant, replacement=[{"year": 15, "cost": 5e7, "component": TEXT}], output=path
    )
    events = []
    with new_page(viewport={"width": width, "height": 900}) as page:
        page.on("console", lambda message: events.append(message.text))
        page.on("request", lambda request: events.append(request.url))
        page.goto(path.as_uri())
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert TEXT in page.inner_text("#inputs")
        assert f"{result.finance['equity_irr']:.1%}" in page.inner_text(".headline")
        assert page.locator("#cash-flow tbody tr").count() == len(result.cash_flows)
        assert page.locator("#tornado rect").count() == 2 * len(result.finance["tornado"])
        heights = [float(bar.get_attribute("height")) for bar in page.locator("#dscr rect").all()]
    assert events == [path.as_uri()]
    covers = result.cash_flows["dscr"].dropna()
    assert [height / heights[0] for height in heights] == pytest.approx(list(covers / covers[1]), abs=0.005)
