"""The page in Chromium, used as an engineer uses it."""

import shutil
import tomllib

import pytest
from playwright.sync_api import expect, sync_playwright
from pypdf import PdfReader

import designopt
from designopt.reports import EXTENSIONS
from tests.web.serving import PATIENCE, TANKS, WITH_TANKS_IN_A_FILE, WORKS, Served

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(CHROMIUM is None, reason="there is no chromium on PATH")
expect.set_options(timeout=1000 * PATIENCE)


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@pytest.fixture
def page(browser):
    """Fails a test in which a script breaks, or anything is asked of another host."""
    page, faults = browser.new_page(viewport={"width": 1300, "height": 850}), []
    page.set_default_timeout(1000 * PATIENCE)
    page.on("pageerror", lambda error: faults.append(error.message))
    page.on("console", lambda message: "Content Security" in message.text and faults.append(message.text))
    page.on("request", lambda one: one.url.startswith(("http://127.0.0.1:", "blob:")) or faults.append(one.url))
    yield page
    page.close()
    assert faults == []


@pytest.fixture
def server(works, page):
    with Served(works.parent, works.name) as server:
        page.goto(server.address)
        verdict_is(page, "Fail")
        yield server


def field(page, label):
    return page.get_by_label(label, exact=True)


def press(page, name, role="button"):
    within = page.locator("dialog") if page.locator("dialog").is_visible() else page
    within.get_by_role(role, name=name, exact=True).click()


def verdict_is(page, word):
    expect(page.get_by_role("status").first.locator("strong")).to_have_text(word)


def save(page):
    press(page, "Save")
    expect(page.locator("#file-state")).to_have_text("saved")


def download(page, extension):
    press(page, "Report")
    with page.expect_download() as started:
        page.locator("dialog button", has_text=extension).click()
    assert started.value.suggested_filename.endswith(extension)
    return started.value.path()


def test_from_a_blank_page_to_a_saved_spec_and_a_pdf(page, tmp_path):
    with Served(tmp_path) as server:
        page.goto(server.address)
        verdict_is(page, "No verdict")
        field(page, "Plant name").fill("Millbrook works")
        page.get_by_label("Average flow").fill("18 MLD")
        field(page, "Peak hour flow").fill("40 MLD")
        field(page, "Service").select_option("primary")
        press(page, "Choose a standard")
        expect(field(page, "Standards")).to_be_focused()
        field(page, "Standards").select_option("ten-states-wastewater-2014")
        field(page, "Process").select_option("plain")
        press(page, "Add Tank group")
        field(page, "Shape").select_option("circular")
        for label, typed in {"Number of tanks": "2", "Diameter": "15 m", "Side water depth": "3.5 m"}.items():
            field(page, label).fill(typed)
        field(page, "Freeboard").fill("0.4 m")
        verdict_is(page, "Fail")
        expect(page.locator(".finding").first).to_contain_text("113.2 m/d")  # 40,000 / (2 π 7.5²)
        press(page, "Capacity", "tab")
        expect(page.locator("#capacity")).to_contain_text("12,96")  # 18,000 × 81.49 / 113.2
        expect(page.locator("#capacity .headline")).to_contain_text("Overflow rate of a primary tank at peak hour")

        press(page, "Optimize", "tab")
        press(page, "Allow new tanks in Stage 1")
        press(page, "Adopt this design")
        verdict_is(page, "Pass")
        press(page, "Save")
        field(page, "File name").fill("millbrook")
        save(page)
        assert "Millbrook works" in PdfReader(download(page, ".pdf")).pages[0].extract_text()
    plant = designopt.load(tmp_path / "millbrook.toml")
    assert plant.optimize.practice and designopt.check(plant).verdict == "pass"
    assert [path.name for path in tmp_path.iterdir()] == ["millbrook.toml"]


def test_every_format_downloads(page, server):
    assert all(download(page, extension).stat().st_size > 1000 for extension in EXTENSIONS)


def test_a_remedy_is_applied_undone_and_saved_with_the_comments(page, server, works):
    remedy = page.get_by_role("button", name="Apply A diameter of 17.7 m")
    remedy.click()
    verdict_is(page, "Pass")
    press(page, "Undo")
    expect(field(page, "Diameter").first).to_have_value("15 m")
    remedy.click()
    field(page, "Average flow").fill("")
    verdict_is(page, "No verdict")
    field(page, "Average flow").fill("17 MLD")
    save(page)
    assert works.read_text() == WORKS.replace("15 m", "17.7 m").replace("18 MLD", "17 MLD")


def test_a_broken_input_shows_its_fault_and_no_pass(page, server):
    field(page, "Diameter").first.fill("20 m")
    verdict_is(page, "Pass")
    field(page, "Average flow").fill("18")
    verdict_is(page, "No verdict")
    expect(field(page, "Average flow")).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".field", has=field(page, "Average flow"))).to_contain_text("unit")
    assert page.locator(".status.pass:visible").count() == 0

    press(page, "Text", "tab")
    field(page, "Spec text").fill(WORKS.replace('"plain"', '"plain'))
    expect(page.locator("#text-faults")).to_contain_text("Line 13")
    field(page, "Spec text").fill(WORKS.replace("18 MLD", "7 MLD"))
    press(page, "Form", "tab")
    expect(field(page, "Average flow")).to_have_value("7 MLD")


