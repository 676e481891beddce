//! Spots, ranges and endgame files as people write them.

use treeplex::{ErrorKind, Player, SequenceForm};

use crate::{read, sizes};

fn spot(oop: &str) -> String {
    format!(
        "game = \"holdem\"\nboard = \"2c 3d 4h 2d 3c\"\npot = 10\nstack = 10\nip = \"random\"\noop = \"\"\"{oop}\"\"\"\n[sizes]\n"
    )
}

/// OOP's hands, and the game's cells, which depend on the weights.
fn range(oop: &str) -> (Vec<String>, Vec<(usize, usize, f64)>) {
    let game = read(spot(oop)).unwrap();
    (
        (0..sizes(&game)[0]).map(|hand| game.infoset_label(Player::One, hand).into_owned()).collect(),
        game.payoff_entries(),
    )
}

#[test]
fn every_spelling_of_a_range_gives_its_hands() {
    assert_eq!(range("AKs, QhQs").0, ["QsQh", "AsKs", "AhKh", "AdKd", "AcKc"]);
    assert_eq!(["AK", "AKo", "77", "random", "22"].map(|written| range(written).0.len()), [16, 12, 6, 1081, 1]);
    for (written, plain) in [
        ("QQ+", "QQ,KK,AA"),
        ("T7s+", "T7s,T8s,T9s"),
        ("KJo+", "KJo,KQo"),
        ("A8s-A5s", "A5s,A6s,A7s,A8s"),
        ("65s - T9s", "T9s,98s,87s,76s,65s"),
        ("88\u{2013}66", "66,77,88"),
        ("ka; 109S\r\n\tqq  10h10D", "AK,T9s,QQ,ThTd"),
        ("A\u{2660}K\u{2665}", "KhAs"),
        ("AhKs: 0.5,JJ", "JJ,AhKs:.5"),
        ("[50]A8s-A7s,K9s[/50],AA,[12.5]KK[/12.5]", "A8s:0.5,A7s:0.5,K9s:50%,AA:1,KK:0.125"),
        ("AA,KK:0, 77", "AA,77,"),
        ("{100:AA,KQs,50:86s,99,25:77}", "AA,KQs,86s:0.5,99:0.5,77:0.25"),
        ("QQ, 75: KK+, 12.5:99", "QQ,KK:0.75,AA:0.75,99:0.125"),
        ("KxQx@40,JxTy,9x9y@12.5%,AxTx+", "KQs:0.4,JTo,99:0.125,ATs+"),
        ("AhJh+, KsQd-KsTd, QhQs+", "AhJh,AhQh,AhKh,KsQd,KsJd,KsTd,QhQs,KhKs,AhAs"),
        ("AA\n1.0;8120.0\n99\n0,5;-3\nKQo\n0.0;1\n77\n0.25\n88", "AA,99:0.5,77:0.25,88"),
        ("AA:1.0001, KK:100.5%, QQ:0.5", "AA,KK,QQ:0.5"),
    ] {
        assert!(range(written) == range(plain), "{written}");
        assert_eq!(read(spot(written)).unwrap().warnings().count(), 0, "{written}");
    }
    assert!(range("AA,KK:0.5") != range("AA,KK"));
    for (written, plain, doubt) in [
        ("T9s+", "T9s", "T9s alone"),
        ("AA,KK@0.5", "AA,KK:0.005", "or 50%"),
        ("QQ+,KK:0.5", "QQ,AA,KK:0.5", "named twice"),
    ] {
        assert!(range(written) == range(plain), "{written}");
        assert!(
            read(spot(written))
                .unwrap()
                .warnings()
                .any(|warning| warning.contains(doubt) && warning.contains("line 6"))
        );
    }
}

fn assert_refused(text: &str, place: (u64, u64), cause: &str) {
    let error = read(text).unwrap_err();
    assert!(error.kind() == ErrorKind::Malformed && error.to_string().contains(cause), "{error}");
    assert_eq!((error.line(), error.column()), (Some(place.0), Some(place.1)), "{error}");
}

#[test]
fn a_bad_range_is_refused_at_its_place() {
    for (written, column, cause) in [
        ("AA, AhAh", 14, "Ah is repeated"),
        ("AA, AX", 14, "unknown hand \"AX\""),
        ("AAs", 10, "unknown hand"),
        ("A\u{e9}", 10, "unknown hand"),
        ("AA:1.5", 13, "is over 1"),
        ("AA:-1", 13, "expected a weight"),
        ("AA:nan", 13, "expected a weight"),
        ("AA:0,75", 13, "decimal comma"),
        ("[150]AA[/150]", 11, "is over 100"),
        ("KK [50]AA", 13, "never closed"),
        ("[50]AA[/40]", 16, "must be closed first"),
        ("75:22", 10, "75:22% or 22:75%"),
        ("50:AA,KK:0.5", 16, "one from before a colon"),
        ("{AA}{KK}", 13, "one whole range"),
        ("btn.txt", 10, "no range file"),
        ("A5s-K2s", 10, "not a run"),
        ("A5s-A2o", 10, "not a run"),
        ("AA:0", 10, "no hand with a weight"),
        ("2c2d", 10, "no hand with a weight"),
    ] {
        assert_refused(&spot(written), (6, column), cause);
    }
    assert_refused(&spot("AA,\n  KK, Q"), (7, 7), "unknown hand");
    assert_refused(&spot("AsKs").replace("random", "AsQs, KsJs"), (5, 7), "no deal between them");
}

