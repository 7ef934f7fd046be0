"""Show a page to the user."""

import os
import sys
import webbrowser

from geomgen.blas import users_thread_setting


def open_in_browser(address: str) -> bool:
    """Return whether there is a browser that has taken the address."""
    with users_thread_setting():
        return _has_desktop() and webbrowser.open(address)


def _has_desktop() -> bool:
    """Without one, `webbrowser` would hand the page to a text browser, which takes over the terminal."""
    return sys.platform in ("win32", "darwin") or any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER")))
