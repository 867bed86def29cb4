import os
import shutil

import pytest
from support.showing import NAMES, ODD

import netrel

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)


@pytest.mark.skipif(not CHROMIUM and not os.environ.get("NETREL_NEEDS_CHROMIUM"), reason="Chromium is not on PATH")
def test_a_report_opens_offline_in_a_browser_and_fits_a_phone(run, tmp_path):
    from playwright.sync_api import sync_playwright

    assert run("report", "s.yaml", "-o", "r.html", files={"s.yaml": ODD})[0] == 0
    quiet = [
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
        "--no-first-run",
    ]
    requests, errors, address = [], [], (tmp_path / "r.html").as_uri()
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=CHROMIUM, args=quiet) as browser:
        page = browser.new_page(viewport={"width": 375, "height": 700})
        page.on("request", lambda request: requests.append(request.url))
        page.on("console", lambda message: errors.append(message.text))
        page.on("pageerror", errors.append)
        page.goto(address)
        assert f"{NAMES[1]}! is more reliable than {NAMES[0]}! at all times (proved)" in page.inner_text("#verdict")
        assert all(
            words in page.inner_text("body") for words in [*NAMES, f"netrel {netrel.__version__}", '"time_unit"']
        )
        assert page.locator("svg").count() == 5
        assert page.evaluate("document.documentElement.scrollWidth") <= 375
    assert (requests, errors) == ([address], [])


def test_designs_that_never_work_or_never_fail_can_be_reported():
    x = netrel.unit("x", {"exponential": {"rate": 1}})
    page = netrel.report([netrel.series(x, netrel.unit("broken", 0)), netrel.parallel(x, netrel.perfect)])
    assert "second is more reliable than first at all times (proved)" in page
