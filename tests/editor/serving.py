"""`geomgen edit` in a process of its own, and the requests that its page would make."""

import http.client
import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import parse_qs, urlencode, urlsplit

import psutil

ROOT = Path(__file__).parents[2]
SETTLED = ("done", "refused", "cancelled")


class Served:
    def __init__(self, folder, *arguments, before=""):
        """`before` is Python that the server's process runs first."""
        self.folder = folder
        self.process = subprocess.Popen(
            [sys.executable, "-c", f"{before}\nfrom geomgen.cli import app\napp()", "edit", "--no-open", *arguments],
            cwd=folder,
            env=os.environ | {"PYTHONPATH": str(ROOT)},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            # A shell's background job inherits an ignored Ctrl-C.
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        self.address = self.process.stdout.readline().strip()
        assert self.address, self.process.stderr.read()
        parts = urlsplit(self.address)
        self.port, (self.token,) = parts.port, parse_qs(parts.query)["token"]

    def __enter__(self):
        return self

    def __exit__(self, *_):
        children = psutil.Process(self.process.pid).children() if self.process.poll() is None else []
        assert "Traceback" not in (errors := self.stop()), errors
        assert not any(child.is_running() for child in children)

    def stop(self):
        """Press Ctrl-C, and return what the command told on standard error."""
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=60)[1]

    def request(self, route, body=None, headers=(), **query):
        """Return the status and the content. With a body it is a POST, and `token=None` leaves the token out."""
        query = {key: value for key, value in ({"token": self.token} | query).items() if value is not None}
        content = body if isinstance(body, bytes | None) else json.dumps(body).encode()
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=180)
        try:
            connection.request(
                "GET" if body is None else "POST", f"/{route}?{urlencode(query)}", content, dict(headers)
            )
            answer = connection.getresponse()
            return answer.status, answer.read()
        finally:
            connection.close()

    def ask(self, route, /, **body):
        status, content = self.request(route, body or None)
        assert status == 200, content
        return json.loads(content)

    def refusal(self, route, /, **body):
        status, content = self.request(route, body)
        assert status == 422, content
        return json.loads(content)

    def until(self, holds):
        """Return the first state from now on for which a condition holds."""
        state, deadline = self.ask("state"), time.monotonic() + 120
        while not holds(state):
            assert time.monotonic() < deadline, state
            state = json.loads(self.request("state", after=state["version"])[1])
        return state

    def settled(self):
        return self.until(lambda state: state["status"] in SETTLED)

    def type_in(self, path, *texts, **more):
        return self.ask("change", path=path, texts=[str(text) for text in texts], **more)

    def instalment(self, state, index=0):
        return json.loads(self.request("instalment", model=state["model"], index=index)[1])

    def field(self, path):
        return next(field for field in fields_of(self.ask("form")) if field["path"] == path)


def fields_of(section):
    return section["fields"] + [field for inner in section["sections"] for field in fields_of(inner)]
