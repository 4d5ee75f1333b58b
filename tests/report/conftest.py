import json
import os
import shutil
from pathlib import Path

import pytest
import shop
from selenium import webdriver
from selenium.webdriver.support.ui import WebDriverWait

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=1280,900"
)


@pytest.fixture(scope="package", autouse=True)
def own_cache(tmp_path_factory):
    """Vega's script is joined once for all tests and workers, and not in the user's cache."""
    base = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "cache"))
        yield


@pytest.fixture(scope="session")
def shop_folder(tmp_path_factory):
    """Seven periods: one of warm-up, and two years of three."""
    folder = tmp_path_factory.mktemp("runs") / "shop"
    shop.run(folder, months=7, warm_up=1, periods_per_year=3, settings={"rate": 0.5})
    return folder


@pytest.fixture
def shop_copy(shop_folder, tmp_path):
    return Path(shutil.copytree(shop_folder, tmp_path / "shop"))


@pytest.fixture(scope="session")
def chromium(tmp_path_factory):
    program = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    driver_program = shutil.which("chromedriver")
    if not (program and driver_program):
        pytest.skip("chromium and chromedriver are not both on the PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*FLAGS.split(), *["--no-sandbox"] * is_root]:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver_program)) as driver:  # named, so nothing is fetched
        yield driver


@pytest.fixture
def browser(chromium, tmp_path):
    """Whatever a test does on the page, the console must stay empty and no request may be made."""
    page = Browser(chromium, tmp_path / "downloads")
    yield page
    assert page.console() == []
    assert page.requests() == []


class Browser:
    def __init__(self, driver, downloads):
        self.driver, self.downloads, self.address = driver, downloads, None
        driver.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(downloads)})

    def open(self, path, width=1280):
        self.resize(width)
        self.driver.get("about:blank")
        self.requests()
        self.address = path.as_uri()
        self.driver.get(self.address)
        self.settle()

    def resize(self, width):
        metrics = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def wait(self, condition):
        return WebDriverWait(self.driver, 120, 0.05).until(lambda _: condition())

    def settle(self):
        self.wait(lambda: self.run("return document.body.ariaBusy") == "false")

    def run(self, script, *arguments):
        return self.driver.execute_script(script, *arguments)

    def find(self, selector):
        found = self.driver.find_element("css selector", selector)
        self.run("arguments[0].scrollIntoView({block: 'center'})", found)
        return found

    def click(self, selector):
        self.find(selector).click()
        self.settle()

    def texts(self, selector):
        return self.run("return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent)", selector)

    def table(self, selector):
        """The rows of a table, by their first cell."""
        script = (
            "return [...document.querySelectorAll(arguments[0])].map((r) => [...r.cells].map((c) => c.textContent))"
        )
        return {first: rest for first, *rest in self.run(script, f"{selector} tbody tr")}

    def save(self, selector, suffix):
        self.click(f"{selector} [data-save={suffix}]")
        (file,) = self.wait(lambda: [file for file in self.downloads.glob(f"*.{suffix}") if file.stat().st_size])
        content = file.read_bytes()
        file.unlink()
        return content

    def console(self):
        return [entry["message"] for entry in self.driver.get_log("browser")]

    def requests(self):
        events = [json.loads(entry["message"])["message"] for entry in self.driver.get_log("performance")]
        urls = [e["params"]["request"]["url"] for e in events if e["method"] == "Network.requestWillBeSent"]
        return [url for url in urls if url != self.address and not url.startswith(("data:", "blob:"))]
