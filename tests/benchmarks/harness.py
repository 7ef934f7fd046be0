"""Time a function in a process of its own. This module also runs in the peers' environment, without geomgen."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from importlib import import_module
from pathlib import Path

ROOT = Path(__file__).parents[2]
# A shared machine has slow spells, so quick work is repeated for this many seconds.
_SPELL = 4
# In place of a count of repeats: the work returns its own Measure, since the CPU time of all of it is not the figure.
MEASURES_ITSELF = -1

# A module-level function. It is given an empty folder, and imports what it needs.
Work = Callable[[Path], object]


@dataclass(frozen=True)
class Benchmark:
    name: str
    work: Work
    peers: dict[str, Work] = field(default_factory=dict)  # run in the peers' environment
    baselines: dict[str, Work] = field(default_factory=dict)  # other ways to do it, run in ours
    seconds: float | None = None  # the targets
    beside: tuple[Work, float] | None = None  # other work of ours, and how many times its time this may take
    speedup: float | None = None  # over the fastest peer or baseline
    megabytes: float = 1000
    repeats: int = 5  # at least, after one run that pays for the imports; 0 times that first run instead


@dataclass(frozen=True)
class Measure:
    seconds: float  # CPU, the least
    megabytes: float  # peak resident


def case(work, name):
    """`work(name, folder)` as a Work. It joins its module, since another process looks it up there."""
    bound = partial(work, name)
    bound.__module__, bound.__name__ = work.__module__, f"{work.__name__}_{name}"
    setattr(sys.modules[work.__module__], bound.__name__, bound)
    return bound


def exists(work, python, root):
    """Whether the checkout in `root` has this work too."""
    # A case's name may hold hyphens and dots, which an import statement cannot.
    command = [python, "-c", f"import {work.__module__} as module; getattr(module, {work.__name__!r})"]
    return not subprocess.run(command, cwd=root, capture_output=True, check=False).returncode


def measure(work, repeats, python=sys.executable, root=ROOT):
    command = [python, "-m", "tests.benchmarks.harness", work.__module__, work.__name__, str(repeats)]
    # Idle BLAS threads spin, and would be counted as work.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "GEOMGEN_CACHE": "off", "PYTHONPATH": str(root)}
    done = subprocess.run(command, cwd=root, env=environment, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(done.stderr)
    return Measure(**json.loads(done.stdout.splitlines()[-1]))


def _cpu():
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _timed(work):
    with tempfile.TemporaryDirectory() as folder:
        start = _cpu()
        work(Path(folder))
        return _cpu() - start


if __name__ == "__main__":
    module, name, repeats = sys.argv[1:]
    work = getattr(import_module(module), name)
    if int(repeats) == MEASURES_ITSELF:
        with tempfile.TemporaryDirectory() as folder:
            print("\n" + json.dumps(asdict(work(Path(folder)))))
        sys.exit()
    first, later = _timed(work), []
    while int(repeats) and (len(later) < int(repeats) or sum(later) < _SPELL):
        later.append(_timed(work))
    peak = max(resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    print("\n" + json.dumps({"seconds": min(later or [first]), "megabytes": peak / 1024}))
