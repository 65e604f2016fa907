"""These tests run on the module that Python finds. AMLX_CHECKOUT names the checkout, if they have been copied out of it."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import amlx
import pytest

# A shell ignores it in what it starts in the background.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def checkout():
    return Path(os.environ.get("AMLX_CHECKOUT", Path(__file__).parents[2]))


@pytest.fixture(autouse=True)
def samples(checkout, tmp_path, monkeypatch):
    """Each test runs in a folder with the samples, and the robot cell packed as cell.amlx."""
    shutil.copytree(checkout / "samples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    amlx.pack("robot-cell/cell.aml", "cell.amlx")


@pytest.fixture
def command():
    """Runs the command that the module holds."""
    program = [sys.executable, "-m", "amlx"]
    return lambda *arguments: subprocess.run([*program, *arguments], capture_output=True, text=True, check=False)


@pytest.fixture
def endless(tmp_path):
    """A project that takes minutes to pack, and no room on the disk."""
    with (tmp_path / "robot-cell/blank.bin").open("wb") as file:
        file.truncate(15 << 30)
    return "robot-cell"
