//! Makes a strategy from what a policy answers, a batch of infosets at a time.

use ndarray::ArrayView2;

use crate::error::{Result, bail};
use crate::form::store_distribution;
use crate::{Player, SequenceForm, Strategy};

/// A softmax over masked logits may leave so much on an illegal action, as f32 would not notice it in the total.
const ILLEGAL_DUST: f64 = f32::EPSILON as f64;

/// The answers so far, which are for the first infosets.
pub struct Answers {
    game: SequenceForm,
    player: Player,
    /// By sequence.
    behaviour: Vec<f64>,
    may_be_played: Vec<bool>,
    answered: usize,
}

impl Answers {
    /// `game` must have all of its infosets.
    pub fn new(game: &SequenceForm, player: Player) -> Self {
        let sequences = game.treeplex(player).sequences();
        Self {
            game: game.clone(),
            player,
            behaviour: vec![1.0; sequences],
            may_be_played: vec![true; sequences],
            answered: 0,
        }
    }

    /// For each of the next infosets, whether the answers so far let play get there.
    pub fn may_reach(&self, infosets: usize) -> Vec<bool> {
        let parents =
            (self.answered..self.answered + infosets).map(|infoset| self.game.treeplex(self.player).parent(infoset));
        parents.map(|parent| self.may_be_played[parent]).collect()
    }

    /// Takes a row for each of the next infosets, with a column for every action of the game. `actions` has the columns
    /// of each infoset's own, end to end.
    pub fn add<N: Copy + Into<f64>>(&mut self, probabilities: ArrayView2<'_, N>, mut actions: &[u32]) -> Result<()> {
        let (Self { game, player, behaviour, may_be_played, answered }, mut given) = (self, Vec::new());
        let (width, rows) = (probabilities.ncols(), probabilities.as_standard_layout());
        let has_weight = |probability: f64| probability.is_nan() || probability.abs() > ILLEGAL_DUST;
        for row in rows.as_slice().expect("the layout is standard").chunks_exact(width) {
            let (sequences, parent) =
                (game.treeplex(*player).actions(*answered), game.treeplex(*player).parent(*answered));
            let legal;
            (legal, actions) = actions.split_at(sequences.len());
            given.clear();
            given.extend(legal.iter().map(|&action| row[action as usize].into()));
            if row.iter().filter(|&&p| has_weight(p.into())).count() != given.iter().filter(|&&p| has_weight(p)).count()
            {
                let is_stray = |&action: &usize| has_weight(row[action].into()) && !legal.contains(&(action as u32));
                let (name, action) = (game.labels.describe(*player, *answered), (0..width).find(is_stray).unwrap_or(0));
                bail!(
                    InvalidStrategy,
                    "{name} has the probability {} on action {action}, which is illegal there",
                    row[action].into()
                );
            }
            store_distribution(game, *player, *answered, &given, &mut behaviour[sequences.clone()])?;
            sequences.for_each(|sequence| may_be_played[sequence] = may_be_played[parent] && behaviour[sequence] > 0.0);
            *answered += 1;
        }
        Ok(())
    }

    /// All infosets must have been answered.
    pub fn finish(&mut self) -> Strategy {
        assert_eq!(self.answered, self.game.treeplex(self.player).infosets(), "a policy is asked about every infoset");
        Strategy::from_behaviour(&self.game, self.player, std::mem::take(&mut self.behaviour))
    }
}
