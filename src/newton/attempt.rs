//! One go at an exact answer, on the supports that a coarse solve has found.
//!
//! Plans are always judged in the whole game, so a support that lacks an action costs time and never correctness.
//! The best responses then show what to put back.

use std::ops::ControlFlow;

use super::factoring::add_multiple;
use super::path::{NOTHING_YET, Path};
use super::{Analysis, Reduction, Room, Support};
use crate::error::{Error, Result};
use crate::form::gap_of;
use crate::{Player, SequenceForm};

/// The supports lack an action once the gap within them is this share of the gap in the whole game.
const OUTGROWN: f64 = 0.3;
/// They then take in every action within this share of its exposure of a best response.
const GROWTH_MARGIN: f64 = 0.05;
const MAX_GROWTHS: usize = 10;
/// If growing has not cut the gap to this share, the players are restricted one at a time.
const GROWTH_PAYS: f64 = 0.4;
/// The next start keeps at most this share of the last, which holds it off the boundary.
const OLD_SHARE: f64 = 0.2;
/// Plans are judged in the whole game when the steps have cost as much as so many iterations,
/// or have cut the gap within the supports to this share.
const ITERATIONS_PER_JUDGEMENT: f64 = 8.0;
const FALL_PER_JUDGEMENT: f64 = 1e-3;

/// Newton's method on its way, and the best plans that it has met.
pub(crate) struct Attempt {
    game: SequenceForm,
    means: Means,
    /// The gap on G that the run is after.
    target: f64,
    supports: [Support; 2],
    start: [Vec<f64>; 2],
    paths: Paths,
    /// The gap at each growth of the supports.
    growths: Vec<f64>,
    pub plans: [Vec<f64>; 2],
    /// Each player's least loss against the other's plan.
    pub least: [f64; 2],
    pub steps: u64,
    /// Present if the attempt has ended because its supports grew too large.
    pub refusal: Option<Error>,
}

/// What an attempt may use of the machine.
#[derive(Clone, Copy)]
pub(crate) struct Means {
    pub threads: usize,
    pub room: Room,
}

enum Paths {
    /// Both players keep to their supports. This is the smallest problem, but its equilibria need not deter
    /// the actions left out.
    Joint { path: Box<Path>, unjudged_work: f64, judged_gap: f64 },
    /// In each player's path, they alone keep to their support. What they guarantee there holds in the whole game.
    Separate(Vec<Path>),
}

impl Paths {
    fn joint(path: Path) -> Self {
        Self::Joint { path: Box::new(path), unjudged_work: 0.0, judged_gap: f64::MAX }
    }

    fn all(&self) -> &[Path] {
        match self {
            Self::Joint { path, .. } => std::slice::from_ref(path),
            Self::Separate(paths) => paths,
        }
    }

    /// The path in which the player keeps to their support.
    fn of(&self, player: Player) -> &Path {
        match self {
            Self::Joint { path, .. } => path,
            Self::Separate(paths) => &paths[player as usize],
        }
    }
}

impl Attempt {
    /// `reduction` and `analysis` are those of both `supports`.
    pub(crate) fn new(
        game: &SequenceForm,
        supports: [Support; 2],
        (reduction, analysis): (Reduction, Analysis),
        start: [Vec<f64>; 2],
        target: f64,
        means: Means,
    ) -> Result<Self> {
        let paths = Paths::joint(Path::new(reduction, analysis, &start, means.threads)?);
        let (game, plans, growths) = (game.clone(), start.clone(), Vec::new());
        Ok(Self {
            game,
            means,
            target,
            supports,
            start,
            paths,
            growths,
            plans,
            least: NOTHING_YET,
            steps: 0,
            refusal: None,
        })
    }

