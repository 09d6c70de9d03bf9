"""Drives an installed Firefox over WebDriver BiDi, since Playwright drives only its own build."""

import contextlib
import json
import re
import shutil
import subprocess
import time
from base64 import b64decode
from itertools import count

import websocket

_PREFERENCES = 'user_pref("network.dns.disabled", true);'  # No request can leave.


class Firefox:
    """One tab, with the few methods of Playwright's page that tests/hosts.py uses."""

    def __init__(self, address):
        self._socket = websocket.create_connection(f"{address}/session", suppress_origin=True)
        self._ids, self.faults = count(), []
        self.mouse = self.keyboard = self
        self.version = self._ask("session.new", capabilities={})["capabilities"]["browserVersion"]
        self._ask("session.subscribe", events=["log.entryAdded"])
        self._tab = {"context": self._ask("browsingContext.getTree")["contexts"][0]["context"]}
        self._ask("browsingContext.activate", **self._tab)  # Or the page never has the focus.

    def set_viewport_size(self, size):
        self._ask("browsingContext.setViewport", viewport=size, **self._tab)

    def goto(self, url):
        self._ask("browsingContext.navigate", url=url, wait="complete", **self._tab)

    def evaluate(self, expression):
        as_text = f"(async () => JSON.stringify(await ({expression}) ?? null))()"
        reply = self._ask(
            "script.evaluate", expression=as_text, target=self._tab, awaitPromise=True
        )
        assert reply["type"] == "success", reply["exceptionDetails"]["text"]
        return json.loads(reply["result"]["value"])

    def screenshot(self, path):
        path.write_bytes(
            b64decode(self._ask("browsingContext.captureScreenshot", **self._tab)["data"])
        )

    def move(self, x, y):
        self._point(type="pointerMove", x=round(x), y=round(y))

    def down(self):
        self._point(type="pointerDown", button=0)

    def up(self):
        self._point(type="pointerUp", button=0)

    def type(self, text):
        keys = [{"type": way, "value": key} for key in text for way in ("keyDown", "keyUp")]
        actions = [{"type": "key", "id": "keyboard", "actions": keys}]
        self._ask("input.performActions", actions=actions, **self._tab)

    def _point(self, **action):
        actions = [{"type": "pointer", "id": "mouse", "actions": [action]}]
        self._ask("input.performActions", actions=actions, **self._tab)

    def _ask(self, method, **params):
        number = next(self._ids)
        self._socket.send(json.dumps({"id": number, "method": method, "params": params}))
        while (message := json.loads(self._socket.recv())).get("id") != number:
            if message["params"]["type"] == "javascript":  # An uncaught error.
                self.faults.append(message["params"]["text"])
        assert message["type"] == "success", message
        return message["result"]


@contextlib.contextmanager
def firefox(home):
    """Firefox from the PATH, with a new profile under `home`."""
    program = shutil.which("firefox") or shutil.which("firefox-esr")
    if program is None:
        raise SystemExit("No Firefox was found. On Debian: apt install firefox-esr")
    profile, log = home / "firefox", home / "firefox.log"
    profile.mkdir()
    (profile / "user.js").write_text(_PREFERENCES)
    command = [program, "--headless", "--profile", profile, "--remote-debugging-port", "0"]
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output)
    try:
        while not (address := re.search(r"ws://127\.0\.0\.1:\d+(?=\s)", log.read_text())):
            assert process.poll() is None, log.read_text()
            time.sleep(0.2)
        yield Firefox(address[0])
    finally:
        process.terminate()
        process.wait()
