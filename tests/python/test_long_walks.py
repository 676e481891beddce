"""A long walk shows how far it has come, is refused early, and stops when it is told to."""

import os
import signal
import threading
import time

import pyspiel
import pytest

import treeplex


class Counted:
    """Each player picks a digit in turn, and sees nothing."""

    def __init__(self, moves):
        self.moves, self.nodes = moves, 0

    def root(self):
        return ()

    def node(self, digits):
        self.nodes += 1
        if len(digits) == self.moves:
            return treeplex.Terminal(sum(digits) % 3)
        return treeplex.Decision(len(digits) % 2, digits[len(digits) % 2 :: 2], range(10))

    def child(self, digits, digit):
        return (*digits, digit)


def test_a_walk_shows_its_progress_and_its_size(monkeypatch, capsys):
    monkeypatch.setattr("treeplex._progress.PATIENCE", 0)
    treeplex.solve(Counted(5), iterations=1, progress=True)
    assert "walking the game: 16,384 of about 110,000 nodes" in capsys.readouterr().err


def test_a_game_that_cannot_fit_is_refused_after_a_few_nodes():
    rules = Counted(14)
    with pytest.raises(treeplex.TooLargeError, match=r"by random plays, its tree has over 6e\+13 nodes"):
        treeplex.Game(rules)
    assert rules.nodes < 50_000
    with pytest.raises(treeplex.TooLargeError, match="by random plays"):
        treeplex.Game(pyspiel.load_game("connect_four"))


@pytest.mark.skipif(not os.path.isdir("/proc/self/task"), reason="threads are counted in /proc")
def test_ctrl_c_ends_the_threads_of_a_walk_that_would_take_hours():
    def threads():
        return set(os.listdir("/proc/self/task"))

    before, deadline = threads(), time.monotonic() + 30
    threading.Timer(1.5, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        treeplex.Game("dark-hex:rows=4,columns=4").evaluate([None, None])
    while threads() - before:
        assert time.monotonic() < deadline
        time.sleep(0.01)
