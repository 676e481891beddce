"""Options, callbacks, interrupts, and what a solution gives."""

import json
import os
import signal
import subprocess
import sys
import threading
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import treeplex

ENDLESS = {"algorithm": "cfr", "iterations": 10**12}


@pytest.mark.parametrize(
    ("game", "options"),
    [
        ("leduc", {}),
        ("leduc", {"algorithm": "dogda", "eta": 0.7, "iterations": 50, "updates": "simultaneous"}),
        ("kuhn", {"algorithm": "dcfr", "discount": (2, 0.5), "average_power": 1, "gap": 1e-4, "precision": "f32"}),
        ("games/river.toml", {"exploitability": "0.5%", "lock": "games/locks/calling-station.toml"}),
        ("kuhn", {"algorithm": "cfr", "iterations": 3000}),
        ("kuhn", {"backend": "gpu", "iterations": 20}),
    ],
)
def test_python_and_the_command_give_the_same_bits(game, options, tmp_path, command):
    flags = [f"--{name.replace('_', '-')}={str(value).strip('()').replace(' ', '')}" for name, value in options.items()]
    report = command("solve", game, *flags, "--output", tmp_path / "theirs.npz", "--values", tmp_path / "values.csv")
    solution = treeplex.solve(game, **options)
    solution.save(tmp_path / "ours.npz")
    saves = (np.load(tmp_path / name) for name in ("ours.npz", "theirs.npz"))
    ours, theirs = ({key: own.tobytes() for key, own in save.items()} for save in saves)
    # Only the times in their reports may differ.
    for saved in (ours, theirs):
        saved["report"] = {**json.loads(saved["report"]), "seconds": None}
    assert ours == theirs
    assert solution.report | {"seconds": 0, "notes": 0} == report | {"seconds": 0, "notes": 0}
    ours, theirs = solution.to_frame(), pd.read_csv(tmp_path / "values.csv", dtype=str)
    numbers = ours.columns[4:]
    pd.testing.assert_frame_equal(ours[numbers], theirs[numbers].map(float), check_exact=True, check_dtype=False)


def test_every_setting_is_a_keyword():
    assert set(treeplex.solve("rps").report["settings"]) <= set(treeplex.Options.__annotations__)
    assert treeplex.solve("rps", **dict.fromkeys(treeplex.Options.__annotations__)).status == "solved"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"gpa": 1}, "did you mean `gap`"),
        ({"gap": "small"}, "`gap`: expected a number"),
        ({"gap": float("nan")}, "gap"),
        ({"iterations": -1}, "`iterations`"),
        ({"algorithm": "cfr", "eta": 1}, 'algorithm="cfr"'),
        ({"checkpoint": 3}, "must be a path"),
    ],
)
def test_a_bad_option_is_named_as_a_keyword(options, cause):
    with pytest.raises(treeplex.InvalidOptionError, match=cause):
        treeplex.solve("kuhn", **options)


def test_a_callback_runs_on_the_callers_thread_and_its_exception_comes_back(tmp_path):
    own, threads = LookupError("mine"), set()

    def callback(progress):
        threads.add(threading.current_thread())
        if progress.iteration >= 30:
            raise own

    with pytest.raises(LookupError) as caught:
        treeplex.solve("leduc", callback=callback, checkpoint=tmp_path / "run", **ENDLESS)
    assert caught.value is own and threads == {threading.current_thread()} and own.solution.iterations == 30
    resumed = treeplex.solve("leduc", algorithm="cfr", iterations=60, resume=tmp_path / "run")
    assert resumed.strategies == treeplex.solve("leduc", algorithm="cfr", iterations=60).strategies


@pytest.mark.parametrize("game", ["kuhn", "leduc"])
@pytest.mark.parametrize("steps", [False, True])
def test_ctrl_c_stops_a_run_while_other_threads_go_on(game, steps):
    # The timer's thread could not send the signal if the solve held the GIL.
    solver, timer = treeplex.Solver(game, **ENDLESS), threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT])
    with pytest.raises(KeyboardInterrupt) as caught:
        timer.start()
        solver.advance(10**12) if steps else treeplex.solve(game, **ENDLESS)
    if steps:
        before = solver.iteration
        assert solver.advance(3) == "iteration-limit" and solver.iteration == before + 3
    else:
        assert caught.value.solution.status == "interrupted"


