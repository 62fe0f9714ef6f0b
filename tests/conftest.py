import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import highspy
import pytest
from hypothesis import settings
from mmrlrp.scripts import terminal
from mmrlrp.scripts.cli import main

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
def run_main(tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder, for its exit code. What it changes is put back."""

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["mmrlrp", *map(str, arguments)])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code or 0

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "unraisablehook", sys.unraisablehook)
    signals = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
    usual = (signal.default_int_handler, signal.SIG_DFL, signal.SIG_DFL)
    inherited = list(map(signal.signal, signals, usual))
    yield run
    list(map(signal.signal, signals, inherited))
    terminal.output_failures.clear()


@pytest.fixture
def quick_cli(run_main, capsys):
    """As `cli`, but in this process, which spares the imports. For commands that `cli` also runs."""

    def run(*arguments):
        capsys.readouterr()
        return subprocess.CompletedProcess(arguments, run_main(*arguments), *capsys.readouterr())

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
