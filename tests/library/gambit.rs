//! `.efg` and `.nfg` files: their grammar, their faults, and the ways they get saved.

use std::io::Write;

use approx::assert_abs_diff_eq;
use treeplex::{ErrorKind, Player, ReadOptions, SequenceForm};

use crate::{read, sizes, solve, solve_to};

const TREE: &str = r#"EFG 2 R "café" { "Max" "Min" } "a comment"
p "" 1 1 "first" { "up" "down" } 0
p "" 2 7 "two
lines" { "gauche é" "say \"hi\" \ {" } 0
t "" 1 "" { 3, -3 }
t "" 2 "" { -1 1 }
p "" 2 7 0
t "" 3 "" { -4/2 2e0 }
t "" 4 "" { +1. -1 }
"#;

fn assert_is_the_tree(bytes: &[u8]) -> SequenceForm {
    let game = read(bytes).unwrap();
    assert_abs_diff_eq!(solve_to(&game, 1e-12).evaluation.value, 1.0 / 7.0, epsilon = 1e-11);
    assert_eq!((game.title(), game.infoset_id(Player::Two, 0)), ("café", 7));
    assert_eq!(
        [game.action_label(Player::Two, 0, 0), game.action_label(Player::Two, 0, 1)],
        ["gauche é", r#"say "hi" \ {"#]
    );
    assert_eq!(game.infoset_label(Player::Two, 0), "two\nlines");
    game
}

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn a_tree_reads_the_same_however_it_was_saved() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> { text.encode_utf16().flat_map(order).collect() };
    let marked = format!("\u{feff}{TREE}");
    let saved = [
        TREE.into(),
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(TREE, u16::to_le_bytes),
        TREE.replace('\n', "\r\n").into_bytes(),
        TREE.replace('\n', "\r").into_bytes(),
        TREE.replace(" -", "\u{a0}\u{2212}").into_bytes(),
        format!("\n\n{TREE}\u{1a}").into_bytes(),
        gzip(TREE.as_bytes()),
        gzip(&utf16(&marked, u16::to_le_bytes)),
    ];
    for bytes in saved {
        assert_eq!(assert_is_the_tree(&bytes).warnings().count(), 0);
    }
    let legacy = encoding_rs::WINDOWS_1252.encode(TREE).0;
    assert!(assert_is_the_tree(&legacy).warnings().any(|warning| warning.contains("`encoding")));
}

#[test]
fn every_token_survives_the_end_of_the_read_buffer() {
    let (header, body) = TREE.split_once('\n').unwrap();
    for spaces in (1 << 16) - TREE.len() - 8..1 << 16 {
        assert_is_the_tree(format!("{header}{}{}", " ".repeat(spaces), body.replace('\n', "\r\n")).as_bytes());
    }
}

