//! Checks a game's symmetries, and finds the canonical board and hands under them.

use foldhash::{HashMap, HashSet};

use super::boards::Boards;
use super::hands::Hands;
use super::operator::Operator;
use super::tree::{Board, Canonical, Ending};
use crate::Player;
use crate::error::{Result, bail, quoted};

/// As many as seven suits have.
const MAX_SYMMETRIES: usize = 5040;

/// What each card and each hand becomes.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Renaming {
    cards: Vec<usize>,
    hands: [Vec<u32>; 2],
}

/// The boards must have their operators, and `chances` has each one's for a fold.
pub(super) fn add_canonical_boards(
    boards: &mut Boards<'_>,
    (chances, endings): (&[Operator], &[Ending]),
    given: Vec<Vec<usize>>,
) -> Result<()> {
    let (mut generators, deck) = (Vec::new(), given.iter().map(Vec::len).max().unwrap_or(0));
    for (index, mut cards) in given.into_iter().enumerate() {
        cards.extend(cards.len()..deck);
        let checked = Renaming::new(boards.hands, cards)
            .and_then(|renaming| renaming.check_board(boards, (chances, endings), 0, 0).map(|()| renaming));
        match checked {
            Ok(renaming) => generators.push(renaming),
            Err(error) => bail!(Malformed, "the symmetry at position {index} is none: {error}"),
        }
    }
    let group = all_combinations(&generators)?;
    if group.len() > 1 {
        add_below(&mut boards.all, 0, 0, &Vec::from_iter(&group));
    }
    Ok(())
}

impl Renaming {
    /// Hands with the same cards keep their order.
    fn new(hands: &Hands, cards: Vec<usize>) -> Result<Self> {
        let images = HashSet::from_iter(&cards);
        if let Some(missing) = (0..cards.len()).find(|card| !images.contains(card)) {
            bail!(Malformed, "no card becomes card {missing}");
        }
        let mut renaming = Self { cards, hands: Default::default() };
        for player in Player::BOTH {
            let (hands, mut by_cards) = (hands.of(player), HashMap::<&[usize], Vec<u32>>::default());
            (0..hands.len()).rev().for_each(|hand| by_cards.entry(&hands[hand].cards).or_default().push(hand as u32));
            for hand in hands {
                let mut cards = Vec::from_iter(hand.cards.iter().map(|&card| renaming.card(card)));
                cards.sort_unstable();
                let Some(image) = by_cards.get_mut(&cards[..]).and_then(Vec::pop) else {
                    bail!(
                        Malformed,
                        "{player} has the hand {}, but none with the cards {cards:?}",
                        quoted(&hand.label)
                    );
                };
                if hands[image as usize].weight != hand.weight {
                    let [own, other] = [hand, &hands[image as usize]].map(|hand| quoted(&hand.label));
                    bail!(Malformed, "it turns {player}'s hand {own} into {other}, which has another weight");
                }
                renaming.hands[player].push(image);
            }
        }
        Ok(renaming)
    }

    fn card(&self, card: usize) -> usize {
        self.cards.get(card).copied().unwrap_or(card)
    }

    fn then(&self, next: &Self) -> Self {
        Self {
            cards: self.cards.iter().map(|&card| next.card(card)).collect(),
            hands: Player::BOTH.map(|p| self.hands[p].iter().map(|&hand| next.hands[p][hand as usize]).collect()),
        }
    }

    /// The child of `parent` with what this makes of a card.
    fn child(&self, boards: &[Board], parent: usize, card: usize) -> Option<usize> {
        let image = self.card(card);
        boards[parent].children.clone().find(|&child| boards[child].card == image)
    }

    /// For each of a player's hands on a board, the position of its image on the board's image, if it is there.
    fn positions(&self, player: Player, board: &Board, image: &Board) -> Option<Vec<u32>> {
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

fn all_combinations(generators: &[Renaming]) -> Result<Vec<Renaming>> {
    let (mut group, mut known) = (Vec::new(), HashSet::default());
    group.extend(generators.iter().filter(|&renaming| known.insert(renaming.clone())).cloned());
    let mut next = 0;
    while let Some(renaming) = group.get(next).cloned() {
        group.extend(generators.iter().map(|other| renaming.then(other)).filter(|both| known.insert(both.clone())));
        if group.len() > MAX_SYMMETRIES {
            bail!(TooLarge, "the symmetries have over {MAX_SYMMETRIES} combinations; give fewer of them");
        }
        next += 1;
    }
    Ok(group)
}

/// Of all that the symmetries make of some cards and then a hand, the first in that order is canonical. `renamings`
/// are all that turn `board` into `canonical`.
fn add_below(boards: &mut [Board], board: usize, canonical: usize, renamings: &[&Renaming]) {
    let hands = Player::BOTH.map(|player| {
        let each = renamings.iter().filter_map(|r| r.positions(player, &boards[board], &boards[canonical]));
        each.reduce(|least, other| least.into_iter().zip(other).map(|(a, b)| a.min(b)).collect()).unwrap_or_default()
    });
    boards[board].canonical = Some(Canonical { board: canonical, hands });
    for child in boards[board].children.clone() {
        let image = |renaming: &Renaming| renaming.child(boards, canonical, boards[child].card);
        let first = renamings.iter().filter_map(|renaming| image(renaming)).min();
        let onwards = Vec::from_iter(renamings.iter().copied().filter(|renaming| image(renaming) == first));
        add_below(boards, child, first.expect("every board was checked to have an image"), &onwards);
    }
}
