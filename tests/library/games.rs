//! Games from names, from matrices and from users' own rules.

use approx::assert_abs_diff_eq;
use treeplex::ndarray::{Array2, array};
use treeplex::{ErrorKind, Game, Node, Player, SequenceForm, Treeplex};

use crate::{builtin, sizes, solve_to};

fn refusal(name: &str) -> (ErrorKind, String) {
    let error = SequenceForm::builtin(name).unwrap_err();
    (error.kind(), error.to_string())
}

#[test]
fn mistyped_names_get_the_nearest_one() {
    let mistakes = [
        ("leduck", "`leduc`"),
        ("liars_dice", "`liars-dice`"),
        ("leduc:rank=5", "`ranks`"),
        ("kuhn:cards=1", "2 or more"),
        ("kuhn:cards=3,cards=4", "twice"),
        ("leduc:ranks=1", "three cards"),
        ("pursuit:traces=2", "true or false"),
    ];
    for (name, hint) in mistakes {
        let (kind, message) = refusal(name);
        assert!(kind == ErrorKind::UnknownGame && message.contains(hint), "{message}");
    }
}

#[test]
fn games_that_cannot_fit_are_refused_with_their_need() {
    let huge = "99999999999999999999999";
    let names =
        ["leduc:ranks=100000", "liars-dice:dice=9", "goofspiel:cards=13", "pursuit:rounds=15", "kuhn:cards=10000000"];
    let absurd = ["leduc:raises", "liars-dice:dice", "liars-dice:sides", "goofspiel:cards", "pursuit:rounds"]
        .map(|name| format!("{name}={huge}"));
    for name in names.into_iter().chain(absurd.iter().map(String::as_str)) {
        let (kind, message) = refusal(name);
        assert!(kind == ErrorKind::TooLarge && message.contains("of memory"), "{name}: {message}");
    }
}

#[test]
fn the_smallest_parameters_give_sound_games() {
    let games = [
        ("goofspiel:cards=1", [0, 0, 1, 1], 0.0),
        ("leduc:raises=0", [12, 12, 13, 13], 0.0),
        ("liars-dice:sides=1", [2, 2, 4, 4], 1.0),
        ("pursuit:rounds=1", [1, 1, 5, 10], 0.0),
        ("kuhn:cards=2", [4, 4, 9, 9], 0.0),
    ];
    for (name, expected_sizes, value) in games {
        assert_eq!(sizes(&builtin(name)), expected_sizes, "{name}");
        assert_abs_diff_eq!(solve_to(&builtin(name), 1e-10).evaluation.value, value, epsilon = 1e-9);
    }
}

#[test]
fn a_matrix_and_its_sequence_form_are_the_same_game() {
    let matrix = array![[3.0, -1.0, 4.0], [-2.0, 1.0, 5.0]];
    let treeplexes = [2, 3].map(|actions| {
        let mut treeplex = Treeplex::new();
        assert_eq!(treeplex.add_infoset(0, actions).unwrap(), 1..1 + actions);
        treeplex
    });
    let padded = Array2::from_shape_fn(
        (3, 4),
        |(row, column)| if row * column == 0 { 0.0 } else { matrix[[row - 1, column - 1]] },
    );
    let transposed_storage = matrix.t().as_standard_layout().into_owned();
    let games = [
        SequenceForm::from_matrix(matrix.view()),
        SequenceForm::from_matrix(transposed_storage.t()),
        SequenceForm::from_treeplexes(treeplexes.clone(), padded.view()),
    ];
    for game in games {
        let solution = solve_to(&game.unwrap(), 1e-12);
        assert_abs_diff_eq!(solution.evaluation.value, 1.0 / 7.0, epsilon = 1e-11);
        assert_abs_diff_eq!(solution.strategies[Player::One].probabilities(0)[0], 3.0 / 7.0, epsilon = 1e-10);
    }
    let faults = [
        SequenceForm::from_treeplexes(treeplexes.clone(), matrix.view()),
        SequenceForm::from_entries(treeplexes, [(3, 0, 1.0)]),
        SequenceForm::from_matrix(array![[f64::NAN]].view()),
        SequenceForm::from_matrix(Array2::zeros((0, 3)).view()),
    ];
    assert!(faults.iter().all(|fault| fault.as_ref().unwrap_err().kind() == ErrorKind::Malformed));
    assert!(Treeplex::new().add_infoset(1, 2).is_err() && Treeplex::new().add_infoset(0, 0).is_err());
}

/// A game given by a function from the actions so far to the node.
struct Scripted(fn(&[usize]) -> Node<&'static str>);

impl Game for Scripted {
    type State = Vec<usize>;
    type Infoset = &'static str;

    fn root(&self) -> Vec<usize> {
        Vec::new()
    }

    fn node(&self, actions: &Vec<usize>) -> Node<&'static str> {
        self.0(actions)
    }

    fn child(&self, actions: &Vec<usize>, action: usize) -> Vec<usize> {
        [actions.as_slice(), &[action]].concat()
    }

    fn infoset_label(&self, infoset: &&'static str) -> String {
        (*infoset).to_owned()
    }

    fn action_label(&self, _infoset: &&'static str, action: usize) -> String {
        ["left", "right", "back"][action].to_owned()
    }
}

#[test]
fn faults_in_a_users_game_are_named() {
    fn choose(infoset: &'static str, actions: usize) -> Node<&'static str> {
        Node::Decision { player: Player::One, infoset, actions }
    }
    const END: Node<&str> = Node::Terminal([0.0, 0.0]);
    let games = [
        (
            Scripted(|path| [choose("first", 2), choose("second", 2), END][path.len()].clone()),
            ErrorKind::ImperfectRecall,
            r#"infoset 2 ("second") is reached both after [action 1 "left" at infoset 1] and after [action 2 "right" at infoset 1]"#,
        ),
        (
            Scripted(|path| path.first().map_or(choose("only", 2), |&action| Node::Terminal([action as f64, 0.0]))),
            ErrorKind::NotConstantSum,
            "actions [1] pays 1 and 0",
        ),
        (
            Scripted(|path| match path {
                [] => Node::Chance(vec![0.5, 0.5]),
                [outcome] => choose("blind", 2 + outcome),
                _ => END,
            }),
            ErrorKind::Malformed,
            "3 actions here and 2 elsewhere",
        ),
        (
            Scripted(|path| if path.is_empty() { Node::Chance(vec![0.5, 0.4]) } else { END }),
            ErrorKind::Malformed,
            "total 0.9",
        ),
        (Scripted(|_| choose("stuck", 0)), ErrorKind::Malformed, "no action"),
        (Scripted(|_| Node::Terminal([f64::INFINITY, 0.0])), ErrorKind::Malformed, "not a finite number"),
    ];
    for (game, kind, words) in games {
        let error = SequenceForm::from_game(game).unwrap_err();
        assert!(error.kind() == kind && error.to_string().contains(words), "{error}");
    }
}
