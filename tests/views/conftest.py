"""A headless browser for the pages."""

import os
import shutil

import pytest

_FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture(scope="session")
def _chromium():
    names = "chromium", "chromium-browser", "google-chrome"
    binary, driver = (
        next(filter(None, map(shutil.which, names)), None),
        shutil.which("chromedriver"),
    )
    if not (binary and driver):
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop("chromium and chromedriver are not both on PATH")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = binary
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in _FLAGS + ["--no-sandbox"] * as_root:
        options.add_argument(flag)
    with pytest.MonkeyPatch.context() as patch:
        # With both paths given, Selenium's manager does not run. If it did, it must stay offline.
        patch.setenv("SE_OFFLINE", "true")
        patch.setenv("SE_AVOID_STATS", "true")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
            yield browser


@pytest.fixture
def show(_chromium, tmp_path):
    """Open a page at a width. The test fails if the page logs an error."""

    def load(page, *, width=1100, query="", scheme="light"):
        page.save(tmp_path / "page.html")
        metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        _chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
        media = {"features": [{"name": "prefers-color-scheme", "value": scheme}]}
        _chromium.execute_cdp_cmd("Emulation.setEmulatedMedia", media)
        _chromium.get((tmp_path / "page.html").as_uri() + query)
        return _chromium

    yield load
    assert _chromium.get_log("browser") == []
