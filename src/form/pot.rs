//! What a poker spot has that other games do not.

/// What two poker players start out to share. G is shifted by half of it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Pot {
    pub chips: f64,
    /// Player 1's share if all cards were dealt with no betting.
    pub equity: f64,
    /// The ending that is a fold. Its operator, times its street's factor here, is the chance of each pair of hands.
    pub fold: usize,
    pub chances: [f64; 3],
    /// The ending that is a showdown.
    pub showdown: usize,
}