#[test]
fn a_bad_spot_is_refused_at_its_place() {
    for (good, bad, place, cause) in [
        ("2d 3c", "2d 2c", (2, 22), "2c is repeated"),
        (" 4h 2d 3c", "", (2, 10), "not 2"),
        ("4h", "4x", (2, 16), "not a card"),
        ("pot = 10", "pot = 10.5\nchip = 1", (3, 7), "whole number"),
        ("stack = 10", "stack = 0", (4, 9), "above 0"),
        ("stack = 10", "stack = 10\nchip = 1e-9", (5, 8), "6 decimals"),
        ("stack = 10", "stack = 10\nmax-raises = 1.5", (5, 14), "whole number"),
        ("stack = 10", "stack = 10\nremove = 'x b5'", (5, 13), "the actions are x"),
        ("stack = 10", "stack = 10\nremove = 'x'", (5, 11), "leave no action"),
        ("stack = 10", "stack = 10\nremove = 'x x x'", (5, 15), "betting is over"),
        ("stack", "stak", (4, 1), "did you mean `stack`"),
        ("stack = 10", "stack = 10\nrake = 5", (5, 8), "chips or per cent; write rake = \"5%\""),
        ("stack = 10", "stack = 10\nrake = 1.0", (5, 8), "chips or per cent"),
        ("stack = 10", "stack = 10\nrake = '5'", (5, 8), "such as \"5%\""),
        ("stack = 10", "stack = 10\nrake = '101%'", (5, 8), "to \"100%\""),
        ("stack = 10", "stack = 10\nrake = '-1%'", (5, 8), "from \"0%\""),
        ("stack = 10", "stack = 10\nrake = -0.05", (5, 8), "from \"0%\""),
        ("stack = 10", "stack = 10\nrake = 'nan%'", (5, 8), "from \"0%\""),
        ("stack = 10", "stack = 10\nrake = '5%'\nrake-cap = -3", (6, 12), "0 or more"),
        ("stack = 10", "stack = 10\nrake-cap = 3", (5, 12), "there is none"),
        ("stack = 10", "stack = 10\nrake_cap = 3", (5, 1), "did you mean `rake-cap`"),
        ("stack = 10", "stack = 10\nversion = 2", (5, 11), "version 2"),
        ("holdem", "omaha", (1, 8), "omaha"),
        ("[sizes]", "[sizes]\nbet = \"50%, big\"", (8, 13), "unknown size \"big\""),
        ("[sizes]", "[sizes.flop]\nbet = \"2x\"", (8, 8), "only be a raise"),
        ("[sizes]", "[sizes.ip]\ndonk = \"50%\"", (8, 1), "unknown key"),
        ("[sizes]", "[sizes]\nadd-all-in = 1", (8, 1), "before the first"),
        ("pot = 10", "pot = = 10", (3, 7), ""),
    ] {
        assert_refused(&spot("AA").replace(good, bad), place, cause);
    }
}

#[test]
fn sizes_come_from_the_first_table_that_has_them() {
    let opening = |tables: &str| {
        let game = read(spot("AA").replace("stack = 10", "stack = 1000").replace("[sizes]\n", tables)).unwrap();
        (0..game.treeplex(Player::One).actions(0).len())
            .map(|a| game.action_label(Player::One, 0, a))
            .collect::<Vec<_>>()
            .join(" ")
    };
    let tables = [
        "[sizes]\nbet = '10c'\n",
        "[sizes.oop]\nbet = [200]\n",
        "[sizes.river]\nbet = '300'\n",
        "[sizes.river.oop]\nbet = '400%'\n",
    ];
    assert_eq!([1, 2, 3, 4].map(|count| opening(&tables[..count].concat())), ["x b10", "x b20", "x b30", "x b40"]);
    assert_eq!(opening(""), "x b7");
    assert_eq!(opening("[sizes]\nbet = '1%, 14%, 15%, 35, e, 1e9c, a'"), "x b1 b2 b4 a1000");
}

