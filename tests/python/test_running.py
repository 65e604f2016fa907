import os
import signal
import subprocess
import sys
import threading
import time
from pathlib import Path

import amlx
import pytest


def test_another_thread_runs_during_the_work_and_ctrl_c_stops_it(endless):
    before, has_started = set(os.listdir()), threading.Event()

    def interrupt():
        has_started.wait()
        os.kill(os.getpid(), signal.SIGINT)

    def progress(done, known):
        assert done < known, "the work has run to its end"
        has_started.set()

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        amlx.pack(endless, "endless.amlx", progress=progress)
    assert set(os.listdir()) == before


def test_progress_ends_with_all_bytes_done():
    calls = []
    amlx.check("robot-cell", progress=lambda done, known: calls.append((done, known)))
    size = sum(path.stat().st_size for path in Path("robot-cell").rglob("*") if path.is_file())
    assert calls[-1] == (size, size)


def test_the_command_has_its_exit_statuses(command):
    assert [command("check", path).returncode for path in ["cell.amlx", "faulty-cell", "gone"]] == [0, 1, 2]
    assert command("--version").stdout == f"amlx {amlx.__version__}\n"
    assert command("--nonsense").returncode == 2


def test_ctrl_c_ends_the_command_and_leaves_nothing(endless):
    before = set(os.listdir())
    with subprocess.Popen([sys.executable, "-m", "amlx", "pack", endless], stderr=subprocess.PIPE) as process:
        # Threads appear once the work is under way.
        while len(os.listdir(f"/proc/{process.pid}/task")) < 2:
            time.sleep(0.01)
        process.send_signal(signal.SIGINT)
        assert process.communicate()[1] == b""
    assert process.returncode == -signal.SIGINT and set(os.listdir()) == before


def test_the_examples_work(checkout):
    def run(name, *arguments):
        script = checkout / "crates/python/examples" / name
        return subprocess.run([sys.executable, script, *arguments], capture_output=True, text=True, check=False)

    assert run("extract_meshes.py", "cell.amlx", "meshes").stdout.endswith("geometries: 2\n4 files in meshes\n")
    assert run("gate.py", ".").returncode == 0
    amlx.pack("faulty-cell", "faulty.amlx", allow_missing=True)
    failed = run("gate.py", ".")
    assert failed.returncode == 1 and failed.stdout.endswith("1 of 2 passed\n")
    assert "fenc.dae" in Path("faulty.amlx.report.html").read_text()


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_the_code_of_the_manual_runs(checkout, page):
    os.symlink(".", "samples")
    os.remove("cell.amlx")
    blocks = [rest.split("```")[0] for rest in (checkout / page).read_text().split("```python\n")[1:]]
    assert blocks
    subprocess.run([sys.executable, "-c", "".join(blocks)], check=True)
