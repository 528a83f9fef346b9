#!/usr/bin/env python3
"""Opens the HTML report in headless Chromium and uses it.

usage: tests/browser.py KMTL [PICTURE.png]

Chromium is looked for on PATH, or named by $CHROMIUM. With PICTURE, the README's picture is taken too.
"""

import base64
import json
import os
import shutil
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOSTILE = "</script><b>x</b><img src=x onerror=window.broken=1>"
FLAGS = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--hide-scrollbars",
    "--remote-debugging-pipe",
]

PUMP = """MODULE main
VAR leak : boolean; level : 0..3; spare : boolean;
ASSIGN
  init(leak) := FALSE; init(level) := 3; init(spare) := FALSE; next(spare) := spare;
  next(leak) := leak ? TRUE : {FALSE, TRUE};
  next(level) := leak & level > 1 ? level - 1 : level;
AGENT gauge OBSERVES level = 0;
KMTLSPEC NAME detect := G (leak -> F K[gauge] O leak);
KMTLSPEC NAME stays := G (leak -> X leak);
"""


class Browser:
    """Speaks the DevTools protocol over a pair of pipes, so it needs no driver and opens no port."""

    def __init__(self, profile):
        names = [os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"]
        binary = next(filter(None, map(shutil.which, names)), None) or sys.exit("Chromium is not on PATH")
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        # Chromium reads descriptor 3 and writes to 4.
        redirect = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null 2>&1', "sh"]
        command = [*redirect, binary, *FLAGS, *as_root, f"--user-data-dir={profile}"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.unread, self.calls, self.events, self.session = b"", 0, [], {}
        target = self.call("Target.createTarget", url="about:blank")
        self.session = self.call("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Network", "Runtime"):
            self.call(f"{domain}.enable")

    def receive(self):
        while b"\0" not in self.unread:
            self.unread += self.process.stdout.read1() or sys.exit("Chromium ended early")
        message, self.unread = self.unread.split(b"\0", 1)
        self.events.append(json.loads(message))
        return self.events[-1]

    def call(self, method, **params):
        self.calls += 1
        request = {"id": self.calls, "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (answer := self.receive()).get("id") != self.calls:
            pass
        return answer["result"]

    def heard(self, method):
        return [event["params"] for event in self.events if event.get("method") == method]

    def open(self, page):
        self.events.clear()
        self.call("Page.navigate", url=page.as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()

    def evaluate(self, expression):
        answer = self.call("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def visible(self, selector):
        shown = f"[...document.querySelectorAll({json.dumps(selector)})].filter((e) => e.checkVisibility())"
        return self.evaluate(f"{shown}.map((e) => e.textContent.trim())")

    def close(self):
        self.process.stdin.close()
        self.process.wait(timeout=30)
        self.process.stdout.close()


class Report(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        cls.addClassCleanup(scratch.cleanup)
        cls.folder = Path(scratch.name)
        cls.browser = Browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.close)

    def show(self, *args, **files):
        for name, text in files.items():
            (self.folder / name.replace("_", ".")).write_text(text)
        page = self.folder / f"{self._testMethodName}.html"
        run = subprocess.run([KMTL, *args, "--html", page], cwd=self.folder, capture_output=True, text=True)
        self.assertEqual(run.returncode, 1, run.stderr)
        self.browser.open(page)
        self.assertEqual(
            [r["request"]["url"] for r in self.browser.heard("Network.requestWillBeSent")], [page.as_uri()]
        )
        self.assertEqual(self.browser.heard("Runtime.exceptionThrown"), [])

    def test_verdicts_and_aligned_timelines(self):
        self.show("check", "pump.smv", pump_smv=PUMP)
        self.assertEqual(self.browser.visible(".verdicts .badge"), ["fails", "holds"])
        self.assertEqual(self.browser.visible("td.loop"), ["\u21bb repeats for ever"] * 2)
        self.assertEqual(self.browser.visible(".second tr.variable th"), ["leak", "level"])
        ends = """[...document.querySelectorAll("table.timeline")].map((table) =>
            new Set([...table.rows].map((row) => Math.round(row.lastElementChild.getBoundingClientRect().right))).size)"""
        self.assertEqual(self.browser.evaluate(ends), [1, 1])

    def test_filter(self):
        self.show("check", "pump.smv", pump_smv=PUMP)
        names = ".variables tr.variable th"
        self.assertEqual(self.browser.visible(names), ["leak", "level", "spare"])
        self.browser.evaluate("document.getElementById('changing').click()")
        self.assertEqual(self.browser.visible(names), ["leak", "level"])
        self.browser.evaluate("document.getElementById('filter').focus()")
        self.browser.call("Input.insertText", text="LEV")
        self.assertEqual(self.browser.visible(names), ["level"])

    def test_names_stay_text(self):
        automaton = (
            f"2\n\ns\t1\t2\n{HOSTILE}\ts\tc\to\nf\t{HOSTILE}\tc\tuo\n\n{HOSTILE}\t1\t1\n{HOSTILE}\t{HOSTILE}\tc\to\n"
        )
        self.show("diagnose", "m.fsm", "--fault", "f", m_fsm=automaton)
        self.assertIn(HOSTILE, self.browser.visible(".noticed th"))
        self.assertIn(HOSTILE, self.browser.visible("td.value"))
        self.assertEqual(self.browser.evaluate("document.querySelectorAll('b, img, script').length"), 1)
        self.assertIsNone(self.browser.evaluate("window.broken"))

    @unittest.skipUnless(len(sys.argv) > 2, "no picture was asked for")
    def test_picture(self):
        self.browser.call(
            "Emulation.setDeviceMetricsOverride", width=1080, height=400, deviceScaleFactor=1.5, mobile=False
        )
        self.show("diagnose", ROOT / "examples" / "press.fsm", "--fault", "crack")
        size = self.browser.call("Page.getLayoutMetrics")["cssContentSize"]
        picture = self.browser.call("Page.captureScreenshot", clip={**size, "scale": 1}, captureBeyondViewport=True)
        Path(sys.argv[2]).write_bytes(base64.b64decode(picture["data"]))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    KMTL = Path(sys.argv[1]).resolve()
    unittest.main(argv=sys.argv[:1])