#[test]
fn a_spot_too_large_is_refused_from_its_parameters() {
    let wide = spot("random").replace(" 2d 3c", "").replace("stack = 10", "stack = 2000");
    let error = read(wide.clone() + "bet = '25%, 50%, 100%'\nraise = '2.5x, 4x'").unwrap_err();
    assert!(error.kind() == ErrorKind::TooLarge && error.to_string().contains("TiB of memory"), "{error}");
    let endless = wide.replace("2000", "1000000000") + "bet = '1c'\nraise = '1c, 2c'";
    assert_eq!(read(endless).unwrap_err().kind(), ErrorKind::TooLarge);
}

/// OOP has 2s2h and AdAc, and IP has 2s2d, at half its weight, and 3s3h.
fn endgame() -> String {
    let mut reach = vec!["0.0"; 2 * 1326];
    (reach[0], reach[1325], reach[1326 + 1], reach[1326 + 51 + 50 + 49 + 48]) = ("1.0", "1", "2.5E-1", "0.5");
    format!("-round 4\r\n-board 4s8hTc9hKs\r\n-pot 500\r\n-reach {}\r\n", reach.join(" "))
}

#[test]
fn an_endgame_is_the_usual_game_on_its_ranges_and_a_spot_can_name_it() {
    let plain =
        "game = 'holdem'\nboard = '4s8hTc9hKs'\npot = 500\nstack = 19750\noop = '2s2h AdAc'\nip = '2s2d:0.5 3s3h'\n";
    let usual = read(format!("{plain}[sizes]\nbet = '50, 100, a'\nraise = '100, a'")).unwrap();
    assert_eq!(read(endgame()).unwrap().payoff_entries(), usual.payoff_entries());

    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("river.txt"), endgame()).unwrap();
    let open = |text: &str| {
        std::fs::write(folder.path().join("spot.toml"), format!("game = 'holdem'\n{text}")).unwrap();
        SequenceForm::open(folder.path().join("spot.toml"), &Default::default())
    };
    assert_eq!(open("endgame = 'river.txt'").unwrap().payoff_entries(), usual.payoff_entries());
    let short = read(plain.replace("19750", "700") + "[sizes]\nbet = 'a'").unwrap();
    assert_eq!(
        open("endgame = 'river.txt'\nstack = 700\n[sizes]\nbet = 'a'").unwrap().payoff_entries(),
        short.payoff_entries()
    );
    assert_eq!(
        [open("endgame = 'absent.txt'"), open("endgame = 'river.txt'\npot = 5")].map(|game| game.unwrap_err().line()),
        [Some(2), Some(3)]
    );

    for (good, bad, place, cause) in [
        ("-round 4", "-round 3", (1, 8), "is round 4"),
        ("Ks", "4s", (2, 16), "4s is repeated"),
        ("-pot 500", "-pot 50000", (3, 6), "the pot must be"),
        ("-pot", "-rake", (3, 1), "unknown key"),
        ("1.0 ", "", (4, 1), "has 2651"),
        ("1.0 ", "1.5 ", (4, 8), "from 0 to 1"),
    ] {
        assert_refused(&endgame().replace(good, bad), place, cause);
    }
}

/// Every line of betting that ends in a decision, with the actions there, when the 2 of hearts comes on the river.
fn betting(keys: &str) -> (Vec<String>, String) {
    let game = read(format!("game = 'holdem'\nboard = 'Kd 9s 5h 2c'\noop = 'AhAs'\nip = 'QhQs'\n{keys}")).unwrap();
    let decisions = Player::BOTH.into_iter().flat_map(|player| {
        let game = &game;
        (0..game.treeplex(player).infosets()).map(move |infoset| {
            let actions = 0..game.treeplex(player).actions(infoset).len();
            let actions = Vec::from_iter(actions.map(|action| game.action_label(player, infoset, action))).join(" ");
            format!("{} -> {actions}", game.infoset_label(player, infoset)[4..].trim_start_matches([':', ' ']))
        })
    });
    let decisions = decisions.filter(|line| !line.contains('/') || line.contains("/ 2h /")).collect();
    (decisions, game.warnings().collect())
}

