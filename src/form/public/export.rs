//! Streams a public tree as a plain one: a deal, and then a copy of the moves for each pair of hands.

use foldhash::HashMap;
use ndarray::Array2;

use super::boards::NextCards;
use super::described::Described;
use super::lines::PublicState;
use super::payout::Payout;
use super::tree::{Ending, Step};
use crate::Player;
use crate::error::{Result, bail};
use crate::tree::{Tree, TreeSink};

/// The most leaves that are written out of a game which has far more of them than it takes bytes.
const MAX_SWEPT_LEAVES: f64 = 2e7;

/// What the rules have said, by board, so that they are not asked again for each deal.
#[derive(Default)]
struct Answers {
    cards: HashMap<usize, NextCards>,
    tables: HashMap<(usize, usize), Array2<f64>>,
}

impl Tree for Described {
    fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        let (hands, leaves) = (&self.tree.hands, self.tree.cells() as f64);
        if self.tree.is_swept() && leaves > MAX_SWEPT_LEAVES {
            let most = MAX_SWEPT_LEAVES;
            bail!(
                TooLarge,
                "written out deal by deal, the game has about {leaves:.1e} leaves; the limit is {most:.0e}"
            );
        }
        let pairs = ndarray::indices(self.tree.boards[0].shape()).into_iter().map(<[usize; 2]>::from);
        let deals = Vec::from_iter(pairs.filter(|&pair| hands.chance(pair) > 0.0));
        sink.begin(self)?;
        sink.chance(&Vec::from_iter(deals.iter().map(|&pair| hands.chance(pair))), &|deal| {
            Player::BOTH.map(|player| hands.of(player)[deals[deal][player]].label.as_str()).join(" v ")
        })?;
        let mut answers = Answers::default();
        deals.iter().try_for_each(|&pair| self.emit_deal(pair, &mut answers, sink))
    }
}

impl Described {
    fn emit_deal(&self, hands: [usize; 2], answers: &mut Answers, sink: &mut dyn TreeSink) -> Result<()> {
        let (tree, mut pending) = (&self.tree, vec![self.tree.start()]);
        while let Some(state @ PublicState { node, board, decisions }) = pending.pop() {
            let position = |player: Player| {
                tree.boards[board].held[player].partition_point(|&hand| (hand as usize) < hands[player])
            };
            let first_child = pending.len();
            match tree.nodes[node].step {
                Step::Decision { player, ref children } => {
                    let first = self.treeplexes[player].public_decisions()[decisions[player]].first_infoset;
                    sink.decision(player, first + position(player), children.len(), self)?;
                    tree.for_each_next_state(state, |next| pending.push(next));
                }
                Step::Deal { .. } => {
                    let cards = answers.cards.entry(board);
                    let cards = cards.or_insert_with(|| tree.rules.next_cards(&tree.cards(board)));
                    let mut chances = Vec::new();
                    for ((card, chance), next) in cards.iter().zip(tree.next_states(state)) {
                        let is_held = Player::BOTH.into_iter().any(|p| tree.hands.holds(p, hands[p], *card));
                        if !is_held && chance.given(hands) > 0.0 {
                            chances.push(chance.given(hands));
                            pending.push(next);
                        }
                    }
                    let card = |outcome: usize| tree.boards[pending[first_child + outcome].board].card;
                    sink.chance(&chances, &|outcome| tree.rules.card_label(card(outcome)))?;
                }
                Step::End(_) => {
                    let Payout { ending, stake, side } = self.payouts[node].expect("an end has a payout");
                    let outcome = match tree.endings[ending] {
                        Ending::Fold => 1.0,
                        Ending::Showdown { .. } => {
                            let positions = Player::BOTH.map(position);
                            let chance = tree.chances[board].cell(positions).max(f64::MIN_POSITIVE);
                            tree.boards[board].operator(ending).cell(positions) / chance
                        }
                        Ending::Table(number) => {
                            let table = answers.tables.entry((board, number));
                            table.or_insert_with(|| tree.rules.table(&tree.cards(board), number))[hands]
                        }
                    };
                    let (payoff, half) = (stake * outcome, self.constant_sum / 2.0);
                    sink.leaf([half + payoff + side[0], half - payoff + side[1]], &String::new)?;
                }
            }
            pending[first_child..].reverse();
        }
        Ok(())
    }
}
