"""Load the CAD kernel quickly, or say why it did not load, since Python's own message seldom names the cause."""

import gc
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from geomgen.progress import task

_OUR_BUILD = "cadquery-ocp"
_DEBIAN_PACKAGES = {"libGL": "libgl1", "libX11": "libx11-6", "libXrender": "libxrender1"}


@contextmanager
def loading_kernel() -> Iterator[None]:
    """Import OCP or cadquery inside this block. If that fails, the ImportError gives the cause and its cure."""
    first = "OCP" not in sys.modules
    try:
        with task("Loading the CAD kernel", blocking=first), _garbage_collector_paused() if first else nullcontext():
            yield
    except ImportError as error:
        raise ImportError(f"The CAD kernel did not load ({error}). {_advice(error)}") from error


@contextmanager
def _garbage_collector_paused() -> Iterator[None]:
    """Keep the garbage collector off the objects that are made inside this block.

    The kernel's bindings are some 200,000 objects that live for good. Searching them for garbage again and again
    would take a third of the time of loading them.
    """
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if not gc.get_freeze_count():  # else the caller has frozen objects, which must stay so
            # This moves every object to the oldest generation, which is seldom searched.
            gc.freeze()
            gc.unfreeze()
        if enabled:
            gc.enable()


def _advice(error: ImportError) -> str:
    missing = re.match(r"(lib\w+)\.so\S*: cannot open shared object file", str(error))
    if missing and missing[1] in _DEBIAN_PACKAGES:
        packages = " ".join(_DEBIAN_PACKAGES.values())
        return f"A system library is missing. On Debian or Ubuntu: apt-get install {packages}"
    builds = _installed_builds()
    if others := sorted(builds.keys() - {_OUR_BUILD}):
        found = " and ".join(f"{name} {builds[name]}" for name in others)
        return (
            f"This environment holds {found}, which build123d and others install. It puts another build of the OCP "
            f"module in the place of {_OUR_BUILD}'s, which geomgen needs. Give geomgen an environment of its own, "
            f"or give up the other build: pip uninstall {' '.join(others)} && pip install --force-reinstall cadquery"
        )
    return "It comes with cadquery: pip install --force-reinstall cadquery"


def _installed_builds() -> dict[str, str]:
    """Return the version of each distribution that provides the OCP module, by its name."""
    from importlib.metadata import distributions

    names = ((re.sub(r"[-_.]+", "-", each.name or "").lower(), each) for each in distributions())
    # The proxy holds no module: it only records which version is wanted.
    return {name: each.version for name, each in names if name.startswith(_OUR_BUILD) and not name.endswith("-proxy")}
