//! Reads a payoff table from a sheet of an `.xlsx`, `.xls` or `.ods` workbook.

use std::io::Cursor;

use calamine::{Data, Ods, Reader, SheetType, SheetVisible, Sheets, Xls, XlsError, XlsOptions, Xlsx};
use zip::ZipArchive;

use super::cell::is_number;
use super::choice::read_grid;
use super::grid::Grid;
use super::options::either;
use super::pair::pair;
use super::rows::Row;
use super::unpacking::{Allowance, CELL_BYTES, check_archive, check_repeats, damaged};
use super::{Delimiter, panics};
use crate::ReadOptions;
use crate::error::{ErrorKind, Result, bail, quoted, suggestion};
use crate::form::MatrixGame;
use crate::formats::input::ARCHIVE_MAGIC;
use crate::message::{Message, message, option, option_set_to};

/// A sheet with fewer payoffs is taken for a cover or for notes, unless no sheet has more.
const LEAST_PAYOFFS: usize = 4;
const WORKBOOK_PART: &str = "xl/workbook.xml";

type Workbook<'a> = Sheets<Cursor<&'a [u8]>>;

struct Sheet {
    rows: Vec<Row>,
    /// The line and the column of the first formula whose value is 0 or missing.
    blank_formula: Option<(u64, u64)>,
}

pub(crate) fn read(bytes: &[u8], options: &ReadOptions, warnings: &mut Vec<Message>) -> Result<MatrixGame> {
    let (name, Sheet { rows, blank_formula }) = panics::as_damage(|| read_sheet(bytes, options.sheet.as_deref()))?;
    if let Some((line, column)) = blank_formula.filter(|_| options.payoffs.is_none() && !was_calculated(bytes)) {
        let cause = "the formulas were never calculated, so their cells hold 0 or nothing";
        let hint =
            message!["save the workbook from a spreadsheet, or give ", option("payoffs"), " to take it as it is"];
        return Err(ErrorKind::Ambiguous.because(cause).at(line, column).with_hint(hint).in_sheet(&name));
    }
    // Numbers come with a decimal point and no thousands, which is what tabs imply.
    let game = Grid::new(rows, Delimiter::Tab, options).and_then(|grid| read_grid(&grid, options, warnings));
    let game = game.map_err(|error| error.in_sheet(&name))?;
    Ok(game.in_sheet(name).read_beside(bytes.len()))
}

/// A spreadsheet says how it has calculated. A library that only writes formulas asks for that to be done, or is silent.
fn was_calculated(xlsx: &[u8]) -> bool {
    let read = || std::io::read_to_string(ZipArchive::new(Cursor::new(xlsx)).ok()?.by_name(WORKBOOK_PART).ok()?).ok();
    let asks = |text: &str| ["fullCalcOnLoad=\"1", "fullCalcOnLoad=\"true"].iter().any(|flag| text.contains(flag));
    read().is_some_and(|text| text.contains("calcPr") && !asks(&text))
}

/// The name and the rows of the sheet that is wanted, or else of the only one with a table.
fn read_sheet(bytes: &[u8], wanted: Option<&str>) -> Result<(String, Sheet)> {
    let mut allowance = Allowance::for_file(bytes);
    let mut workbook = open(bytes, allowance)?;
    let Some(wanted) = wanted else { return only_table(&mut workbook, &mut allowance) };
    // A name wins over a number.
    let names = workbook.sheet_names();
    let named = names.iter().find(|name| name.to_lowercase() == wanted.to_lowercase());
    let Some(name) = named.or_else(|| names.get(wanted.parse::<usize>().ok()?.checked_sub(1)?)) else {
        let known = Vec::from_iter(names.iter().map(String::as_str));
        bail!(Malformed, "the workbook has no sheet {}; {}", quoted(wanted), suggestion(wanted, &known))
    };
    Ok((name.clone(), rows_of(&mut workbook, name, &mut allowance)?))
}

