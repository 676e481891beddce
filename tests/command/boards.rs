//! One spot over many boards.

use std::collections::HashMap;

use approx::assert_abs_diff_eq;

use crate::saves::table;
use crate::{Desk, number};

const TURN: &str = "game = 'holdem'\nboard = 'Kd 9h 5h 2c'\npot = 100\nstack = 100\n\
    oop = 'AA, KQs, 76s'\nip = 'QQ, AKs'\nsizes = { bet = '50%' }\n";
const MEASURES: [&str; 5] = ["ev_oop", "ev_ip", "equity_oop", "equity_ip", "frequency_x"];

fn cell(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn a_report_has_the_numbers_of_values_and_resumes_and_shards() {
    let desk = Desk::new();
    desk.write("turn.toml", TURN);
    desk.write("boards.csv", "\u{feff}board,weight\r\nQs8d4s3h:2 # low\r\n\"Jh 10h 2c 2d\",0.5\r\nAsAh7c3d\r\n");
    let batch = "batch turn.toml --boards boards.csv --iterations 20 --out-dir out";
    desk.json(&format!("{batch} --report x --shard 2/2"), 0);
    let part = table(&desk, "out/report.csv");
    assert_eq!([&*part[0]["status"], &part[3]["status"]], ["unfinished", "2 boards are missing"]);
    assert_eq!(desk.json(&format!("{batch} --report x"), 0)["skipped"], 1);

    // The second line is read from the saves.
    for (line, player) in [("x", "ip"), ("b50,c,9c", "oop"), ("", "oop")] {
        let report = desk.json(&format!("{batch} --report={line}"), 0);
        let rows = table(&desk, "out/report.csv");
        assert_eq!(
            (&report["skipped"], &*rows[1]["board"], &*rows[1]["texture_pairing"]),
            (&3.into(), "JhTh2c2d", "paired")
        );
        for row in &rows[..3] {
            desk.json(&format!("evaluate out/{}/strategy.npz --values v.csv --line={line}", row["job"]), 0);
            let values = table(&desk, "v.csv");
            let weighted = |measure: &dyn Fn(&HashMap<String, String>) -> f64| -> f64 {
                let reached = values.iter().filter(|own| cell(own, "reach") > 0.0);
                reached.map(|own| cell(own, "reach") * cell(own, "probability") * measure(own)).sum()
            };
            let reach = weighted(&|_| 1.0);
            for (column, expected) in [
                ("reach".to_owned(), reach),
                (format!("ev_{player}"), weighted(&|own| cell(own, "ev")) / reach),
                (format!("equity_{player}"), weighted(&|own| cell(own, "equity")) / reach),
                ("frequency_x".to_owned(), weighted(&|own| f64::from(own["action"] == "x")) / reach),
            ] {
                assert_abs_diff_eq!(cell(row, &column), expected, epsilon = 1e-9);
            }
        }
        for column in MEASURES {
            let mean = |weight: &str| rows[..3].iter().map(|row| cell(row, weight) * cell(row, column)).sum::<f64>();
            assert_abs_diff_eq!(cell(&rows[3], column), mean("weight") / 3.5, epsilon = 1e-9);
            assert_abs_diff_eq!(
                number(&report["report"]["mean_as_played"][column]),
                mean("occurrence"),
                epsilon = 1e-9
            );
        }
    }
    desk.json(&format!("{batch} --report x,x,Qs"), 0);
    assert_eq!(table(&desk, "out/report.csv")[0]["reach"], "0.0", "that card is on the first board");
    assert_eq!(desk.json(&format!("{batch} --keep turn"), 0)["skipped"], 0);
}

#[test]
fn weighted_flops_give_the_means_of_all_that_they_stand_for() {
    let desk = Desk::new();
    desk.write("flop.toml", TURN.replace(" 2c", "").replace("bet = '50%'", "flop = { bet = 'a' }"));
    // One shard of all flops, and then each of its flops in all suits.
    desk.json("batch flop.toml --boards all --shard 100/600 --iterations 10 --report x --out-dir all", 0);
    let all = table(&desk, "all/report.csv");
    assert_eq!((all.len(), all[..1755].iter().map(|row| cell(row, "weight")).sum::<f64>()), (1756, 22_100.0));
    let (mut plain, solved) = (std::collections::BTreeSet::new(), all.iter().filter(|row| !row["job"].is_empty()));
    for (row, digits) in solved.flat_map(|row| (0..256_usize).map(move |digits| (row, digits))) {
        let suits = [0, 2, 4, 6].map(|shift| b"shdc"[digits >> shift & 3] as char);
        let renamed = |card: &[u8]| format!("{}{}", card[0] as char, suits["shdc".find(card[1] as char).unwrap()]);
        let cards = std::collections::BTreeSet::from_iter(row["board"].as_bytes().chunks(2).map(renamed));
        plain.extend("shdc".chars().all(|suit| suits.contains(&suit)).then(|| String::from_iter(cards) + "\n"));
    }
    desk.write("plain.txt", String::from_iter(plain));
    desk.json("batch flop.toml --boards plain.txt --iterations 10 --report x --out-dir plain", 0);
    let listed = table(&desk, "plain/report.csv");
    assert!(listed.len() > 20);
    for column in MEASURES.into_iter().chain(["weight"]) {
        assert_abs_diff_eq!(cell(&all[1755], column), cell(listed.last().unwrap(), column), epsilon = 1e-4);
    }
}

#[test]
fn what_would_give_wrong_means_is_refused_before_any_solve() {
    let desk = Desk::new();
    let flop = TURN.replace(" 2c", "");
    desk.write("flop.toml", &flop);
    desk.write("suited.toml", flop.replace("76s", "7h6h"));
    desk.write("lock.toml", "[[lock]]\nline = ''\nhands = 'set, KsQs'\nplay = { x = 1 }");
    for (name, text) in
        [("long", "Ks8d3c\nKs8d3c2h"), ("typo", "Ks8d3c 0,5"), ("twice", "Ks8dKs"), ("none", "# nothing")]
    {
        desk.write(name, text);
    }
    for (arguments, cause) in [
        ("suited.toml --boards all", "a range here tells suits apart"),
        ("flop.toml --boards all --lock lock.toml", "the locks tell suits apart"),
        ("flop.toml --boards all --report x,x,2c", "--report names a card"),
        ("flop.toml --boards all --report x,x", "must name each card"),
        ("flop.toml --boards all --report b51", "the actions there are x, b50"),
        ("flop.toml --boards all --algorithm cfr,dcfr", "one value of each setting"),
        ("flop.toml --boards long", "long: line 2, column 1: this board has 4 cards"),
        ("flop.toml --boards typo", "line 1, column 8: expected a card, or a weight"),
        ("flop.toml --boards twice", "repeated"),
        ("flop.toml --boards none", "no board"),
        ("kuhn --boards all", "no hold'em spot"),
    ] {
        let refused = desk.run(&format!("batch {arguments} --out-dir out"));
        assert!(
            refused.status != 0 && refused.err.contains(cause) && !desk.path("out").exists(),
            "{arguments}: {}",
            refused.err
        );
    }

    desk.write("narrow.toml", TURN.replace("AA, KQs, 76s", "AA"));
    desk.write("some", "AsAhAd2c\nKs8d3c2h");
    desk.json("batch narrow.toml --boards some --out-dir out", 0);
    let rows = table(&desk, "out/report.csv");
    assert_eq!((&*rows[0]["status"], &rows[2]["ev_ip"]), ("no-deal", &rows[1]["ev_ip"]));
}
