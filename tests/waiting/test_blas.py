import json
import os
import subprocess
import sys
import threading

import numpy as np
import pytest
from threadpoolctl import ThreadpoolController, threadpool_limits

import geomgen
from geomgen import blas
from geomgen.blas import one_blas_thread

GEAR = {"module": 2, "teeth": 17, "face_width": 5}


@pytest.fixture
def counts():
    """The caller has asked for three threads. The fixture tells the counts in force."""
    import scipy.linalg  # noqa: F401

    libraries = ThreadpoolController().select(user_api="blas").lib_controllers
    if not libraries:
        pytest.skip("threadpoolctl cannot control this BLAS")
    with threadpool_limits(3, user_api="blas"):
        yield lambda: {library.num_threads for library in libraries}


def unpinned(program, **variables):
    environment = {key: value for key, value in os.environ.items() if not key.endswith("_THREADS")} | variables
    return json.loads(subprocess.check_output([sys.executable, "-c", program], env=environment).splitlines()[-1])


def test_the_callers_setting_returns_after_nested_blocks_and_an_error(counts):
    @one_blas_thread()
    def fail():
        with one_blas_thread():
            pass
        raise KeyError(counts())

    with pytest.raises(KeyError, match=r"\{1\}"):
        fail()
    assert counts() == {3}


def test_the_limit_holds_until_the_last_python_thread_has_finished(counts):
    entered, may_leave, seen = threading.Event(), threading.Event(), []

    def other():
        with one_blas_thread():
            entered.set()
            may_leave.wait()
            seen.append(counts())

    thread = threading.Thread(target=other)
    with one_blas_thread():
        thread.start()
        entered.wait()
    may_leave.set()
    thread.join()
    assert (seen, counts()) == ([{1}], {3})


def test_scipys_blas_is_limited_though_it_loads_inside_the_block():
    during, after, untouched = unpinned(
        """
import json, sys, numpy, threadpoolctl
from geomgen.blas import one_blas_thread
counts = lambda: [each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas"]
(usual,), finders = counts(), list(sys.meta_path)
with one_blas_thread():
    import scipy.linalg
    during = counts()
print(json.dumps([during, [count - usual for count in counts()], sys.meta_path == finders]))
"""
    )
    assert (set(during), set(after), untouched) == ({1}, {0}, True)


@pytest.mark.parametrize("setting", ["", "2"])
def test_a_command_starts_no_pools_and_calculix_gets_the_users_setting(setting, tmp_path):
    (solver := tmp_path / "ccx").write_text('#!/bin/sh\necho "[$OPENBLAS_NUM_THREADS|$MKL_NUM_THREADS]"\n')
    solver.chmod(0o755)
    program = f"""
import contextlib, json, os, pathlib, threadpoolctl
from geomgen.cli import app

@app.command()
def solve():
    from geomgen.fea.calculix import solver
    with contextlib.suppress(solver.SolverError):
        solver.solve(pathlib.Path({str(tmp_path)!r}, "job.inp"), 1)
    import scipy.linalg

app(["solve"], standalone_mode=False)
counts = [each["num_threads"] for each in threadpoolctl.threadpool_info()]
print(json.dumps([counts, os.getenv("OPENBLAS_NUM_THREADS")]))
"""
    counts, left = unpinned(program, PATH=str(tmp_path), **({"OPENBLAS_NUM_THREADS": setting} if setting else {}))
    assert (set(counts), left) == ({1}, setting or None)
    assert (tmp_path / "job.log").read_text() == f"[{setting}|]\n"


def refused(call):
    with pytest.raises(geomgen.DesignError):
        call()


ENTRIES = {
    "build": lambda model, folder: geomgen.Gear(**GEAR).build(),
    "advice on a key": lambda model, folder: refused(lambda: geomgen.Gear(**GEAR | {"teeth": -1})),
    "select": lambda model, folder: refused(lambda: geomgen.select("coupling")),
    "identify": lambda model, folder: geomgen.identify(teeth=20, tip_diameter=44, rows=1),
    "envelope": lambda model, folder: refused(lambda: geomgen.envelope(np.add, np.add, {}, {})),
    "generate": lambda model, folder: refused(lambda: geomgen.generate([], None, None, teeth=0, face=[], find={})),
    "export": lambda model, folder: model.export(folder, ["csv"]),
    "view": lambda model, folder: refused(lambda: model.view(folder / "gear.doc")),
    "a part's export": lambda model, folder: model.parts["gear"].export(folder / "gear.csv"),
    "mesh": lambda model, folder: model.parts["gear"].mesh(0.1),
    "flank points": lambda model, folder: model.parts["gear"].flank_points(),
}


@pytest.mark.parametrize("name", ENTRIES)
def test_each_public_entry_limits_the_threads_and_restores_them(name, counts, monkeypatch, tmp_path):
    model, seen, limit = geomgen.Gear(**GEAR).build(), set(), blas._limit
    monkeypatch.setattr(blas, "_limit", lambda: (limit(), seen.update(counts())))
    ENTRIES[name](model, tmp_path)
    assert (seen, counts()) == ({1}, {3})
