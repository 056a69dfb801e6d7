import os
import signal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from sdplite.datasets.sdplib import data_folder

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder with SDPLIB and the distributed Gset files, which the project may not carry."""
    folder = data_folder() or Path(__file__).resolve().parents[2] / "shared" / "data"
    if not (folder / "gset").is_dir():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the reference data in $SDPLITE_DATA")
    return folder


@pytest.fixture
def ctrl_c():
    """Python's usual answer to Ctrl-C. A process started in the background inherits the order to ignore it."""
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, previous)


@pytest.fixture(autouse=True)
def absolute_data_folder(monkeypatch):
    """Tests change folders, which must not change what $SDPLITE_DATA means."""
    if folder := data_folder():
        monkeypatch.setenv("SDPLITE_DATA", str(folder))
