//! `.xlsx`, `.xls` and `.ods` files.

use std::io::{Cursor, Read, Write};

use treeplex::{ErrorKind, ReadOptions, SequenceForm};

use crate::common::fixture;
use crate::layouts::offered;
use crate::read;
use crate::tables::cells;

/// Each has a cover, a chart with a title and totals, and a second table.
#[test]
fn a_sheet_is_named_where_several_have_tables() {
    for name in ["league.xlsx", "league.xls", "league.ods"] {
        let open = |options: &ReadOptions| SequenceForm::open(fixture("tables").join(name), options);
        let mut options = ReadOptions::default();
        let error = open(&options).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Ambiguous, "{error}");
        let games: Vec<_> =
            offered(&error.to_string(), &options).iter().map(|options| cells(&open(options).unwrap())).collect();
        assert_eq!(
            games,
            [
                [[5.0, 7.0, 4.0], [3.0, 5.0, 6.0], [6.0, 4.0, 5.0]].map(Vec::from).to_vec(),
                vec![vec![1.125, -2.0], vec![-3.0, 4.0]]
            ]
        );

        options.sheet = Some("spring".to_owned());
        assert!(
            open(&options).unwrap().table_reading().unwrap().starts_with("3 x 3 numbers at C4:E6 in sheet \"Spring\"")
        );
        options.sheet = Some("Sprung".to_owned());
        assert!(open(&options).unwrap_err().to_string().contains("`Spring`"));

        let whole = std::fs::read(fixture("tables").join(name)).unwrap();
        assert_eq!(read(&whole[..whole.len() / 2]).unwrap_err().kind(), ErrorKind::Malformed, "{name}");
    }
}

/// The workbook with one piece of text in one of its parts replaced.
fn edited(name: &str, part: &str, from: &str, to: &str) -> Vec<u8> {
    let mut archive = zip::ZipArchive::new(std::fs::File::open(fixture("tables").join(name)).unwrap()).unwrap();
    let mut copy = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let mut text = String::new();
    archive.by_name(part).unwrap().read_to_string(&mut text).unwrap();
    assert!(text.contains(from));
    let replaced = archive.index_for_name(part);
    (0..archive.len())
        .filter(|&index| Some(index) != replaced)
        .for_each(|index| copy.raw_copy_file(archive.by_index_raw(index).unwrap()).unwrap());
    copy.start_file(part, zip::write::SimpleFileOptions::default()).unwrap();
    copy.write_all(text.replacen(from, to, 1).as_bytes()).unwrap();
    copy.finish().unwrap().into_inner()
}

#[test]
fn a_small_workbook_cannot_unpack_into_a_huge_one() {
    let sheet = "xl/worksheets/sheet3.xml";
    let far_cells: String =
        (10..2000).map(|row| format!("<row r=\"{row}\"><c r=\"XFD{row}\"><v>1</v></c></row>")).collect();
    let repeats = "<table:table-row table:number-rows-repeated=\"6000\"><table:table-cell office:value-type=\"float\" \
        office:value=\"1\" table:number-columns-repeated=\"16000\"/></table:table-row></table:table>";
    let bombs = [
        edited("league.xlsx", sheet, "</sheetData>", &(" ".repeat(130_000_000) + "</sheetData>")),
        edited("league.xlsx", sheet, "</sheetData>", &(far_cells + "</sheetData>")),
        edited("league.ods", "content.xml", "</table:table>", repeats),
    ];
    for bomb in bombs {
        assert!(bomb.len() < 1 << 20);
        assert_eq!(read(bomb).unwrap_err().kind(), ErrorKind::TooLarge);
    }
}

/// An `.xls` file has no checksum, so damage goes straight to the parser of its records.
#[test]
fn a_damaged_byte_gives_an_error_and_never_a_panic() {
    let whole = std::fs::read(fixture("tables").join("league.xls")).unwrap();
    for (place, byte) in (0..whole.len()).flat_map(|place| [(place, 0), (place, 0xff)]) {
        let mut damaged = whole.clone();
        damaged[place] = byte;
        if let Err(error) = read(damaged) {
            let kinds = [ErrorKind::Malformed, ErrorKind::Ambiguous, ErrorKind::TooLarge];
            assert!(kinds.contains(&error.kind()), "byte {place}: {error}");
        }
    }
}