#[test]
fn a_given_encoding_is_used() {
    let bytes = encoding_rs::SHIFT_JIS.encode(r#"NFG 1 R "表" { "a" "b" } { 1 1 } 1 -1"#).0;
    assert!(read(&bytes).unwrap_err().to_string().contains("`encoding"));
    let mut options = ReadOptions::default();
    options.encoding = Some("shift_jis".parse().unwrap());
    assert_eq!(SequenceForm::read(&*bytes, &options).unwrap().title(), "表");
}

#[test]
fn faults_name_their_cause_line_and_column() {
    let faults = [
        ("{ -1 1 }", "{ -1 one }", (6, 16), "expected a payoff"),
        ("{ -1 1 }", "{ -1 }", (6, 16), "1 payoffs for 2 players"),
        ("{ -1 1 }", "{ nan 1 }", (6, 13), "finite"),
        ("{ -1 1 }", "{ 1e301 1 }", (6, 13), "at most"),
        ("{ -1 1 }", "{ 1/0 1 }", (6, 13), "expected a payoff"),
        ("p \"\" 2 7 0", "p \"\" 3 7 0", (7, 6), "no player 3"),
        ("p \"\" 2 7 0", "p \"é\" 2 8 0", (7, 9), "before it is described"),
        ("p \"\" 2 7 0", "p \"\" 2 7 { \"a\" \"b\" } 0", (7, 8), "differs from its description on line 3"),
        ("t \"\" 3", "t \"\" 2", (8, 6), "differs from its description on line 6"),
        ("t \"\" 4 \"\" { +1. -1 }\n", "", (9, 1), "the node on line 7 lacks 1"),
        ("{ +1. -1 }", "{ +1. -1 }\nt \"\" 1", (10, 1), "after the complete tree"),
        ("t \"\" 4 \"\"", "t \"\" 4 \"", (9, 8), "never closed"),
    ];
    for (old, new, (line, column), words) in faults {
        let error = read(TREE.replace(old, new)).unwrap_err();
        assert_eq!(
            (error.kind(), error.line(), error.column()),
            (ErrorKind::Malformed, Some(line), Some(column)),
            "{error}"
        );
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn refusals_come_in_a_fixed_order_and_say_what_clashes() {
    let forgetful = TREE.replace("p \"\" 2 7", "p \"\" 1 7");
    let general_sum = forgetful.replace("{ -1 1 }", "{ -1 2 }");
    let crowded = general_sum
        .replace("\"Min\" }", "\"Min\" \"Third\" }")
        .replace(" }\nt", " 0 }\nt")
        .replace("2 }\np", "2 0 }\np")
        .replace("-1 }\n", "-1 0 }\n");
    let cases = [
        (
            forgetful,
            ErrorKind::ImperfectRecall,
            r#"both after [action 1 "up" at infoset 1] and after [action 2 "down" at infoset 1]"#,
        ),
        (
            general_sum.clone(),
            ErrorKind::NotConstantSum,
            "line 5 (outcome 1) pays 3 and -3 (total 0), but the leaf on line 6",
        ),
        (crowded.clone(), ErrorKind::NotTwoPlayer, "3 players"),
        (crowded + "t", ErrorKind::Malformed, "complete tree"),
        (general_sum + "t", ErrorKind::Malformed, "complete tree"),
    ];
    for (text, kind, words) in cases {
        let error = read(text).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}

#[test]
fn every_truncation_is_an_error() {
    for length in 0..TREE.trim_end().len() {
        assert!(
            read(&TREE.as_bytes()[..length]).is_err() || TREE[..length].trim_end().ends_with("t \"\" 4"),
            "{length}"
        );
    }
    let zipped = gzip(TREE.as_bytes());
    assert_eq!(read(&zipped[..zipped.len() - 3]).unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn either_shape_of_table_goes_with_either_body() {
    for shape in ["{ 2 3 }", r#"{ { "a" "b" } { "x" "y" "z" } }"#] {
        for body in [
            "3 -3 -2 2 -1 1 1 -1 9 -9 0 0",
            r#"{ { "" 3, -3 } { "" -2 2 } { "" -1 1 } { "" 1 -1 } { "" 9 -9 } } 1 2 3 4 5 0"#,
        ] {
            let game = read(format!(r#"NFG 1 R "" {{ "Max" "Min" }} {shape} "comment" {body}"#)).unwrap();
            assert_eq!(sizes(&game), [1, 1, 3, 4]);
            assert_abs_diff_eq!(solve_to(&game, 1e-12).evaluation.value, 1.0 / 7.0, epsilon = 1e-11);
        }
    }
}

#[test]
fn a_header_that_claims_a_huge_table_is_not_believed() {
    let error = read("NFG 1 R \"\" { \"a\" \"b\" } { 4000000000 18446744073709551615 }\n1 -1 2 -2").unwrap_err();
    assert!(error.line() == Some(2) && error.to_string().contains("ends after 2"), "{error}");
}

#[test]
fn a_chain_a_million_levels_deep_needs_no_stack() {
    const LEVELS: usize = 1_000_000;
    let mut text = String::from("EFG 2 R \"\" { \"Max\" \"Min\" }\n");
    for level in 0..LEVELS {
        let (player, loss) = (level % 2 + 1, if level % 2 == 0 { "-1 1" } else { "1 -1" });
        text += &format!("p \"\" {player} {} {{ \"stop\" \"go\" }} 0 t \"\" {player} {{ {loss} }}\n", level / 2 + 1);
    }
    text += "t \"\" 0";
    let small_stack = std::thread::Builder::new().stack_size(256 << 10);
    let work = move || {
        let game = read(text).unwrap();
        (game.treeplex(Player::Two).depth(), solve(&game, |o| o.iterations = Some(3)).evaluation.gap)
    };
    let (depth, gap) = small_stack.spawn(work).unwrap().join().unwrap();
    assert!(depth == LEVELS / 2 && gap <= 2.0);
}

#[test]
fn a_backslash_before_a_quote_is_read_as_its_writer_meant_it() {
    let labels = |actions: &str| {
        let game =
            read(format!("EFG 2 R \"\" {{ \"a\" \"b\" }}\np \"\" 1 1 {{ {actions} }} 0 t \"\" 0\nt \"\" 0")).unwrap();
        [0, 1].map(|action| game.action_label(Player::One, 0, action).into_owned())
    };
    assert_eq!(labels(r#""a\\" "b\\\\""#), [r"a\", r"b\\"]);
    assert_eq!(labels(r#""a\\" "\"b\"""#), [r"a\", r#""b""#]);
    assert_eq!(labels(r#""a\\" b" "c\d""#), [r#"a\" b"#, r"c\d"]);
}

#[test]
fn exported_labels_are_as_gambit_wants_them() {
    let tree = "EFG 2 R \" a  title\" { \"a \" \"b\" }\np \"\" 1 1 \"same\" { \" x\ty\n z \" \"end\\\\\" } 0\n\
        t \"\" 0 p \"\" 1 7 \" same\" { \"Ж\" } 0 t \"\" 0";
    let mut written = Vec::new();
    read(tree).unwrap().write_efg(&mut written).unwrap();
    let copy = read(written).unwrap();
    assert_eq!([copy.title(), copy.player_name(Player::One)], ["a title", "a"]);
    assert_eq!([0, 1].map(|infoset| copy.infoset_label(Player::One, infoset)), ["same", "same (7)"]);
    assert_eq!(
        [(0, 0), (0, 1), (1, 0)].map(|(h, action)| copy.action_label(Player::One, h, action)),
        ["x y z", "end\\_", "Ж"]
    );
}
