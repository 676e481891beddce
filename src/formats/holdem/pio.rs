//! PioSOLVER's tree configs, with a line such as `#Pot#240` for each setting.

use super::config::{Config, Setting};
use super::rake::{self, RakeUnit};
use super::sizes::{STREETS, Wager};
use crate::Player;
use crate::error::{Error, Result, quoted};
use crate::formats::place::Excerpt;
use crate::games::holdem::{BetSize, Menu, Rake, Spot};

const SPOT_KEYS: [&str; 5] = ["Board", "Pot", "EffectiveStacks", "Range0", "Range1"];

pub(super) fn is_config(head: &str) -> bool {
    let is_telling = |name: &str| SPOT_KEYS.iter().chain(&["TreeBuilding"]).any(|key| key.eq_ignore_ascii_case(name));
    Excerpt::whole(head).lines().filter_map(setting).any(|setting| is_telling(setting.name))
}

fn setting(mut line: Excerpt<'_>) -> Option<Setting<'_>> {
    line.take_one_of(&['#'])?;
    let name = line.take_while(|c| c != '#').trimmed().text;
    line.take_one_of(&['#']).filter(|_| !name.is_empty()).map(|_| Setting { name, value: line })
}

pub(super) fn read(text: &str, doubts: &mut Vec<Error>) -> Result<Spot> {
    let (mut config, mut stray) = (Config::new("the PioSOLVER config"), None);
    for line in Excerpt::whole(text).lines() {
        match setting(line) {
            Some(setting) => config.set(setting.name, setting)?,
            None => stray = stray.or(Some(line).filter(|line| !line.text.starts_with('#'))),
        }
    }
    doubts.extend(stray.map(|line| {
        let (line_text, rule) = (quoted(line.text), "only lines such as #Pot#240 are read, and no solver commands");
        line.fault(format_args!("{line_text} is not honoured, nor are later lines like it; {rule}"))
    }));
    refuse_other_games(&mut config)?;
    let mut spot = config.spot(SPOT_KEYS, doubts)?;
    let all_in = BetSize::AllIn { most_percent: config.number("AddAllinOnlyIfLessThanThisTimesThePot")? };
    let menus =
        STREETS.into_iter().map(|street| Player::try_both(|player| menu(&mut config, street, player, all_in, doubts)));
    let betting = &mut spot.betting;
    betting.menus = menus.collect::<Result<Vec<_>>>()?.split_off(STREETS.len() - betting.menus.len());
    betting.rake = read_rake(&mut config, doubts)?;
    let share = |percent: f64| percent / 100.0;
    betting.all_in_at = config.number("AllinThreshold")?.map(share).filter(|share| (f64::EPSILON..1.0).contains(share));
    if config.is_on("MergeSimilarBets")? {
        betting.merge = config.number("MergeSimilarBetsThreshold")?.map(share);
    }
    // Each of these matters only beside a switch, which is named if it is on.
    config.pass_over(&["TreeBuilding", "MergeSimilarBetsThreshold", "CapMode", "CapPerStreet", "UnifiedBet"]);
    config.name_the_rest(doubts);
    Ok(spot)
}

fn refuse_other_games(config: &mut Config<'_>) -> Result<()> {
    if let Some(kind) = config.take("Type").filter(|kind| !kind.value.text.eq_ignore_ascii_case("NoLimit")) {
        return Err(kind.value.fault(format_args!("a spot is NoLimit, not {}", quoted(kind.value.text))));
    } else if let Some(icm) = config.take("ICM.Enabled").filter(|icm| icm.has_an_effect()) {
        return Err(icm.value.fault("ICM is not supported, and only chips can be played for"));
    }
    config.pass_over(&["ICM."]);
    Ok(())
}

fn read_rake(config: &mut Config<'_>, doubts: &mut Vec<Error>) -> Result<Option<Rake>> {
    let Some(switch) = config.take("Rake.Enabled").filter(|switch| switch.has_an_effect()) else {
        config.pass_over(&["Rake."]);
        return Ok(None);
    };
    let Some(share) = config.amount("Rake.Fraction")? else {
        return Err(switch.value.fault("rake is on, but has no amount; add a line such as #Rake.Fraction#0.05"));
    };
    rake::of_setting(share, RakeUnit::Share, config.amount("Rake.Cap")?, doubts)
}

fn menu(
    config: &mut Config<'_>,
    street: &str,
    player: Player,
    all_in: BetSize,
    doubts: &mut Vec<Error>,
) -> Result<Menu> {
    let key = |name: &str| format!("{street}Config{}.{name}", ["", "IP"][player]);
    let adds_all_in = config.is_on(&key("AddAllin"))?;
    let mut list = |name: &str, wager: Wager| -> Result<Vec<BetSize>> {
        // Its 2x is the least legal raise, so it multiplies the call.
        let of_call = |size| if let BetSize::Times(multiple) = size { BetSize::Calls(multiple) } else { size };
        let mut sizes = Vec::from_iter(config.sizes(&key(name), wager, doubts)?.into_iter().map(of_call));
        sizes.extend((adds_all_in && !sizes.is_empty()).then_some(all_in));
        Ok(sizes)
    };
    let has_donks = player == Player::One && street != STREETS[0];
    Ok(Menu {
        bets: list("BetSize", Wager::Bet)?,
        raises: list("RaiseSize", Wager::Raise)?,
        donks: has_donks.then(|| list("DonkBetSize", Wager::Bet)).transpose()?,
    })
}