def test_ctrl_c_does_not_wait_for_a_game_to_be_read(tmp_path):
    # Nothing can be read from this pipe until the signal has been taken.
    os.mkfifo(pipe := tmp_path / "game.csv")
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
        treeplex._core.Form.open(pipe, [])
    pipe.write_text("1")


def test_progress_shows_only_where_it_is_watched(capsys, monkeypatch):
    monkeypatch.setattr("treeplex._progress.PATIENCE", 0)
    treeplex.solve("kuhn", algorithm="cfr", iterations=30, callback=print)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    treeplex.solve("kuhn", algorithm="cfr", iterations=30, callback=print)
    assert capsys.readouterr().err.startswith("\riteration 10, gap ")


def test_a_panic_does_not_cross():
    with pytest.raises(treeplex.Error, match="a bug in treeplex"):
        treeplex.Game("kuhn")._loaded.form.infoset(0, 99)


def test_stepping_gives_the_same_bits():
    options = treeplex.Options(algorithm="domwu", eta=1, init=treeplex.solve("leduc", iterations=5))
    solver = treeplex.Solver("leduc", **options)
    for iterations in [1, 17, 22]:
        solver.advance(iterations)
    straight = treeplex.solve("leduc", iterations=40, **options)
    assert solver.solution().strategies == straight.strategies == solver.iterate() and solver.gap() == straight.gap


def test_every_form_of_a_lock(tmp_path):
    game = treeplex.Game("kuhn")
    uniform = game.strategy(1)
    (tmp_path / "lock.csv").write_text("player,id,probability\n" + "".join(f"2,{i},0.5\n" * 2 for i in range(1, 7)))
    for lock in [uniform, {1: dict(uniform.items())}, {1: {i: [0.5, 0.5] for i in range(6)}}, tmp_path / "lock.csv"]:
        assert treeplex.solve(game, lock=lock, gap=1e-12).value == pytest.approx(game.best_response(0, uniform).value)
    river = treeplex.solve("games/river.toml", lock=[{"line": "x", "hands": "AA", "play": {"x": 0.25, "b76": "75%"}}])
    assert river.strategies[1]["AsAh: x"] == {"x": 0.25, "b76": 0.75, "b230": 0}
    for lock, cause in [
        ({1: {"A": [1]}}, "no infoset 'A'"),
        ({0: {"J": [1, 1]}}, "^the probabilities at"),
        (3, "a lock is"),
    ]:
        with pytest.raises(treeplex.InvalidStrategyError, match=cause):
            game.locked(lock)


def test_a_solution_plots_and_shows_itself(tmp_path):
    solution = treeplex.solve("kuhn", algorithm="cfr+", iterations=100, trace=25)
    assert solution.trace["iteration"].tolist()[-4:] == [25, 50, 75, 100]
    [curve] = solution.plot(Figure().subplots()).lines
    assert np.array_equal(curve.get_ydata()[-4:], solution.trace["gap"][-4:])

    solution.view(tmp_path / "page.html")
    tags, parser = {}, HTMLParser()
    parser.handle_starttag = lambda tag, attributes: tags.update({tag: dict(attributes)})
    parser.feed(solution._repr_html_())
    assert tags["iframe"]["srcdoc"] == (tmp_path / "page.html").read_text(encoding="utf-8")


def test_only_numpy_is_needed():
    code = "import sys, treeplex; treeplex.solve([[1, 0], [0, 1]]).values(); print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "numpy" in imported and not {"scipy", "pandas", "matplotlib", "pyspiel", "typing_extensions"} & set(imported)


FORK = """
import os, treeplex
treeplex.solve("kuhn", backend="gpu", iterations=5)
if os.fork() == 0:
    try:
        treeplex.solve("kuhn", backend="gpu", iterations=5)
    except treeplex.NoGpuError as error:
        print(error, treeplex.solve("kuhn").status, flush=True)
    os._exit(0)
os.wait()
print(treeplex.solve("kuhn", backend="gpu", iterations=5).report["backend"])
"""


@pytest.mark.skipif(not hasattr(os, "fork"), reason="there is no fork here")
def test_a_child_that_is_forked_after_the_gpu_was_used_is_told_to_spawn():
    ran = subprocess.run([sys.executable, "-c", FORK], capture_output=True, text=True, timeout=120, check=True)
    child, parent = ran.stdout.splitlines()
    assert "spawn" in child and child.endswith("solved") and parent == "gpu"
