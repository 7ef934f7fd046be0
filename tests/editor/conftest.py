from tests.view.conftest import browser  # noqa: F401
