//! Random matrices in random mixes of layouts. Each comes back exactly or is refused, and none differs in silence.

use fastrand::Rng;
use treeplex::{ReadOptions, SequenceForm};

use crate::layouts::offered;
use crate::tables::cells;

const NAMES: [&str; 8] = ["Fox", "Owl", "Elk", "Max", "Yak", "Asp", "Emu", "Cod"];
const OTHER_NAMES: [&str; 8] = ["left", "right", "high", "low", "wait", "rush", "hide", "feint"];
const TITLES: [&str; 8] = [
    "Payoffs",
    "[2024]",
    "G =",
    "Patrol payoffs, spring",
    "Table 3",
    "Results of the 2024 season",
    "Matchups:",
    "# saved by a script",
];
const NOTES: [&str; 5] =
    ["Source: [12]", "From the autumn league", "Source: page 12 of the report", "n = 120 games", "* few games"];
const MARGINS: [[&str; 2]; 4] =
    [["Total", "Gesamt"], ["Average", "Schnitt"], ["Row minimum", "Peor"], ["Best", "H\u{f6}chstwert"]];

type Cells = Vec<Vec<String>>;

struct Case {
    random: Rng,
    matrix: Vec<Vec<f64>>,
    /// Whether each cell and its mirror image add up to 100.
    is_chart: bool,
}

impl Case {
    fn new(seed: u64) -> Self {
        let mut random = Rng::with_seed(seed);
        let (is_chart, rows) = (random.u8(..3) == 0, random.usize(2..8));
        let columns = if is_chart { rows } else { random.usize(2..8) };
        let (range, divisor) = if is_chart {
            (5..96, 1.0)
        } else {
            random.choice([(-9..10, 1.0), (0..100, 1.0), (-400..400, 4.0)]).unwrap()
        };
        let mut draw = |_| f64::from(random.i32(range.clone())) / divisor;
        let mut matrix: Vec<Vec<f64>> = (0..rows).map(|_| (0..columns).map(&mut draw).collect()).collect();
        for (row, column) in (0..rows).flat_map(|row| (0..=row).map(move |column| (row, column))).filter(|_| is_chart) {
            matrix[row][column] = if row == column { 50.0 } else { 100.0 - matrix[column][row] };
        }
        Self { random, matrix, is_chart }
    }

    fn one_in(&mut self, count: u8) -> bool {
        self.random.u8(..count) == 0
    }

    fn names(&self) -> [Vec<String>; 2] {
        let first = |names: [&str; 8], count: usize| names[..count].iter().map(|name| name.to_string()).collect();
        [first(NAMES, self.matrix.len()), first(if self.is_chart { NAMES } else { OTHER_NAMES }, self.matrix[0].len())]
    }

    fn text(&mut self) -> String {
        let table = match self.random.u8(..10) {
            0 => return self.pasted(),
            1 => self.sized(),
            2 | 3 => self.listed(),
            _ => self.charted(),
        };
        let mut lines = self.lines(table);
        if self.one_in(2) {
            lines.insert(0, self.random.choice(TITLES).unwrap().to_owned() + if self.one_in(2) { "\n" } else { "" });
        }
        if self.one_in(3) {
            lines.push(if self.one_in(2) { "\n" } else { "" }.to_owned() + self.random.choice(NOTES).unwrap());
        }
        lines.join(if self.one_in(4) { "\r\n" } else { "\n" })
    }

    fn numbers(&self) -> Cells {
        self.matrix.iter().map(|row| row.iter().map(f64::to_string).collect()).collect()
    }

    fn pasted(&mut self) -> String {
        let styles = [
            ("[[", ", ", "], [", "]]"),
            ("array([[", ", ", "],\n       [", "]])"),
            ("[[", " ", "]\n [", "]]"),
            ("G = [", " ", "; ", "];"),
        ];
        let (open, between_cells, between_rows, close) = self.random.choice(styles).unwrap();
        let rows: Vec<String> = self.numbers().iter().map(|row| row.join(between_cells)).collect();
        format!("{open}{}{close}", rows.join(between_rows))
    }

    fn sized(&mut self) -> Cells {
        let mut table = vec![vec![self.matrix.len().to_string(), self.matrix[0].len().to_string()]];
        table.extend(self.numbers());
        if self.one_in(2) {
            table.extend(self.matrix.iter().map(|row| row.iter().map(|payoff| (0.0 - payoff).to_string()).collect()));
        }
        table
    }

    /// After the first row and column, which fix the strategies' order, the pairs come in any order.
    fn listed(&mut self) -> Cells {
        let (names, is_numbered, has_games) = (self.names(), self.one_in(3), self.one_in(3));
        let name = |axis: usize, index: usize| if is_numbered { index.to_string() } else { names[axis][index].clone() };
        let mut pairs: Vec<(usize, usize)> =
            (0..names[0].len()).flat_map(|row| (0..names[1].len()).map(move |column| (row, column))).collect();
        self.random.shuffle(&mut pairs);
        pairs
            .sort_by_key(|&(row, column)| if row.min(column) == 0 && !is_numbered { row + column } else { usize::MAX });
        let mut table = vec![["deck", "opponent", "result"].map(String::from).to_vec()];
        table.extend(
            pairs
                .iter()
                .map(|&(row, column)| vec![name(0, row), name(1, column), self.matrix[row][column].to_string()]),
        );
        for (index, row) in table.iter_mut().enumerate().filter(|_| has_games) {
            row.push(if index == 0 { "games".to_owned() } else { self.random.u32(100..900).to_string() });
        }
        table.split_off(usize::from(self.one_in(4)))
    }

