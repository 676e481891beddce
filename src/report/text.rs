//! Tables and numbers, as people read them.

/// Escapes the characters that could steer a terminal, or turn the text around.
pub(crate) fn printable(text: &str) -> String {
    let steers = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.chars().map(|c| if steers(c) { c.escape_default().to_string() } else { c.to_string() }).collect()
}

/// Lines up cells in columns, each made [`printable`].
pub(crate) fn table<const N: usize>(rows: impl IntoIterator<Item = [String; N]>) -> String {
    columns(rows.into_iter().map(Vec::from))
}

/// The same for rows of any length.
pub(crate) fn columns(rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows = Vec::from_iter(rows.into_iter().map(|row| Vec::from_iter(row.iter().map(|cell| printable(cell)))));
    let width = |column| rows.iter().filter_map(|row| row.get(column)).map(|cell: &String| cell.chars().count()).max();
    let widths = Vec::from_iter((0..).map_while(width).map(|width| width.min(80)));
    let line =
        |row: &[String]| row.iter().zip(&widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>();
    rows.iter().map(|row| line(row).trim_end().to_owned()).collect::<Vec<_>>().join("\n")
}

/// A [`table`] under a row of headings.
pub(crate) fn headed_table<const N: usize>(headings: [&str; N], rows: impl IntoIterator<Item = [String; N]>) -> String {
    table(std::iter::once(headings.map(str::to_owned)).chain(rows))
}

/// A [`headed_table`] that Markdown also draws as one.
pub(crate) fn markdown_table<const N: usize>(
    headings: [&str; N],
    rows: impl IntoIterator<Item = [String; N]>,
) -> String {
    let all = [headings.map(str::to_owned), headings.map(|_| "---".to_owned())].into_iter().chain(rows);
    table(all.map(|row| row.map(|cell| format!("| {cell}"))))
}

/// A [`table`] of names and values.
pub(crate) fn facts<'a>(facts: impl IntoIterator<Item = (&'a str, String)>) -> String {
    table(facts.into_iter().map(|(name, value)| [name.to_owned(), value]))
}

/// A payoff to about ten significant digits.
pub(crate) fn payoff(value: f64) -> String {
    if value != 0.0 && !(1e-4..1e10).contains(&value.abs()) {
        return format!("{value:.6e}");
    }
    let decimals = (9 - value.abs().max(1e-1).log10().floor() as i32).max(1) as usize;
    format!("{:.decimals$}", value + 0.0).trim_end_matches('0').trim_end_matches('.').to_owned()
}

/// The fact that stands for the value of a game that has none.
pub(crate) fn payoffs(payoffs: [f64; 2]) -> (&'static str, String) {
    let [one, two] = payoffs.map(payoff);
    (
        "payoffs",
        format!("{one} to player 1 and {two} to player 2; with no constant sum, the game has no value to bound"),
    )
}

pub(crate) fn gains(gains: [f64; 2]) -> (&'static str, String) {
    let [one, two] = gains.map(gap);
    ("gains", format!("{one} for player 1 and {two} for player 2, from a best response"))
}

pub(crate) fn exact_value(value: Option<&str>) -> String {
    value.map_or_else(
        || "not proven".to_owned(),
        |value| format!("{value}, proven by best responses in exact arithmetic"),
    )
}

pub(crate) fn gap(gap: f64) -> String {
    if gap == 0.0 { "0".to_owned() } else { format!("{gap:.2e}") }
}

pub(crate) fn seconds(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{:.2} us", seconds * 1e6),
        ..1.0 => format!("{:.2} ms", seconds * 1e3),
        _ => format!("{seconds:.2} s"),
    }
}
