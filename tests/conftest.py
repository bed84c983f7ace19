import gc
import os
import signal
from pathlib import Path
from unittest import mock

import ipywidgets
import pytest
from hypothesis import HealthCheck, Phase, settings

SHARED = Path(__file__).resolve().parents[2] / "shared"

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    phases=[Phase.explicit, Phase.generate, Phase.shrink],
    max_examples=int(os.environ.get("PTC_EXAMPLES", 60)),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure():
    """A shell starts a background job with SIGINT ignored, and no interrupt would then arrive.

    A subprocess inherits an ignored signal, but not a handler: so this mends theirs as well.
    """
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_finish():
    """Modules and tests live to the end, so the garbage collector need not visit them again."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def no_waiting_for_the_disk():
    """No test can cut the power, and on a slow disk the waiting would take most of their time."""
    with mock.patch("os.fsync"):
        yield


def pytest_sessionfinish():
    """An open widget keeps its LP until PySCIPOpt is unloaded, and freeing it then prints noise."""
    ipywidgets.Widget.close_all()


@pytest.fixture(scope="session")
def outside():
    """Public data that others made. It lies beside the checkout, and is never committed."""
    if not (SHARED / "outside").is_dir():
        pytest.skip("the public benchmark files are not beside this checkout")
    return SHARED / "outside"