#[test]
fn sizes_and_limits_give_the_amounts_that_they_say() {
    let deep = "pot = 100\nstack = 1300\n";
    for (keys, decision) in [
        ("sizes.bet = '3e, 2e, 1e, e150%, 1e2c, 1.2e2%'", " -> x b100 b120 b150 b210 a1300"),
        ("sizes = { bet = '100%', raise = '2e' }", "b100 -> f c r400"),
        ("sizes = { bet = '100%', raise = '2e' }", "b100 r400 -> f c a1300"),
        ("sizes = { bet = '100%', raise = '3xc' }", "b100 r300 -> f c r700"),
        ("sizes.bet = '100%, a500%'", " -> x b100"),
        ("sizes.bet = '100%, a500%'", "b100 c / 2h / -> x b300 a1200"),
        ("max-raises = 1\nadd-all-in = 9\nsizes = { bet = '10%', raise = '2x' }", "b10 r20 -> f c"),
        ("max-raises = 2\nsizes = { bet = '10%', raise = '2x' }", "b10 r20 -> f c r40"),
        ("max-raises = 2\nsizes = { bet = '10%', raise = '2x' }", "b10 r20 r40 -> f c"),
        ("all-in-at = '50%'\nsizes.bet = '650%, 651%'", " -> x b650 a1300"),
        ("merge = '10%'\nsizes.bet = '40%, 50%, 60%, 70%'", " -> x b50 b70"),
        ("remove = ['b50', 'B50 c', 'x x b50 f']\nsizes.bet = '50%, a'", " -> x a1300"),
        ("remove = ['b50', 'x x / b50 f']\nsizes.bet = '50%, a'", "x x / 2h / b50 -> c"),
        ("remove = ['b50', 'x x / b50 f']\nsizes.bet = '50%, a'", "x -> x b50 a1300"),
    ] {
        let (decisions, warnings) = betting(&format!("{deep}{keys}"));
        assert!(decisions.iter().any(|own| own == decision), "{keys}: {decisions:#?}");
        assert_eq!(warnings, "", "{keys}");
    }
}

#[test]
fn a_spot_in_big_blinds_is_the_one_in_chips_at_another_scale() {
    let sizes = "sizes = { bet = '33%, e', raise = '2.5x' }";
    let spot = |amounts: &str| read(spot("AA, 65s").replace("pot = 10\nstack = 10", amounts).replace("[sizes]", sizes));
    for (blinds, chips, chip) in
        [("pot = 5.5\nstack = 97.25", [550, 9725], 0.01), ("pot = 6\nstack = 97\nchip = 0.1", [60, 970], 0.1)]
    {
        let (small, large) =
            (spot(blinds).unwrap(), spot(&format!("pot = {}\nstack = {}", chips[0], chips[1])).unwrap());
        assert_eq!(crate::sizes(&small), crate::sizes(&large));
        let [small, large] = [small, large].map(|game| crate::solve_to(&game, 1e-10).evaluation.value);
        approx::assert_abs_diff_eq!(small, chip * large, epsilon = 1e-6);
    }
    assert_eq!(betting("pot = 5.5\nstack = 20.1\nsizes.bet = '50%, 1.5c, a'").0[0], " -> x b1.5 b2.75 a20.1");
}

#[test]
fn a_size_that_was_surely_meant_otherwise_keeps_its_meaning_and_gets_both_spellings() {
    for (keys, first, spellings) in [
        ("pot = 1000\nsizes.bet = 1.5", " -> x b15", ["1.5%", "150%"]),
        ("pot = 1000\nsizes = { bet = '50%', raise = '2.5' }", " -> x b500", ["2.5%", "2.5x"]),
        ("pot = 1000\nsizes = { bet = '50%', raise = '60x' }", " -> x b500", ["a for all-in", "60%"]),
        ("pot = 1000\nforce-all-in = 20\nsizes.bet = '50%'", " -> x a900", ["\"20x\"", "\"20%\""]),
        ("pot = 6\nsizes.bet = '25%'", " -> x b2", ["25% is 2", "chip = 0.01"]),
        ("pot = 20\nsizes.bet = '48%, 52%'", " -> x b10", ["48% and 52% are both 10", "chip = 0.01"]),
    ] {
        let (decisions, warnings) = betting(&format!("stack = 900\n{keys}"));
        assert!(decisions[0] == first && spellings.iter().all(|own| warnings.contains(own)), "{keys}: {warnings}");
    }
    assert_eq!(betting("stack = 900\npot = 1000\nforce-all-in = '20x'\nsizes = { bet = '1.5%', raise = '3%' }").1, "");
}

#[test]
fn a_range_can_be_in_a_file_beside_its_spot() {
    let folder = tempfile::tempdir().unwrap();
    let open = |name: &str, content: &str| {
        std::fs::write(folder.path().join(name), content).unwrap();
        std::fs::write(folder.path().join("spot.toml"), spot(name)).unwrap();
        SequenceForm::open(folder.path().join("spot.toml"), &Default::default())
    };
    assert!(
        open("btn.rng", "\u{feff}AA\r\n1.0;20\r\nKQs\r\n0.5;3\r\n").unwrap().payoff_entries() == range("AA,KQs:0.5").1
    );
    assert!(open("button", "{50:KK,100:AA}").unwrap().payoff_entries() == range("AA,KK:0.5").1);
    assert!(open("QQ", "AA").unwrap().payoff_entries() == range("QQ").1);
    assert!(open("bad.txt", "AA\nAX").unwrap_err().to_string().contains("bad.txt: line 2, column 1: unknown hand"));
    assert!(open("up.txt", "T9s+").unwrap().warnings().any(|warning| warning.contains("up.txt: line 1")));
}
