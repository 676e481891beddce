import json
import signal
import subprocess
import sys

import pytest


@pytest.fixture
def command():
    """The report of the package's own `treeplex` command."""

    def run(*arguments):
        words = [sys.executable, "-m", "treeplex", *map(str, arguments), "--json"]
        return json.loads(subprocess.run(words, capture_output=True).stdout)

    return run


@pytest.fixture(autouse=True, scope="session")
def ctrl_c_is_heard():
    """A shell starts its background jobs deaf to it."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
