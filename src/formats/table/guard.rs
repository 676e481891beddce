//! Keeps a column of text from being run or retyped by a spreadsheet.
//!
//! Whoever writes a table decides which columns are text, and guards every cell of those. A cell that no spreadsheet
//! would touch is left bare, for the programs that read the same file.

use std::borrow::Cow;

/// In English, German, French, Spanish, Italian, Portuguese and Dutch. Three letters of one are enough for a date.
const MONTHS: &str = "january february march april may june july august september october november december \
    januar jänner februar märz mrz mai juni juli oktober dezember janvier février mars avril juin juillet août \
    septembre octobre novembre décembre enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre \
    diciembre gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre janeiro fevereiro março maio \
    junho julho setembro outubro novembro dezembro januari februari maart mrt mei augustus";
/// What may follow digits in a number, a time or a date.
const SUFFIXES: [&str; 16] =
    ["e", "a", "p", "am", "pm", "t", "z", "de", "年", "月", "日", "時", "分", "년", "월", "일"];
const TRUTHS: [&str; 12] =
    ["true", "false", "wahr", "falsch", "vrai", "faux", "verdadero", "falso", "vero", "verdadeiro", "waar", "onwaar"];

/// Puts an apostrophe before the text, unless it is sure to stay as it is.
pub(crate) fn guard(text: &str) -> Cow<'_, str> {
    let is_formula = text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || text.starts_with(['\t', '\r', '\n']);
    let is_error = text.starts_with('#') && text[1..].starts_with(|c: char| c.is_ascii_alphabetic());
    let is_truth = TRUTHS.iter().any(|truth| truth.eq_ignore_ascii_case(text.trim()));
    if is_formula || is_error || is_truth || would_be_retyped(text) { format!("'{text}").into() } else { text.into() }
}

/// Undoes [`guard`].
pub(crate) fn unguard(cell: &str) -> &str {
    cell.strip_prefix('\'').unwrap_or(cell)
}

/// Text with digits is safe if it is a plain whole number, which reads the same, or has what no number or date has: a
/// `#` in front, or another word.
fn would_be_retyped(text: &str) -> bool {
    let Some(first_digit) = text.find(char::is_numeric) else { return false };
    if text.starts_with('#') || text.parse::<u32>().is_ok_and(|whole| whole.to_string() == text) {
        return false;
    }
    fn words(text: &str) -> impl Iterator<Item = String> {
        text.split(|c: char| !c.is_alphabetic()).filter(|word| !word.is_empty()).map(str::to_lowercase)
    }
    let is_month = |word: &str| word.chars().count() >= 3 && MONTHS.split(' ').any(|month| month.starts_with(word));
    let (before, after) = text.split_at(first_digit);
    words(before).all(|word| is_month(&word)) && words(after).all(|word| SUFFIXES.contains(&&*word) || is_month(&word))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_text_that_is_sure_to_survive_is_left_bare() {
        let retyped = "3-4|0012|Mar 1|OCT4|SEPT2|MARCH1|TRUE|false|1e5|2310009E13|12:30 PM|1/2|$5|5%|(3)|1 Okt|3月4日|\
            2020-01-01T10:00|1234567890123456789|#N/A|=1+1|-x|'q| 7|１２";
        for text in retyped.split('|') {
            assert_eq!((guard(text).as_ref(), unguard(&guard(text))), (&*format!("'{text}"), text));
        }
        for text in ["", "12", "kuhn", "leduc:ranks=5", "b100", "P1", "Market 1", "May", "AhKh", "3-4.csv", "#3"] {
            assert_eq!(guard(text), text);
        }
    }
}
