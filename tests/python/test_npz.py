"""NumPy opens our compact strategy files, and we open what it saves."""

import numpy as np


def test_numpy_reads_and_writes_strategies(tmp_path, command):
    solved = command("solve", "leduc", "--output", tmp_path / "ours.npz")
    arrays = dict(np.load(tmp_path / "ours.npz"))
    actions = np.repeat(arrays["infosets_1"][:, 2], arrays["infosets_1"][:, 1].astype(int)).astype(int)
    assert arrays["version"] == 1 and len(actions) == solved["infosets"][0]
    assert np.allclose(np.add.reduceat(arrays["probabilities_1"], np.cumsum(actions) - actions), 1)

    np.savez_compressed(
        tmp_path / "theirs.npz", **{**arrays, "infosets_1": np.asfortranarray(arrays["infosets_1"], int)}
    )
    assert command("evaluate", "leduc", tmp_path / "theirs.npz")["gap"] == solved["gap"]

    for name, array, cause in [
        ("version", 2, "version 2"),
        ("probabilities_2", arrays["probabilities_2"][1:], "calls for"),
        ("probabilities_2", 2 * arrays["probabilities_2"], "not 1"),
    ]:
        np.savez(tmp_path / "bad.npz", **{**arrays, name: array})
        assert cause in command("evaluate", "leduc", tmp_path / "bad.npz")["error"]["message"]
