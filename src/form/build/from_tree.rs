//! Turns a stream of tree nodes into the sequence form.

use std::sync::Arc;

use super::ConstantSum;
use crate::Player;
use crate::error::{Error, ErrorKind, Result, quoted};
use crate::form::stored::{Entry, GATHERING_BYTES_PER_ENTRY, LeafChances, gather_blocks};
use crate::form::{Origin, Scale, SequenceForm, Treeplex};
use crate::limits::{Size, check_wanted};
use crate::sum::CarefulSum;
use crate::tree::{Labels, TreeSink};

/// Nodes between checks that the game still fits in memory.
const NODES_PER_SIZE_CHECK: usize = 1 << 16;
/// The most moves of one history that a recall error spells out.
const MOVES_SHOWN: usize = 8;

/// A [`TreeSink`] whose infosets must be indexed in order of first appearance.
///
/// Faults of constant sum and recall wait for [`finish`](Self::finish), as a malformed file takes precedence.
#[derive(Default)]
pub(crate) struct Builder {
    treeplexes: [Treeplex; 2],
    /// The nodes still to come whose parents have been seen, the next one last.
    pending: Vec<Pending>,
    /// Each entry holds a leaf's chance until the scale of the payoffs is known.
    entries: Vec<Entry>,
    leaf_payoffs: Vec<f64>,
    pays_zero: bool,
    chance_roundings: f64,
    sums: ConstantSum,
    recall_fault: Option<Error>,
    line: Option<u64>,
    nodes: usize,
}

#[derive(Clone, Copy)]
struct Pending {
    sequences: [u32; 2],
    chance: f64,
    /// How many times epsilon that chance may be off, as a share of itself.
    roundings: f64,
}

impl Builder {
    pub(crate) fn finish(mut self, labels: Arc<dyn Labels + Send + Sync>, origin: Origin) -> Result<SequenceForm> {
        let total = self.sums.check()?;
        if let Some(fault) = self.recall_fault {
            return Err(fault);
        }
        self.leaf_payoffs.extend(self.pays_zero.then_some(0.0));
        let scale = Scale::of(&self.leaf_payoffs);
        let chances = if scale.has_one_sign { self.entries.clone() } else { Vec::new() };
        let mut entries = self.entries;
        let building_bytes = GATHERING_BYTES_PER_ENTRY * entries.len() as f64 + size_of_val::<[Entry]>(&chances) as f64;
        for (entry, payoff) in entries.iter_mut().zip(self.leaf_payoffs) {
            entry.loss *= scale.loss(payoff);
        }
        let mut matrix = gather_blocks(entries, self.treeplexes.each_ref().map(Treeplex::sequences));
        (matrix.chances, matrix.chance_roundings) = (LeafChances::Listed(chances), self.chance_roundings);
        let mut game = SequenceForm::stored(self.treeplexes, matrix, scale, labels, origin);
        game.total = total;
        Ok(game.built_with(building_bytes))
    }

    /// Where the node that has just arrived stands.
    #[inline(always)]
    fn arrive(&mut self, children: usize) -> Result<Pending> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_SIZE_CHECK) || children > NODES_PER_SIZE_CHECK {
            let sequences = self.treeplexes.iter().map(Treeplex::sequences).sum::<usize>() as f64 + children as f64;
            Size { sequences, entries: (self.entries.len() + self.pending.len()) as f64, ..Size::default() }.check()?;
            check_wanted(std::thread::current().id())?;
        }
        Ok(self.pending.pop().unwrap_or(Pending { sequences: [0, 0], chance: 1.0, roundings: 0.0 }))
    }

    fn recall_error(&self, player: Player, infoset: usize, sequence: usize, labels: &dyn Labels) -> Error {
        let treeplex = &self.treeplexes[player];
        let [first, second] = [treeplex.parent(infoset), sequence].map(|s| history(treeplex, player, s, labels));
        let infoset = labels.describe(player, infoset);
        let error = ErrorKind::ImperfectRecall
            .because(format_args!("the game lacks perfect recall: {infoset} is reached both {first} and {second}"));
        match self.line {
            Some(line) => error.on_line(line),
            None => error,
        }
    }
}

/// The player's own moves that make up a sequence.
fn history(treeplex: &Treeplex, player: Player, sequence: usize, labels: &dyn Labels) -> String {
    let describe = |(infoset, action): (usize, usize)| {
        let label = quoted(&labels.action(player, infoset, action));
        format!("action {} {label} at infoset {}", action + 1, labels.id(player, infoset))
    };
    let mut earlier = treeplex.moves_back_from(sequence);
    let mut moves: Vec<String> = earlier.by_ref().take(MOVES_SHOWN).map(describe).collect();
    moves.extend(earlier.next().map(|_| "...".to_owned()));
    moves.reverse();
    if moves.is_empty() { "before any move of their own".to_owned() } else { format!("after [{}]", moves.join(", ")) }
}

impl TreeSink for Builder {
    fn decision(&mut self, player: Player, infoset: usize, actions: usize, labels: &dyn Labels) -> Result<()> {
        let here = self.arrive(actions)?;
        let sequence = here.sequences[player] as usize;
        if infoset == self.treeplexes[player].infosets() {
            self.treeplexes[player].add_infoset(sequence, actions)?;
        } else if self.treeplexes[player].parent(infoset) != sequence && self.recall_fault.is_none() {
            self.recall_fault = Some(self.recall_error(player, infoset, sequence, labels));
        }
        self.pending.extend(self.treeplexes[player].actions(infoset).rev().map(|sequence| {
            let mut child = here;
            child.sequences[player] = sequence as u32;
            child
        }));
        Ok(())
    }

    fn chance(&mut self, probabilities: &[f64], _label: &dyn Fn(usize) -> String) -> Result<()> {
        let here = self.arrive(probabilities.len())?;
        // Each probability was read, perhaps as a quotient, is multiplied in, and stands for its share of the total.
        let roundings =
            here.roundings + 3.0 + (CarefulSum::of(probabilities.iter().copied()) - 1.0).abs() / f64::EPSILON;
        self.chance_roundings = self.chance_roundings.max(roundings);
        self.pending.extend(probabilities.iter().rev().map(|p| Pending { chance: here.chance * p, roundings, ..here }));
        Ok(())
    }

    #[inline(always)]
    fn leaf(&mut self, payoffs: [f64; 2], describe: &dyn Fn() -> String) -> Result<()> {
        let here = self.arrive(0)?;
        self.sums.observe(payoffs, describe);
        if here.chance > 0.0 && payoffs[0] == 0.0 {
            self.pays_zero = true;
        } else if here.chance > 0.0 {
            self.entries.push(Entry { sequences: here.sequences, loss: here.chance });
            self.leaf_payoffs.push(payoffs[0]);
        }
        Ok(())
    }

    fn set_line(&mut self, line: u64) {
        self.line = Some(line);
    }
}