def test_a_finding_that_lacks_data_leads_to_its_field(page, server):
    field(page, "Freeboard").fill("")
    page.locator("summary", has_text="Tank group").click()  # folds it away
    press(page, "Give freeboard")
    expect(field(page, "Freeboard")).to_be_focused()


def test_a_late_answer_never_replaces_a_newer_one(page, server):
    field(page, "Diameter").first.fill("20 m")
    verdict_is(page, "Pass")
    held = []
    page.route("**/check", lambda route: held.append(route))
    for typed in ("21 m", "10 m"):
        field(page, "Diameter").first.fill(typed)
        assert "Pass" not in page.get_by_role("status").text_content()
        while not held:
            page.wait_for_timeout(20)
    held[0].continue_()  # the answer for 21 m, which passes
    while len(held) < 2:
        page.wait_for_timeout(20)
    assert "Pass" not in page.get_by_role("status").text_content()
    held[1].continue_()
    verdict_is(page, "Fail")


def test_a_search_for_remedies_holds_up_no_verdict_and_shows_nothing_late(page, server):
    page.get_by_role("button", name="Apply A diameter of 17.7 m").wait_for()
    held = []
    page.route("**/remedies", lambda route: held.append(route))
    field(page, "Diameter").first.fill("14 m")
    while not held:
        page.wait_for_timeout(20)
    field(page, "Diameter").first.fill("20 m")
    verdict_is(page, "Pass")
    page.unroute("**/remedies")
    field(page, "Diameter").first.fill("13 m")
    page.locator("button[title*='in place of 13']").first.wait_for()


def come_back(page):
    page.evaluate("dispatchEvent(new Event('focus'))")


def test_a_table_that_is_edited_elsewhere_takes_down_all_that_was_read_from_it(page, server, works):
    works.with_name("tanks.csv").write_text(TANKS.format(diameter=20))
    press(page, "Text", "tab")
    field(page, "Spec text").fill(WITH_TANKS_IN_A_FILE)
    verdict_is(page, "Pass")
    press(page, "Capacity", "tab")
    page.locator("#capacity .headline").wait_for()
    works.with_name("tanks.csv").write_text(TANKS.format(diameter=10))
    come_back(page)
    verdict_is(page, "Fail")
    assert page.locator("#capacity .headline").count() == 0


def test_a_spec_that_is_edited_elsewhere_is_read_again_unless_it_holds_typing(page, server, works):
    works.write_text(WORKS.replace("15 m", "20 m"))
    come_back(page)
    verdict_is(page, "Pass")
    field(page, "Average flow").fill("9 MLD")
    works.write_text(WORKS)
    come_back(page)
    expect(page.locator("#file-state")).to_contain_text("changed on disk")
    expect(field(page, "Average flow")).to_have_value("9 MLD")


def test_saving_twice_in_haste_is_no_conflict_and_leaves_no_draft(page, server, works):
    field(page, "Average flow").fill("9 MLD")
    answered = []
    page.on("response", lambda one: one.url.endswith("/save") and answered.append(one.status))
    page.evaluate("for (const _ of [1, 2]) document.getElementById('save').click()")
    while len(answered) < 2:
        page.wait_for_timeout(20)
    assert answered == [200, 200] and "9 MLD" in works.read_text()
    assert not list(works.parent.glob(".*-draft"))


def test_typing_that_the_server_never_got_outlasts_work_on_another_spec(page, server, works):
    field(page, "Average flow").wait_for()
    server.stop()
    field(page, "Average flow").fill("8 MLD")
    verdict_is(page, "Not connected")
    works.with_name("other.toml").write_text(WORKS)
    with Served(works.parent, "other.toml", port=server.port) as second:
        page.goto(second.address)
        field(page, "Diameter").first.fill("20 m")
        verdict_is(page, "Pass")
        press(page, "New or open")
        page.get_by_role("button", name="works.toml").click()
        expect(field(page, "Average flow")).to_have_value("8 MLD")


def test_a_file_that_changed_on_disk_is_not_overwritten(page, server, works):
    field(page, "Average flow").fill("9 MLD")
    works.write_text(WORKS + "# a colleague's note\n")
    press(page, "Save")
    expect(page.locator("dialog")).to_contain_text("has changed on disk")
    field(page, "File name").fill("mine.yaml")
    save(page)
    assert works.read_text() == WORKS + "# a colleague's note\n"
    assert "# from the meter" in works.with_name("mine.yaml").read_text()
    assert designopt.load(works.with_name("mine.yaml")).flow.average == pytest.approx(9000 / 86400)


