"""Finds the binary, and is the `lockstep` command. It is apart from package lockstep, which loads pandas."""

import os
import signal
import sys
from pathlib import Path


def binary() -> Path:
    """Return the wheel's binary, or the one that LOCKSTEP_BINARY names, such as a build for the GPU."""
    if named := os.environ.get("LOCKSTEP_BINARY"):
        return Path(named).absolute()
    return Path(__file__).absolute().with_name("bin") / ("lockstep.exe" if sys.platform == "win32" else "lockstep")


def main() -> int:
    """Become the binary."""
    path = binary()
    # Were the variable to name this very launcher, it would otherwise start itself for ever.
    environment = {name: value for name, value in os.environ.items() if name != "LOCKSTEP_BINARY"}
    try:
        if sys.platform == "win32":  # whose exec returns to the shell at once
            import subprocess

            signal.signal(signal.SIGINT, lambda *_: None)  # the console sends Ctrl-C to the child as well
            return subprocess.call([path, *sys.argv[1:]], env=environment)
        signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and exec would hand that on
        os.execve(path, [str(path), *sys.argv[1:]], environment)
    except OSError as error:
        print(f"error: cannot run {path}: {error.strerror}", file=sys.stderr)
        return 1
