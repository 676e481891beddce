//! Limit betting, as Kuhn, Leduc and Rhode Island poker have it: an ante, and rounds with bets of a fixed size.

use crate::{Player, PublicNode};

pub(super) struct LimitBetting {
    pub ante: usize,
    /// The size of a bet in each round. A public card comes between two rounds.
    pub bets: &'static [usize],
    /// The most bets in one round.
    pub raises: usize,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct LimitState {
    phase: RoundPhase,
    round: usize,
    to_move: Player,
    bets_this_round: usize,
    pot: [usize; 2],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum RoundPhase {
    Betting,
    RoundOver,
    Folded(Player),
}

#[derive(Clone, Copy)]
enum LimitAction {
    Check,
    Bet,
    Fold,
    Call,
    Raise,
}

impl LimitBetting {
    pub(super) fn root(&self) -> LimitState {
        LimitState {
            phase: RoundPhase::Betting,
            round: 0,
            to_move: Player::One,
            bets_this_round: 0,
            pot: [self.ante; 2],
        }
    }

    pub(super) fn node(&self, state: LimitState) -> PublicNode<LimitState> {
        match state.phase {
            RoundPhase::Betting => PublicNode::Decision {
                player: state.to_move,
                children: self.actions(state).iter().map(|&action| self.after(state, action)).collect(),
            },
            RoundPhase::RoundOver if state.round + 1 < self.bets.len() => {
                PublicNode::Deal(LimitState { round: state.round + 1, pot: state.pot, ..self.root() })
            }
            RoundPhase::RoundOver => PublicNode::Showdown { stake: state.pot[0] as f64 },
            RoundPhase::Folded(loser) => PublicNode::Fold { payoff: -loser.sign() * state.pot[loser] as f64 },
        }
    }

    pub(super) fn action_label(&self, state: LimitState, action: usize) -> String {
        let name = match self.actions(state)[action] {
            LimitAction::Check => "check",
            LimitAction::Bet => "bet",
            LimitAction::Fold => "fold",
            LimitAction::Call => "call",
            LimitAction::Raise => "raise",
        };
        name.to_owned()
    }

    fn actions(&self, state: LimitState) -> &'static [LimitAction] {
        use LimitAction::{Bet, Call, Check, Fold, Raise};
        match (state.bets_this_round > 0, state.bets_this_round < self.raises) {
            (false, true) => &[Check, Bet],
            (false, false) => &[Check],
            (true, true) => &[Fold, Call, Raise],
            (true, false) => &[Fold, Call],
        }
    }

    fn after(&self, state: LimitState, action: LimitAction) -> LimitState {
        let (player, owed) = (state.to_move, state.pot[state.to_move.opponent()]);
        let mut next = LimitState { to_move: player.opponent(), ..state };
        match action {
            LimitAction::Check if player == Player::One => {}
            LimitAction::Check | LimitAction::Call => (next.pot[player], next.phase) = (owed, RoundPhase::RoundOver),
            LimitAction::Fold => next.phase = RoundPhase::Folded(player),
            LimitAction::Bet | LimitAction::Raise => {
                next.pot[player] = owed + self.bets[state.round];
                next.bets_this_round += 1;
            }
        }
        next
    }
}
