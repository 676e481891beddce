//! Tables as people keep them: with titles, notes, margins, pairs and gaps, or as lists.

use treeplex::{ErrorKind, Player, ReadOptions, SequenceForm, TableLabels};

use crate::common::{fixture, tsv};
use crate::tables::cells;
use crate::{read, solve_to};

const GAME: &str = "1 6 4; 7 2 5; 3 8 0";
const CHART: &str = "5 7 4; 3 5 6; 6 4 5";

fn matrix(text: &str) -> Vec<Vec<f64>> {
    text.split(';').map(|row| row.split_whitespace().map(|cell| cell.parse().unwrap()).collect()).collect()
}

/// Each of the options that a message offers, as `name = value` in backticks.
pub fn offered(message: &str, given: &ReadOptions) -> Vec<ReadOptions> {
    let settings = message.split('`').skip(1).step_by(2).filter_map(|mention| mention.split_once(" = "));
    let set = |(name, value): (&str, &str)| {
        let mut options = given.clone();
        match name {
            "labels" => options.labels = value.parse().ok(),
            "decimal" => options.decimal = value.parse().ok(),
            "payoffs" => options.payoffs = value.parse().ok(),
            "cells" => options.cells = value.parse().ok(),
            "columns" => options.columns = value.parse().ok(),
            "total" => options.total = value.parse().ok(),
            "empty" => options.empty = value.parse().ok(),
            "sheet" => options.sheet = value.parse().ok(),
            other => panic!("{other} is no option"),
        }
        options
    };
    settings.map(set).collect()
}

#[test]
fn files_as_people_keep_them_get_their_verdicts() {
    for row in tsv(&fixture("tables/expected.tsv")) {
        let (name, verdict) = (&row["path"], row["verdict"].as_str());
        let open = |options: &ReadOptions| SequenceForm::open(fixture("tables").join(name), options);
        let is_right = |game: &SequenceForm| {
            let value = crate::solve(game, |_| {}).evaluation.value;
            (value - row["value"].parse::<f64>().unwrap()).abs() < 1e-3
        };
        let settles = |message: &str| {
            offered(message, &ReadOptions::default())
                .iter()
                .any(|options| open(options).is_ok_and(|game| is_right(&game)))
        };
        match open(&ReadOptions::default()) {
            Ok(game) if verdict == "solve-or-warn" => assert!(game.warnings().any(settles), "{name}"),
            Ok(game) => assert!(is_right(&game) && game.warnings().count() == 0, "{name}: {:?}", game.table_reading()),
            Err(error) if verdict == "solve-or-ambiguous" => {
                assert!(error.kind() == ErrorKind::Ambiguous && settles(&error.to_string()), "{name}: {error}");
            }
            Err(error) => assert_eq!(error.kind().name(), verdict, "{name}: {error}"),
        }
    }
}

