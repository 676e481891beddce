//! Payoff matrices as CSV, TSV and NumPy files.

use treeplex::{DecimalMark, ErrorKind, Player, ReadOptions, SequenceForm, TableLabels};

use crate::read;

const MATRIX: [[f64; 3]; 2] = [[1.5, -0.5, 2.0], [-1.0, 1250.0, 0.25]];

pub fn cells(game: &SequenceForm) -> Vec<Vec<f64>> {
    let [rows, columns] = Player::BOTH.map(|player| game.treeplex(player).sequences() - 1);
    let mut cells = vec![vec![0.0; columns]; rows];
    game.payoff_entries().into_iter().for_each(|(row, column, payoff)| cells[row - 1][column - 1] += payoff);
    cells
}

fn labels(game: &SequenceForm) -> [String; 2] {
    Player::BOTH.map(|player| game.action_label(player, 0, 1).into_owned())
}

#[test]
fn tables_read_the_same_however_they_were_saved() {
    let unlabelled = [
        "1.5,-0.5,2\n-1,1250,0.25",
        "\u{feff}1.5,-0.5,2\r\n-1,1250,0.25\r\n",
        "1.5\t-0.5\t2\r-1\t1250\t0.25\r",
        "1,5;-0,5;2\n-1;1.250;0,25\n",
        "sep=;\n1.5;-0.5;2\n-1;1,250;.25\n",
        "\"1,5\",\"-0,5\",2\n-1,\"1 250\",\"0,25\"\n",
        "3/2, \u{2212}1/2, \"2\"\n\u{2013}1, 1.25e3, 25%\n",
        "$1.50,($0.50),$2\n-$1,\"$1,250.00\",+0.25\n",
        "Payoffs for 2024\n\n,,\n1.5,-0.5,2,,\n\n-1,1250,0.25,,\n,,\n",
        "# written by savetxt\n  1.5   -0.5     2\n   -1   1250  0.25\n",
        ",,,\n,1.5,-0.5,2\n,-1,1250,0.25\n",
    ];
    for text in unlabelled {
        let game = read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!((cells(&game), game.warnings().count()), (MATRIX.map(Vec::from).to_vec(), 0), "{text:?}");
    }
    let labelled = [
        (",a,b,c\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "b"]),
        ("row\\column,a,b,c\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "b"]),
        ("a,b,c\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "b"]),
        ("A title; with a mark\n\n,a,\"b, or; so\",c\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "b, or; so"]),
        ("Round, 3\n,a,b,c\n,EUR,EUR,EUR\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "b"]),
        ("a,b,c\n1.5,-0.5,2\n-1,1250,0.25", ["2", "b"]),
        ("up,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "2"]),
        (",0,1,2\n0,1.5,-0.5,2\n1,-1,1250,0.25", ["1", "1"]),
        (",10,20,30\nup,1.5,-0.5,2\ndown,-1,1250,0.25", ["down", "20"]),
    ];
    for (text, expected) in labelled {
        let game = read(text).unwrap_or_else(|error| panic!("{text:?}: {error}"));
        assert_eq!(
            (cells(&game), labels(&game)),
            (MATRIX.map(Vec::from).to_vec(), expected.map(String::from)),
            "{text:?}"
        );
    }
    assert_eq!(cells(&read("1,2,3\n4,5,6").unwrap()), [[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]);
    assert_eq!(cells(&read("7\n8").unwrap()), [[7.0], [8.0]]);
}

#[test]
fn what_could_be_read_two_ways_names_the_option_that_settles_it() {
    let both: fn(&mut ReadOptions) = |options| options.labels = Some(TableLabels::Both);
    let doubts = [
        (",10,20\n5,1,-1\n7,-2,3", "`labels", both, [[1.0, -1.0], [-2.0, 3.0]]),
        ("bid,1,2\nlow,1,-1\nhigh,-2,3", "`labels", both, [[1.0, -1.0], [-2.0, 3.0]]),
        ("id,a,b\n1,1,-1\n2,-2,3", "`labels", both, [[1.0, -1.0], [-2.0, 3.0]]),
        (",a,b\nup,1,-1\nTotal,-2,3", "`labels", both, [[1.0, -1.0], [-2.0, 3.0]]),
        (
            "1,250\t-1\n-2\t3",
            "`decimal",
            |options| options.decimal = Some(DecimalMark::Comma),
            [[1.25, -1.0], [-2.0, 3.0]],
        ),
        (
            "1.250;-1\n-2;3",
            "`decimal",
            |options| options.decimal = Some(DecimalMark::Comma),
            [[1250.0, -1.0], [-2.0, 3.0]],
        ),
    ];
    for (text, flag, settle, expected) in doubts {
        let error = read(text).unwrap_err();
        assert!(error.kind() == ErrorKind::Ambiguous && error.to_string().contains(flag), "{text:?}: {error}");
        let mut options = ReadOptions::default();
        settle(&mut options);
        assert_eq!(cells(&SequenceForm::read(text.as_bytes(), &options).unwrap()), expected);
    }
    for text in ["0,1,2\n5,-1,3\n-2,4,0", "bid,10,20\nlow,1,-1\nhigh,-2,3", "price,a,b\n10,1,2\n20,3,4\n30,5,6"] {
        assert!(read(text).unwrap().warnings().any(|warning| warning.contains("`labels")), "{text:?}");
    }
}

#[test]
fn faulty_tables_are_refused_with_their_line() {
    let faults = [
        ("1,2\n\n3\n", 3),
        ("1,2\n3,4,5\n", 2),
        ("1,2\n3,nan\n", 2),
        ("1,x\n3,4\n", 1),
        ("inf,inf\n3,4\n", 1),
        ("1,,2\n3,4,5\n", 1),
        ("1;2,5\n3;4.5\n", 2),
        ("up,1\ndown,1,2,3,4\nacross,5,6,7,8\n", 2),
        (",a,b,c\nup,1,2,\ndown,3,4,\n", 1),
        ("1,2\n3,4\n5 pts,6 pts\n", 3),
        ("a,b,v\nx,x,1\nx,y,2\ny,x,3\ny,y,4\nx,y,5", 6),
        ("[[1, 2, ..., 3],\n [4, 5, ..., 6]]", 1),
        ("A = [[1, 2],\n [3, 4]", 1),
        ("A = np.array([[1, 2], [3, 4]]).T", 1),
        ("\"(3,-3)\",\"(1,-1)\"\n1,2\n3,x", 3),
        ("", 1),
    ];
    for (text, line) in faults {
        let error = read(text).unwrap_err();
        assert_eq!((error.kind(), error.line()), (ErrorKind::Malformed, Some(line)), "{text:?}: {error}");
    }
}

#[test]
fn a_column_with_nothing_but_its_name_is_played_once() {
    let mut options = ReadOptions::default();
    options.labels = Some(TableLabels::Both);
    let read = |options: &ReadOptions| SequenceForm::read(&b"A\n1 -3\n5\n"[..], options);
    assert_eq!(read(&options).unwrap_err().line(), Some(3));
    options.empty = Some(0.5);
    assert_eq!(cells(&read(&options).unwrap()), [[0.5]]);
}

fn npy(description: &str, order: &str, shape: &str, data: &[u8]) -> Vec<u8> {
    let header = format!("{{'descr': {description}, 'fortran_order': {order}, 'shape': {shape}, }}\n");
    [b"\x93NUMPY\x01\x00".as_slice(), &(header.len() as u16).to_le_bytes(), header.as_bytes(), data].concat()
}

#[test]
fn numpy_matrices_read_in_any_order_and_real_type() {
    let by_row = MATRIX.concat();
    let by_column = (0..6).map(|cell| MATRIX[cell % 2][cell / 2]);
    let files = [
        std::fs::read(crate::common::fixture("matrix.npy")).unwrap(),
        npy("'>f8'", "False", "(2, 3)", &by_row.iter().flat_map(|cell| cell.to_be_bytes()).collect::<Vec<_>>()),
        npy("'<f4'", "True", "(2, 3)", &by_column.flat_map(|cell| (cell as f32).to_le_bytes()).collect::<Vec<_>>()),
    ];
    for file in files {
        assert_eq!(cells(&read(file).unwrap()), MATRIX);
    }
    assert_eq!(cells(&read(npy("'|i1'", "False", "(1, 2)", &[255, 3])).unwrap()), [[-1.0, 3.0]]);

    let faults = [
        (npy("'<f8'", "False", "(100000, 100000)", &[0; 8]), "8 bytes follow"),
        (npy("'<f8'", "False", "(99999999999, 99999999999)", &[]), "claims more"),
        (npy("'<f8'", "False", "(1,)", &[0; 8]), "1 dimensions"),
        (npy("'<f8'", "False", "(0, 3)", &[]), "empty"),
        (npy("'<c8'", "False", "(1, 1)", &[0; 8]), "real numbers"),
        (npy("'|O'", "False", "(1, 1)", b"pickled"), "astype(float)"),
        (npy("'<U3'", "False", "(1, 1)", &[0; 12]), "astype(float)"),
        (npy("[('a', '<f8')]", "False", "(1, 1)", &[0; 8]), "records"),
        (npy("'<f8'", "False", "(1, 1)", &f64::NAN.to_le_bytes()), "row 1, column 1"),
        (b"\x93NUMPY\x02\x00\xff\xff\xff\xff{".to_vec(), "too long"),
    ];
    for (file, words) in faults {
        let error = read(file).unwrap_err();
        assert!(error.kind() == ErrorKind::Malformed && error.to_string().contains(words), "{error}");
    }
}
