//! The built-in games. `docs/games.md` states their rules.

mod catalogue;
mod goofspiel;
pub(crate) mod holdem;
mod liars_dice;
mod poker;
mod public;
mod pursuit;

pub(crate) use catalogue::Argument;
pub use catalogue::BuiltinGame;
use catalogue::Kind;
use goofspiel::Goofspiel;
use liars_dice::LiarsDice;
use poker::Poker;
use public::{Dealt, Moves, PublicGame};
use pursuit::{Pursuit, Traces};

use crate::error::Result;
use crate::form::{MatrixGame, MatrixLabels, Operator};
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
        let size = self.size()?;
        Ok((size.usual_peak() + size.newton_allowance()) as u64)
    }

    pub(crate) fn size(&self) -> Result<Size> {
        Ok(self.blueprint()?.0)
    }

    fn blueprint(&self) -> Result<Blueprint> {
        use Argument::{Count, Switch};
        fn walked(size: Size, rules: impl Game<Infoset: Send + Sync> + Send + Sync + 'static) -> Blueprint {
            (size, Box::new(|title| SequenceForm::walk(NeverFails(rules), title)))
        }
        let poker = |game: Poker| -> Blueprint { (game.size(), Box::new(|title| with_tables(game, title))) };
        Ok(match (self.listing.kind, self.arguments.as_slice()) {
            (Kind::Rps, []) => (Size::default(), Box::new(|_| rock_paper_scissors()?.into_form())),
            (Kind::Kuhn, &[Count(cards)]) => poker(Poker::kuhn(cards)),
            (Kind::Leduc, &[Count(ranks), Count(suits), Count(raises)]) => poker(Poker::leduc(ranks, suits, raises)?),
            (Kind::LiarsDice, &[Count(dice), Count(sides)]) => {
                (LiarsDice::size(dice, sides), Box::new(move |title| with_tables(LiarsDice::new(dice, sides), title)))
            }
            (Kind::Goofspiel, &[Count(cards)]) => walked(Goofspiel { cards }.size(), Goofspiel { cards }),
            (Kind::Pursuit, &[Count(rounds), Switch(seen)]) => {
                let game = Pursuit { rounds, traces: if seen { Traces::Seen } else { Traces::Hidden } };
                walked(game.size(), game)
            }
            _ => unreachable!("the arguments follow the catalogue"),
        })
    }
}

/// A game with a public tree, in which each ending on each board is a stored table.
fn with_tables(game: impl PublicGame, title: &str) -> Result<SequenceForm> {
    let moves = Moves::explore(&game)?;
    let (mut dealt, mut payoffs) = (Dealt::new(&game, &moves.streets), Vec::new());
    for board in 0..dealt.boards.len() {
        let operator = |(ending, stakes): (usize, &Vec<f64>)| {
            let (cells, extremes) = (!stakes.is_empty()).then(|| public::table(&game, &dealt, board, ending))?;
            payoffs.extend(stakes.iter().flat_map(|stake| extremes.map(|extreme| stake * extreme)));
            Some(Operator::Table(cells))
        };
        let endings = moves.streets[dealt.boards[board].street].stakes.iter().enumerate();
        dealt.boards[board].operators = endings.map(operator).collect();
    }
    Ok(public::build(game, title, moves, dealt, payoffs, |_| 1.0))
}

fn rock_paper_scissors() -> Result<MatrixGame> {
    let names = TextList::from_iter(["rock", "paper", "scissors"]);
    let labels = MatrixLabels { title: "rps".into(), players: None, strategies: [Some(names.clone()), Some(names)] };
    MatrixGame::new(ndarray::array![[0.0, -1.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 1.0, 0.0]], 0.0, labels)
}
