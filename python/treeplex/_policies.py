"""Makes a strategy from a policy: a network, an OpenSpiel `Policy`, or the table that its `to_dict` gives."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from treeplex import _core, _twins
from treeplex._errors import AmbiguousError, InvalidStrategyError
from treeplex._loaded import Loaded
from treeplex._progress import ProgressLine
from treeplex._questions import FromBoard, FromStates, Legal, Questions
from treeplex._recipe import kept

BATCH_SIZE = 4096
# A game with very many actions gets smaller batches.
MOST_PROBABILITIES = 1 << 22
# Within this, a policy plays alike with either suit: it is the rounding of f32.
SAME_PLAY = 1e-6

Probabilities = NDArray[np.float32] | NDArray[np.float64]


def is_policy(given: object) -> bool:
    return hasattr(given, "action_probabilities") or callable(given) or is_table(given)


def is_table(given: object) -> bool:
    """Whether it has pairs of an action's number and its probability, by information state."""
    first = next(iter(given.values()), None) if isinstance(given, Mapping) else None
    return isinstance(first, Sequence) and len(first) > 0 and isinstance(first[0], tuple | list)


def twin_of(loaded: Loaded) -> _twins.Twin | None:
    return _twins.of_builtin(loaded.form.title()) if loaded.recipe["kind"] == "builtin" else None


def open_spiel() -> ModuleType:
    try:
        from treeplex import _open_spiel
    except ModuleNotFoundError as error:
        raise InvalidStrategyError(f"this game's states and tensors come from OpenSpiel: {error}") from None
    return _open_spiel


def home_of(loaded: Loaded, given: Any) -> Loaded:
    """The game to judge strategies in. Policies for Leduc go to OpenSpiel's, in which they may play by suit."""
    are_policies = all(map(is_policy, given)) if isinstance(given, list | tuple) else is_policy(given)
    has_suits = are_policies and isinstance(twin_of(loaded), _twins.Leduc) and not loaded.locks
    return with_suits(loaded) if has_suits else loaded


def with_suits(loaded: Loaded) -> Loaded:
    spiel = open_spiel()
    return kept(loaded.recipe, "with suits", lambda: Loaded(*spiel.load(spiel.game_named(_twins.Leduc.spiel), None)))


