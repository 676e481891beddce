//! Reads an `.nfg` table, in either body form. Memory follows the cells that are there, not the header's claim.

use ndarray::{Array2, ShapeBuilder};

use super::lexer::Token;
use super::{Header, Lexer, pair};
use crate::error::{Error, Result};
use crate::form::{ConstantSum, MatrixGame, MatrixLabels};
use crate::tree::TextList;

/// Cells between checks that the table still fits in memory.
const CELLS_PER_SIZE_CHECK: usize = 1 << 20;

pub(crate) fn read(lexer: &mut Lexer<'_>) -> Result<MatrixGame> {
    let header = Header::read(lexer, "NFG", "1")?;
    let (counts, mut names) = shape(lexer, header.players.len())?;
    lexer.skip(Token::Text)?;
    let outcomes = if lexer.skip(Token::Open)? { Some(outcomes(lexer, &header)?) } else { None };

    let claimed = counts.iter().fold(1_u128, |cells, &count| cells.saturating_mul(count.into()));
    let (mut cells, mut sums, mut scratch) = (Vec::new(), ConstantSum::default(), Vec::new());
    while (cells.len() as u128) < claimed {
        lexer.peek()?;
        let line = lexer.place().0;
        scratch.clear();
        while scratch.len() < header.players.len() {
            if lexer.peek()? == Token::End {
                return Err(miscounted(lexer, &counts, &format!("the file ends after {}", cells.len())));
            }
            match &outcomes {
                Some(outcomes) => scratch.extend_from_slice(outcome(lexer, outcomes, header.players.len())?),
                None => scratch.push(lexer.payoff()?),
            }
        }
        let (payoffs, index) = (pair(&scratch), cells.len() as u64);
        sums.observe(payoffs, &|| {
            format!("cell ({}, {}) on line {line}", index % counts[0] + 1, index / counts[0] + 1)
        });
        cells.push(payoffs[0]);
        if cells.len().is_multiple_of(CELLS_PER_SIZE_CHECK) {
            MatrixGame::check_size(counts[0] as f64, cells.len() as f64 / counts[0] as f64)?;
        }
    }
    if lexer.peek()? != Token::End {
        return Err(miscounted(lexer, &counts, "more follows them"));
    }

    let players = Some(header.two_players()?);
    let total = sums.check()?;
    let shape = (counts[0] as usize, counts[1] as usize).f();
    let payoffs = Array2::from_shape_vec(shape, cells).expect("the cells were counted");
    let strategies = [names.next(), names.next()];
    let game = MatrixGame::new(payoffs, total, MatrixLabels { title: header.title, players, strategies })?;
    Ok(game.read_beside(outcomes.as_deref().map_or(0, size_of_val)))
}

/// Each player's number of strategies, and their names if the file has any.
fn shape(lexer: &mut Lexer<'_>, players: usize) -> Result<(Vec<u64>, impl Iterator<Item = TextList> + use<>)> {
    lexer.expect(Token::Open, "`{` before the strategies")?;
    let named = lexer.peek()? == Token::Open;
    let (mut counts, mut lists) = (Vec::new(), Vec::new());
    for player in 1..=players {
        let count = if named {
            let mut names = TextList::default();
            let count = lexer.labels("a strategy's name", |name| names.push(name))?;
            lists.push(names);
            count as u64
        } else {
            lexer.integer("a number of strategies for each player")?
        };
        if count == 0 {
            return Err(lexer.error(format_args!("player {player} has no strategy")));
        }
        counts.push(count);
    }
    lexer.expect(Token::Close, "`}` after the last player's strategies")?;
    Ok((counts, lists.into_iter()))
}

/// The payoffs of every outcome, end to end, after those of outcome 0.
fn outcomes(lexer: &mut Lexer<'_>, header: &Header) -> Result<Vec<f64>> {
    let (mut all, mut payoffs) = (vec![0.0; header.players.len()], Vec::new());
    while !lexer.skip(Token::Close)? {
        lexer.expect(Token::Open, "`{` before an outcome, or `}` after the last")?;
        lexer.skip(Token::Text)?;
        header.payoffs(lexer, &mut payoffs)?;
        all.extend_from_slice(&payoffs);
    }
    Ok(all)
}

fn outcome<'a>(lexer: &mut Lexer<'_>, outcomes: &'a [f64], players: usize) -> Result<&'a [f64]> {
    let (number, listed) = (lexer.integer("an outcome's number")?, outcomes.len() / players - 1);
    if number > listed as u64 {
        return Err(lexer.error(format_args!("there is no outcome {number}: the file lists {listed}")));
    }
    Ok(&outcomes[number as usize * players..][..players])
}

fn miscounted(lexer: &Lexer<'_>, counts: &[u64], fault: &str) -> Error {
    let counts: Vec<String> = counts.iter().take(8).map(u64::to_string).collect();
    lexer.error(format_args!("the header calls for {} cells, but {fault}", counts.join(" x ")))
}
