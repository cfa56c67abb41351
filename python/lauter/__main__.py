"""The `lauter` command. It first undoes what sets a Python process apart from a compiled program."""

import os
import signal
import sys

from . import _native


def main() -> None:
    # Python has not touched a signal that was ignored when it started.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    # An output would otherwise get the number of a closed standard stream, and with it that stream's text.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(spare, True)
    os.close(spare)
    # All is written by then, and tidying up the interpreter would take longer than many a command.
    os._exit(_native.main(sys.argv))


if __name__ == "__main__":
    sys.argv[0] = "lauter"
    main()