#[test]
fn what_leaves_no_doubt_is_read_without_a_word() {
    let cases = [
        ("Payoff matrix\n1 6 4\n7 2 5\n3 8 0", GAME),
        ("Table 2: payoffs in 2024\n1 6 4\n7 2 5\n3 8 0\nSee page 3 of 9", GAME),
        ("Final round\n,s1,s2,s3\nr1,1,6,4", "1 6 4"),
        ("A =\n 1 6 4\n 7 2 5\n 3 8 0", GAME),
        ("3 3\n1 6 4\n7 2 5\n3 8 0", GAME),
        ("3\n1,6,4\n7,2,5\n3,8,0", GAME),
        ("1 6 4\n7 2 5\n3 8 0\n\n-1 -6 -4\n-7 -2 -5\n-3 -8 0", GAME),
        ("import numpy as np\nA = np.array([[1., 6, 4],  # first\n  [7, 2, 5],\n  [3, 8, 0]], dtype=float)\n", GAME),
        ("[[1 6 4]\n [7 2 5]\n [3 8 0]]", GAME),
        ("[1, 6, 4]\n[7, 2, 5]\n[3, 8, 0]", GAME),
        ("G = [1, 6, ...\n 4\n 7 2 5; % note\n 3 8 0];", GAME),
        ("A = [[1, 6], [7, 2]]\nB = [[-1, -6], [-7, -2]]", "1 6; 7 2"),
        ("[[(1, -1), (6, -6)], [(7, -7), (2, -2)]]", "1 6; 7 2"),
        ("{{1, 6, 4}, {7, 2, 5}, {3, 8, 0}}", GAME),
        ("     [,1] [,2] [,3]\n[1,]    1    6    4\n[2,]    7    2    5\n[3,]    3    8    0", GAME),
        ("   0  1  2\n0  1  6  4\n1  7  2  5\n2  3  8  0", GAME),
        (
            "| bid | 10 | 20 | 30 |\n|---|---|---|---|\n| **a** | 1 | 6 | 4 |\n| b | 7 | 2 | 5 |\n| c | 3 | 8 | 0 |",
            GAME,
        ),
        (",a,b,c\n,-,-,-\nu,1,6,4\nm,7,2,5\nd,3,8,0", GAME),
        ("A,B,C\n,7,4,A\n3,,6,B\n6,4,,C", CHART),
        (",Red,Red,Blue\n,hi,lo,hi\nu,1,6,4\nm,7,2,5\nd,3,8,0", GAME),
        ("#,name,a,b,c\n1,u,1,6,4\n2,m,7,2,5\n3,d,3,8,0", GAME),
        (",a,b,c\nu,1,6,4,,Games:,120\nm,7,2,5\nd,3,8,0\n\nSource: our league,2024", GAME),
        (",a,b,c,,Row min\nu,1,6,4,,1\nm,7,2,5,,2\nd,3,8,0,,0\nColumn max,7,8,5", GAME),
        ("deck,Average,a,b,c\nu,3.67,1,6,4\nm,4.67,7,2,5\nd,3.67,3,8,0", GAME),
        (",l,r\nu,(1, -1),(6, -6)\nd,(7, -7),(2, -2)", "1 6; 7 2"),
        ("1,-1 6,-6\n7,-7 2,-2", "1 6; 7 2"),
        (",A,B,C\nA,-,7:3,4:6\nB,3:7,-,6:4\nC,6:4,4:6,-", CHART),
        (",A,B,C\nA,,7-3,4-6\nB,,,6-4\nC,,,", CHART),
        (",A,B,C\nA,,,\nB,3-7,,\nC,6-4,4-6,", CHART),
        (",A,B,C\nA,5,7,4\nB,,5,6\nC,,,5", CHART),
        (",A,B,C\nA,x,7,4\nB,3,x,6\nC,6,4,x", CHART),
        (",7,4\n3,,6\n6,4,", CHART),
        (",C,A,B\nA,4,,7\nB,6,3,\nC,,6,4", "4 5 7; 6 3 5; 5 6 4"),
        ("p,q,score,note\nA,B,7-3,close\nB,C,6-4,\nA,C,4-6,", CHART),
        (",me,you,won\n0,A,B,7\n1,B,A,3\n2,A,C,4\n3,C,A,6\n4,B,C,6\n5,C,B,4", CHART),
        (",a,b,c\nu,1,6,4\nm,7,2,5\nd,3,8,0\nSource: [12]", GAME),
        ("[2024]\n1,6,4\n7,2,5\n3,8,0", GAME),
        ("range = [-3, 9]\n\n,a,b,c\nu,1,6,4\nm,7,2,5\nd,3,8,0", GAME),
        ("   a  b  c\nu  1  6  4\nm  7  2  5\nd  3  8  0\n\n[3 rows x 3 columns]", GAME),
        ("In [3]: A\nOut[3]:\narray([[1, 6],\n       [7, 2]])", "1 6; 7 2"),
        ("   l      r\nu  1 000  6 500\nd  7 250  2 000", "1000 6500; 7250 2000"),
        ("A = [(1, -1), (-1, 1)]", "1 -1; -1 1"),
        ("A = [\n (1, 6, 4),\n (7, 2, 5),\n (3, 8, 0),\n]", GAME),
        ("[(1, -1), (6, -6)]\n[(7, -7), (2, -2)]", "1 6; 7 2"),
        ("G =\n\n  Columns 1 through 2\n\n 1 6\n 7 2\n 3 8\n\n  Column 3\n\n 4\n 5\n 0\n\nTook 2 s\n>> ", GAME),
        ("G =\n Columns 1 and 2:\n 1 6\n 7 2\n 3 8\n Column 3:\n 4\n 5\n 0", GAME),
        ("G =\n\n   1.0e+03 *\n\n 0.0010 6.0000\n -0.0070 0", "1 6000; -7 0"),
        ("   l      r\nu  1, -1  6, -6\nd  7, -7  2, -2", "1 6; 7 2"),
        ("   A      B      C\nA  5 - 5  7 - 3  4 - 6\nB  3 - 7  5 - 5  6 - 4\nC  6 - 4  4 - 6  5 - 5", CHART),
        ("   l     r\nu  50 %  25 %\nd  75 %  100 %", "0.5 0.25; 0.75 1"),
        ("┌───┬───┬───┐\n│   │ l │ r │\n╞═══╪═══╪═══╡\n│ u ┆ 1 ┆ 6 │\n│ d ┆ 7 ┆ 2 │\n└───┴───┴───┘", "1 6; 7 2"),
        (",l,r\nu,½,1½\nd,-¼,2", "0.5 1.5; -0.25 2"),
        ("3 3\n- 7 4\n3 - 6\n6 4 -\n-5 -7 -4\n-3 -5 -6\n-6 -4 -5", CHART),
        // These only look like something else.
        (",1 (low),2 (high)\n1 (low),1,6\n2 (high),7,2", "1 6; 7 2"),
        ("c (1,-1) (6,-6)\nd (7,-7) (2,-2)", "1 6; 7 2"),
        ("Spring, 2024 league\n\n  l r\nu 1 6\nd 7 2\n\nBy the club, 3 rounds in all", "1 6; 7 2"),
        ("u 1,5 2,5 3\nd 0,5 3,5 4", "1.5 2.5 3; 0.5 3.5 4"),
        ("1 (6) (4) 2\n(7) 2 5 (3)", "1 -6 -4 2; -7 2 5 -3"),
        ("   A B C\nA  - 7 4\nB  3 - 6\nC  6 4 -", CHART),
        (" 1 -6  4 -2\n 7 -2  5 -3", "1 -6 4 -2; 7 -2 5 -3"),
        ("1,-1,-1,1\n-1,1,1,-1", "1 -1 -1 1; -1 1 1 -1"),
        (",l,r\n1*,1,6\n2*,7,2", "1 6; 7 2"),
        ("1/2,1/3\n2/5,3/4", "0.5 0.3333333333333333; 0.4 0.75"),
        ("1,5;2,25\n0,5;3,5", "1.5 2.25; 0.5 3.5"),
        (",Ann,Bob,Max\nAnn,1,6,4\nBob,7,2,5\nMax,3,8,0", GAME),
        ("1,6,1\n7,2,2\n3,8,3", "1 6 1; 7 2 2; 3 8 3"),
        (",b1,b2,b3\na1,1,6,1\na2,7,2,2\na3,3,8,3", "1 6 1; 7 2 2; 3 8 3"),
        (",1-2,3-4\n5-6,1,6\n7-8,7,2", "1 6; 7 2"),
    ];
    let misread = cases.into_iter().filter_map(|(text, expected)| match read(text) {
        Ok(game) if cells(&game) == matrix(expected) && game.warnings().count() == 0 => None,
        Ok(game) => Some(format!("{text:?}: {:?} {:?}", game.table_reading(), game.warnings().next())),
        Err(error) => Some(format!("{text:?}: {error}")),
    });
    assert_eq!(misread.collect::<Vec<_>>().join("\n"), "");
}

