//! LiteEFG's `.game` files, and Gambit's workbooks.

use approx::assert_abs_diff_eq;
use treeplex::{ErrorKind, Player};

use crate::{read, sizes, solve_to};

/// Kuhn poker, with its nodes in no useful order and its chances rounded.
fn kuhn() -> String {
    let deals = ["12", "13", "21", "23", "31", "32"];
    let mut lines = vec![format!("node / chance actions {}", deals.map(|deal| format!("{deal}=0.16666667")).join(" "))];
    let decisions = [("", 1, "k b"), ("/P1:k", 2, "k b"), ("/P1:b", 2, "f c"), ("/P1:k/P2:b", 1, "f c")];
    for deal in deals {
        let won = if deal[..1] > deal[1..] { 1 } else { -1 };
        let leaves =
            [("k/P2:k", won), ("k/P2:b/P1:f", -1), ("k/P2:b/P1:c", 2 * won), ("b/P2:f", 1), ("b/P2:c", 2 * won)];
        lines.extend(
            leaves.map(|(path, payoff)| format!("node /C:{deal}/P1:{path} leaf payoffs 1={payoff} 2={}", -payoff)),
        );
        lines.extend(
            decisions.map(|(path, player, actions)| format!("node /C:{deal}{path} player {player} actions {actions}")),
        );
    }
    for ((path, player, _), card) in
        decisions.into_iter().flat_map(|decision| ['1', '2', '3'].map(|card| (decision, card)))
    {
        let nodes = deals
            .iter()
            .filter(|deal| deal.chars().nth(player - 1) == Some(card))
            .map(|deal| format!(" /C:{deal}{path}"));
        lines.push(format!("infoset {card}{path} nodes{}", nodes.collect::<String>()));
    }
    format!("# Kuhn\r\n{}\r\n", lines.join("\r\n"))
}

#[test]
fn a_game_file_has_its_sizes_labels_and_value() {
    let game = read(kuhn()).unwrap();
    assert_eq!(sizes(&game), [6, 6, 13, 13]);
    assert_eq!([game.infoset_label(Player::Two, 0), game.action_label(Player::Two, 0, 1)], ["2/P1:k", "b"]);
    assert_abs_diff_eq!(solve_to(&game, 1e-12).evaluation.value, -1.0 / 18.0, epsilon = 1e-10);
}

#[test]
fn faults_in_a_game_file_have_their_line() {
    let faults = [
        ("12=0.16666667", "12=0.5", ErrorKind::Malformed, Some(2)),
        ("node /C:12/P1:k/P2:k ", "node /C:12/P1:k/P2:z ", ErrorKind::Malformed, Some(9)),
        ("1=-1 2=1", "1=-1 2=1 3=0", ErrorKind::NotTwoPlayer, Some(3)),
        ("1=-1 2=1", "1=-1 2=one", ErrorKind::Malformed, Some(3)),
        ("1=-1 2=1", "1=-1 2=2", ErrorKind::NotConstantSum, None),
        ("infoset 1 nodes", "# infoset 1 nodes", ErrorKind::ImperfectRecall, Some(20)),
        ("infoset 1 nodes", "node /C:99 leaf payoffs 1=0 2=0\ninfoset 1 nodes", ErrorKind::Malformed, Some(57)),
    ];
    for (from, to, kind, line) in faults {
        let error = read(kuhn().replacen(from, to, 1)).unwrap_err();
        assert_eq!((error.kind(), error.line()), (kind, line), "{to}: {error}");
    }
}

#[test]
fn a_gambit_workbook_holds_a_tree_in_any_of_xmls_spellings() {
    let tree = "EFG 2 R \"a < b\" { \"x\" \"y\" }\np \"\" 1 1 { \"u\" } 0\nt \"\" 1 { 3 -3 }";
    let wrap = |content: &str| {
        format!(
            "<?xml version=\"1.0\"?>\n<gambit:document>\n<game><efgfile>\n{content}\n</efgfile></game></gambit:document>"
        )
    };
    for content in [tree.to_owned(), tree.replace('"', "&quot;").replace('<', "&lt;"), format!("<![CDATA[{tree}]]>")] {
        assert_eq!(read(wrap(&content)).unwrap().title(), "a < b");
    }
    assert_eq!(read(wrap(&tree.replace("3 -3", "3 x"))).unwrap_err().line(), Some(6));
}

#[test]
fn a_game_file_that_is_cut_short_anywhere_is_refused_or_doubted() {
    let whole = kuhn();
    assert_eq!(read(&whole).unwrap().warnings().count(), 0);
    for end in whole.find("infoset").unwrap() - 20..whole.trim_end().len() {
        assert!(
            read(&whole[..end]).map_or(true, |game| game.warnings().any(|doubt| doubt.contains("cut short"))),
            "{end}"
        );
    }
}
