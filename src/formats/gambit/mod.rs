//! Gambit's formats: `.efg` trees and `.nfg` tables.

mod descriptions;
pub(super) mod efg;
pub(super) mod efg_writer;
pub(super) mod gbt;
pub(super) mod label_writer;
mod lexer;
pub(super) mod nfg;

pub(super) use lexer::Lexer;
use lexer::Token;

use crate::error::{Result, bail};

/// What both formats begin with.
struct Header {
    title: String,
    players: Vec<String>,
}

impl Header {
    fn read(lexer: &mut Lexer<'_>, keyword: &str, version: &str) -> Result<Self> {
        lexer.keyword(&[keyword])?;
        lexer.keyword(&[version])?;
        lexer.keyword(&["R", "D"])?;
        let title = lexer.text("the game's title")?.into_owned();
        let mut players = Vec::new();
        lexer.labels("a player's name", |name| players.push(name.to_owned()))?;
        Ok(Self { title, players })
    }

    fn two_players(&self) -> Result<[String; 2]> {
        match self.players.as_slice() {
            [one, two] => Ok([one.clone(), two.clone()]),
            [_] => bail!(NotTwoPlayer, "the game has 1 player, not 2"),
            players => bail!(NotTwoPlayer, "the game has {} players, not 2", players.len()),
        }
    }

    /// Reads one payoff for each player, up to the closing brace.
    fn payoffs(&self, lexer: &mut Lexer<'_>, payoffs: &mut Vec<f64>) -> Result<()> {
        payoffs.clear();
        while payoffs.len() < self.players.len() {
            if lexer.peek()? == Token::Close {
                let (found, players) = (payoffs.len(), self.players.len());
                return Err(lexer.error(format_args!("the outcome has {found} payoffs for {players} players")));
            }
            payoffs.push(lexer.payoff()?);
            lexer.skip(Token::Comma)?;
        }
        lexer.expect(Token::Close, "`}` after one payoff for each player")
    }
}

/// The first two payoffs. Only those of a two-player game are ever used.
fn pair(payoffs: &[f64]) -> [f64; 2] {
    [0, 1].map(|player| payoffs.get(player).copied().unwrap_or(0.0))
}
