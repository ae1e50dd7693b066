"""Headless Chromium, worked through chromedriver as a person would."""
import base64
import contextlib
import http.client
import json
import os
import re
import subprocess

from support.live import started

FLAGS = ("headless disable-gpu disable-quic no-first-run disable-background-networking "
         "disable-component-update disable-sync disable-dev-shm-usage mute-audio "
         "remote-debugging-pipe window-size=1100,900").split()


class Browser:
    def __init__(self, port, folder):
        self.port, self.session = port, ""
        flags = [*FLAGS, f"user-data-dir={folder / 'profile'}"]
        flags += ["no-sandbox"] * (os.getuid() == 0)
        options = {"args": flags, "prefs": {"download.default_directory": str(folder)}}
        self.session = "/" + self.ask("", capabilities={
            "alwaysMatch": {"goog:chromeOptions": options}})["sessionId"]

    def ask(self, path, method="POST", **fields):
        with contextlib.closing(http.client.HTTPConnection("127.0.0.1", self.port, 120)) as line:
            line.request(method, f"/session{self.session}{path}",
                         json.dumps(fields) if method == "POST" else None)
            reply = line.getresponse()
            value = json.load(reply)["value"]
        assert reply.status == 200, value["message"]
        return value

    def open(self, path):
        self.ask("/url", url=path.as_uri())

    def act(self, selector, action, **fields):
        element, = self.ask("/element", using="css selector", value=selector).values()
        self.ask(f"/element/{element}/{action}", **fields)

    def click(self, selector):
        self.act(selector, "click")

    def type(self, selector, text):
        self.act(selector, "value", text=text)

    def value_of(self, expression):
        """Of JavaScript; a promise is waited for."""
        return self.ask("/execute/sync", script=f"return {expression}", args=[])

    def screenshot(self, path):
        path.write_bytes(base64.b64decode(self.ask("/screenshot", "GET")))


@contextlib.contextmanager
def chromium(folder):
    """Downloads go to the folder."""
    with started(["chromedriver", "--port=0"], stdout=subprocess.PIPE, text=True) as driver:
        port = next(found[1] for line in driver.stdout
                    if (found := re.search(r"successfully on port (\d+)", line)))
        browser = Browser(int(port), folder)
        try:
            yield browser
        finally:
            browser.ask("", "DELETE")
