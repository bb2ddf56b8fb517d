"""The program `locatrie`, also as `python -m locatrie`."""

import signal
import sys

from . import _native


def main() -> None:
    """Runs the program, and ends the process."""
    # Python's handler only sets a flag, which the program would never look at.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _native.main(["locatrie", *sys.argv[1:]])


if __name__ == "__main__":
    main()