#[test]
fn the_first_option_that_a_refusal_offers_settles_it() {
    let cases = [
        (",A,B,C,Summe\nA,5,7,4,16\nB,3,5,6,14\nC,6,4,5,15", CHART),
        (",A,B,C,Zeilenschnitt\nA,5,7,4,5.33\nB,3,5,6,4.67\nC,6,4,5,5", CHART),
        (",A,B,C,Overall\nA,5,7,4,5.1\nB,3,5,6,4.2\nC,6,4,5,5.6", CHART),
        (",A,B,C,Games\nA,5,7,4,120\nB,3,5,6,95\nC,6,4,5,210", CHART),
        ("5/5,7/3\n3/7,5/5", "5 7; 3 5"),
        (",A,B,C\nA,,7,4\nB,,,6\nC,,,", CHART),
        (",A,B,C\nA,5,7,4\nB,3,5,6\nC,6,4,", CHART),
        ("a,b,won,games\nA,x,1,30\nA,y,6,31\nB,x,7,25\nB,y,2,40", "1 6; 7 2"),
        ("0,0,1\n0,1,6\n1,0,7\n1,1,2", "1 6; 7 2"),
        ("9,9\n8,1\nSecond round\n7,2\n1,6", "7 2; 1 6"),
        ("u,1,6,4\nm,7,2,5\nd,3,8,0\nGames,120", GAME),
        (",a,b,c,Total,Games\nu,1,6,4,11,120\nm,7,2,5,14,95\nd,3,8,0,11,210", GAME),
        (",l,r,Mix\nu,1,6,0.5\nd,7,2,0.5\nMix,0.4,0.6,", "1 6; 7 2"),
        (",l,l,r,r\nu,1,9,6,4\nd,7,3,2,8", "1 6; 7 2"),
        (",l,r\nu,1,6\nu,-1,-6\nd,7,2\nd,-7,-2", "1 6; 7 2"),
    ];
    for (text, expected) in cases {
        // Some of these are clear enough to be read as they are.
        let game = read(text).or_else(|error| {
            let options = offered(&error.to_string(), &ReadOptions::default());
            SequenceForm::read(text.as_bytes(), options.first().ok_or(error)?)
        });
        assert_eq!(game.map(|game| cells(&game)).map_err(|error| error.to_string()), Ok(matrix(expected)), "{text:?}");
    }
    for text in ["(3,3),(0,5)\n(5,0),(1,1)", "2 3\n1 2 3\n4 5 6\n1 2 3\n4 5 6", "A = [1 2; 3 4]\nB = [1 2; 3 4]"] {
        assert_eq!(read(text).unwrap_err().kind(), ErrorKind::NotConstantSum, "{text:?}");
    }
}