def play_of_policy(loaded: Loaded, player: int, policy: Any, batch_size: int = BATCH_SIZE) -> _core.Play:
    twin = twin_of(loaded)
    if twin is None and "open_spiel" not in loaded.recipe:
        games = "kuhn, leduc, liars-dice, phantom-ttt or dark-hex with parameters that OpenSpiel has"
        raise InvalidStrategyError(f"a policy fits only a game that was made from a pyspiel game, or {games}")
    if twin is not None and getattr(policy, "_twin", None) == twin:
        return policy._strategies[player]._play  # type: ignore[no-any-return]
    if isinstance(twin, _twins.Leduc):
        return without_suits(loaded, player, policy, batch_size)
    if hasattr(policy, "action_probabilities") and open_spiel().is_uniform(policy):
        return loaded.form.uniform(player)
    with ProgressLine() as line:
        form = loaded.form
        if form.is_walked():
            form = form.factored(lambda: line.show("listing every infoset of the game"))
        questions = questions_of(loaded, form, player)
        answers, infosets = _core.Answers(form, player), form.infosets()[player]
        size = max(1, min(batch_size, MOST_PROBABILITIES // questions.action_count))
        for batch in (range(start, min(start + size, infosets)) for start in range(0, infosets, size)):
            line.show(f"asking the policy of player {player}: {batch.start:,} of {infosets:,} infosets")
            if hasattr(policy, "action_probabilities") or is_table(policy):
                legal = questions.legal(batch)
                # A state takes a while to make, so in a walked game only those that the policy reaches are made.
                wanted = answers.may_reach(len(batch)) if loaded.form.is_walked() else True
                probabilities = ask_one_by_one(policy, (form, player, questions), batch, legal, wanted)
            else:
                tensors, legal = questions.for_network(batch)
                probabilities = ask_network(policy, (form, player), batch, tensors, legal.mask)
            answers.add(probabilities, legal.actions)
        return answers.finish()


def questions_of(loaded: Loaded, form: _core.Form, player: int) -> Questions:
    """`form` has all of the game's infosets."""
    twin = twin_of(loaded)

    def make() -> Questions:
        if twin is None or isinstance(twin, _twins.Leduc):
            return open_spiel().listed_questions(loaded.recipe, player)  # type: ignore[no-any-return]
        game = cache(lambda: open_spiel().game_named(twin.spiel))

        def state(infoset: int) -> Any:
            return twin.state(game(), player, form.infoset_label(player, infoset))

        if isinstance(twin, _twins.Board):
            return FromBoard(form, player, twin, state)
        return FromStates(player, game().num_distinct_actions(), state)

    return kept(loaded.recipe, f"questions to player {player}", make)


def ask_network(
    policy: Callable[..., Any],
    whose: tuple[_core.Form, int],
    batch: range,
    tensors: NDArray[np.float32],
    mask: NDArray[np.bool_],
) -> Probabilities:
    (form, player), shape = whose, mask.shape
    answer = policy(player, tensors, mask)
    # PyTorch's tensors may be on a GPU, or carry gradients.
    answer = answer.detach().cpu() if hasattr(answer, "detach") else answer
    try:
        array = np.asarray(answer)
        fault = None if array.dtype.kind in "biuf" else f"a {type(answer).__name__} of no real numbers"
    except (TypeError, ValueError) as error:
        fault = f"no array ({error})"
    if fault or array.shape != shape:
        start = f"the batch that starts at player {player}'s infoset {form.infoset_label(player, batch.start)!r}"
        raise InvalidStrategyError(
            f"the policy must return probabilities of the shape {shape}, with a row for each infoset and a column for "
            f"each action, but for {start} it returned {fault or f'the shape {array.shape}'}"
        )
    return array if array.dtype == np.float32 else array.astype(np.float64, copy=False)


def ask_one_by_one(
    policy: Any, whose: tuple[_core.Form, int, Questions], batch: range, legal: Legal, wanted: NDArray[np.bool_] | bool
) -> Probabilities:
    """An infoset that is not wanted, or has no choice, takes its first action."""
    (form, player, questions), probabilities = whose, np.zeros(legal.mask.shape)
    is_asked = wanted & (legal.mask.sum(axis=1) > 1)
    probabilities[~is_asked, legal.mask[~is_asked].argmax(axis=1)] = 1
    rows = np.flatnonzero(is_asked).tolist()

    def look_up(table: Mapping[str, Any], row: int) -> Any:
        if (key := questions.table_key(batch[row])) not in table:
            raise InvalidStrategyError(f"the policy lacks player {player}'s information state {key!r}")
        return table[key]

    if not isinstance(policy, Mapping) and open_spiel().is_tabular(policy):
        found = [look_up(policy.state_lookup, row) for row in rows]
        probabilities[rows] = policy.action_probability_array[found] * legal.mask[rows]
        return probabilities
    if isinstance(policy, Mapping):
        answers = [dict(look_up(policy, row)) for row in rows]
    else:
        answers = [dict(policy.action_probabilities(*questions.arguments(batch[row]))) for row in rows]
    actions = [action for answer in answers for action in answer]
    for unknown in set(actions) - set(range(questions.action_count)):
        label = form.infoset_label(
            player, next(batch[row] for row, own in zip(rows, answers, strict=True) if unknown in own)
        )
        raise InvalidStrategyError(f"at player {player}'s infoset {label!r}, {unknown!r} is no action's number")
    places = np.repeat(np.flatnonzero(is_asked), [len(answer) for answer in answers]), np.array(actions, dtype=np.intp)
    probabilities[places] = [probability for answer in answers for probability in answer.values()]
    return probabilities


def without_suits(loaded: Loaded, player: int, policy: Any, batch_size: int) -> _core.Play:
    """Our Leduc has no suits, so it cannot hold a policy that plays by them."""
    suited, by_label = with_suits(loaded), dict[str, list[float]]()
    play, questions = play_of_policy(suited, player, policy, batch_size), questions_of(suited, suited.form, player)
    for infoset in range(suited.form.infosets()[player]):
        label, own = _twins.Leduc().label(questions.arguments(infoset)[0], player), play.probabilities(infoset)
        if not np.allclose(by_label.setdefault(label, own), own, rtol=0, atol=SAME_PLAY):
            advice = 'use the game `pyspiel.load_game("leduc_poker")`, which has them'
            raise AmbiguousError(f"at {label!r} the policy plays by suit, and `leduc` has no suits; {advice}")
    labels = (loaded.form.infoset_label(player, infoset) for infoset in range(loaded.form.infosets()[player]))
    return loaded.form.play_of_lists(player, [by_label[label] for label in labels])
