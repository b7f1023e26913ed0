import os
import signal
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from discopt import Problem, _tuning

os.environ["MPLBACKEND"] = "agg"
# A job in the background starts with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=3000
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.checks")
# Show a failing problem's data rather than its short repr.
Problem._repr_pretty_ = lambda self, printer, cycle: printer.text(
    f"{type(self).__name__}(**{self._arguments()!r})"
)


@pytest.fixture(scope="session")
def tuning():
    """Runs that start within ``with tuning(name=value):`` have those fields of `Tuning` changed."""

    @contextmanager
    def changed(**fields):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(_tuning, "default", replace(_tuning.default, **fields))
            yield

    return changed


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    if not os.environ.get("DISCOPT_DATA"):
        pytest.skip("DISCOPT_DATA is not set, so the public benchmark files are not checked")
    return Path(os.environ["DISCOPT_DATA"])
