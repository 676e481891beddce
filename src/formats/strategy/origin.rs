//! What a strategy file says of the game that it was made for, and how that differs from the game at hand.
//!
//! The text is stored, so what goes into each aspect must never change. A new aspect needs a new name.

use std::cell::OnceCell;

use xxhash_rust::xxh3::{Xxh3Default, xxh3_64};

use super::record::InfosetRecord;
use crate::error::{Result, quoted};
use crate::games::holdem::Pot;
use crate::{Player, SequenceForm, Strategy};

/// The JSON key, the CSV column and the array.
pub(super) const GAME: &str = "game";
/// It is left unwritten.
const NO_RAKE: &str = "none";
/// A probe takes two plans in f64, which a larger game may have no room for.
const MOST_PROBED_SEQUENCES: usize = 1 << 22;
/// How far two probes of one game may differ, as a share of its payoffs.
const TOLERANCE: f64 = 1e-12;

/// What the reading of a file finds out about its game.
#[derive(Default)]
pub(super) struct Origin {
    /// As [`describe`] writes it.
    description: OnceCell<String>,
    /// Labels are all that a file with no description tells of its game.
    stray_label: OnceCell<String>,
}

/// Aspects such as `pot=100`, with spaces between them. It is empty where labels or a digest say as much.
pub(super) fn describe(game: &SequenceForm) -> String {
    let aspects = aspects(game).into_iter().filter(|(_, value)| value != NO_RAKE);
    Vec::from_iter(aspects.map(|(name, value)| format!("{name}={value}"))).join(" ")
}

fn aspects(game: &SequenceForm) -> Vec<(&'static str, String)> {
    match game.spot() {
        Some(spot) => spot_aspects(spot),
        None => Vec::from_iter(probe(game).map(|payoff| ("probe", format!("{payoff:e}")))),
    }
}

fn spot_aspects(spot: &Pot) -> Vec<(&'static str, String)> {
    let mut board = spot.first_cards().to_vec();
    board.sort_by(|one, other| other.cmp(one));
    let short = |digest: u64| format!("{:08x}", digest as u32);
    let [oop, ip] = Player::BOTH.map(|player| {
        let mut digest = Xxh3Default::new();
        for (hand, weight) in spot.hands(0, player) {
            // Two ways to write one weight can differ in its last bits.
            digest.update(format!("{hand}{weight:.6e}").as_bytes());
        }
        short(digest.digest())
    });
    // A sum, so that the order of the nodes does not matter.
    let nodes = (0..spot.tree.nodes.len()).map(|node| (spot.street(node) as f64, spot.chips_in(node)));
    let betting = nodes.map(|(street, [oop, ip])| xxh3_64([street, oop, ip].map(f64::to_le_bytes).as_flattened()));
    vec![
        ("board", board.iter().map(ToString::to_string).collect()),
        ("pot", spot.chips().to_string()),
        ("stack", spot.stack().to_string()),
        ("oop", oop),
        ("ip", ip),
        ("betting", short(betting.fold(0, u64::wrapping_add))),
        ("rake", spot.spot.betting.rake.map_or(NO_RAKE.into(), |rake| rake.to_string().replace(' ', "-"))),
    ]
}

/// The payoff of irregular play that depends only on the infosets' ids, and so not on how the game is held.
fn probe(game: &SequenceForm) -> Option<f64> {
    let is_small = game.sequence_counts().iter().sum::<usize>() <= MOST_PROBED_SEQUENCES;
    let game = (is_small && game.walked_rules().is_none()).then(|| game.unlocked())?;
    let [x, y] = Player::BOTH.map(|player| {
        let mut weights = vec![1.0; game.treeplex(player).sequences()];
        for h in game.treeplex(player).top_down() {
            let id = game.infoset_id(player, h.index);
            for (weight, action) in weights[h.actions].iter_mut().zip(0..) {
                *weight +=
                    xxh3_64([player as u64, id, action].map(u64::to_le_bytes).as_flattened()) as f64 / u64::MAX as f64;
            }
        }
        Strategy::from_weights(&game, player, weights).plan()
    });
    let losses = game.losses(Player::One, &y);
    Some(game.scale.payoff(losses.iter().zip(x).map(|(loss, reach)| loss * reach).sum()))
}

impl Origin {
    pub(super) fn note(&self, description: &str) {
        if description.contains('=') {
            self.description.get_or_init(|| description.to_owned());
        }
    }

    pub(super) fn check_labels(&self, game: &SequenceForm, record: &InfosetRecord<'_>) {
        let is_wanted = game.walked_rules().is_none() && self.description.get().or(self.stray_label.get()).is_none();
        let Some(Ok(infoset)) = is_wanted.then(|| record.infoset(game)) else { return };
        let (player, label) = (record.player, game.infoset_label(record.player, infoset));
        let actions = 0..game.treeplex(player).actions(infoset).len();
        let actions = Vec::from_iter(actions.map(|action| game.action_label(player, infoset, action)));
        let stray_action = record
            .actions
            .iter()
            .find(|&&name| !name.is_empty() && actions.iter().all(|own| own.trim() != name.trim()));
        let stray = match (record.label.map(str::trim), stray_action) {
            (Some(theirs), _) if !theirs.is_empty() && theirs != label.trim() => {
                format!("it has {} in place of {}", quoted(theirs), quoted(&label))
            }
            (_, Some(action)) => format!("it has the action {} at {}", quoted(action), quoted(&label)),
            _ => return,
        };
        drop(self.stray_label.set(stray));
    }

    /// Adds what differs to a failure, and returns it as a warning beside a success.
    pub(super) fn judge<T>(&self, game: &SequenceForm, read: Result<T>) -> Result<(T, Option<String>)> {
        let differences = Some(self.differences(game)).filter(|differences| !differences.is_empty());
        let doubt =
            differences.map(|differences| format!("the file was made for another game: {}", differences.join(", ")));
        match (read, doubt) {
            (Err(error), Some(doubt)) => Err(error.with_hint(doubt)),
            (read, doubt) => read.map(|found| (found, doubt)),
        }
    }

    fn differences(&self, game: &SequenceForm) -> Vec<String> {
        let Some(description) = self.description.get() else { return Vec::from_iter(self.stray_label.get().cloned()) };
        let difference = |(name, own): (&str, String)| {
            let theirs = description.split(' ').find_map(|aspect| aspect.strip_prefix(name)?.strip_prefix('='));
            let theirs = theirs.or((name == "rake" && description.contains("pot=")).then_some(NO_RAKE))?;
            let slack = TOLERANCE * (game.scale.offset.abs() + game.scale.unit);
            match name {
                _ if theirs == own => None,
                "probe" => ((theirs.parse::<f64>().ok()? - own.parse::<f64>().ok()?).abs() > slack)
                    .then(|| "its payoffs or its chances differ".to_owned()),
                "oop" | "ip" => Some(format!("{}'s range differs", name.to_uppercase())),
                "betting" => Some("its bet sizes or its lines differ".to_owned()),
                _ => Some(format!("its {name} is {}, not {own}", theirs.escape_debug().take(40).collect::<String>())),
            }
        };
        aspects(game).into_iter().filter_map(difference).collect()
    }
}
