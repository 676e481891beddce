"""Operations on whole vectors over one player's sequences."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from treeplex._errors import InvalidOptionError, InvalidStrategyError
from treeplex._loaded import Loaded
from treeplex._recipe import numbers

Vector = NDArray[np.float64]


class Treeplex:
    """What a rule of your own needs, with no loop over infosets. It comes from `Game.treeplex`.

    Every vector has a number for each of the player's sequences. *Behaviour* has the probability of a sequence's last
    move, and a *plan* that of all its moves. Payoffs are the player's own, so more is better for both.

    >>> import treeplex
    >>> game = treeplex.Game([[3, -2], [-2, 1]])
    >>> rows, columns = game.treeplex(0), game.treeplex(1)
    >>> rows.regrets(rows.uniform(), rows.payoffs(columns.plan(columns.uniform())))
    array([ 0. ,  0.5, -0.5])
    """

    def __init__(self, loaded: Loaded, player: int) -> None:
        self._loaded, self.player = loaded, player
        self._arrays = loaded.arrays

    def __len__(self) -> int:
        """The number of sequences."""
        return self._loaded.form.sequences()[self.player]

    def uniform(self) -> Vector:
        """The behaviour that plays all actions alike, but for locks."""
        return self.normalise(np.ones(len(self)))

    def plan(self, behaviour: ArrayLike) -> Vector:
        return self._outward(self._arrays.plan(self.player, self._inward(behaviour, "behaviour")))

    def behaviour(self, plan: ArrayLike) -> Vector:
        """Undoes `plan`, with uniform play wherever the plan does not lead."""
        return self.normalise(plan)

    def normalise(self, weights: ArrayLike) -> Vector:
        """The behaviour that plays in proportion to the positive weights, or uniformly with none. Locks prevail."""
        return self._outward(self._arrays.normalise(self.player, self._inward(weights, "weights")))

    def sums(self, vector: ArrayLike) -> Vector:
        """Gives each sequence the total over the actions of its infoset."""
        return self._outward(self._arrays.sums(self.player, self._inward(vector, "vector")))

    def payoffs(self, opponent_plan: ArrayLike) -> Vector:
        """What each sequence gets if play ends with it: `A @ y` for player 0, and `-x @ A` for player 1."""
        return self._outward(
            self._arrays.payoffs(self.player, self._inward(opponent_plan, "opponent_plan", 1 - self.player))
        )

    def values(self, behaviour: ArrayLike, payoffs: ArrayLike) -> Vector:
        """Counterfactual values: each payoff, plus what `behaviour` gets later. The empty sequence has the total."""
        given = self._inward(behaviour, "behaviour"), self._inward(payoffs, "payoffs")
        return self._outward(self._arrays.values(self.player, *given))

    def regrets(self, behaviour: ArrayLike, payoffs: ArrayLike) -> Vector:
        """Each sequence's counterfactual value, less that of its infoset."""
        given = self._inward(behaviour, "behaviour"), self._inward(payoffs, "payoffs")
        return self._outward(self._arrays.regrets(self.player, *given))

    def prox(
        self,
        centre: ArrayLike,
        payoffs: ArrayLike,
        regulariser: Literal["entropy", "euclidean"] = "entropy",
        weights: ArrayLike | None = None,
    ) -> Vector:
        """A dilated prox step: the behaviour whose plan x maximises `x @ payoffs` less its divergence from `centre`.

        Multiply the payoffs by your step size. An infoset has the weight of its first action, by default 1.
        """
        if regulariser not in ("entropy", "euclidean"):
            raise InvalidOptionError(f"`regulariser` is 'entropy' or 'euclidean', not {regulariser!r}")
        given = self._inward(centre, "centre"), self._inward(payoffs, "payoffs")
        own_weights = None if weights is None else self._inward(weights, "weights")
        return self._outward(self._arrays.prox(self.player, regulariser, *given, own_weights))

    def _inward(self, given: ArrayLike, name: str, owner: int | None = None) -> Vector:
        if type(given) is np.ndarray and given.dtype == np.float64 and given.ndim == 1 and given.flags.carray:
            vector = given
        else:
            vector = numbers(given, 1, f"`{name}`", InvalidStrategyError)
        return self._loaded.inward(self.player if owner is None else owner, vector)

    def _outward(self, vector: Vector) -> Vector:
        return self._loaded.outward(self.player, vector)

    def __reduce__(self) -> tuple[type["Treeplex"], tuple[Loaded, int]]:
        return Treeplex, (self._loaded, self.player)

    def __repr__(self) -> str:
        return f"<Treeplex of player {self.player} in {self._loaded.name}: {len(self)} sequences>"
