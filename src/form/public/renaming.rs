//! Renamings of cards, such as those of suits, and the groups that they form.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::hands::Hands;
use crate::Player;
use crate::error::{Result, bail, quoted};

/// As many as seven suits have.
const MAX_SYMMETRIES: usize = 5040;

/// What each card and each hand becomes.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Renaming {
    cards: Vec<usize>,
    pub hands: [Vec<u32>; 2],
}

/// A group of renamings that change nothing in a run, so that boards and hands can share their numbers. The default is
/// none.
#[derive(Clone, Debug, Default)]
pub(crate) struct Symmetry {
    /// Empty, unless there is more than the identity.
    pub(super) group: Arc<[Renaming]>,
}

impl Symmetry {
    /// All combinations of some renamings.
    pub(super) fn generated_by(generators: &[Renaming]) -> Result<Self> {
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
        Ok(if group.len() > 1 { Self { group: group.into() } } else { Self::default() })
    }

    /// What each renaming makes of the cards, which is how a file names it.
    pub(crate) fn to_cards(&self) -> Vec<Vec<usize>> {
        self.group.iter().map(|renaming| renaming.cards.clone()).collect()
    }

    /// The subgroup that [`to_cards`](Self::to_cards) has named.
    pub(crate) fn named(&self, cards: &[Vec<usize>]) -> Self {
        let named = self.group.iter().filter(|renaming| cards.contains(&renaming.cards));
        Self::generated_by(&Vec::from_iter(named.cloned())).expect("a subgroup is no larger than its group")
    }
}

impl Renaming {
    /// One for each list of what the cards become.
    pub(super) fn all<'a>(hands: &'a Hands, given: &'a [Vec<usize>]) -> impl Iterator<Item = Result<Self>> + 'a {
        let deck = given.iter().map(Vec::len).max().unwrap_or(0);
        given.iter().map(move |cards| Self::new(hands, cards.iter().copied().chain(cards.len()..deck).collect()))
    }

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

    pub(super) fn card(&self, card: usize) -> usize {
        self.cards.get(card).copied().unwrap_or(card)
    }

    fn then(&self, next: &Self) -> Self {
        Self {
            cards: self.cards.iter().map(|&card| next.card(card)).collect(),
            hands: Player::BOTH.map(|p| self.hands[p].iter().map(|&hand| next.hands[p][hand as usize]).collect()),
        }
    }
}
