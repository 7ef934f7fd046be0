import gc
import os

import pytest
from hypothesis import HealthCheck, settings

os.environ["GEOMGEN_CACHE"] = "off"  # the tests neither read nor fill the user's cache

# At Python's own threshold of 700, collecting garbage takes over 2 % of the run.
gc.set_threshold(50_000)

pytest.register_assert_rewrite("tests.support")

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="module")
def browser():
    from tests.support.chromium import chromium

    with chromium() as browser:
        yield browser
