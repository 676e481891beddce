"""The `treeplex` command."""

import signal
import sys

from treeplex import _core
from treeplex._options import quieten_mesa


def main() -> int:
    quieten_mesa()
    # The command catches Ctrl-C itself, to save its work. Python's handler would raise once it has returned.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.run_command(["treeplex", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
