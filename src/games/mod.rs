//! The built-in games. `docs/games.md` states their rules.

mod catalogue;
mod goofspiel;
mod liars_dice;
mod poker;
mod public_tree;
mod pursuit;

pub(crate) use catalogue::{CATALOGUE, Spec};
use catalogue::{Family, Setting};
use goofspiel::Goofspiel;
use liars_dice::LiarsDice;
use poker::Poker;
use public_tree::{PublicGame, PublicTree};
use pursuit::{Pursuit, Traces};

use crate::error::Result;
use crate::form::{Builder, MatrixGame, MatrixLabels, TextList};
use crate::game::{TreeSink, Walker};
use crate::{Game, SequenceForm};

impl SequenceForm {
    /// A built-in game, such as `"kuhn"` or `"leduc:ranks=5,raises=3"`.
    ///
    /// # Errors
    /// If there is no such game or parameter, or the game would not fit in memory.
    pub fn builtin(name: &str) -> Result<Self> {
        Spec::parse(name)?.build()
    }
}

/// A game's rules, which can be built into the sequence form or streamed as a tree.
trait Rules {
    fn build(self: Box<Self>, title: &str) -> Result<SequenceForm>;
    fn emit(self: Box<Self>, title: &str, sink: &mut dyn TreeSink) -> Result<()>;
}

impl Spec {
    pub(crate) fn build(&self) -> Result<SequenceForm> {
        self.rules()?.build(&self.to_string())
    }

    pub(crate) fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        self.rules()?.emit(&self.to_string(), sink)
    }

    fn rules(&self) -> Result<Box<dyn Rules>> {
        use Setting::{Count, Switch};
        let poker = |poker: Poker| poker.size().check().map(|()| Box::new(Public(poker)));
        Ok(match (self.listing.family, self.settings.as_slice()) {
            (Family::Rps, []) => Box::new(rock_paper_scissors()?),
            (Family::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards))?,
            (Family::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => {
                poker(Poker::leduc(ranks, suits, raises)?)?
            }
            (Family::LiarsDice, &[Count(dice), Count(sides)]) => Box::new(Public(LiarsDice::new(dice, sides)?)),
            (Family::Goofspiel, &[Count(cards)]) => Box::new(Walked(Goofspiel::new(cards)?)),
            (Family::Pursuit, &[Count(rounds), Switch(seen)]) => {
                Box::new(Walked(Pursuit::new(rounds, if seen { Traces::Seen } else { Traces::Hidden })?))
            }
            _ => unreachable!("the settings follow the catalogue"),
        })
    }
}

fn rock_paper_scissors() -> Result<MatrixGame> {
    let mut names = TextList::default();
    ["rock", "paper", "scissors"].into_iter().for_each(|name| names.push(name));
    let labels = MatrixLabels { title: "rps".into(), players: None, strategies: [Some(names.clone()), Some(names)] };
    MatrixGame::new(ndarray::array![[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]], 0.0, labels)
}

impl Rules for MatrixGame {
    fn build(self: Box<Self>, _title: &str) -> Result<SequenceForm> {
        self.into_form()
    }

    fn emit(self: Box<Self>, _title: &str, sink: &mut dyn TreeSink) -> Result<()> {
        MatrixGame::emit(&self, sink)
    }
}

struct Public<G>(G);

impl<G: PublicGame> Rules for Public<G> {
    fn build(self: Box<Self>, title: &str) -> Result<SequenceForm> {
        PublicTree::build(self.0, title)
    }

    fn emit(self: Box<Self>, title: &str, sink: &mut dyn TreeSink) -> Result<()> {
        PublicTree::emit(self.0, title, sink)
    }
}

struct Walked<G>(G);

impl<G: Game<Infoset: Send + Sync> + Send + Sync + 'static> Rules for Walked<G> {
    fn build(self: Box<Self>, title: &str) -> Result<SequenceForm> {
        let mut builder = Builder::default();
        let labels = Walker::walk(self.0, title, &mut builder)?;
        builder.finish(labels)
    }

    fn emit(self: Box<Self>, title: &str, sink: &mut dyn TreeSink) -> Result<()> {
        Walker::walk(self.0, title, sink).map(drop)
    }
}
