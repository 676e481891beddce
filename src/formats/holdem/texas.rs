//! TexasSolver's command files, with a line such as `set_pot 240` for each setting.

use super::cards::is_separator;
use super::config::{Config, Setting};
use super::sizes::{PLAYERS, STREETS, Wager};
use crate::Player;
use crate::error::{Error, Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{BetSize, Menu, Spot};

const SPOT_KEYS: [&str; 5] = ["set_board", "set_pot", "set_effective_stack", "set_range_oop", "set_range_ip"];
const SIZES: &str = "set_bet_sizes";
/// They say how to solve the game, and what to do with the answer.
#[rustfmt::skip]
const RUN_COMMANDS: [&str; 8] = [
    "build_tree", "start_solve", "dump_result", "set_dump_rounds", "set_thread_num", "set_accuracy", "set_max_iteration",
    "set_print_interval",
];

pub(super) fn is_config(head: &str) -> bool {
    let is_telling = |name: &str| SPOT_KEYS.iter().chain(&[SIZES]).any(|key| key.eq_ignore_ascii_case(name));
    head.lines().filter_map(|line| line.trim_start().split(is_separator).next()).any(is_telling)
}

pub(super) fn read(text: &str, doubts: &mut Vec<Error>) -> Result<Spot> {
    let mut config = Config::new("the TexasSolver file");
    for line in Excerpt::whole(text).lines().filter(|line| !line.text.starts_with('#')) {
        let mut value = line;
        let mut take_word = || {
            let word = value.take_while(|c| !is_separator(c)).text;
            value.take_while(is_separator);
            word
        };
        let command = take_word().to_ascii_lowercase();
        // Lists of sizes go by their player, their street and their kind.
        let is_list = command == SIZES;
        let key = if is_list { [take_word(), take_word(), take_word()].join(",") } else { command };
        let name = line.text[..line.text.len() - value.text.len()].trim_end_matches(is_separator);
        // A command with no value still does something.
        let value = if value.text.is_empty() && !is_list && !SPOT_KEYS.contains(&&*key) { line } else { value };
        if !RUN_COMMANDS.contains(&&*key) {
            config.set(&key, Setting { name, value })?;
        }
    }
    let mut spot = config.spot(SPOT_KEYS, doubts)?;
    let menus = STREETS.into_iter().map(|street| Player::try_both(|player| menu(&mut config, street, player, doubts)));
    let betting = &mut spot.betting;
    betting.menus = menus.collect::<Result<Vec<_>>>()?.split_off(STREETS.len() - betting.menus.len());
    let mut unsure = |key: &str, has_an_effect: fn(f64) -> bool, reading: &str| -> Result<Option<f64>> {
        let given = config.take(key).map(Setting::amount).transpose()?.filter(|amount| has_an_effect(amount.value));
        let doubt = format_args!("{} is read as {reading}; TexasSolver's manual does not settle that", quoted(key));
        doubts.extend(given.map(|amount| amount.written.fault(doubt)));
        Ok(given.map(|amount| amount.value))
    };
    betting.all_in_at = unsure("set_allin_threshold", |share| share < 1.0, "`all-in-at`, a share of the whole stack")?;
    betting.max_raises = unsure("set_raise_limit", |_| true, "`max-raises` on each street")?.map(|most| most as usize);
    config.pass_over(&["set_use_isomorphism"]);
    config.name_the_rest(doubts);
    Ok(spot)
}

fn menu(config: &mut Config<'_>, street: &str, player: Player, doubts: &mut Vec<Error>) -> Result<Menu> {
    let key = |kind: &str| format!("{},{street},{kind}", PLAYERS[player]);
    let all_in = config.take(&key("allin")).map(|_| BetSize::ALL_IN);
    let mut list = |kind: &str, wager: Wager| config.sizes(&key(kind), wager, doubts);
    let with_all_in = |sizes: Vec<BetSize>| Vec::from_iter(sizes.into_iter().chain(all_in));
    let has_donks = player == Player::One && street != STREETS[0];
    Ok(Menu {
        bets: with_all_in(list("bet", Wager::Bet)?),
        raises: with_all_in(list("raise", Wager::Raise)?),
        donks: (has_donks.then(|| list("donk", Wager::Bet)).transpose()?)
            .map(|donks| if donks.is_empty() { donks } else { with_all_in(donks) }),
    })
}
