//! The colours and the text that all figures share.

use plotters::coord::Shift;
use plotters::prelude::*;

/// After Okabe and Ito's colours, which most colour-blind readers can tell apart.
pub(super) const PALETTE: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(0, 0, 0),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 140, 140),
    RGBColor(102, 51, 153),
    RGBColor(128, 128, 0),
];

pub(super) type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub(super) type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&BLACK)
}

/// Text that XML can hold, cut to a length that fits.
pub(super) fn printable(text: &str, most: usize) -> String {
    let allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    let kept: Vec<char> = text.chars().filter(allowed).collect();
    if kept.len() > most {
        ['\u{2026}'].iter().chain(&kept[kept.len() - most..]).collect()
    } else {
        kept.into_iter().collect()
    }
}
