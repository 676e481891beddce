//! The built-in games. `docs/games.md` states their rules.

mod catalogue;
mod goofspiel;
mod liars_dice;
mod poker;
mod public_tree;
mod pursuit;

use catalogue::Family;
pub(crate) use catalogue::{CATALOGUE, Setting, Spec};
use goofspiel::Goofspiel;
use liars_dice::LiarsDice;
use poker::Poker;
use public_tree::{PublicGame, PublicTree};
use pursuit::{Pursuit, Traces};

use crate::error::Result;
use crate::form::{Builder, MatrixGame, MatrixLabels, TextList};
use crate::game::{TreeSink, Walker};
use crate::limits::Size;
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

/// A game's size, which is known at once, and a way to make its rules, which may not be cheap.
type Blueprint = (Size, Box<dyn FnOnce() -> Result<Box<dyn Rules>>>);

impl Spec {
    pub(crate) fn size(&self) -> Result<Size> {
        Ok(self.blueprint()?.0)
    }

    pub(crate) fn build(&self) -> Result<SequenceForm> {
        self.rules()?.build(&self.to_string())
    }

    pub(crate) fn emit(&self, sink: &mut dyn TreeSink) -> Result<()> {
        self.rules()?.emit(&self.to_string(), sink)
    }

    fn rules(&self) -> Result<Box<dyn Rules>> {
        let (size, make) = self.blueprint()?;
        size.check()?;
        make()
    }

    fn blueprint(&self) -> Result<Blueprint> {
        use Setting::{Count, Switch};
        fn ready(size: Size, rules: impl Rules + 'static) -> Blueprint {
            (size, Box::new(|| Ok(Box::new(rules))))
        }
        let poker = |game: Poker| ready(game.size(), Public(game));
        Ok(match (self.listing.family, self.settings.as_slice()) {
            (Family::Rps, []) => ready(Size::default(), rock_paper_scissors()?),
            (Family::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards)),
            (Family::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => poker(Poker::leduc(ranks, suits, raises)?),
            (Family::LiarsDice, &[Count(dice), Count(sides)]) => {
                (LiarsDice::size(dice, sides), Box::new(move || Ok(Box::new(Public(LiarsDice::new(dice, sides))))))
            }
            (Family::Goofspiel, &[Count(cards)]) => ready(Goofspiel { cards }.size(), Walked(Goofspiel { cards })),
            (Family::Pursuit, &[Count(rounds), Switch(seen)]) => {
                let game = Pursuit { rounds, traces: if seen { Traces::Seen } else { Traces::Hidden } };
                ready(game.size(), Walked(game))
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
