//! One place in a game as `show` prints it.

use serde_json::{Value, json};

use super::Study;
use super::situation::{HandAt, Means, Situation};
use crate::Player;
use crate::error::Result;
use crate::games::holdem::Kind;
use crate::named::Named;
use crate::report::text::{columns, facts, payoff};

const NAMES: [&str; 2] = ["OOP", "IP"];

pub(crate) struct Shown {
    pub json: Value,
    pub text: String,
}

impl Study {
    /// Without a line, it is the first decision.
    pub(crate) fn show(&self, line: Option<&str>) -> Result<Shown> {
        if self.game().spot().is_none() {
            return self.show_infosets(line);
        }
        let situation = self.situation(line.unwrap_or_default())?;
        Ok(Shown { json: situation.json(), text: situation.text() })
    }

    fn show_infosets(&self, line: Option<&str>) -> Result<Shown> {
        let (game, strategies) = self.game().around(self.strategies()?, line)?;
        let first = Player::BOTH.into_iter().find(|&player| game.treeplex(player).infosets() > 0);
        let first = first.filter(|_| game.payoffs.public_tree().is_none());
        let first =
            first.map(|player| format!("{}:{}", player.number(), game.infoset_id(player, 0))).unwrap_or_default();
        let (mut infosets, mut rows) =
            (Vec::new(), vec![words(&["player", "infoset", "reach", "action", "played", "value"])]);
        for at in game.values_at(&strategies, line.unwrap_or(&first))?.iter() {
            let (label, play) =
                (game.infoset_label(at.player, at.infoset), strategies[at.player].to_probabilities(at.infoset));
            let actions =
                Vec::from_iter((0..play.len()).map(|action| game.action_label(at.player, at.infoset, action)));
            for (action, name) in actions.iter().enumerate() {
                let infoset = [at.player.number().to_string(), label.to_string(), percent(at.reach)];
                let value = at.values.map_or_else(|| "-".to_owned(), |values| payoff(values[action]));
                let start = infoset.map(|cell| if action == 0 { cell } else { String::new() });
                rows.push(start.into_iter().chain([name.to_string(), percent(play[action]), value]).collect());
            }
            infosets.push(json!({
                "player": at.player.number(), "id": game.infoset_id(at.player, at.infoset), "label": label,
                "reach": at.reach, "actions": actions, "probabilities": play, "values": at.values,
            }));
        }
        Ok(Shown { json: json!({ "infosets": infosets }), text: columns(rows) })
    }
}

impl Situation {
    /// Those that a player still holds.
    fn kinds(&self, player: Player) -> impl Iterator<Item = (Kind, Means)> {
        let all = Kind::ALL.iter().map(move |&kind| (kind, self.means(player, |hand| hand.kinds.has(kind))));
        all.filter(|(_, means)| means.combos > 0.0)
    }

    fn json(&self) -> Value {
        let hand = |at: &HandAt| {
            json!({
                "hand": at.hand.to_string(), "kinds": Vec::from_iter(at.kinds.iter().map(Kind::name)),
                "locked": at.is_locked, "weight": at.weight, "reach": at.reach, "equity": at.equity, "ev": at.ev,
                "probabilities": at.play, "evs": at.evs,
            })
        };
        let range = |player: Player| {
            let mut range = json!(self.means(player, |_| true));
            range["kinds"] = self.kinds(player).map(|(kind, means)| (kind.name(), json!(means))).collect();
            range["hands"] = self.ranges[player].iter().map(hand).collect();
            range
        };
        let cards = self.deck.iter().map(|next| {
            json!({
                "card": next.card.to_string(), "ev": next.means.ev, "equity": next.equity,
                "frequencies": next.means.frequencies,
            })
        });
        json!({
            "line": self.line(),
            "board": Vec::from_iter(self.board.iter().map(ToString::to_string)),
            "pot": self.pot,
            "player": self.player.map(Player::number),
            "actions": self.actions,
            "reach": self.player.map(|_| self.reach()),
            "solved_again": self.solved_again.map(|share| json!({ "exploitability_share": share })),
            "ranges": self.player.map(|_| Player::BOTH.map(range)),
            "cards": Vec::from_iter(cards),
        })
    }

