//! Other programs' configs, each beside the spot that it means.

use std::fs;

use treeplex::{ErrorKind, SequenceForm};

use crate::common::fixture;
use crate::read;

const RANGES: [&str; 2] = ["AA,KQs:0.5", "QQ,JTs"];

fn pio(settings: &str) -> String {
    let [oop, ip] = RANGES;
    format!(
        "#Type#NoLimit\n#Range0#{oop}\n#Range1#{ip}\n#Board#Kd 9s 5h 2c\n#Pot#100\n#EffectiveStacks#900\n{settings}"
    )
}

fn texas(commands: &str) -> String {
    let [oop, ip] = RANGES;
    let ranges = format!("set_range_oop {oop}\nset_range_ip {ip}");
    format!(
        "set_pot 100\nset_effective_stack 900\nset_board Kd,9s,5h,2c\n{ranges}\n{commands}\nbuild_tree\nstart_solve\n"
    )
}

fn desktop(members: &str) -> String {
    let ([oop, ip], board) = (RANGES, r#""board": ["Kd", "9s", "5h", "2c"]"#);
    let config = format!(r#"{{{board}, "startingPot": 100, "effectiveStack": 900, {members}}}"#);
    format!(r#"{{"oopRange": "{oop}", "ipRange": "{ip}", "config": {config}}}"#)
}

fn ours(keys: &str) -> SequenceForm {
    let [oop, ip] = RANGES;
    read(format!("game = 'holdem'\nboard = 'Kd9s5h2c'\npot = 100\nstack = 900\noop = '{oop}'\nip = '{ip}'\n{keys}"))
        .unwrap()
}

#[test]
fn each_setting_has_its_programs_meaning() {
    let cases = [
        (
            pio(
                "#TurnConfig.BetSize#50 75\n#TurnConfigIP.RaiseSize#2x\n#TurnConfig.RaiseSize#2x\n#RiverConfig.BetSize#40",
            ),
            "sizes = { turn = { oop.bet = '50%, 75%', raise = '1c' }, river.oop = { bet = '40%', donk = '' } }",
        ),
        (
            pio("#RiverConfigIP.BetSize#50\n#RiverConfigIP.AddAllin#True\n#RiverConfig.AddAllin#True\n\
                 #TurnConfig.BetSize#100\n#AddAllinOnlyIfLessThanThisTimesThePot#300\n#CapEnabled#False\n#CapMode#Limit"),
            "sizes = { turn.oop.bet = '100%', river.ip.bet = '50%, a300%' }",
        ),
        (
            pio(
                "#TurnConfig.BetSize#50,55,700\n#AllinThreshold#67\n#MergeSimilarBets#True\n#MergeSimilarBetsThreshold#12",
            ),
            "sizes.turn.oop.bet = '55%, a'",
        ),
        (
            texas(
                "set_bet_sizes ip,turn,bet,50\nset_bet_sizes ip,turn,allin\nset_bet_sizes oop,river,donk,30\n\
                   set_bet_sizes oop,river,bet,75\nset_bet_sizes oop,turn,raise,60\nset_bet_sizes ip,flop,bet,33",
            ),
            "[sizes]\nturn = { ip = { bet = '50%, a', raise = 'a' }, oop.raise = '60%' }\n\
             river.oop = { bet = '75%', donk = '30%' }",
        ),
        (
            desktop(r#""ipTurnBet": "50, 2e", "oopTurnRaise": "2.5x", "oopRiverBet": "75", "oopRiverDonk": "20""#),
            "sizes = { turn = { ip.bet = '50%, e', oop.raise = '2.5x' }, river.oop.bet = '75%' }",
        ),
        (
            desktop(
                r#""ipTurnBet": "50, 600", "oopRiverBet": "75", "oopRiverDonk": "20", "donkOption": true, "rakeCap": 3,
                   "addAllInThreshold": 450, "forceAllInThreshold": 25, "removedLines": "X-X|B75,X-B50-C|B40""#,
            ),
            "add-all-in = 4.5\nremove = ['x x / b75']\nsizes = { turn.ip.bet = '50%, a', river.oop = { bet = '75%', donk = '' } }",
        ),
        (desktop(r#""rakePercent": 7, "rakeCap": 3"#), "rake = 0.07\nrake-cap = 3\n[sizes]"),
        (pio("#Rake.Enabled#True\n#Rake.Fraction#0.07\n#Rake.Cap#3"), "rake = '7%'\nrake-cap = 3\n[sizes]"),
        (pio("#Rake.Enabled#False\n#Rake.Fraction#0.07\n#Rake.Cap#3"), "[sizes]"),
    ];
    for (config, keys) in cases {
        let game = read(&config).unwrap();
        assert!(game.payoff_entries() == ours(keys).payoff_entries(), "{config}");
        assert_eq!(game.warnings().collect::<Vec<_>>(), [""; 0], "{config}");
    }
}

#[test]
fn a_setting_that_is_not_honoured_is_named() {
    for (config, name) in [
        (pio("#CapEnabled#True"), "CapEnabled"),
        (pio("#TurnConfigIP.Dont3bet#True"), "TurnConfigIP.Dont3bet"),
        (pio("#RemovedLines#Check, Bet 50"), "RemovedLines"),
        (pio("add_line 0 0 50 50"), "add_line"),
        (texas("set_bet_sizes ip,turn,donk,50"), "ip,turn,donk"),
        (texas("set_allin_threshold 0.67"), "set_allin_threshold"),
        (texas("set_raise_limit 3"), "set_raise_limit"),
        (texas("use_short_deck"), "use_short_deck"),
        (desktop(r#""addedLines": "B10""#), "addedLines"),
    ] {
        let game = read(&config).unwrap();
        assert!(game.warnings().any(|warning| warning.contains(name) && warning.starts_with("line ")), "{config}");
    }
    for (config, line, cause) in [
        (pio("#Rake.Enabled#True"), Some(7), "rake"),
        (pio("#ICM.Enabled#True"), Some(7), "ICM"),
        (pio("#TurnConfig.BetSize#big"), Some(7), "unknown size"),
        (pio("").replace("#Pot#100\n", ""), None, "no `Pot`"),
        (pio("").replace("NoLimit", "Limit"), Some(1), "NoLimit"),
        (texas("set_pot 200"), Some(6), "one spot"),
        (pio("#Rake.Enabled#True\n#Rake.Fraction#5"), Some(8), "such as 0.05"),
        (desktop(r#""rakePercent": 500"#), Some(1), "0 to 100"),
        (desktop(r#""rakePercent": 5, "rakeCap": -1"#), Some(1), "0 or more"),
        (desktop(r#""startingPot": 7"#), Some(1), "one spot"),
        (desktop(r#""removedLines": "B10""#), Some(1), "no action"),
        (desktop(","), Some(1), "Desktop Postflop"),
    ] {
        let error = read(&config).unwrap_err();
        assert!(error.kind() == ErrorKind::Malformed && error.to_string().contains(cause), "{config}: {error}");
        assert_eq!(error.line(), line, "{error}");
    }
}

#[test]
fn a_config_that_is_saved_another_way_is_the_same_game_or_is_doubted() {
    type Saving = fn(&str) -> Vec<u8>;
    let ways: [(&str, Saving); 9] = [
        ("same", |text| text.replace('\n', "\r\n").into()),
        ("same", |text| text.replace('\n', "\r").into()),
        ("same", |text| text.replace('\n', "  \n\n    ").into()),
        ("same", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("same", |text| text.to_lowercase().into()),
        ("either", |text| text.to_uppercase().into()),
        ("either", |text| format!("Button against big blind, 100 bb\n{text}").into()),
        ("either", |text| text.replace(',', ";").into()),
        ("either", |text| text.replace([' ', ','], "\t").into()),
    ];
    for name in ["pio_config_b.txt", "texas_commands_b.txt", "postflop_config_a.json", "blinds_half.toml"] {
        let text = fs::read_to_string(fixture("inputs").join(name)).unwrap();
        let entries = read(&text).unwrap().payoff_entries();
        for (way, (verdict, save)) in ways.into_iter().enumerate() {
            let game = read(save(&text));
            let is_doubted = game.as_ref().map_or(true, |game| game.warnings().count() > 0);
            let is_same = game.is_ok_and(|game| game.payoff_entries() == entries);
            assert!(if verdict == "same" { is_same && !is_doubted } else { is_same || is_doubted }, "{name}, {way}");
        }
    }
}
