import json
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
