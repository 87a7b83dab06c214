"""The page in real headless Chromium. It is one test, since starting the browser is most of its cost."""

import json
import os
import re
import shutil
from pathlib import Path

import openpyxl
import pytest
from playwright.sync_api import expect, sync_playwright

TITLE = "<script>alert(1)</script> =1+1 $x^$"
PATIENCE = 120_000  # Milliseconds. Only a failure waits this long.
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture
def page():
    found = filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome")))
    if not (executable := next(found, None)):
        stop = pytest.fail if os.environ.get("SPAREWISE_REQUIRE_BROWSER") == "1" else pytest.skip
        stop("the page's test needs chromium on PATH")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=executable, args=QUIET) as browser:
        page = browser.new_page(viewport={"width": 1280, "height": 800})
        page.set_default_timeout(PATIENCE)
        yield page


def test_from_the_form_to_a_downloaded_report(page, server, long_study):
    requested, faults = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: "Content Security Policy" in message.text and faults.append(message.text))
    page.goto(server.address)

    fill_in_the_form(page)
    check_the_report_and_its_downloads(page)
    mend_a_mistake_in_the_editor(page)
    keep_the_changes_when_asked(page)
    cancel_a_long_run(page, long_study)
    page.set_viewport_size({"width": 360, "height": 740})
    upload_a_parts_list(page)
    reopen_and_delete_an_earlier_run(page)
    page.get_by_role("link", name="API reference").click()
    expect(page.get_by_text("/v1/optimize")).to_be_visible()

    assert not faults
    assert all(url.startswith((server.address, "data:", "blob:")) for url in requested)


def press(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).press("Enter")


def recommendation(page):
    return page.frame_locator("#report").locator(".lead")


def download(page, label):
    with page.expect_download() as started:
        press(page, label)
    return Path(started.value.path())


def fill_in_the_form(page):
    page.get_by_label("Title of the study").fill(TITLE)
    page.get_by_label("Units that must run").fill("1")
    page.get_by_label("Mean repair time").first.fill("100")
    page.get_by_label("Repairs never wait").check()
    page.get_by_label("Least to buy").check()
    life = page.get_by_label("Mean time between failures").first
    life.fill("0")
    life.press("Enter")
    page.get_by_label("Token", exact=True).fill("open-sesame")
    page.keyboard.press("Enter")
    expect(life).to_have_attribute("aria-invalid", "true")
    expect(life).to_be_focused()
    life.fill("1000")
    life.press("Enter")


def check_the_report_and_its_downloads(page):
    # By Erlang's loss formula at a load of 0.1, one spare gives 99.55% and two give 99.985%.
    expect(recommendation(page)).to_contain_text("2 spare")
    expect(page.frame_locator("#report").locator("h1")).to_have_text(TITLE)
    expect(page.frame_locator("#report").locator("svg").first).to_be_visible()
    assert "99.98" in download(page, "Download the report").read_text("utf-8")
    with download(page, "Download for Excel").open("rb") as workbook:
        assert TITLE in next(openpyxl.load_workbook(workbook).active.values)


def mend_a_mistake_in_the_editor(page):
    press(page, "Examples", "link")
    page.get_by_role("button", name="pump-station").press("Enter")
    editor = page.get_by_role("textbox", name="Study", exact=True)
    expect(editor).to_have_value(re.compile("life: 1500 h"))
    study = editor.input_value()
    editor.fill(study.replace("1500 h", "1500 fortnights"))
    expect(page.locator(".marked")).to_contain_text("fortnights")
    press(page, f"Line {study.partition('1500 h')[0].count(chr(10)) + 1}")
    page.keyboard.type("    life: 1500 h")
    expect(page.get_by_text("No mistakes found")).to_be_visible()
    page.get_by_text("What a study can say").press("Enter")
    expect(page.locator("#keys")).to_contain_text(re.compile("preemptive-resume.*downtime_cost.*paired", re.DOTALL))


def keep_the_changes_when_asked(page):
    editor = page.get_by_role("textbox", name="Study", exact=True)
    editor.fill("title: Half written")
    press(page, "Examples", "link")
    page.once("dialog", lambda dialog: dialog.dismiss())
    page.get_by_role("button", name="pump-station").press("Enter")
    expect(editor).to_be_visible()
    expect(editor).to_have_value("title: Half written")


def cancel_a_long_run(page, study):
    goal = {"maximize": "mttf"}  # No approximation can cut this search short.
    page.get_by_role("textbox", name="Study", exact=True).fill(json.dumps(study | {"goal": goal}))
    press(page, "Run the study")
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("The job was cancelled.")).to_be_visible()


def upload_a_parts_list(page):
    press(page, "Form", "link")
    page.get_by_label("Title of the study").fill("From a list")
    page.get_by_label("Upload a parts list").check()
    content = "Part;MTBF (h);MTTR (h);Price\nKühler;1000;100;5\nSeal;9000;100;2\n".encode("utf-16")
    page.get_by_label("Parts list (CSV").set_input_files({"name": "a b.csv", "mimeType": "text/csv", "buffer": content})
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    press(page, "Find the best design")
    expect(recommendation(page)).to_contain_text("Kühler")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def reopen_and_delete_an_earlier_run(page):
    press(page, "Earlier runs", "link")
    press(page, TITLE, "link")
    expect(page.frame_locator("#report").locator("h1")).to_have_text(TITLE)
    page.go_back()
    page.once("dialog", lambda dialog: dialog.accept())
    page.get_by_role("button", name="Delete From a list").press("Enter")
    expect(page.get_by_role("link", name="From a list")).to_have_count(0)
