# SPDX-License-Identifier: MIT
"""Debian's Chromium, confined to the loopback, and the page as a user handles it."""

import base64
import io
import os
import time

import numpy as np
from conftest import PATIENT
from PIL import Image
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys

DESKTOP = {"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": False}
PHONE = {"width": 390, "height": 760, "deviceScaleFactor": 2, "mobile": True}
FLAGS = [
    "--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage", "--no-first-run",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--no-proxy-server",
    "--disable-background-networking", "--disable-component-update", "--disable-sync",
    "--disable-extensions", "--disable-default-apps", "--disable-domain-reliability",
    "--disable-breakpad", "--no-pings", "--disable-smooth-scrolling",
    "--disable-features=MediaRouter,OptimizationHints,AutofillServerCommunication,Translate,"
    "NetworkTimeServiceQuerying",
]
# Finds the picture by the canvas's opaque pixels, and not by the page's own arithmetic.
PAINTED = """
    const canvas = document.getElementById('picture');
    const extent = (...line) => {
        const {data} = canvas.getContext('2d').getImageData(...line);
        const alpha = data.filter((_, n) => n % 4 > 2);
        return [alpha.indexOf(255), alpha.lastIndexOf(255) + 1 - alpha.indexOf(255)];
    };
    const [x, width] = extent(0, canvas.height / 2, canvas.width, 1);
    const [y, height] = extent(canvas.width / 2, 0, 1, canvas.height);"""


def start_chromium(home):
    options = webdriver.ChromeOptions()
    options.binary_location = "/usr/bin/chromium"
    for flag in FLAGS:
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    service = Service("/usr/bin/chromedriver", env={**os.environ, "HOME": str(home)})
    return webdriver.Chrome(service=service, options=options)


def until(get, holds=bool):
    """What get() gives, once that holds."""
    end = time.monotonic() + PATIENT
    while not holds(value := get()):
        assert time.monotonic() < end, f"it stayed at {value!r}"
        time.sleep(0.03)
    return value


def decode(png):
    return np.asarray(Image.open(io.BytesIO(png)).convert("RGB")).astype(int)


class Page:
    """The browser's current window. Points are in CSS pixels from the top left of that window."""

    def __init__(self, driver):
        self.driver = driver

    def devtools(self, command, **members):
        return self.driver.execute_cdp_cmd(command, members)

    def open(self, url, screen):
        self.devtools("Emulation.setDeviceMetricsOverride", **screen)
        self.devtools("Emulation.setTouchEmulationEnabled", enabled=screen["mobile"])
        self.driver.get(url)

    def __getitem__(self, name):
        return self.driver.find_element(By.ID, name)

    def all(self, selector):
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def text(self, name):
        """What is to be seen of an element, or what a field holds."""
        return self.driver.execute_script("""
            const found = document.getElementById(arguments[0]);
            if (!found || !found.checkVisibility())
                return '';
            return found.localName === 'input' ? found.value : found.innerText;""", name)

    def shows(self, name, part):
        return until(lambda: self.text(name), lambda text: part in text)

    def is_pressed(self, name):
        return self[name].get_attribute("aria-pressed") == "true"

    def click(self, *names):
        for name in names:
            until(self[name].is_enabled)
            self[name].click()

    def type(self, name, text):
        self[name].send_keys(Keys.CONTROL, "a", Keys.NULL, text or Keys.DELETE, Keys.ENTER)

    def choose(self, group, value):
        self.all(f"#{group} [value='{value}']")[0].click()

    def mouse(self, kind, point, **more):
        self.devtools("Input.dispatchMouseEvent", type=kind, x=point[0], y=point[1], **more)

    def drag(self, *points):
        """With one point, it is a click."""
        self.mouse("mousePressed", points[0], button="left", clickCount=1)
        for point in points[1:]:
            self.mouse("mouseMoved", point, button="left")
        self.mouse("mouseReleased", points[-1], button="left", clickCount=1)

    def touch(self, *steps):
        """Each step lists where the fingers are."""
        for index, step in enumerate(steps):
            fingers = [{"id": n, "x": x, "y": y} for n, (x, y) in enumerate(step)]
            self.devtools("Input.dispatchTouchEvent", touchPoints=fingers,
                          type="touchMove" if index else "touchStart")
        self.devtools("Input.dispatchTouchEvent", type="touchEnd", touchPoints=[])

    def box(self, name):
        return self.driver.execute_script("""
            const box = document.getElementById(arguments[0]).getBoundingClientRect();
            return [box.x, box.y, box.width, box.height];""", name)

    def screenshot(self):
        reply = self.devtools("Page.captureScreenshot", optimizeForSpeed=True)
        return decode(base64.b64decode(reply["data"]))

    def picture(self, shrink=4):
        """The part of the canvas that is painted. Whole, it takes long to fetch."""
        url = self.driver.execute_script(PAINTED + """
            const copy = document.createElement('canvas');
            [copy.width, copy.height] = [width / arguments[0], height / arguments[0]];
            copy.getContext('2d').drawImage(canvas, x, y, width, height,
                                            0, 0, copy.width, copy.height);
            return copy.toDataURL();""", shrink)
        return decode(base64.b64decode(url.partition(",")[2]))

    def point(self, across, down):
        """The place that lies at these shares of the painted part."""
        return self.driver.execute_script(PAINTED + """
            const {left, top} = canvas.getBoundingClientRect();
            return [left + (x + arguments[0] * width) / devicePixelRatio,
                    top + (y + arguments[1] * height) / devicePixelRatio];""", across, down)
