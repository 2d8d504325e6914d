import gc
import sys
from subprocess import CompletedProcess

import matplotlib
import pytest
from hypothesis import settings
from jupyter_core.utils import ensure_event_loop

from maintlab.cli import parser
from maintlab.reports import batch, study
from maintlab.runner import kernel
from maintlab.runner.jobs import run_job

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

matplotlib.use("agg")  # on a desktop, and always on Windows, pyplot would make windows
# Tests that use nbclient themselves would get Windows' default loop, about which zmq warns.
ensure_event_loop(prefer_selector_loop=True)

# The files that take longest run first, so that neither core is left waiting at the end.
LONGEST = "tests/study", "tests/test_docs", "tests/release", "tests/reports"


def pytest_collection_modifyitems(items):
    items.sort(key=lambda item: not item.nodeid.startswith(LONGEST))


def pytest_collection_finish():
    gc.freeze()  # or every full collection of garbage would go through all the libraries


@pytest.fixture(scope="session")
def warm_kernel():
    """The kernel that the shipped templates share is stopped when the tests end."""
    yield
    kernel.stop_kernels()


@pytest.fixture
def run_here(warm_kernel, monkeypatch, capsys):
    """Like `helpers.run`, with the command and its one worker in this process.

    The kernels are real. This spares two interpreters, and a kernel for the shipped templates.
    """

    def in_turn(jobs, *_):
        return ((key, run_job(job)) for key, job in jobs)

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["maintlab", *map(str, arguments)])
        done = CompletedProcess(arguments, parser.main(), *capsys.readouterr())
        assert done.returncode == status, done.stdout + done.stderr
        assert "Traceback" not in done.stderr and "Warning" not in done.stderr
        return done

    monkeypatch.setattr(batch, "run_jobs", in_turn)
    monkeypatch.setattr(study, "run_jobs", in_turn)
    monkeypatch.setattr(parser, "_prepare_process", lambda: None)
    return run