    fn text(&self) -> String {
        let board = Vec::from_iter(self.board.iter().map(ToString::to_string)).join(" ");
        let mut about = vec![("board", board), ("pot", self.pot.to_string())];
        about.extend((!self.moves.is_empty()).then(|| ("line", self.line())));
        about.push(match self.player {
            Some(player) => ("to act", format!("{}, in {} of all hands dealt", NAMES[player], percent(self.reach()))),
            None => (
                "to act",
                if self.deck.is_empty() { "nobody: play is over" } else { "nobody: a card comes" }.to_owned(),
            ),
        });
        about.extend(self.solved_again.map(|share| {
            let own = format!("to {:.3}% of this street's pot, from the saved ranges", 100.0 * share);
            ("solved again", format!("{own}; the save's gap is not proven for it"))
        }));
        let tables = match self.player {
            Some(player) => vec![self.range_table(player), self.hand_table(player)],
            None => Vec::from_iter((!self.deck.is_empty()).then(|| self.deck_table())),
        };
        Vec::from_iter([facts(about)].into_iter().chain(tables)).join("\n\n")
    }

    fn headings(&self, first: &[&str]) -> Vec<String> {
        [words(first), self.actions.clone()].concat()
    }

    fn range_table(&self, player: Player) -> String {
        let row = |name: String, Means { combos, share, ev, equity, frequencies }: Means| {
            let start = [name, format!("{combos:.1}"), percent(share), chips(ev), percent(equity)];
            Vec::from_iter(start.into_iter().chain(frequencies.into_iter().map(percent)))
        };
        let mut rows = vec![self.headings(&["range", "combos", "share", "EV", "equity"])];
        for side in [player, player.opponent()] {
            rows.push(row(NAMES[side].to_owned(), self.means(side, |_| true)));
            rows.extend(self.kinds(side).map(|(kind, means)| row(format!("  {kind}"), means)));
        }
        columns(rows)
    }

    /// From the highest equity down.
    fn hand_table(&self, player: Player) -> String {
        let mut hands = Vec::from_iter(self.ranges[player].iter().rev().filter(|hand| hand.weight > 0.0));
        hands.sort_by(|one, other| (other.equity as f32).total_cmp(&(one.equity as f32)));
        let mut rows = vec![self.headings(&["hand", "weight", "EV", "equity"])];
        rows[0].extend(self.actions.iter().map(|action| format!("EV {action}")).chain(words(&["kind"])));
        for at in hands {
            let kinds = at.kinds.iter().filter(|&kind| kind != Kind::Draw).map(Kind::name);
            let kinds = Vec::from_iter(kinds.chain(at.is_locked.then_some("locked"))).join(", ");
            let start = [at.hand.to_string(), format!("{:.3}", at.weight), chips(at.ev), percent(at.equity)];
            let by_action = at.play.iter().copied().map(percent).chain(at.evs.iter().copied().map(chips));
            rows.push(start.into_iter().chain(by_action).chain([kinds]).collect());
        }
        columns(rows)
    }

    fn deck_table(&self) -> String {
        let mut rows = vec![self.headings(&["card", "EV OOP", "EV IP", "equity OOP", "equity IP"])];
        for next in self.deck.iter().rev() {
            let shares = next.equity.iter().chain(&next.means.frequencies).copied().map(percent);
            rows.push([next.card.to_string()].into_iter().chain(next.means.ev.map(chips)).chain(shares).collect());
        }
        columns(rows)
    }
}

fn words(all: &[&str]) -> Vec<String> {
    all.iter().map(|&word| word.to_owned()).collect()
}

fn percent(share: f64) -> String {
    match 100.0 * share {
        unknown if unknown.is_nan() => "-".to_owned(),
        rare if rare > 0.0 && rare < 0.005 => "<0.01%".to_owned(),
        percent => format!("{percent:.2}%"),
    }
}

fn chips(amount: f64) -> String {
    if amount.is_nan() { "-".to_owned() } else { format!("{:.3}", (amount * 1e3).round() / 1e3 + 0.0) }
}
