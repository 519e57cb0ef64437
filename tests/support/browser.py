"""A headless Chromium, where one is installed."""

import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver

_CHROMIUM, _DRIVER = shutil.which("chromium"), shutil.which("chromedriver")
_QUIET = "quic gpu sync background-networking component-update dev-shm-usage"

needs_chromium = pytest.mark.skipif(
    not (_CHROMIUM and _DRIVER), reason="needs chromium and chromedriver on the PATH"
)


@contextmanager
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = _CHROMIUM
    flags = [
        "headless",
        "no-first-run",
        "no-proxy-server",
        *(f"disable-{n}" for n in _QUIET.split()),
    ]
    # It will not start as root with its sandbox on.
    flags += ["no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    flags.append("host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    for flag in flags:
        options.add_argument(f"--{flag}")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(_DRIVER)) as driver:
        yield driver


def resize(driver, width, height):
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
