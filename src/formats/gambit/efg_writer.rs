//! Writes a stream of nodes as `.efg`.
//!
//! Every node repeats its full description, and payoffs stand only on leaves: some readers accept nothing else.

use std::io::Write;

use foldhash::HashMap;

use super::label_writer::{Alphabet, LabelWriter};
use crate::Player;
use crate::error::Result;
use crate::formats::number::{exact, exact_distribution};
use crate::tree::Labels;
use crate::tree::TreeSink;

pub(crate) struct EfgWriter<'a> {
    out: &'a mut dyn Write,
    names: LabelWriter,
    chance_nodes: u64,
    /// The line of a leaf with these payoffs.
    leaves: HashMap<[u64; 2], String>,
}

impl<'a> EfgWriter<'a> {
    pub(crate) fn new(out: &'a mut dyn Write, alphabet: Alphabet) -> Self {
        Self { out, names: LabelWriter::new(alphabet), chance_nodes: 0, leaves: HashMap::default() }
    }

    pub(crate) fn went_beyond_ascii(&self) -> bool {
        self.names.went_beyond_ascii
    }
}

impl TreeSink for EfgWriter<'_> {
    fn begin(&mut self, labels: &dyn Labels) -> Result<()> {
        let [one, two] = Player::BOTH.map(|player| self.names.quoted(labels.player(player)));
        Ok(writeln!(self.out, "EFG 2 R {} {{ {one} {two} }}\n\"\"\n", self.names.quoted(labels.title()))?)
    }

    fn decision(&mut self, player: Player, infoset: usize, actions: usize, labels: &dyn Labels) -> Result<()> {
        let (id, name) = (labels.id(player, infoset), labels.infoset(player, infoset));
        write!(self.out, "p \"\" {} {id} {} {{", player.number(), self.names.infoset(player, id, &name))?;
        (0..actions).try_for_each(|action| {
            write!(self.out, " {}", self.names.quoted(&labels.action(player, infoset, action)))
        })?;
        Ok(writeln!(self.out, " }} 0")?)
    }

    fn chance(&mut self, probabilities: &[f64], label: &dyn Fn(usize) -> String) -> Result<()> {
        self.chance_nodes += 1;
        write!(self.out, "c \"\" {} \"\" {{", self.chance_nodes)?;
        for (outcome, probability) in exact_distribution(probabilities).iter().enumerate() {
            write!(self.out, " {} {probability}", self.names.quoted(&label(outcome)))?;
        }
        Ok(writeln!(self.out, " }} 0")?)
    }

    fn leaf(&mut self, payoffs: [f64; 2], _describe: &dyn Fn() -> String) -> Result<()> {
        let outcome = self.leaves.len() + 1;
        let line = self
            .leaves
            .entry(payoffs.map(|payoff| (payoff + 0.0).to_bits()))
            .or_insert_with(|| format!("t \"\" {outcome} \"\" {{ {} {} }}\n", exact(payoffs[0]), exact(payoffs[1])));
        Ok(self.out.write_all(line.as_bytes())?)
    }
}
