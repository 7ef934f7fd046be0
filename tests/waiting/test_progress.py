import os
import re
import select
import signal
import subprocess
import sys
import threading
import time

import pytest

from geomgen import Coupling, Gear
from geomgen.mechanisms.coupling import design
from geomgen.progress import Activity, listening, summary, task, tracked

pty = pytest.importorskip("pty")

# The real command line, with one more command that stays at each step until it is sent a line.
PROGRAM = """
import sys
from geomgen.cli import app, progress_line
from geomgen.cli.shared import exit_status, tell
from geomgen.progress import task

@app.command()
def slow(delay: float = 0):
    progress_line._DELAY = delay or progress_line._DELAY
    with exit_status():
        with task("Cutting"), task("The [bold]hub's\\nteeth") as work:
            work.update(1, 4)
            sys.stdin.readline()
            tell("warning: blunt")
            print("hub.step")
        sys.stdin.readline()

@app.command()
def kernel():
    progress_line._DELAY = progress_line._FRAME = 1000
    with task("Loading", blocking=True):
        pass

app()
"""
ESCAPE = r"\x1b\[[\d;]*\w"


class Terminal:
    def __init__(self, *arguments, stdout=None, **variables):
        self.master, own_end = pty.openpty()
        self.process = subprocess.Popen(
            [sys.executable, "-c", PROGRAM, *arguments],
            stdin=subprocess.PIPE,
            stdout=stdout or own_end,
            stderr=own_end,
            env=os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONIOENCODING": "utf-8"} | variables,
        )
        os.close(own_end)
        self.received = b""

    @property
    def screen(self):
        """These are the lines that a user would see now."""
        lines = self.received.decode(errors="replace").split("\r\n")
        return [re.sub(ESCAPE, "", line.rpartition("\r\x1b[2K")[2]) for line in lines]

    def read(self):
        assert select.select([self.master], [], [], 60)[0], self.screen
        try:
            chunk = os.read(self.master, 65536)
        except OSError:  # the program has closed its end
            chunk = b""
        self.received += chunk
        return chunk

    def wait_for(self, pattern):
        while not re.search(pattern, self.screen[-1]):
            assert self.read(), self.screen

    def go_on(self):
        self.process.stdin.write(b"\n")
        self.process.stdin.flush()

    def finish(self):
        self.process.stdin.close()
        while self.read():
            pass
        os.close(self.master)
        return self.process.wait()


def test_a_terminal_shows_progress_after_a_second_and_keeps_only_the_output():
    start, terminal = time.monotonic(), Terminal("slow")
    terminal.wait_for(r"^. Cutting: the \[bold\]hub's teeth [━╸╺ ]+ 25% 0:\d\d$")
    assert time.monotonic() - start > 1
    terminal.go_on()
    terminal.wait_for("Working")  # work that has no name shows too
    assert terminal.finish() == 0
    assert terminal.screen == ["warning: blunt", "hub.step", ""]
    assert b"\x1b[?25l" not in terminal.received  # a killed command would leave the cursor hidden


def test_an_interrupt_leaves_only_its_message_even_on_a_narrow_terminal():
    terminal = Terminal("slow", "--delay", "0.01", COLUMNS="24")
    terminal.wait_for("Cutting")
    assert len(terminal.screen[-1]) < 24
    terminal.process.send_signal(signal.SIGINT)
    terminal.process.wait()
    assert terminal.finish() == 130
    assert terminal.screen == ["Interrupted. Files that were there are as they were.", ""]


def test_data_stays_in_its_pipe_while_progress_shows_in_plain_ascii():
    terminal = Terminal("slow", "--delay", "0.01", stdout=subprocess.PIPE, PYTHONIOENCODING="ascii")
    terminal.wait_for("25%")
    assert terminal.finish() == 0
    with terminal.process.stdout as data:
        assert (data.read(), terminal.screen) == (b"hub.step\n", ["warning: blunt", ""])
    assert terminal.received.isascii()


def test_work_that_holds_the_interpreter_is_shown_before_it_starts():
    terminal = Terminal("kernel")
    assert terminal.finish() == 0
    assert b"Loading" in terminal.received
    assert terminal.screen == [""]


def test_there_is_no_progress_in_a_pipe_or_on_a_terminal_that_cannot_erase():
    environment = os.environ | {"FORCE_COLOR": "1", "TERM": "xterm"}
    piped = subprocess.run([sys.executable, "-c", PROGRAM, "kernel"], env=environment, capture_output=True, check=True)
    assert piped.stdout == piped.stderr == b""
    terminal = Terminal("kernel", TERM="dumb")
    assert (terminal.finish(), terminal.received) == (0, b"")


def test_a_listener_hears_nested_work_and_its_end_after_an_error():
    def fail():
        with task("Building"):
            for part in tracked("Meshing", ["hub", "sleeve"]):
                assert part == "hub"

    heard = []
    with listening(heard.append), pytest.raises(AssertionError):
        fail()
    assert (Activity("Building"), Activity("Meshing", 0.5)) in heard
    assert heard[-1] == ()
    assert summary(heard[-3]) == Activity("Building: meshing", 0.5)


def test_a_listener_does_not_hear_other_threads():
    heard = []
    with listening(heard.append):
        thread = threading.Thread(target=lambda: list(tracked("Other work", range(3))))
        thread.start()
        thread.join()
    assert not heard


def test_solvers_and_back_ends_name_their_work_and_print_nothing(tmp_path, capfd):
    names = set()
    design._best_crown.cache_clear()
    with listening(lambda activities: names.update(each.name for each in activities)):
        Coupling(module=2, teeth=30, face_width=16, torque=800, crown="optimal").build()
        Gear(module=2, teeth=17, face_width=5).build().parts["gear"].export(tmp_path / "gear.inp")
    assert {"Solving the coupling", "Finding the optimal crown", "Comparing the crowns", "Making the mesh"} <= names
    assert capfd.readouterr() == ("", "")
