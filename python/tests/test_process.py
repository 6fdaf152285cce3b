"""What the package does to the interpreter around it: signals, limits, the GIL, the terminal and memory."""

import os
import pty
import select
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import pytest
from support import COMMAND, PATIENCE_S, printed, python

import cellfarm

LONG_CAMPAIGN = 'drops = 100_000_000\nschemes = ["max-ee"]\n[scenario]\naps = 200\nusers = 40\n'


class Session:
    """A program whose stderr is a terminal."""

    def __init__(self, process: "subprocess.Popen[str]", screen: int) -> None:
        self.process, self.screen, self.shown = process, screen, b""

    def wait_for(self, text: bytes) -> None:
        deadline = time.monotonic() + PATIENCE_S
        while text not in self.shown:
            assert time.monotonic() < deadline and self.process.poll() is None, self.shown
            if select.select([self.screen], [], [], 0.1)[0]:
                self.shown += os.read(self.screen, 4096)

    def interrupt(self) -> str:
        self.process.send_signal(signal.SIGINT)
        return self.process.communicate(timeout=PATIENCE_S)[0]


@contextmanager
def on_a_terminal(*arguments: str | Path) -> Iterator[Session]:
    screen, stderr = pty.openpty()
    # A job that a shell started in the background ignores Ctrl-C, and its children would too.
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    environment = os.environ | {"TERM": "xterm"}
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=stderr, text=True, env=environment) as process:
        try:
            yield Session(process, screen)
        finally:
            process.kill()
            signal.signal(signal.SIGINT, usual)
            os.close(screen)
            os.close(stderr)


def interrupted(call: str, afterwards: str, sign: bytes = b" s left") -> str:
    """Presses Ctrl-C once `call` shows `sign`, and returns what `afterwards` prints in the same interpreter."""
    script = f"import cellfarm\ntry:\n    {call}\nexcept KeyboardInterrupt:\n    {afterwards}"
    with on_a_terminal(sys.executable, "-c", script) as session:
        session.wait_for(sign)
        output = session.interrupt()
        assert session.process.returncode == 0
        return output


def test_ctrl_c_stops_a_long_solve_and_the_interpreter_goes_on() -> None:
    call = "cellfarm.Scenario(aps=400, users=40).draw(500_000).solve('max-ee-sca')"
    assert interrupted(call, "print(cellfarm.Scenario().draw(2).solve().status)") == "['ok' 'ok']\n"


def test_ctrl_c_stops_a_long_run_which_then_resumes() -> None:
    Path("long.toml").write_text(LONG_CAMPAIGN)
    saved = int(interrupted("cellfarm.run('long.toml')", "print(cellfarm.open('long').summary().drops[0])"))
    assert 0 < saved < 100_000_000
    before = cellfarm.open("long").drops()
    drops = int(before["drop"].max()) + 20
    after = cellfarm.run("long.toml", set={"drops": drops}).drops()
    assert list(after["drop"]) == list(range(drops))
    assert list(after.ee_mbit_per_j[before["drop"]]) == list(before.ee_mbit_per_j)


def test_ctrl_c_stops_a_run_that_waits_for_workers() -> None:
    assert interrupted("cellfarm.run({'drops': 5}, threads=0)", "print('stopped')", b"add workers") == "stopped\n"


def test_handlers_and_limits_stay_as_they_were() -> None:
    script = """
import os, resource, signal

def state():
    handlers = {number: signal.getsignal(number) for number in range(1, 32)}
    # Python's table knows only of its own handlers. The C library keeps signals 32 and 33 for its threads.
    lines = [line.split() for line in open("/proc/self/status") if line.startswith(("SigCgt", "SigIgn", "SigBlk"))]
    masks = {name: int(mask, 16) & ~(3 << 31) for name, mask in lines}
    limits = {name: resource.getrlimit(getattr(resource, name)) for name in dir(resource) if name.startswith("RLIMIT_")}
    return handlers, masks, limits, os.nice(0), os.sched_getaffinity(0), os.getcwd(), signal.set_wakeup_fd(-1)

resource.setrlimit(resource.RLIMIT_NOFILE, (256, resource.getrlimit(resource.RLIMIT_NOFILE)[1]))
signal.signal(signal.SIGTERM, lambda *_: None)
before = state()
import cellfarm
cellfarm.Scenario().draw(10).solve()
results = cellfarm.run({"drops": 10, "scenario": {"aps": 8, "users": 2}}, listen="127.0.0.1:0")
results.users(), results.report("report")
assert state() == before, (state(), before)
print("same")
"""
    assert python(script) == "same\n"


def test_other_threads_run_during_a_call_and_their_exception_stops_it() -> None:
    script = """
import os, signal, threading, cellfarm

def alarm(*_):
    raise TimeoutError

networks = cellfarm.Scenario(aps=400, users=40).draw(500_000)
signal.signal(signal.SIGUSR1, alarm)
threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGUSR1)).start()
try:
    networks.solve("max-ee-sca")
except TimeoutError:
    print("stopped")
"""
    assert python(script) == "stopped\n"


def test_solving_does_not_hold_the_gains() -> None:
    script = """
import cellfarm
networks = cellfarm.Scenario(aps=2000, users=2).draw(12_500)
assert (networks.solve("full-power").status == "ok").all()
print(next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM")))
"""
    gains_kb = 2000 * 2 * 12_500 * 8 / 1024
    assert int(python(script)) < gains_kb / 2


def test_modules_are_imported_only_when_they_are_needed() -> None:
    script = """
import sys, cellfarm._command
print("numpy" in sys.modules)
repr(cellfarm.Scenario().draw(2).solve()), cellfarm.run({"drops": 2}), cellfarm.compare
print("pandas" in sys.modules)
"""
    assert python(script) == "False\nFalse\n"


def test_nothing_is_printed_without_a_terminal(capfd: pytest.CaptureFixture[str]) -> None:
    cellfarm.Scenario().draw(20_000).solve(threads=1)
    assert capfd.readouterr() == ("", "")


def test_the_command_has_its_version_and_exit_codes() -> None:
    assert printed("--version").split() == ["cellfarm", cellfarm.__version__]
    assert subprocess.run([sys.executable, "-m", "cellfarm", "check", "none.toml"], capture_output=True).returncode == 2
    Path("long.toml").write_text(LONG_CAMPAIGN)
    with on_a_terminal(COMMAND, "run", "long.toml") as session:
        session.wait_for(b"left")
        session.interrupt()
        assert session.process.returncode == 130
