"""Headless Chromium, through the few WebDriver calls that the tests need."""

import base64
import contextlib
import http.client
import json
import re
import subprocess
from pathlib import Path

from testkit import program
from testkit.server import until

TAB, ENTER = "\ue004", "\ue007"
# The page still has to ask for news by itself, but five times as soon.
_QUICK_TIMERS = "{ const wait = setTimeout; setTimeout = (f, ms) => wait(f, ms / 5); }"


class Browser:
    def __init__(self, port):
        self._port, self._session = port, "/session"
        flags = ["--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking"]
        options = {"binary": program("chromium"), "args": [*flags, "--no-proxy-server"]}
        wanted = {"goog:chromeOptions": options, "goog:loggingPrefs": {"browser": "ALL"}}
        self._session += "/" + self.call("", capabilities={"alwaysMatch": wanted})["sessionId"]
        script = {"source": _QUICK_TIMERS}
        self.call("/goog/cdp/execute", cmd="Page.addScriptToEvaluateOnNewDocument", params=script)

    def call(self, path, method="POST", **body):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self._port, 120)) as link:
            link.request(method, self._session + path, json.dumps(body) * (method == "POST"))
            response = link.getresponse()
            value = json.load(response)["value"]
        assert response.status == 200, value["message"]
        return value

    def open(self, url, width=1100, height=900):
        size = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": width < 500}
        self.call("/goog/cdp/execute", cmd="Emulation.setDeviceMetricsOverride", params=size)
        self.call("/url", url=url)

    def evaluate(self, expression, *arguments):
        return self.call("/execute/sync", script=f"return {expression}", args=arguments)

    def text(self, selector):
        return self.evaluate("document.querySelector(arguments[0])?.textContent ?? ''", selector)

    def shows(self, selector, text):
        until(lambda: text in self.text(selector))

    def _element(self, selector):
        (found,) = self.call("/element", using="css selector", value=selector).values()
        return f"/element/{found}"

    def click(self, selector):
        self.call(self._element(selector) + "/click")

    def type(self, selector, text):
        self.call(self._element(selector) + "/value", text=text)

    def press(self, key):
        strokes = [{"type": kind, "value": key} for kind in ("keyDown", "keyUp")]
        self.call("/actions", actions=[{"type": "key", "id": "keys", "actions": strokes}])

    def tab_to(self, selector):
        for _ in range(40):
            self.press(TAB)
            if self.evaluate("document.activeElement.matches(arguments[0])", selector):
                return
        raise AssertionError(f"the keyboard does not reach {selector}")

    def complaints(self):
        """What the console got since the last call."""
        return [entry["message"] for entry in self.call("/se/log", type="browser")]

    def screenshot(self, path):
        Path(path).write_bytes(base64.b64decode(self.call("/screenshot", "GET")))


@contextlib.contextmanager
def open_browser():
    command = [program("chromedriver"), "--port=0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as driver:
        try:
            lines = (re.search(r"successfully on port (\d+)", line) for line in driver.stdout)
            browser = Browser(int(next(filter(None, lines))[1]))
            try:
                yield browser
            finally:
                browser.call("", "DELETE")
        finally:
            driver.terminate()
