//! Strategies as text.

use super::text;
use crate::{Player, SequenceForm, Strategy};

/// Games with no more sequences than this have their strategies printed.
const SHOWN_SEQUENCES: usize = 120;

/// The strategies of a small game, with an infoset on each line.
pub(crate) fn strategy_tables(game: &SequenceForm, strategies: &[Strategy; 2]) -> Option<String> {
    let table = |player: Player| {
        let rows = (0..game.treeplex(player).infosets()).map(|infoset| {
            let fractions = strategies[player].fractions(infoset);
            let show = |(action, &probability): (usize, &f64)| {
                let label = game.action_label(player, infoset, action);
                let label = if label.is_empty() { format!("#{}", action + 1) } else { label.into_owned() };
                let rounded = (probability * 1e4).round() / 1e4;
                if let Some(fractions) = &fractions {
                    format!("{label} {}", fractions[action])
                } else if rounded == 0.0 && probability > 0.0 {
                    format!("{label} {probability:.0e}")
                } else {
                    format!("{label} {rounded}")
                }
            };
            let play: Vec<String> = strategies[player].probabilities(infoset).iter().enumerate().map(show).collect();
            [
                format!("  {}", game.infoset_id(player, infoset)),
                game.infoset_label(player, infoset).into_owned(),
                play.join(", "),
            ]
        });
        let name = game.player_name(player);
        let heading = if name.is_empty() || name.eq_ignore_ascii_case(&player.to_string()) {
            player.to_string()
        } else {
            format!("{player} ({name})")
        };
        let body = if game.treeplex(player).infosets() == 0 { "  never moves".to_owned() } else { text::table(rows) };
        format!("{}\n{body}", text::table([[heading]]))
    };
    let is_small = !game.is_walked() && game.sequence_counts().iter().sum::<usize>() <= SHOWN_SEQUENCES;
    is_small.then(|| Player::BOTH.map(table).join("\n\n"))
}
