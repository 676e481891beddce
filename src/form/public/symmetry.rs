//! Checks that a game's symmetries are what they claim to be.

use super::boards::Boards;
use super::operator::Operator;
use super::renaming::{Renaming, Symmetry};
use super::tree::{Board, Ending};
use crate::Player;
use crate::error::{Result, bail, quoted};

/// The boards must have their operators, and `chances` has each one's for a fold.
pub(super) fn checked_symmetry(
    boards: &Boards<'_>,
    (chances, endings): (&[Operator], &[Ending]),
    given: &[Vec<usize>],
) -> Result<Symmetry> {
    let mut generators = Vec::new();
    for (index, renaming) in Renaming::all(boards.hands, given).enumerate() {
        match renaming.and_then(|renaming| renaming.check_board(boards, (chances, endings), 0, 0).map(|()| renaming)) {
            Ok(renaming) => generators.push(renaming),
            Err(error) => bail!(Malformed, "the symmetry at position {index} is none: {error}"),
        }
    }
    Symmetry::generated_by(&generators)
}

impl Renaming {
    /// The child of `parent` with what this makes of a card.
    pub(super) fn child(&self, boards: &[Board], parent: usize, card: usize) -> Option<usize> {
        let image = self.card(card);
        boards[parent].children.clone().find(|&child| boards[child].card == image)
    }

    /// For each of a player's hands on a board, the position of its image on the board's image, if it is there.
    pub(super) fn positions(&self, player: Player, board: &Board, image: &Board) -> Option<Vec<u32>> {
        let mut on_image = vec![None; self.hands[player].len()];
        image.held[player].iter().zip(0..).for_each(|(&hand, position)| on_image[hand as usize] = Some(position));
        board.held[player].iter().map(|&hand| on_image[self.hands[player][hand as usize] as usize]).collect()
    }

    /// Checks that a board and all below it are like their images.
    fn check_board(
        &self,
        boards: &Boards<'_>,
        (chances, endings): (&[Operator], &[Ending]),
        board: usize,
        image: usize,
    ) -> Result<()> {
        let (own, other, place) = (&boards.all[board], &boards.all[image], || boards.describe(board));
        let [Some(ones), Some(twos)] = Player::BOTH.map(|player| self.positions(player, own, other)) else {
            bail!(Malformed, "it changes which hands can be held {}", place());
        };
        let compare = |what: &str, own_operator: &Operator, other_operator: &Operator| {
            if let (Some(before), Some(after)) = (own_operator.matchups(), other_operator.matchups()) {
                for (player, images) in Player::BOTH.into_iter().zip([&ones, &twos]) {
                    let differs = |&at: &usize| {
                        before.hands[player][at].strength != after.hands[player][images[at] as usize].strength
                    };
                    if let Some(at) = (0..images.len()).find(differs) {
                        let hand = quoted(&boards.hands.of(player)[own.held[player][at] as usize].label);
                        bail!(Malformed, "it changes the strength of {player}'s hand {hand} {}", place());
                    }
                }
                return Ok(());
            }
            let differs = |&(one, two): &(usize, usize)| {
                own_operator.cell([one, two]) != other_operator.cell([ones[one] as usize, twos[two] as usize])
            };
            match ndarray::indices(own.shape()).into_iter().find(differs) {
                Some((one, two)) => {
                    let hands = boards.hands.describe(own.numbers([one, two]));
                    bail!(Malformed, "it changes the {what} of {hands} {}", place())
                }
                None => Ok(()),
            }
        };
        compare("chance", &chances[board], &chances[image])?;
        for (index, ending) in endings.iter().enumerate() {
            // The others follow from the chances, or from boards further down.
            if let Some(operator @ Operator::Table(_)) = &own.operators[index]
                && matches!(*ending, Ending::Table(_) | Ending::Showdown { .. })
                && !matches!(*ending, Ending::Showdown { street } if street > own.street)
            {
                compare("payoff", operator, other.operator(index))?;
            }
        }
        own.children.clone().try_for_each(|child| match self.child(&boards.all, image, boards.all[child].card) {
            Some(its_image) => self.check_board(boards, (chances, endings), child, its_image),
            None => bail!(Malformed, "play goes on {}, but what it makes of that cannot come", boards.describe(child)),
        })
    }
}