def test_no_typing_is_lost_to_a_reload_or_a_stopped_server(page, server, works):
    field(page, "Average flow").fill("9 ML")
    page.reload()
    expect(field(page, "Average flow")).to_have_value("9 ML")
    verdict_is(page, "No verdict")
    server.stop()
    with Served(works.parent, works.name) as second:
        page.goto(second.address)
        expect(field(page, "Average flow")).to_have_value("9 ML")
    field(page, "Average flow").fill("8 MLD")
    verdict_is(page, "Not connected")
    with Served(works.parent, works.name, port=second.port) as third:
        page.goto(third.address)
        expect(field(page, "Average flow")).to_have_value("8 MLD")
        press(page, "Discard them")
        expect(field(page, "Average flow")).to_have_value("18 MLD")
    assert works.read_text() == WORKS


def test_cells_are_pasted_and_uploaded(page, server, works, tmp_path):
    press(page, "Add Settling data")
    field(page, "Model").select_option("discrete_column")
    page.locator('[id="key:stage/0/settling/depth"]').fill("2 m")
    field(page, "Time values").fill("0\n30\n60\n120\n")
    field(page, "Time unit").fill("min")
    field(page, "Concentration values").fill("300\t\t120,5\t60")
    field(page, "Concentration unit").fill("mg/L")
    verdict_is(page, "Fail")
    save(page)
    settling = tomllib.loads(works.read_text())["stage"][0]["settling"]
    assert settling["time"] == {"unit": "min", "values": [0, 30, 60, 120]}
    assert settling["concentration"]["values"] == [300, "n/a", "120,5", 60]

    press(page, "Remove Old")
    press(page, "Paste tanks")
    field(page, "Cells").fill(
        "name\tcount\tshape\tdiameter (m)\tdepth (m)\tfreeboard (m)\nA\t3\tcircular\t20\t4\t0.5\n"
    )
    press(page, "Use this table")
    verdict_is(page, "Pass")
    (tmp_path / "small.csv").write_text("name,shape,diameter (m),depth (m)\nB,circular,9,4\n")
    with page.expect_file_chooser() as chooser:
        page.locator('[id="key:stage/0/tanks/data:upload"]').click()
    chooser.value.set_files(tmp_path / "small.csv")
    verdict_is(page, "Fail")
    save(page)
    assert designopt.load(works).stages[0].tanks[0].diameter == 9


def test_a_search_is_cancelled_and_run_again_and_goes_when_the_plant_changes(page, server):
    page.evaluate("document.getElementById('optimize-tab').click(); setTimeout(() => cancel.click(), 100)")
    press(page, "Find the best design")
    expect(page.locator(".alternatives .chosen")).to_contain_text("13.3 m")
    expect(page.locator("#job")).to_be_hidden()
    field(page, "Average flow").fill("19 MLD")
    assert page.locator("[data-adopt]").count() == 0


def test_a_simulation_that_fails_takes_down_the_pass(page, server):
    press(page, "New or open")
    page.get_by_role("button", name="Final clarifiers in a storm").click()
    verdict_is(page, "Pass")
    press(page, "Simulate", "tab")
    verdict_is(page, "Fail")


def test_users_text_stays_text(page, server):
    text = "<img src=x id=made>\"'&{{ 7 * 7 }}"
    for label in ("Plant name", "Stage name", "Group name"):
        field(page, label).fill(text)
    expect(page.locator("#checks h3").first).to_contain_text(text)
    for study in ("Capacity", "Optimize"):
        press(page, study, "tab")
        expect(page.locator(f"#{study.lower()}")).to_contain_text(text)
    field(page, "Average flow").fill(text)
    expect(page.locator("#faults")).to_contain_text("<img")
    assert page.locator("#made").count() == 0


def test_the_browser_is_refused_without_the_token(page, server):
    assert page.goto(server.address.partition("?")[0]).status == 403


def test_an_example_by_keyboard_on_a_phone(page, server):
    page.set_viewport_size({"width": 400, "height": 800})
    field(page, "Average flow").wait_for()
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    page.get_by_role("button", name="Whole sewage works").press("Enter")
    expect(field(page, "Plant name")).to_have_value("Whole sewage works")
    page.evaluate("for (let n = 0; n < 4; n++) for (const one of form.querySelectorAll('details')) one.reveal()")
    unlabelled = "[...form.querySelectorAll('input, select, textarea')].filter(one => !one.labels[0]?.innerText).length"
    assert page.evaluate(unlabelled) == 0
    assert page.locator("#form input[readonly]").count() == 0  # every value has a field that can edit it
    too_wide = "[document.documentElement, form, panels].filter(one => one.scrollWidth > 400).length"
    assert page.evaluate(too_wide) == 0
    page.get_by_role("button", name="Results").press("Enter")
    page.locator("#checks:not(.stale) .stage").first.wait_for()
    assert page.evaluate(too_wide) == 0
    page.get_by_role("tab", name="Checks").press("ArrowRight")
    expect(page.get_by_role("button", name="Find the best design")).to_be_visible()