#[test]
fn the_option_that_a_warning_offers_settles_it() {
    let cases = [
        ("1,-1,6,-6\n7,-7,2,-2", "1 6; 7 2"),
        (",l,r,Mix\nu,1,6,0.5\nd,7,2,0.5", "1 6; 7 2"),
        ("Round 2\n1,6,4", "1 6 4"),
        ("u,1,see note 3\nd,7", "1; 7"),
    ];
    for (text, expected) in cases {
        let options = offered(read(text).unwrap().warnings().next().unwrap(), &ReadOptions::default());
        let game = SequenceForm::read(text.as_bytes(), &options[0]).unwrap();
        assert_eq!((cells(&game), game.warnings().count()), (matrix(expected), 0), "{text:?}");
    }
    assert!(read("1. 1 6\n2. 7 2").unwrap().warnings().any(|warning| warning.contains("first column")));
    let with_counts = read(",l,r\nu,1,6\nu,90,80\nd,7,2\nd,75,60").unwrap();
    assert_eq!(with_counts.warnings().collect::<Vec<_>>(), ["each label covers two rows, and both are played"]);
}

#[test]
fn what_fills_a_gap_must_agree_with_the_second_matrix() {
    let filled_with = |payoff: f64| {
        let mut options = ReadOptions::default();
        options.empty = Some(payoff);
        SequenceForm::read("2 3\n1 6 4\n7 - 5\n-1 -6 -4\n-7 -2 -5".as_bytes(), &options)
    };
    assert_eq!(cells(&filled_with(2.0).unwrap()), matrix("1 6 4; 7 2 5"));
    assert_eq!(filled_with(0.0).unwrap_err().kind(), ErrorKind::NotConstantSum);
}

#[test]
fn numbers_with_errors_or_counts_are_never_read_in_silence() {
    let annotations = [".5 ± 0.1", "±2", " +/- 1", "% (120)", " (12)", " (n=12)", " [1.5]", " pts"];
    let mut misread = Vec::new();
    for annotation in annotations {
        for delimiter in [",", ", ", ";", "\t", " | ", "  ", " "] {
            // Each bit adds a header, labels, an empty diagonal or a column of counts, or takes a strategy away.
            for layout in 0..32 {
                let [header, labels, diagonal, counts, small] = [1, 2, 4, 8, 16].map(|bit| layout & bit != 0);
                let size = if small { 2 } else { 3 };
                let line = |label: String, cells: Vec<String>, count: String| {
                    let parts = labels.then_some(label).into_iter().chain(cells).chain(counts.then_some(count));
                    parts.collect::<Vec<_>>().join(delimiter) + "\n"
                };
                let names = || line(String::new(), ('a'..).take(size).map(String::from).collect(), "N".into());
                let mut text = header.then(names).unwrap_or_default();
                for (row, payoffs) in matrix(GAME).iter().take(size).enumerate() {
                    let cell = |column: usize| match diagonal && row == column {
                        true => "-".to_owned(),
                        false => format!("{}{annotation}", payoffs[column]),
                    };
                    text += &line(format!("Deck {}", row + 1), (0..size).map(cell).collect(), format!("12{row}"));
                }
                misread.extend(read(&text).is_ok_and(|game| game.warnings().count() == 0).then_some(text));
            }
        }
    }
    assert_eq!(misread, [""; 0]);
}

