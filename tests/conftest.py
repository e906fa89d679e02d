import atexit
import gc
import os
import tempfile

import pytest
import reuse
from hypothesis import settings
from outside_folder import IS_ABSENT

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Else glibc gives large arrays back at once, and pays a page fault for each page of the next.
os.environ.setdefault("MALLOC_MMAP_THRESHOLD_", str(2**25))
os.environ.setdefault("MALLOC_TRIM_THRESHOLD_", str(2**28))
if "NETGEN_TEST_CACHE" not in os.environ:
    _cache = tempfile.TemporaryDirectory()
    os.environ["NETGEN_TEST_CACHE"] = _cache.name
    atexit.register(_cache.cleanup)
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    reuse.install()
    # The collector would otherwise walk every imported module again and again.
    gc.collect()
    gc.freeze()
    gc.set_threshold(20_000, 20, 20)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """No test may skip, except for want of the outside data."""
    report = yield
    if report.skipped and not hasattr(report, "wasxfail") and not IS_ABSENT:
        report.outcome = "failed"
    return report


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Run the command's `main` in an empty folder. Returns status, standard output and error."""
    from netgen.cli import main

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr("sys.argv", ["netgen", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return stopped.value.code, *capsys.readouterr()

    return run
