//! Raked spots against a peer's figures, and against a walk over deals that knows only the rules of poker.

use approx::assert_abs_diff_eq;
use treeplex::{Algorithm, ErrorKind, Note, Player, Proof, SequenceForm, Status, Strategy};

use crate::common::fixture;
use crate::common::plain_tree::random_distribution;
use crate::common::random_spot::RandomSpot;
use crate::{back_ends, options, read, solve};

fn raked(spot: &str, rake: &str) -> SequenceForm {
    read(format!("{rake}\n{spot}")).unwrap()
}

fn listed(name: &str) -> String {
    std::fs::read_to_string(fixture("holdem").join(name)).unwrap()
}

#[test]
fn raked_spots_have_the_figures_of_another_solver() {
    let table = listed("raked.tsv");
    let rows = Vec::from_iter(table.lines().skip(1).map(|line| Vec::from_iter(line.split('\t'))));
    assert_eq!(rows.len(), 3);
    for row in rows {
        let game = raked(&listed(row[0]), &format!("rake = '{}'\nrake-cap = {}", row[1], row[2]));
        let (figure, pot) = (|column: usize| row[column].parse::<f64>().unwrap(), game.pot().unwrap());
        let uniform = game.evaluate(&Player::BOTH.map(|player| Strategy::uniform(&game, player))).unwrap();
        let solution = solve(&game, |_| {});
        assert!(solution.status == Status::Solved && solution.evaluation.gap <= 0.002 * pot, "{}", row[0]);
        assert_eq!(solution.evaluation.value_bounds, [f64::NEG_INFINITY, f64::INFINITY]);
        for player in 0..2 {
            assert_abs_diff_eq!(uniform.payoffs[player], figure(3 + player), epsilon = 1e-3);
            assert_abs_diff_eq!(uniform.gains[player], figure(5 + player), epsilon = 1e-3);
            assert_abs_diff_eq!(solution.evaluation.payoffs[player], figure(7 + player), epsilon = 0.002 * pot);
        }
    }
}

const RANKS: &str = "23456789TJQKA";
const POT: f64 = 40.0;
const STACK: f64 = 150.0;

/// A rank and a suit.
type Card = (usize, char);

fn name((rank, suit): Card) -> String {
    format!("{}{suit}", &RANKS[rank..=rank])
}

fn deck() -> impl Iterator<Item = Card> {
    (0..13).flat_map(|rank| "shdc".chars().map(move |suit| (rank, suit)))
}

/// The best five of seven cards, as numbers to compare.
fn strength(cards: &[Card]) -> Vec<usize> {
    let of_five = |left_out: [usize; 2]| {
        let five = Vec::from_iter((0..7).filter(|at| !left_out.contains(at)).map(|at| cards[at]));
        let mut groups = Vec::from_iter((0..13).map(|rank| (five.iter().filter(|own| own.0 == rank).count(), rank)));
        groups.retain(|&(count, _)| count > 0);
        groups.sort_by(|one, other| other.cmp(one));
        let (counts, mut ranks): (Vec<_>, Vec<_>) = groups.into_iter().unzip();
        if ranks == [12, 3, 2, 1, 0] {
            ranks = vec![3];
        }
        let is_straight = counts.len() == 5 && (ranks.len() == 1 || ranks[0] == ranks[4] + 4);
        let kind = match (&counts[..], is_straight, five.iter().all(|own| own.1 == five[0].1)) {
            (_, true, true) => 8,
            ([4, ..], ..) => 7,
            ([3, 2], ..) => 6,
            (.., true) => 5,
            (_, true, _) => 4,
            ([3, ..], ..) => 3,
            _ => 5 - counts.len(),
        };
        [vec![kind], ranks].concat()
    };
    (0..7).flat_map(|first| (0..first).map(move |second| [first, second])).map(of_five).max().unwrap()
}

/// One hand of one player's, against all that the opponent may hold.
struct Walk<'a> {
    game: &'a SequenceForm,
    strategies: &'a [Strategy; 2],
    rake: [f64; 2],
    player: Player,
    hand: [Card; 2],
}

