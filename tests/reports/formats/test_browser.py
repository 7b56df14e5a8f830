"""The HTML report in Chromium, at the width of a phone."""

import shutil

import pytest

from designopt.reports.graphics.svg import SANS
from tests.reports.samples import checked, example, written

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")

LABEL_FAULTS = """() => [...document.querySelectorAll("svg")].flatMap(svg => {
    const frame = svg.getBoundingClientRect();
    const labels = [...svg.querySelectorAll("text")].map(text => [text.textContent, text.getBoundingClientRect()]);
    const shared = (a, b) => Math.min(
        Math.min(a.right, b.right) - Math.max(a.left, b.left), Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));
    const outside = box => Math.max(
        frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom);
    return labels.flatMap(([text, box], index) => [
        ...(outside(box) > 1 ? [`${text} is cut off`] : []),
        ...labels.slice(0, index).filter(([, b]) => shared(box, b) > 1).map(([other]) => `${text} covers ${other}`),
    ]);
})"""
# Ten figures of Arial are 5.56 em wide. DejaVu Sans, which a bare Linux falls back on, takes 6.36.
WIDTH_OF_FIGURES = """faces => {
    const pen = document.createElement("canvas").getContext("2d");
    pen.font = `100px ${faces}`;
    return pen.measureText("0".repeat(10)).width / 100;
}"""
AWKWARD = """tanks = [
    { shape = "circular", diameter = "6 in", depth = "4 ft" },
    { shape = "circular", count = 200, diameter = "60 m", depth = "2.0001 m", freeboard = "0 m", x = "0 m", y = "0 m" },
    { shape = "rectangular", count = 200, length = "90 m", width = "3 m", depth = "3 m", weir_length = "900 m" },
    { shape = "rectangular", length = "3 m", width = "25 m", depth = "3 m", trays = 3, freeboard = "3 m" },
]"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=CHROMIUM)
        if browser.new_page().evaluate(WIDTH_OF_FIGURES, SANS) > 5.8:
            pytest.skip("drawings are lettered for Helvetica, Arial or Liberation Sans, and none is installed")
        yield browser


def faults(browser, path):
    found, page = [], browser.new_page(viewport={"width": 400, "height": 800})
    page.on("console", lambda message: found.append(message.text))
    page.on("pageerror", lambda error: found.append(error.message))
    page.on("request", lambda request: request.url == path.as_uri() or found.append(request.url))
    page.goto(path.as_uri())
    if (width := page.evaluate("document.documentElement.scrollWidth")) > 400:
        found.append(f"the page is {width} px wide")
    page.set_viewport_size({"width": 1000, "height": 800})
    found += page.evaluate(LABEL_FAULTS)
    page.close()
    return found


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("optimize", "new-primary-stage"),
        ("optimize", "expansion"),
        ("optimize", "settling/flocculent-column"),
        ("capacity", "existing-plant"),
        ("simulate", "storm"),
    ],
)
def test_no_error_no_request_no_overflow_and_no_label_hidden(browser, tmp_path, command, name):
    assert faults(browser, written(example(command, name), tmp_path, "html")) == []


def test_awkward_tanks_and_long_names_fit_too(browser, tmp_path):
    name = "Sedimentation" * 20
    result = checked(tmp_path, AWKWARD, f'name = "{name}"\nunits = "US"\nreport = {{ project = "{name}" }}', name)
    assert faults(browser, written(result, tmp_path, "html")) == []
