"""The downloads in AMLX_DIST, used as a new user would: from their files alone, and with no Rust on the PATH."""

import hashlib
import os
import pty
import re
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
DIST = Path(os.environ["AMLX_DIST"])
WITHOUT_RUST = {"PATH": "", "LC_ALL": "C.UTF-8"}


def download(pattern):
    (found,) = DIST.glob(pattern)
    return found


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The folder of each archive, and an environment with the wheel."""
    folder = tmp_path_factory.mktemp("installed")
    for archive in ("*-x86_64-linux.tar.gz", "*-x86_64-windows.zip"):
        shutil.unpack_archive(download(archive), folder)
    subprocess.run([sys.executable, "-m", "venv", folder / "python"], check=True)
    subprocess.run([folder / "python/bin/pip", "install", "-q", "--no-index", download("*.whl")], check=True, env=WITHOUT_RUST)
    return {path.name.rsplit("-", 1)[-1]: path for path in folder.iterdir()}


@pytest.fixture(autouse=True)
def samples(tmp_path, monkeypatch):
    shutil.copytree(CHECKOUT / "samples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def on_linux(installed, *arguments):
    subprocess.run([installed["linux"] / "amlx", *arguments], check=True, env=WITHOUT_RUST)


def under_wine(installed):
    return [CHECKOUT / "tests/wine/run", installed["windows"] / "amlx.exe"]


def on_console(command, meanwhile=lambda keyboard: None):
    """The exit status, and the text on a console without escape sequences."""
    ours, theirs = pty.openpty()
    with subprocess.Popen(["setsid", "--ctty", "--wait", *command], stdin=theirs, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        meanwhile(ours)
        shown = b""
        try:
            while chunk := os.read(ours, 4096):
                shown += chunk
        except OSError:
            os.close(ours)
    return process.returncode, re.sub(r"\x1b\[[0-9;?]*[A-Za-z]|\s", "", shown.decode())


def test_the_sums_cover_all_four():
    sums = dict(reversed(line.split()) for line in (DIST / "SHA256SUMS").read_text().splitlines())
    files = [path for path in DIST.iterdir() if path.name != "SHA256SUMS"]
    assert len(files) == 4 and sums == {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    assert download("amlx.html").stat().st_size < 6_000_000 and "-abi3-manylinux" in download("*.whl").name


def test_each_download_has_its_licences(installed):
    (wheel,) = installed["python"].glob("lib/*/site-packages/amlx-*.dist-info/licenses")
    for folder in (installed["linux"], installed["windows"], wheel):
        assert (folder / "LICENSE-MIT").is_file() and (folder / "LICENSE-APACHE").is_file()
        (notices,) = folder.glob("*NOTICES.txt")
        assert "Eric Biggers" in notices.read_text() and "quick-xml" in notices.read_text()
    assert "Eric Biggers" in download("amlx.html").read_text()


def test_the_archives_have_a_stripped_binary_completions_and_the_man_page(installed):
    for folder, program in [(installed["linux"], "amlx"), (installed["windows"], "amlx.exe")]:
        assert b"core9panicking" not in (folder / program).read_bytes()
        assert ".TH amlx" in (folder / "amlx.1").read_text()
        assert ["allow-missing" in path.read_text() for path in (folder / "completions").iterdir()] == [True] * 4


def test_every_way_packs_the_same_bytes_and_checks_them(installed):
    # Large enough to be compressed in chunks.
    Path("robot-cell/docs/Größe log.txt").write_text("".join(f"{number * number}\n" for number in range(600_000)))
    on_linux(installed, "pack", "robot-cell", "-o", "linux.amlx")
    python = installed["python"] / "bin"
    script = "import amlx; amlx.pack('robot-cell', 'module.amlx'); assert amlx.check('module.amlx', strict=True)"
    subprocess.run([python / "python", "-c", script], check=True, env=WITHOUT_RUST)
    for name, command, environment in [("windows", under_wine(installed), None), ("wheel", [python / "amlx"], WITHOUT_RUST)]:
        subprocess.run([*command, "pack", "robot-cell", "-o", f"{name}.amlx"], check=True, env=environment)
        subprocess.run([*command, "check", "--strict", "--require=self-contained", f"{name}.amlx"], check=True, env=environment)
    containers = [path.read_bytes() for path in Path().glob("*.amlx")]
    assert len(containers) == 4 and len(set(containers)) == 1


def test_cat_gives_a_windows_console_text_in_any_encoding_and_no_binary(installed):
    Path("robot-cell/wide.xml").write_text("<a>Größe</a>", encoding="utf-16")
    on_linux(installed, "pack", "robot-cell")
    assert on_console([*under_wine(installed), "cat", "robot-cell.amlx", "wide.xml"]) == (0, "<a>Größe</a>")
    status, shown = on_console([*under_wine(installed), "cat", "robot-cell.amlx", "textures/stripes.png"])
    assert status == 2 and "writeittoafilewith-o" in shown


def test_ctrl_c_on_a_windows_console_removes_what_was_staged(installed):
    with open("robot-cell/blank", "wb") as file:
        file.truncate(3 << 30)
    on_linux(installed, "pack", "robot-cell")

    def press_ctrl_c_once_staged(keyboard):
        while not any(Path().glob(".amlx-*")):
            assert not Path("out").exists(), "it has ended before it could be interrupted"
            time.sleep(0.01)
        os.write(keyboard, b"\x03")

    unpack = [*under_wine(installed), "unpack", "robot-cell.amlx", "-o", "out", "--max-ratio", "2000"]
    status, _ = on_console(unpack, press_ctrl_c_once_staged)
    assert status != 0 and not Path("out").exists() and not any(Path().glob(".amlx-*"))
