import signal
import subprocess
import sys
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import pytest
from hypothesis import settings
from mmrlrp.scripts import cli as command_line

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl-C, and so would the commands that the tests interrupt.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def shared():
    """The folder of public benchmark files, which the repository may not carry."""
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public benchmark files are not in ../shared/data")
    return folder


@pytest.fixture
def cli(tmp_path):
    """Run the real command in an empty folder."""

    def run(*arguments):
        command = [sys.executable, "-m", "mmrlrp", *map(str, arguments)]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)

    return run


@pytest.fixture
def quick_cli(tmp_path, monkeypatch, capsys):
    """As `cli`, but in this process, which spares the imports. For commands that `cli` also runs."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(command_line, "treat_endings_as_ctrl_c", lambda: None)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mmrlrp", *map(str, arguments)])
        capsys.readouterr()
        with warnings.catch_warnings(), pytest.raises(SystemExit) as ending:
            command_line.main()
        return subprocess.CompletedProcess(arguments, ending.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def after_highs():
    """Call a function in a fresh thread, on which HiGHS has already run with this many threads."""

    def run(threads, function):
        highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("threads", threads)
        highs.addVariable()
        highs.run()
        return function()

    with ThreadPoolExecutor(1) as fresh:
        yield lambda threads, function: fresh.submit(run, threads, function).result()
