//! The built-in games. `docs/games.md` states their rules.

mod battleship;
mod catalogue;
mod goofspiel;
mod grid;
pub(crate) mod holdem;
mod liars_dice;
mod limit;
mod phantom;
mod poker;
mod pursuit;
mod rhode_island;

use battleship::Battleship;
pub(crate) use catalogue::Argument;
pub use catalogue::BuiltinGame;
use catalogue::GameKind;
use goofspiel::Goofspiel;
use grid::BoardShape;
pub(crate) use grid::nth_cell;
use liars_dice::LiarsDice;
pub(crate) use phantom::TAKEN;
use phantom::{BoardGoal, BoardRules, Collision, Phantom};
use poker::Poker;
use pursuit::{Pursuit, Traces};
use rhode_island::RhodeIsland;

use crate::error::Result;
use crate::form::{MatrixGame, MatrixLabels, Outline, Walked};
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

/// A game's size, which is known at once, and a way to build it, which may not be cheap. A walked game has no size.
type Blueprint = (Option<Size>, Box<dyn FnOnce(&str) -> Result<SequenceForm>>);

impl BuiltinGame {
    /// Builds the game.
    ///
    /// # Errors
    /// If its parameters do not go together, or it would not fit in memory.
    pub fn build(&self) -> Result<SequenceForm> {
        let (size, build) = self.blueprint()?;
        size.map(|size| size.check()).transpose()?;
        let mut game = build(&self.to_string())?;
        game.builtin = Some(self.to_string().into());
        Ok(game)
    }

    pub(crate) fn size(&self) -> Result<Option<Size>> {
        Ok(self.blueprint()?.0)
    }

    fn blueprint(&self) -> Result<Blueprint> {
        use Argument::{Count, Switch};
        fn tree(size: Size, rules: impl Game<Infoset: Send + Sync> + Send + Sync + 'static) -> Blueprint {
            (Some(size), Box::new(|title| SequenceForm::walk(NeverFails(rules), title)))
        }
        fn public<G: PublicGame>(size: Size, rules: impl FnOnce() -> G + 'static) -> Blueprint {
            (Some(size), Box::new(|title| SequenceForm::from_outline(Outline::new(rules())?, title)))
        }
        fn stored_if_small(walked: Walked) -> Blueprint {
            match walked.size_if_stored() {
                size @ Some(_) => (size, Box::new(|_| SequenceForm::of_walked(walked).to_stored())),
                None => (None, Box::new(|_| Ok(SequenceForm::of_walked(walked)))),
            }
        }
        let phantom = |goal: BoardGoal, shape: BoardShape, is_abrupt: bool| {
            let collision = if is_abrupt { Collision::LoseTheTurn } else { Collision::TryAgain };
            let (rules, title) = (BoardRules { goal, shape, collision }, self.to_string());
            match shape.cells() <= u16::BITS as usize {
                true => Walked::new(Phantom::<u16>::new(rules), &title).map(stored_if_small),
                false => Walked::new(Phantom::<u128>::new(rules), &title).map(stored_if_small),
            }
        };
        let poker = |game: Poker| public(game.size(), || game);
        Ok(match (self.listing.kind, self.arguments.as_slice()) {
            (GameKind::Rps, []) => (Some(Size::default()), Box::new(|_| rock_paper_scissors()?.into_form())),
            (GameKind::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards)),
            (GameKind::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => {
                poker(Poker::leduc(ranks, suits, raises)?)
            }
            (GameKind::LiarsDice, &[Count(dice), Count(sides)]) => {
                public(LiarsDice::size(dice, sides), move || LiarsDice::new(dice, sides))
            }
            (GameKind::RhodeIsland, &[Count(ranks), Count(suits)]) => {
                let outline = Outline::new(RhodeIsland::new(ranks, suits)?)?;
                (Some(outline.size()), Box::new(|title| SequenceForm::from_outline(outline, title)))
            }
            (GameKind::Goofspiel, &[Count(cards)]) => tree(Goofspiel { cards }.size(), Goofspiel { cards }),
            (GameKind::Pursuit, &[Count(rounds), Switch(seen)]) => {
                let game = Pursuit { rounds, traces: if seen { Traces::Seen } else { Traces::Hidden } };
                tree(game.size(), game)
            }
            (GameKind::PhantomTicTacToe, &[Switch(abrupt)]) => {
                phantom(BoardGoal::ThreeInALine, BoardShape::new(3, 3)?, abrupt)?
            }
            (GameKind::DarkHex, &[Count(rows), Count(columns), Switch(abrupt)]) => {
                phantom(BoardGoal::Connection, BoardShape::new(rows, columns)?, abrupt)?
            }
            (GameKind::Battleship, &[Count(width), Count(height), Count(ship), Count(shots)]) => {
                stored_if_small(Walked::new(Battleship::new(width, height, ship, shots)?, &self.to_string())?)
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