    /// Takes a Newton step, and says whether another would help.
    pub(crate) fn step(&mut self) -> ControlFlow<()> {
        self.steps += 1;
        let Some(found) = self.step_and_judge() else { return ControlFlow::Continue(()) };
        for (owner, (plan, least)) in Player::BOTH.into_iter().zip(found) {
            if least > self.least[owner.opponent()] {
                (self.plans[owner], self.least[owner.opponent()]) = (plan, least);
            }
        }
        let (gap, paths) = (gap_of(self.least), self.paths.all());
        let gap_within: f64 = paths.iter().map(Path::gap).sum();
        if gap_within < OUTGROWN * gap && !paths[0].is_negligible(gap) && gap > self.target {
            self.grow().unwrap_or_else(|error| {
                self.refusal = Some(error);
                ControlFlow::Break(())
            })
        } else if paths.iter().all(Path::has_ended) {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }

    /// Each player's new plan and the opponent's least loss against it in the whole game, if that is worth finding.
    fn step_and_judge(&mut self) -> Option<[(Vec<f64>, f64); 2]> {
        match &mut self.paths {
            Paths::Joint { path, unjudged_work, judged_gap } => {
                let gap = gap_of(path.step());
                *unjudged_work += path.step_work();
                let is_due = *unjudged_work >= ITERATIONS_PER_JUDGEMENT * self.game.work() as f64
                    || gap <= self.target.max(FALL_PER_JUDGEMENT * *judged_gap);
                (is_due || path.has_ended()).then_some(())?;
                (*unjudged_work, *judged_gap) = (0.0, gap);
                let [x, y] = Player::BOTH.map(|player| path.plan(&self.game, player));
                let [against_y, against_x] =
                    [self.game.least_loss(Player::One, &y), self.game.least_loss(Player::Two, &x)];
                Some([(x, against_x), (y, against_y)])
            }
            Paths::Separate(paths) => {
                let lag = |player: Player| {
                    if paths[player as usize].has_ended() { -1.0 } else { paths[player as usize].gap() }
                };
                let owner = if lag(Player::One) >= lag(Player::Two) { Player::One } else { Player::Two };
                let (path, mut found) = (&mut paths[owner as usize], NOTHING_YET.map(|least| (Vec::new(), least)));
                let least = path.step()[owner.opponent()];
                found[owner] = (path.plan(&self.game, owner), least);
                Some(found)
            }
        }
    }

    /// Starts again with wider supports, unless they hold every best response already.
    fn grow(&mut self) -> Result<ControlFlow<()>> {
        let (game, gap) = (&self.game, gap_of(self.least));
        let has_paid = self.growths.last().is_none_or(|before| gap < GROWTH_PAYS * before);
        let stays_joint = has_paid && matches!(self.paths, Paths::Joint { .. });
        let margin = if stays_joint { GROWTH_MARGIN } else { 0.0 };
        let widened = Player::BOTH.map(|player| {
            let opponent = self.paths.of(player).plan(game, player.opponent());
            self.supports[player].widen(game, player, &opponent, margin)
        });
        self.growths.push(gap);
        if widened == [false; 2] || self.growths.len() > MAX_GROWTHS {
            return Ok(ControlFlow::Break(()));
        }
        let kept = (gap / gap_of(game.least_losses(&self.start))).min(OLD_SHARE);
        for player in Player::BOTH {
            self.start[player].iter_mut().for_each(|reach| *reach *= kept);
            add_multiple(&mut self.start[player], 1.0 - kept, &self.plans[player]);
        }
        // The old factors make room for the new.
        self.paths = Paths::Separate(Vec::new());
        let mut room = self.means.room;
        self.paths = if stays_joint {
            Paths::joint(self.path(self.supports.each_ref(), &mut room)?)
        } else {
            let paths = Player::try_both(|player| {
                let mut supports = self.supports.each_ref();
                let everything = Support::everything(self.game.treeplex(player.opponent()));
                supports[player.opponent()] = &everything;
                self.path(supports, &mut room)
            })?;
            Paths::Separate(paths.into())
        };
        Ok(ControlFlow::Continue(()))
    }

    fn path(&self, supports: [&Support; 2], room: &mut Room) -> Result<Path> {
        let (reduction, problem) = Reduction::new(&self.game, supports, &self.start, *room)?;
        let analysis = Analysis::new(problem)?;
        *room = analysis.room;
        Path::new(reduction, analysis, &self.start, self.means.threads)
    }
}