#[derive(Clone)]
struct Table {
    line: String,
    board: Vec<Card>,
    /// The opponent's hands, each with the chance of being here against it.
    deals: Vec<([Card; 2], f64)>,
    earlier: f64,
    bets: [f64; 2],
}

impl Walk<'_> {
    /// The player's payoff from here, with their strategy and with a best response.
    fn decide(&self, table: &Table, mover: Player) -> [f64; 2] {
        let infoset = |hand: [Card; 2]| {
            let moves = if table.line.is_empty() { String::new() } else { format!(":{}", table.line) };
            let label = |[one, two]: [Card; 2]| format!("{}{}{moves}", name(one), name(two));
            [hand, [hand[1], hand[0]]].map(|hand| self.game.infosets_by_label(mover, &label(hand))).concat()[0]
        };
        let Some(&(opposing, _)) = table.deals.first() else { return [0.0; 2] };
        let here = infoset(if mover == self.player { self.hand } else { opposing });
        let after = |action: usize| {
            let (label, mut next) = (self.game.action_label(mover, here, action), table.clone());
            next.line += &format!(" {label}");
            for (hand, chance) in next.deals.iter_mut().filter(|_| mover != self.player) {
                *chance *= self.strategies[mover].probabilities(infoset(*hand))[action];
            }
            match &*label {
                "f" => [self.pay(&next, next.bets[mover], |_| f64::from(mover != self.player)); 2],
                "x" if mover == Player::One => self.decide(&next, Player::Two),
                "x" | "c" => {
                    self.deal(&Table { earlier: next.earlier + next.bets[mover.opponent()], bets: [0.0; 2], ..next })
                }
                wager => {
                    next.bets[mover] = wager[1..].parse().unwrap();
                    self.decide(&next, mover.opponent())
                }
            }
        };
        let below = Vec::from_iter((0..self.game.treeplex(mover).actions(here).len()).map(after));
        if mover != self.player {
            return [0, 1].map(|kind| below.iter().map(|own| own[kind]).sum());
        }
        let played = below.iter().zip(self.strategies[mover].probabilities(here)).map(|(own, share)| own[0] * share);
        [played.sum(), below.iter().map(|own| own[1]).fold(f64::MIN, f64::max)]
    }

    fn deal(&self, table: &Table) -> [f64; 2] {
        if table.board.len() == 5 {
            let of = |hand: [Card; 2]| strength(&[&table.board[..], &hand].concat());
            let own = of(self.hand);
            return [self.pay(table, 0.0, |hand| 0.5 + 0.5 * f64::from(own.cmp(&of(hand)) as i8)); 2];
        }
        let after = |card: Card| {
            let mut next = table.clone();
            next.deals.retain(|(hand, _)| !hand.contains(&card));
            next.deals.iter_mut().for_each(|(_, chance)| *chance /= (48 - table.board.len()) as f64);
            next.board.push(card);
            next.line += &format!(" / {} /", name(card));
            if table.earlier == STACK { self.deal(&next) } else { self.decide(&next, Player::One) }
        };
        let cards = deck().filter(|card| !table.board.contains(card) && !self.hand.contains(card));
        cards.map(after).fold([0.0; 2], |sums, own| [sums[0] + own[0], sums[1] + own[1]])
    }

    /// The house takes its rake, and the players share what is left.
    fn pay(&self, table: &Table, matched: f64, share: impl Fn([Card; 2]) -> f64) -> f64 {
        let (put_in, [rate, cap]) = (table.earlier + matched, self.rake);
        let pot = POT + 2.0 * put_in;
        table.deals.iter().map(|&(hand, chance)| chance * (share(hand) * (pot - cap.min(rate * pot)) - put_in)).sum()
    }
}