#[test]
fn no_part_of_a_table_is_dropped_in_silence() {
    let cases = [
        ("  a b c\nu 1 6 4\nm 7 2 5\n  d\nu 3\nm 8", "line 5", "come again"),
        ("1 & 6 & 4\n7 & 2 & 5", "line 1", "payoffs too"),
        ("1,6,4*\n7,2,5*\n3,8,0", "line 1", "4*"),
        ("1*,6,4\n7*,2,5\n3,8,0", "line 1", "1*"),
        (",l,r\nu,50% (120),60% (80)\nd,40% (80),50% (10)", "line 2, column 2", "50% (120)"),
        ("   l        r\nu  50 (12)  60 (8)\nd  40 (8)   55 (10)", "line 2, column 2", "(12)"),
        (",l,r\nu,1.0 ± 0.1,2.0 ± 0.1\nd,3 ± 1,4 ± 1", "line 2, column 2", "1.0 ± 0.1"),
        ("Deck A,50% (120),60% (80)\nDeck B,40% (80),50% (10)", "line 1, column 2", "50% (120)"),
        (",l,r,Games\nu,1±2,6±2,120\nd,7±2,2±2,95", "line 2, column 2", "1±2"),
        ("A <- matrix(c(1,6,4,7,2,5), nrow=3)", "line 1", "R code"),
        ("A <- rbind(\n c(1, 6, 4),\n c(7, 2, 5))", "line 2", "R code"),
        ("A = np.array(((1,6,4),\n(7,2,5)))", "line 1", "round brackets"),
        ("2 3\n1 6 4\n7 2 5\n-1 -6 -4\n-7 - -5", "line 5, column 2", "\"-\""),
        ("2 3\n1 6 4\n7 - 5\n-1 -6 -4\n-7 -2 -5", "line 3, column 2", "empty"),
        ("A = [1 6; 7 2]\nB = [-1 -6 0; -7 -2 0]", "line 2", "is 2 x 3, but the first is 2 x 2"),
        ("1,6,∞\n7,2,∞", "line 1", "∞"),
        ("   l     r\nu  3, 3  0, 5\nd  5, 0  1, 1", "line 2", "not constant-sum"),
        ("Columns 1 through 2\n1 6\n7 2\nColumn 4\n4\n5", "line 4", "column 3"),
        ("Columns 1 through 2\n1 6\n7 2\nColumn 3\n4", "line 4", "1 rows"),
        ("Columns 1 through 2\n1 6\n7\nColumn 3\n4\n5", "line 3", "columns 1 to 2"),
    ];
    for (text, place, cause) in cases {
        let message = read(text).map(|game| cells(&game)).expect_err(text).to_string();
        assert!(message.contains(place) && message.contains(cause), "{text:?}: {message}");
    }
}

#[test]
fn a_reading_says_what_it_left_out_and_no_labels_means_none() {
    let game = read("League\n,A,B,C,Total,Note\nA,,7,4,11,new\nB,3,,6,9\nC,6,4,,10\nBy the club").unwrap();
    let expected = "3 x 3 numbers at B3:D5; labels: both; left out: column E (sums), line 1 (above the table), \
        line 6 (below the table), column F (beside the table); empty cells filled: 3 as in a chart whose total is 10";
    assert_eq!((game.table_reading().unwrap().as_str(), game.title()), (expected, "League"));
    assert_eq!(solve_to(&game, 1e-9).evaluation.value.round(), 5.0);
    assert_eq!(read("A,5,7,4\nB,3,5,6\nC,6,4,5").unwrap().action_label(Player::Two, 0, 2), "C");

    let mut options = ReadOptions::default();
    options.labels = Some(TableLabels::None);
    let unlabelled = |text: &str| SequenceForm::read(text.as_bytes(), &options);
    for (text, expected) in
        [("a,b\n1,5,6\n2,7,8", "1 5 6; 2 7 8"), ("a,b,c\n0,0,1\n0,1,2\n1,0,3\n1,1,4", "0 0 1; 0 1 2; 1 0 3; 1 1 4")]
    {
        let game = unlabelled(text).unwrap();
        assert_eq!((cells(&game), game.action_label(Player::Two, 0, 0)), (matrix(expected), "1".into()));
    }
    assert_eq!(unlabelled("u,1,2\nd,3,4").unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn other_formats_are_refused_by_name() {
    let files: [(&[u8], &str); 6] = [
        (b"%PDF-1.7\n1 2", "PDF"),
        (b"#AGG\n2\n", "action-graph"),
        (b"%%MatrixMarket matrix array real general\n2 2\n1\n2\n3\n4", "Matrix Market"),
        (b"\\begin{tabular}{cc}\n1 & 2", "LaTeX"),
        (b"[{\"a\": 1}]", "JSON"),
        (b"\x80\x04\x95", "pickle"),
    ];
    for (file, name) in files {
        assert!(read(file).unwrap_err().to_string().contains(name), "{name}");
    }
}
