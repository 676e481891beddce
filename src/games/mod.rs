//! The built-in games. `docs/games.md` states their rules.

mod catalogue;
mod goofspiel;
mod liars_dice;
mod poker;
mod public_tree;
mod pursuit;

pub(crate) use catalogue::Argument;
pub use catalogue::BuiltinGame;
use catalogue::Kind;
use goofspiel::Goofspiel;
use liars_dice::LiarsDice;
use poker::Poker;
use public_tree::PublicTree;
use pursuit::{Pursuit, Traces};

use crate::error::Result;
use crate::form::{MatrixGame, MatrixLabels};
use crate::limits::Size;
use crate::tree::{NeverFails, TextList};
use crate::{Game, SequenceForm};

impl SequenceForm {
    /// A built-in game, such as `"kuhn"` or `"leduc:ranks=5,raises=3"`.
    ///
    /// # Errors
    /// If there is no such game or parameter, or the game would not fit in memory.
    pub fn builtin(name: &str) -> Result<Self> {
        name.parse::<BuiltinGame>()?.build()
    }
}

/// A game's size, which is known at once, and a way to build it, which may not be cheap.
type Blueprint = (Size, Box<dyn FnOnce(&str) -> Result<SequenceForm>>);

impl BuiltinGame {
    /// Builds the game.
    ///
    /// # Errors
    /// If its parameters do not go together, or it would not fit in memory.
    pub fn build(&self) -> Result<SequenceForm> {
        let (size, build) = self.blueprint()?;
        size.check()?;
        build(&self.to_string())
    }

    /// Like [`SequenceForm::memory_estimate`], from the parameters alone. It may be far more than any machine has.
    ///
    /// # Errors
    /// If the parameters do not go together.
    pub fn memory_estimate(&self) -> Result<u64> {
        Ok(self.blueprint()?.0.bytes() as u64)
    }

    fn blueprint(&self) -> Result<Blueprint> {
        use Argument::{Count, Switch};
        fn walked(size: Size, rules: impl Game<Infoset: Send + Sync> + Send + Sync + 'static) -> Blueprint {
            (size, Box::new(|title| SequenceForm::walk(NeverFails(rules), title)))
        }
        let poker = |game: Poker| -> Blueprint { (game.size(), Box::new(|title| PublicTree::build(game, title))) };
        Ok(match (self.listing.kind, self.arguments.as_slice()) {
            (Kind::Rps, []) => (Size::default(), Box::new(|_| rock_paper_scissors()?.into_form())),
            (Kind::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards)),
            (Kind::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => poker(Poker::leduc(ranks, suits, raises)?),
            (Kind::LiarsDice, &[Count(dice), Count(sides)]) => (
                LiarsDice::size(dice, sides),
                Box::new(move |title| PublicTree::build(LiarsDice::new(dice, sides), title)),
            ),
            (Kind::Goofspiel, &[Count(cards)]) => walked(Goofspiel { cards }.size(), Goofspiel { cards }),
            (Kind::Pursuit, &[Count(rounds), Switch(seen)]) => {
                let game = Pursuit { rounds, traces: if seen { Traces::Seen } else { Traces::Hidden } };
                walked(game.size(), game)
            }
            _ => unreachable!("the arguments follow the catalogue"),
        })
    }
}

fn rock_paper_scissors() -> Result<MatrixGame> {
    let mut names = TextList::default();
    ["rock", "paper", "scissors"].into_iter().for_each(|name| names.push(name));
    let labels = MatrixLabels { title: "rps".into(), players: None, strategies: [Some(names.clone()), Some(names)] };
    MatrixGame::new(ndarray::array![[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]], 0.0, labels)
}