#[test]
fn payoffs_and_gains_are_those_of_a_plain_walk_over_deals() {
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        // Few ranks, so that hands often block each other and tie.
        let mut cards = Vec::from_iter(deck().filter(|&(rank, _)| rank > 8));
        random.shuffle(&mut cards);
        let (board, hands) = if seed % 3 == 0 { (cards.split_off(12), 3) } else { (cards.split_off(11), 25) };
        let pairs = Vec::from_iter((0..cards.len()).flat_map(|one| (0..one).map(move |two| [one, two])));
        let ranges = [(); 2].map(|()| {
            let chosen = random.choose_multiple(&pairs, hands);
            Vec::from_iter(chosen.into_iter().map(|pair| (pair.map(|at| cards[at]), 0.1 + 0.9 * random.f64())))
        });
        let [oop, ip] = ranges.each_ref().map(|range| {
            String::from_iter(
                range.iter().map(|&([one, two], weight)| format!("{}{}:{weight}, ", name(one), name(two))),
            )
        });
        // Small pots stay below the first two caps, and large ones pass them.
        let (percent, cap) = [(5.0, 4.0), (12.5, 9.5), (4.0, 1000.0), (100.0, 1000.0)][seed as usize % 4];
        let spot = format!(
            "game = 'holdem'\nboard = '{}'\npot = {POT}\nstack = {STACK}\noop = '{oop}'\nip = '{ip}'\n\
             sizes = {{ bet = '60%', raise = 'a' }}",
            String::from_iter(board.iter().copied().map(name))
        );
        let game = raked(&spot, &format!("rake = '{percent}%'\nrake-cap = {cap}"));
        let strategies = Player::BOTH.map(|player| {
            let play = |infoset| random_distribution(&mut random, game.treeplex(player).actions(infoset).len());
            Strategy::from_fn(&game, player, play).unwrap()
        });
        let (found, values) = (game.evaluate(&strategies).unwrap(), game.values(&strategies).unwrap());
        for player in Player::BOTH {
            let [mut played, mut best, mut total] = [0.0; 3];
            for &(hand, weight) in &ranges[player] {
                let met =
                    ranges[player.opponent()].iter().filter(|(other, _)| !hand.iter().any(|own| other.contains(own)));
                let deals = Vec::from_iter(met.map(|&(other, own)| (other, own * weight)));
                total += deals.iter().map(|(_, weight)| weight).sum::<f64>();
                let walk = Walk { game: &game, strategies: &strategies, rake: [percent / 100.0, cap], player, hand };
                let table = Table { line: String::new(), board: board.clone(), deals, earlier: 0.0, bets: [0.0; 2] };
                let own = walk.decide(&table, Player::One);
                (played, best) = (played + own[0], best + own[1]);
            }
            assert_abs_diff_eq!(found.payoffs[player], played / total, epsilon = 1e-10);
            let margin = found.gains[player] - (best - played) / total;
            assert!(0.0 < margin && margin < 1e-8, "seed {seed}: {margin}");

            let mut pair = strategies.clone();
            let response = game.best_response(&strategies[player.opponent()]).unwrap();
            pair[player] = response.strategy;
            let answered = game.evaluate(&pair).unwrap();
            assert_abs_diff_eq!(answered.payoffs[player], best / total, epsilon = 1e-10);
            assert_abs_diff_eq!(answered.value, response.value, epsilon = 1e-10);
        }
        // IP's first infosets lie on all ways through the game, and a fold is still worth nothing.
        let (mut at_first_moves, mut folds) = (0.0, 0);
        for at in values.iter().filter(|at| at.values.is_some()) {
            let (label, play) =
                (game.infoset_label(at.player, at.infoset), strategies[at.player].probabilities(at.infoset));
            if label.matches(' ').count() == 1 {
                at_first_moves += at.reach * at.values.unwrap().iter().zip(play).map(|(a, b)| a * b).sum::<f64>();
            }
            if game.action_label(at.player, at.infoset, 0) == "f" {
                assert_abs_diff_eq!(at.ev(0).unwrap(), 0.0, epsilon = 1e-9);
                folds += 1;
            }
        }
        assert!(folds > 0 && (at_first_moves - found.payoffs[1]).abs() < 1e-10, "seed {seed}");
    }
}

