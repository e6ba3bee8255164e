"""The `vlasov-idc` command."""

import signal
import sys

from . import _native


def main() -> None:
    # The program handles Ctrl-C itself where it has something to save.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    sys.exit(_native.command(["vlasov-idc", *sys.argv[1:]]))


if __name__ == "__main__":
    main()
