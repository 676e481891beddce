//! The built-in games. `docs/games.md` states their rules.

mod catalogue;
mod goofspiel;
pub(crate) mod holdem;
mod liars_dice;
mod limit;
mod poker;
mod pursuit;
mod rhode_island;

pub(crate) use catalogue::Argument;
pub use catalogue::BuiltinGame;
use catalogue::GameKind;
use goofspiel::Goofspiel;
use liars_dice::LiarsDice;
use poker::Poker;
use pursuit::{Pursuit, Traces};
use rhode_island::RhodeIsland;

use crate::error::Result;
use crate::form::{MatrixGame, MatrixLabels, Outline};
use crate::limits::Size;
use crate::tree::{NeverFails, TextList};
use crate::{Game, PublicGame, SequenceForm};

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

    pub(crate) fn size(&self) -> Result<Size> {
        Ok(self.blueprint()?.0)
    }

    fn blueprint(&self) -> Result<Blueprint> {
        use Argument::{Count, Switch};
        fn walked(size: Size, rules: impl Game<Infoset: Send + Sync> + Send + Sync + 'static) -> Blueprint {
            (size, Box::new(|title| SequenceForm::walk(NeverFails(rules), title)))
        }
        fn public<G: PublicGame>(size: Size, rules: impl FnOnce() -> G + 'static) -> Blueprint {
            (size, Box::new(|title| SequenceForm::from_outline(Outline::new(rules())?, title)))
        }
        let poker = |game: Poker| public(game.size(), || game);
        Ok(match (self.listing.kind, self.arguments.as_slice()) {
            (GameKind::Rps, []) => (Size::default(), Box::new(|_| rock_paper_scissors()?.into_form())),
            (GameKind::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards)),
            (GameKind::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => {
                poker(Poker::leduc(ranks, suits, raises)?)
            }
            (GameKind::LiarsDice, &[Count(dice), Count(sides)]) => {
                public(LiarsDice::size(dice, sides), move || LiarsDice::new(dice, sides))
            }
            (GameKind::RhodeIsland, &[Count(ranks), Count(suits)]) => {
                let outline = Outline::new(RhodeIsland::new(ranks, suits)?)?;
                (outline.size(), Box::new(|title| SequenceForm::from_outline(outline, title)))
            }
            (GameKind::Goofspiel, &[Count(cards)]) => walked(Goofspiel { cards }.size(), Goofspiel { cards }),
            (GameKind::Pursuit, &[Count(rounds), Switch(seen)]) => {
                let game = Pursuit { rounds, traces: if seen { Traces::Seen } else { Traces::Hidden } };
                walked(game.size(), game)
            }
            _ => unreachable!("the arguments follow the catalogue"),
        })
    }
}

fn rock_paper_scissors() -> Result<MatrixGame> {
    let names = TextList::from_iter(["rock", "paper", "scissors"]);
    let labels = MatrixLabels { title: "rps".into(), players: None, strategies: [Some(names.clone()), Some(names)] };
    MatrixGame::new(ndarray::array![[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]], 0.0, labels)
}
