"""The `amlx` command."""

import signal
import sys

from . import _native


def main() -> int:
    """Run the command with this process's arguments, and return its exit status."""
    # The command cleans up after Ctrl-C by itself. Python's handler would wait for its end.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(["amlx", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
