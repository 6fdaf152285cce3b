"""The `cellfarm` command."""

import os
import shutil
import signal
import sys
import sysconfig

from . import _native


def installed_command() -> str | None:
    """The path of the command that came with this package, which workers on other machines are started with."""
    folders = [sysconfig.get_path("scripts"), sysconfig.get_path("scripts", sysconfig.get_preferred_scheme("user"))]
    found = shutil.which("cellfarm", path=os.pathsep.join([*folders, *os.get_exec_path()]))
    return found and os.path.abspath(found)


def main() -> int:
    """Runs the command line, and returns its exit code."""
    # Python's own handler only sets a flag, at which nobody would look until the command had ended.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    is_script = os.path.basename(sys.argv[0]) == "cellfarm"
    return _native.main(sys.argv, os.path.abspath(sys.argv[0]) if is_script else installed_command())
