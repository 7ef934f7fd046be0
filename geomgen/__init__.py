"""Exact CAD geometry for power-transmission parts. The names in `__all__` are the public interface.

`__init__.pyi` lists them. Each is imported on first use, so that `geomgen --help` does not wait for numpy.
"""

import time as _time

from geomgen import public_names as _public

__version__ = "0.1.0"
_IMPORTED = _time.time()  # the cache distrusts source files that are newer than this
__all__ = sorted(_public.MODULES)


def __getattr__(name: str) -> object:
    if name not in _public.MODULES:
        raise AttributeError(f"module 'geomgen' has no attribute {name!r}")
    return _public.imported(name)


def __dir__() -> list[str]:
    return list(__all__)
