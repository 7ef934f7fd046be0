"""The editor's server, from a change to the last byte of its answer, by the clock.

Each change is new, and follows the answer to the one before at once, as while a slider is dragged. Every fifth is left
to finish its plots. The time is the one that 19 of 20 answers keep, and the memory that of both processes at the end.
"""

import shutil
import statistics
import time

from tests.benchmarks.harness import MEASURES_ITSELF, ROOT, Benchmark, Measure, case
from tests.editor.serving import Served

MESHES, LOADS = 1, 2  # so many instalments of the page hold them


def pair_change(number):
    changes = (
        ("teeth", 24 + number % 5, 50 + number % 31),
        ("helix_angle", 8 + number / 50),
        ("face_width", *[20 + number / 100] * 2),
    )
    return changes[number % 3]


def coupling_change(number):
    changes = (
        ("teeth", 48 + number // 3 % 9),
        ("misalignment", 0.3 + number / 2000),
        ("face_width", 30 + number / 99),
    )
    return changes[number % 3]


RUNS = {
    "pair": ("gear-pair.toml", pair_change, MESHES, 500),
    "rated-pair": ("gear-pair-rated.toml", pair_change, MESHES, 60),
    "coupling": ("coupling.toml", coupling_change, LOADS, 500),
}


def answers(name, folder):
    import psutil

    profile, change, wanted, count = RUNS[name]
    shutil.copy(ROOT / "profiles" / profile, folder)
    times = []
    with Served(folder, profile) as served:
        served.settled()
        for number in range(1, count + 1):
            start = time.perf_counter()
            served.type_in(*change(number))
            state = served.until(
                lambda state: state["refusal"] or (state["modelIsCurrent"] and state["instalments"] >= wanted)
            )
            assert not state["refusal"], state["refusal"]
            for index in range(wanted):
                assert served.request("instalment", model=state["model"], index=index)[0] == 200
            times.append(time.perf_counter() - start)
            if number % 5 == 0:
                served.settled()
        server = psutil.Process(served.process.pid)
        held = sum(process.memory_info().rss for process in (server, *server.children()))
    return Measure(statistics.quantiles(times, n=20)[-1], held / 2**20)


BENCHMARKS = [
    Benchmark(title, case(answers, name), seconds=seconds, megabytes=700, repeats=MEASURES_ITSELF)
    for title, name, seconds in (
        ("editor: a gear pair's meshes, 500 changes", "pair", 0.3),
        ("editor: a rated gear pair's meshes and verdict, 60 changes", "rated-pair", 0.3),
        ("editor: a double coupling with its loads, 500 changes", "coupling", 1),
    )
]