#[test]
fn a_rake_of_nothing_gives_the_bits_of_no_rake() {
    let spot = RandomSpot { classes: 8, ..RandomSpot::new(3, 4) };
    let expected = solve(&spot.game(), |_| {});
    for rake in ["rake = 0", "rake = '0%'\nrake-cap = 3", "rake = '5%'\nrake-cap = 0"] {
        let game = raked(&spot.text(), rake);
        let found = solve(&game, |_| {});
        assert!(game.has_constant_sum() && found.strategies == expected.strategies, "{rake}");
        assert_eq!(
            (found.evaluation, game.warnings().count()),
            (expected.evaluation, spot.game().warnings().count() + usize::from(rake.ends_with("p = 0")))
        );
    }
}

#[test]
fn every_back_end_solves_a_raked_river_turn_and_flop() {
    let flop = RandomSpot { classes: 1, sizes: "bet = 'a'", ..RandomSpot::new(4, 3) };
    let spots = [RandomSpot { classes: 30, ..RandomSpot::new(1, 5) }, RandomSpot::new(2, 4), flop];
    for (spot, back_ends) in spots.iter().zip([back_ends(), back_ends(), back_ends()[2..3].to_vec()]) {
        let game = raked(&spot.text(), "rake = '8%'\nrake-cap = 9");
        for (backend, precision) in back_ends {
            let solution = solve(&game, |options| (options.backend, options.precision) = (backend, Some(precision)));
            let gap = game.evaluate(&solution.strategies).unwrap().gap;
            assert!(solution.status == Status::Solved && gap <= 0.002 * game.pot().unwrap(), "{backend} {precision}");
        }
    }
}

#[test]
fn what_needs_a_constant_sum_is_refused_and_the_rest_does_without() {
    let game = raked(&RandomSpot::new(1, 5).text(), "rake = '5%'");
    for asked in [
        options(|options| options.algorithm = Algorithm::InteriorPoint),
        options(|options| options.exact = Proof::Exact),
        options(|options| options.select = Some("max-entropy".parse().unwrap())),
    ] {
        let error = treeplex::solve(&game, &asked).unwrap_err();
        assert!(error.kind() == ErrorKind::InvalidOption && error.to_string().contains("the pot is raked"), "{error}");
    }
    assert_eq!(solve(&game, |options| options.gap = Some(1e-7)).status, Status::Solved);
    // The proof's own margin is more than this.
    let missed = solve(&game, |options| options.gap = Some(1e-14));
    assert_eq!((missed.status, missed.newton_steps), (Status::Stalled, 0));
    assert!(missed.notes.contains(&Note::StalledWithoutConstantSum), "{:?}", missed.notes);

    let start = solve(&game, |options| options.iterations = Some(0)).evaluation.gap;
    for asked in [
        options(|options| options.algorithm = Algorithm::RestartedDcfr),
        options(|options| options.algorithm = Algorithm::Dogda),
        options(|options| options.temperature = Some(0.5)),
        options(|options| options.tremble = Some(0.01)),
    ] {
        let solution = solve(&game, |options| {
            *options = asked.clone();
            options.gap = Some(0.002 * start);
        });
        assert_eq!((solution.status, solution.regularised_value_bounds), (Status::Solved, None), "{asked:?}");
    }
}

#[test]
fn a_checkpoint_resumes_to_the_same_bits_and_only_under_its_own_rake() {
    let (spot, folder) = (RandomSpot::new(2, 4).text(), tempfile::tempdir().unwrap());
    let (game, path) = (raked(&spot, "rake = '5%'"), folder.path().join("checkpoint"));
    solve(&game, |options| (options.iterations, options.checkpoint) = (Some(25), Some(path.clone())));
    let resuming = options(|options| (options.iterations, options.resume) = (Some(60), Some(path)));
    let whole = solve(&game, |options| options.iterations = Some(60));
    assert_eq!(treeplex::solve(&game, &resuming).unwrap().evaluation, whole.evaluation);
    for other in ["", "rake = '4%'", "rake = '5%'\nrake-cap = 6"] {
        assert!(treeplex::solve(&raked(&spot, other), &resuming).is_err(), "{other}");
    }
}