fn open(bytes: &[u8], allowance: Allowance) -> Result<Workbook<'_>> {
    if !bytes.starts_with(ARCHIVE_MAGIC) {
        let mut options = XlsOptions::default();
        options.max_cells = (allowance.limit / CELL_BYTES) as usize;
        return Xls::new_with_options(Cursor::new(bytes), options).map(Sheets::Xls).map_err(|error| match error {
            XlsError::CellLimitExceeded { .. } => allowance.exceeded(),
            other => damaged(format_args!("{other}; or it has a password, or is another kind of Office file")),
        });
    }
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
    let has = |part: &str| archive.index_for_name(part).is_some();
    let (is_excel, is_open_document) = (has(WORKBOOK_PART), has("content.xml"));
    let others = [
        ("xl/workbook.bin", "a binary Excel workbook (.xlsb)"),
        ("word/document.xml", "a Word document"),
        ("version.npy", "a save within a save"),
    ];
    if !is_excel && !is_open_document {
        let name =
            others.into_iter().find(|(part, _)| has(part)).map_or("a zip archive, such as .npz", |(_, name)| name);
        bail!(
            Malformed,
            "this is {name}, which treeplex does not read as a game; save the table as .xlsx, CSV or .npy"
        );
    }
    check_archive(&mut archive, allowance)?;
    if is_excel {
        return Xlsx::new(Cursor::new(bytes)).map(Sheets::Xlsx).map_err(damaged);
    }
    check_repeats(archive.by_name("content.xml").map_err(damaged)?, allowance)?;
    Ods::new(Cursor::new(bytes)).map(Sheets::Ods).map_err(damaged)
}

/// The one visible sheet that has a table.
fn only_table(workbook: &mut Workbook<'_>, allowance: &mut Allowance) -> Result<(String, Sheet)> {
    let mut found = Vec::new();
    for (sheet, number) in workbook.sheets_metadata().to_vec().into_iter().zip(1..) {
        if sheet.visible == SheetVisible::Visible && sheet.typ == SheetType::WorkSheet {
            let rows = rows_of(workbook, &sheet.name, allowance)?;
            let payoffs = rows.rows.iter().flat_map(Row::cells).filter(|cell| is_number(cell) || pair(cell).is_some());
            found.push((payoffs.take(LEAST_PAYOFFS).count(), number, sheet.name, rows));
        }
    }
    let most = found.iter().map(|sheet| sheet.0).max().unwrap_or(0);
    found.retain(|sheet| sheet.0 == most && most > 0);
    if found.len() > 1 {
        let choices =
            found.iter().map(|(_, number, name, _)| message![option_set_to("sheet", number), " for ", quoted(name)]);
        return Err(ErrorKind::Ambiguous
            .because("several sheets have numbers in them")
            .with_hint(message!["give ", either(choices.take(10))]));
    }
    let Some((_, _, name, rows)) = found.pop() else {
        bail!(
            Malformed,
            "no sheet has a payoff in it; if scores such as 6-4 have turned into dates, enter them as text"
        )
    };
    Ok((name, rows))
}

fn rows_of(workbook: &mut Workbook<'_>, sheet: &str, allowance: &mut Allowance) -> Result<Sheet> {
    let mut rows = Rows { done: Vec::new(), line: 0, cells: Vec::new(), allowance };
    let mut blank_formula = None;
    if let Sheets::Xlsx(workbook) = workbook {
        // Cell by cell, as a range would be as large as the box around two far cells.
        let mut reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        while let Some(cell) = reader.next_cell_with_formula_metadata().map_err(damaged)? {
            let value = Data::from(cell.value);
            if cell.formula.is_some() && ["", "0"].contains(&&*value.to_string()) {
                blank_formula.get_or_insert((u64::from(cell.pos.0) + 1, u64::from(cell.pos.1) + 1));
            }
            rows.add(cell.pos, &value)?;
        }
    } else {
        let range = workbook.worksheet_range(sheet).map_err(damaged)?;
        let (top, left) = range.start().unwrap_or_default();
        range
            .used_cells()
            .try_for_each(|(row, column, value)| rows.add((top + row as u32, left + column as u32), value))?;
    }
    rows.end_line();
    Ok(Sheet { rows: rows.done, blank_formula })
}

/// Takes cells row by row.
struct Rows<'a> {
    done: Vec<Row>,
    line: u64,
    cells: Vec<String>,
    allowance: &'a mut Allowance,
}

impl Rows<'_> {
    fn add(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let text = match value {
            Data::Empty => return Ok(()),
            Data::DateTime(moment) => {
                let (year, month, day, ..) = moment.to_ymd_hms_milli();
                format!("{year}-{month:02}-{day:02}")
            }
            other => other.to_string(),
        };
        let (line, column) = (u64::from(row) + 1, column as usize);
        if line < self.line {
            return Err(damaged("its rows are out of order"));
        } else if line > self.line {
            self.end_line();
            self.line = line;
        }
        let added = (column + 1).saturating_sub(self.cells.len());
        self.allowance.spend((text.len() + added * size_of::<String>()) as f64)?;
        self.cells.resize(self.cells.len() + added, String::new());
        self.cells[column] = text;
        Ok(())
    }

    fn end_line(&mut self) {
        self.done.extend(Row::new(self.line, self.cells.drain(..)));
    }
}
