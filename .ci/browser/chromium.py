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
        session = Browser(f"http://{HOST}:{port}/session", {"goog:chromeOptions": {"binary": binary, "args": flags}})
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

    def await_text(self, text):
        self.until("return document.body.innerText.includes(arguments[0])", text)

    def cookies(self):
        """Those that the current page's requests carry, by name."""
        return {cookie["name"]: cookie for cookie in self.command("GET", "/cookie")}

    def screenshot(self, name):
        file = WORK / f"{name}.png"
        file.write_bytes(base64.b64decode(self.command("GET", "/screenshot")))
        return file
