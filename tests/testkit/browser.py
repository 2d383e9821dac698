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
_DROP = """((files) => {
    const data = new DataTransfer();
    for (const [name, text] of files) {
        data.items.add(new File([Uint8Array.from(atob(text), c => c.charCodeAt())], name));
    }
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer: data, bubbles: true }));
})(arguments[0])"""
_IN_VIEW = """((element) => {
    const box = element.getBoundingClientRect();
    return box.height > 0 && box.top >= 0 && box.bottom <= innerHeight
        && box.left >= 0 && box.right <= innerWidth;
})(document.querySelector(arguments[0]))"""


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

    def value(self, selector):
        """Of a field; for a menu, the label that it shows."""
        field = "document.querySelector(arguments[0])"
        return self.evaluate(f"{field}.selectedOptions?.[0].text ?? {field}.value", selector)

    def is_in_view(self, selector):
        return self.evaluate(_IN_VIEW, selector)

    def is_shown(self, selector):
        return self.evaluate("!!document.querySelector(arguments[0])?.checkVisibility()", selector)

    def shows(self, selector, text):
        try:
            until(lambda: text in self.text(selector) and self.is_shown(selector))
        except AssertionError:
            raise AssertionError(f"{selector} has {self.text(selector)!r}, not {text!r}") from None

    def drop(self, files):
        """Their bytes by their names."""
        self.evaluate(_DROP, [(name, base64.b64encode(d).decode()) for name, d in files.items()])

    def _element(self, selector):
        (found,) = self.call("/element", using="css selector", value=selector).values()
        return f"/element/{found}"

    def click(self, selector):
        self.call(self._element(selector) + "/click")

    def type(self, selector, text):
        self.call(self._element(selector) + "/value", text=text)

    def retype(self, selector, text):
        self.type(selector, "\ue009a\ue000" + text)  # Ctrl-A first

    def point_at(self, selector):
        """Where the mouse then stays, whatever moves beneath it."""
        element = "document.querySelector(arguments[0])"
        self.evaluate(f"{element}.scrollIntoView({{block: 'nearest'}})", selector)
        box = self.evaluate(f"{element}.getBoundingClientRect().toJSON()", selector)
        self._mouse = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}

    def mouse(self, *steps, count=1):
        """Each step is Pressed or Released. The second click of a double click has the count 2."""
        for step in steps or ("Pressed", "Released"):
            event = {"type": f"mouse{step}", "button": "left", "clickCount": count, **self._mouse}
            self.call("/goog/cdp/execute", cmd="Input.dispatchMouseEvent", params=event)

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

    def png_of(self, selector=None):
        element = self._element(selector) if selector else ""
        return base64.b64decode(self.call(f"{element}/screenshot", "GET"))

    def screenshot(self, path):
        Path(path).write_bytes(self.png_of())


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