    fn charted(&mut self) -> Cells {
        let (mut table, [mut row_names, mut column_names]) = (self.numbers(), self.names());
        let (has_stub, has_header, are_pairs) = (!self.one_in(4), !self.one_in(4), self.one_in(3));
        let style = self.random.usize(..if self.is_chart { 4 } else { 1 });
        for (cell, payoff) in table.iter_mut().flatten().zip(self.matrix.concat()).filter(|_| are_pairs) {
            let other = if self.is_chart { 100.0 } else { 0.0 } - payoff;
            *cell = [
                format!("({payoff}, {other})"),
                format!("{payoff}-{other}"),
                format!("{payoff}/{other}"),
                format!("{payoff},{other}"),
            ][style]
                .clone();
        }
        let has_gaps = self.is_chart && has_stub && has_header && self.one_in(2);
        let (mark, side) = (self.random.choice(["", "-"]).unwrap(), self.random.choice([-1, 0, 0, 1]).unwrap());
        let keeps_diagonal = side != 0 && self.one_in(2);
        for (row, cells) in table.iter_mut().enumerate().filter(|_| has_gaps) {
            let is_gap = |column: usize| if row == column { !keeps_diagonal } else { row.cmp(&column) as i32 == side };
            cells
                .iter_mut()
                .enumerate()
                .filter(|&(column, _)| is_gap(column))
                .for_each(|(_, cell)| *cell = mark.to_owned());
        }
        if has_stub && has_header && !has_gaps && !are_pairs {
            self.add_margins(&mut table, [&mut row_names, &mut column_names]);
        }
        if has_header && self.one_in(5) {
            column_names.push("Notes".to_owned());
            table
                .iter_mut()
                .enumerate()
                .for_each(|(row, cells)| cells.push(if row % 2 == 0 { "recheck" } else { "" }.to_owned()));
        }
        table.iter_mut().zip(row_names).filter(|_| has_stub).for_each(|(cells, name)| cells.insert(0, name));
        column_names.splice(..0, has_stub.then(|| self.random.choice(["", "", "Deck"]).unwrap().to_owned()));
        let groups =
            (0..column_names.len()).map(|column| if column == 1 { "Opponent" } else { "" }.to_owned()).collect();
        table.splice(
            ..0,
            [(has_stub && self.one_in(5)).then_some(groups), Some(column_names)]
                .into_iter()
                .flatten()
                .filter(|_| has_header),
        );
        table
    }

    fn add_margins(&mut self, table: &mut Cells, [row_names, column_names]: [&mut Vec<String>; 2]) {
        let margin = |kind: usize, line: Vec<f64>| {
            let (sum, least, most) = (
                line.iter().sum::<f64>(),
                line.iter().copied().reduce(f64::min),
                line.iter().copied().reduce(f64::max),
            );
            [
                sum.to_string(),
                format!("{:.2}", sum / line.len() as f64),
                least.unwrap().to_string(),
                most.unwrap().to_string(),
            ][kind]
                .clone()
        };
        for _ in 0..self.random.choice([0, 0, 1, 1, 2]).unwrap() {
            let kind = self.random.usize(..4);
            column_names.push(self.random.choice(MARGINS[kind]).unwrap().to_owned());
            table.iter_mut().zip(&self.matrix).for_each(|(cells, row)| cells.push(margin(kind, row.clone())));
        }
        if self.one_in(4) {
            let kind = self.random.usize(..4);
            row_names.push(self.random.choice(MARGINS[kind]).unwrap().to_owned());
            table.push(
                (0..self.matrix[0].len())
                    .map(|column| margin(kind, self.matrix.iter().map(|row| row[column]).collect()))
                    .collect(),
            );
            table.last_mut().unwrap().resize(column_names.len(), String::new());
        }
    }

    fn lines(&mut self, table: Cells) -> Vec<String> {
        let quote = |cell: &String| if cell.contains(',') { format!("\"{cell}\"") } else { cell.clone() };
        let style = self.random.usize(..5);
        let line = |cells: &Vec<String>| match style {
            0 => cells.iter().map(quote).collect::<Vec<_>>().join(","),
            1 => cells.join(";"),
            2 => cells.join("\t"),
            3 => format!("| {} |", cells.join(" | ")),
            _ => cells.iter().map(|cell| format!("{cell:>20}")).collect(),
        };
        table.iter().map(line).collect()
    }
}

/// Whether the options that a message offers lead to the matrix, perhaps through another refusal.
fn is_settled(text: &str, message: &str, given: &ReadOptions, matrix: &[Vec<f64>]) -> bool {
    let mut offers = offered(message, given);
    // The total in a message is only an example, and a user knows their own.
    offers.iter_mut().for_each(|options| options.total = options.total.and(Some(100.0)));
    offers.iter().filter(|options| *options != given).any(|options| {
        match SequenceForm::read(text.as_bytes(), options) {
            Ok(game) => cells(&game) == matrix,
            Err(error) => *given == ReadOptions::default() && is_settled(text, &error.to_string(), options, matrix),
        }
    })
}

#[test]
fn no_dressed_matrix_comes_back_different_in_silence() {
    const CASES: usize = 4000;
    let (mut exact, mut faults, none) = (0, Vec::new(), ReadOptions::default());
    for seed in 0..CASES {
        let mut case = Case::new(seed as u64);
        let text = case.text();
        let message = match crate::read(&text) {
            Ok(game) if cells(&game) == case.matrix => {
                exact += 1;
                continue;
            }
            Ok(game) => game.warnings().collect::<Vec<_>>().join("; "),
            Err(error) => error.to_string(),
        };
        if !is_settled(&text, &message, &none, &case.matrix) {
            faults.push(format!("seed {seed}: {message}\n{text}"));
        }
    }
    faults.sort_by_key(String::len);
    assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(25)].join("\n\n"));
    assert!(exact > CASES * 3 / 4, "only {exact} were read without help");
}
