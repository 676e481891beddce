//! What the fuzz targets do with whatever is accepted.

use treeplex::{Options, Player, ReadOptions, SequenceForm};

/// A few bytes can ask for a whole flop, and solving that would pass for a hang.
const MOST_SEQUENCES: usize = 1 << 20;

/// A game that is accepted must also solve to finite numbers.
pub fn solve_briefly(game: &SequenceForm) {
    if Player::BOTH.into_iter().any(|player| game.treeplex(player).sequences() > MOST_SEQUENCES) {
        return;
    }
    let mut options = Options::default();
    options.iterations = Some(3);
    let evaluation = treeplex::solve(game, &options).expect("an accepted game can be solved").evaluation;
    assert!(evaluation.value.is_finite() && evaluation.gap.is_finite(), "{evaluation:?}");
}

/// `start` steers the input to one format's parser.
pub fn read_game(start: &[u8], rest: &[u8]) {
    if let Ok(game) = SequenceForm::read([start, rest].concat().as_slice(), &ReadOptions::default()) {
        solve_briefly(&game);
    }
}
