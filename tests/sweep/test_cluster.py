"""A real Dask scheduler and two workers on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager, suppress

import pytest

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def wait_for(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def running(folder, *words):
    folder.mkdir(exist_ok=True)
    with (folder / "log").open("w") as log:
        process = subprocess.Popen(
            [sys.executable, "-m", *map(str, words)], cwd=folder, stderr=log, start_new_session=True
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@pytest.fixture
def cluster(tmp_path):
    card = tmp_path / "scheduler.json"
    with ExitStack() as stack:
        scheduler = stack.enter_context(
            running(tmp_path / "scheduler", "dask", "scheduler", *LOOPBACK, "--port", 0, "--scheduler-file", card)
        )
        wait_for(lambda: card.exists() and card.read_text().strip().endswith("}"))
        address = json.loads(card.read_text())["address"]
        words = ["dask", "worker", address, *LOOPBACK, "--nthreads", 1, "--no-nanny"]
        workers = [stack.enter_context(running(tmp_path / name, *words)) for name in ("first", "second")]
        wait_for(lambda: all("Registered to" in (tmp_path / name / "log").read_text() for name in ("first", "second")))
        yield address, scheduler, workers


def test_results_equal_the_local_ones_though_a_worker_is_killed(cluster, tmp_path):
    (address, _, workers), home = cluster, tmp_path / "home"
    home.mkdir()
    (home / "crown.csv").write_text("x,drop\n5,0.01\n10,0.05\n")
    design = 'kind = "coupling"\nmodule = 2\nteeth = 30\nface_width = 20\ncrown = "table"\ncrown_table = "crown.csv"\n'
    (home / "design.toml").write_text(design)
    sweep = ["geomgen", "sweep", "design.toml", "--vary", "teeth=24:33", "--vary", "bore=20,55", "--format", "stl"]
    journal = home / "remote" / "finished.jsonl"
    with running(home, *sweep, "-o", "remote", "--scheduler", address) as remote:
        wait_for(lambda: remote.poll() is not None or (journal.exists() and journal.read_text().count("\n") >= 4))
        workers[0].kill()
        assert journal.read_text().count("\n") < 20
        assert remote.wait(180) == 0, (home / "log").read_text()
    with running(home, *sweep, "-o", "local") as local:
        assert local.wait(180) == 0

    def contents(folder):
        paths = [folder / "results.csv", *folder.glob("variants/*/*")]
        return {path.relative_to(folder): path.read_bytes() for path in paths}

    assert len(contents(home / "local")) > 30
    assert b"refused" in (home / "local" / "results.csv").read_bytes()
    assert contents(home / "remote") == contents(home / "local")


@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGTERM], ids=["killed", "shut down"])
def test_a_lost_scheduler_is_named_and_the_finished_variants_are_kept(cluster, tmp_path, ending):
    (address, scheduler, _), home = cluster, tmp_path / "home"
    home.mkdir()
    (home / "gear.toml").write_text('kind = "gear"\nmodule = 2\nteeth = 20\nface_width = 10\n')
    sweep = ["geomgen", "sweep", "gear.toml", "--vary", "teeth=20:419", "-o", "out"]
    journal = home / "out" / "finished.jsonl"
    with running(home, *sweep, "--scheduler", address) as remote:
        wait_for(lambda: remote.poll() is not None or (journal.exists() and journal.read_text().count("\n") >= 4))
        scheduler.send_signal(ending)
        status = remote.wait(180)
    log, kept = (home / "log").read_text(), journal.read_text().count("\n")
    assert status == 1, log
    assert log.splitlines() == [
        f"error: the connection to the Dask scheduler at {address} was lost",
        f"{kept} of 400 variants are finished and kept in out. The same command skips them, and writes results.csv.",
    ], log

    with running(home, *sweep) as local:
        assert local.wait(180) == 0
    assert f"Skipping {kept} finished variants" in (home / "log").read_text()
    assert (home / "out" / "results.csv").read_text().count(",ok,") == 400
