"""Headless Chromium, driven by the W3C WebDriver protocol."""
import base64
import os
import tempfile
from contextlib import contextmanager

from processes import HOST, WORK, eventually, free_port, installed, server
from web import request

FLAGS = ["--headless", "--disable-gpu", "--disable-quic", "--disable-dev-shm-usage", "--no-first-run", "--no-proxy-server",
         "--disable-background-networking", "--disable-component-update", "--disable-sync",
         # No name but loopback's resolves, so neither a page nor Chromium itself reaches another machine.
         f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE {HOST}"]
TAB, ENTER, ESCAPE, LEFT, CONTROL = "\ue004", "\ue007", "\ue00c", "\ue012", "\ue009"
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"


class WebDriverError(Exception):
    pass


@contextmanager
def browser(name):
    """A browser with an empty profile. If the block fails, it leaves a screenshot of this name."""
    binary = installed("chromium", "chromium", "chromium-driver")
    port = free_port()
    with (tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile,
          server(f"{name}-driver", port, [installed("chromedriver", "chromium-driver"), f"--port={port}"]) as driver):
        driver.wait()
        # Chromium's sandbox does not start as root.
        flags = [*FLAGS, f"--user-data-dir={profile}", *(["--no-sandbox"] if os.geteuid() == 0 else [])]
        session = Browser(f"http://{HOST}:{port}/session", {"goog:chromeOptions": {"binary": binary, "args": flags},
                                                            "goog:loggingPrefs": {"browser": "WARNING"}})
        try:
            yield session
        except Exception as error:
            error.add_note(f"The browser was at {session.url}; see {session.screenshot(name)}")
            raise
        finally:
            session.command("DELETE", "")


class Browser:
    """Methods act on the current tab. Those that take a CSS selector wait for it to match."""

    def __init__(self, driver, capabilities):
        self.base = driver
        self.base += "/" + self.command("POST", "", {"capabilities": {"alwaysMatch": capabilities}})["sessionId"]

    def command(self, method, path, body=None):
        response = request(method, self.base + path, body=body)
        if response.status != 200:
            raise WebDriverError(response.json["value"]["message"])
        return response.json["value"]

    def open(self, url):
        self.command("POST", "/url", {"url": url})

    @property
    def url(self):
        return self.command("GET", "/url")

    @property
    def tab(self):
        return self.command("GET", "/window")

    def switch_to(self, tab):
        self.command("POST", "/window", {"handle": tab})

    def new_tab(self):
        self.switch_to(self.command("POST", "/window/new", {"type": "tab"})["handle"])
        return self.tab

    def run(self, script, *arguments):
        """Runs the body of a function in the page, and waits for any promise that it returns."""
        return self.command("POST", "/execute/sync", {"script": script, "args": arguments})

    def until(self, script, *arguments):
        """Runs a script until its result is true, across page loads."""
        def attempt():
            try:
                return self.run(script, *arguments)
            except WebDriverError:
                return None
        return eventually(attempt, f"{script} with {arguments}")

    def element(self, selector):
        return "/element/" + self.until("return document.querySelector(arguments[0])", selector)[ELEMENT]

    def click(self, selector):
        self.command("POST", self.element(selector) + "/click", {})

    def type(self, selector, text):
        self.command("POST", self.element(selector) + "/value", {"text": text})

    def press(self, *keys):
        """Types into whatever has the focus. A modifier is held until the end of its text."""
        for text in keys:
            self.command("POST", "/element/" + self.command("GET", "/element/active")[ELEMENT] + "/value", {"text": text})

    def replace(self, selector, text):
        """Puts text in a field as a paste would."""
        self.until("const field = document.querySelector(arguments[0]); field.focus(); field.select(); return true", selector)
        self.devtools("Input.insertText", text=text)

    def choose(self, label):
        """Clicks the button or link with this text: in the open dialog, if there is one."""
        found = self.until("""const scope = [...document.querySelectorAll('dialog[open]')].at(-1) ?? document;
            return [...scope.querySelectorAll('button, a, summary, label')].find((it) => it.innerText.trim() === arguments[0])""", label)
        self.command("POST", f"/element/{found[ELEMENT]}/click", {})

    def text(self, selector):
        return self.until("return document.querySelector(arguments[0])?.innerText", selector)

    def devtools(self, command, **parameters):
        return self.command("POST", "/goog/cdp/execute", {"cmd": command, "params": parameters})

    def emulate(self, width, height, theme="light", scale=1):
        self.devtools("Emulation.setDeviceMetricsOverride", width=width, height=height, deviceScaleFactor=scale, mobile=False)
        self.devtools("Emulation.setScrollbarsHidden", hidden=True)
        self.devtools("Emulation.setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": theme}])

    def complaints(self):
        """Script errors and breaches of the Content-Security-Policy since the last call. An error status is neither."""
        return [entry["message"] for entry in self.command("POST", "/se/log", {"type": "browser"}) if entry["source"] != "network"]

    def await_text(self, text):
        self.until("return document.body.innerText.includes(arguments[0])", text)

    def cookies(self):
        """Those that the current page's requests carry, by name."""
        return {cookie["name"]: cookie for cookie in self.command("GET", "/cookie")}

    def screenshot(self, name, whole_page=False):
        file = WORK / f"{name}.png"
        if whole_page:
            size = self.run("return {width: innerWidth, height: document.documentElement.scrollHeight}")
            data = self.devtools("Page.captureScreenshot", captureBeyondViewport=True, clip={"x": 0, "y": 0, "scale": 1, **size})["data"]
        else:
            data = self.command("GET", "/screenshot")
        file.write_bytes(base64.b64decode(data))
        return file
