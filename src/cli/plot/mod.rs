//! Figures, drawn as SVG and saved as that or as PNG.

mod chart;
mod simplex;

use std::path::Path;

pub(super) use chart::{Axis, Chart, Curve};
use plotters::coord::Shift;
use plotters::prelude::*;
use resvg::{tiny_skia, usvg};
pub(super) use simplex::SimplexPath;

use crate::error::{Error, ErrorKind, Result, bail};
use crate::output::{extension, write_whole};

/// The font that PNG files are drawn in. It is built in, so a machine without fonts draws them alike.
const FONT: &str = "DejaVu Sans";
/// After Okabe and Ito's colours, which most colour-blind readers can tell apart.
const PALETTE: [RGBColor; 10] = [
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

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Figure {
    svg: String,
}

impl Figure {
    pub(super) fn check_path(path: &Path) -> Result<()> {
        if !["svg", "png"].contains(&extension(path).as_str()) {
            bail!(InvalidOption, "a plot's name must end in .svg or .png, and {} does not", path.display());
        }
        Ok(())
    }

    pub(super) fn of_charts(charts: &[Chart<'_>]) -> Result<Self> {
        let height = charts.iter().map(Chart::height).max().unwrap_or(0);
        Self::of_panels(charts, (chart::WIDTH, height), Chart::draw)
    }

    pub(super) fn of_simplex_paths(paths: &[SimplexPath]) -> Result<Self> {
        Self::of_panels(paths, simplex::SIZE, SimplexPath::draw)
    }

    /// Draws panels side by side.
    fn of_panels<P>(panels: &[P], (width, height): (u32, u32), draw: impl Fn(&P, &Area<'_>) -> Drawn) -> Result<Self> {
        let mut svg = String::new();
        let draw_all = |root: Area<'_>| {
            root.fill(&WHITE)?;
            panels.iter().zip(root.split_evenly((1, panels.len()))).try_for_each(|(panel, area)| draw(panel, &area))?;
            root.present()
        };
        draw_all(SVGBackend::with_string(&mut svg, (width * panels.len() as u32, height)).into_drawing_area())
            .map_err(undrawable)?;
        Ok(Self { svg })
    }

    pub(super) fn save(&self, path: &Path) -> Result<()> {
        let png = (extension(path) == "png").then(|| self.png()).transpose()?;
        write_whole(path, |out| Ok(out.write_all(png.as_deref().unwrap_or(self.svg.as_bytes()))?))
    }

    fn png(&self) -> Result<Vec<u8>> {
        let fonts = usvg::FontdbResolver::new(|| {
            let mut fonts = usvg::fontdb::Database::new();
            fonts.load_font_data(dejavu::sans::regular().to_vec());
            fonts.set_sans_serif_family(FONT);
            fonts
        });
        let resolvers = usvg::Resolvers { font: &fonts, ..Default::default() };
        let tree = usvg::Tree::from_str(&self.svg, &Default::default(), &resolvers).map_err(undrawable)?;
        let size = tree.size().to_int_size();
        let mut pixels =
            tiny_skia::Pixmap::new(size.width(), size.height()).ok_or_else(|| undrawable("it is too large"))?;
        resvg::render(&tree, tiny_skia::Transform::identity(), &mut pixels.as_mut());
        pixels.encode_png().map_err(undrawable)
    }
}

fn font(size: u32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&BLACK)
}

/// Text that XML can hold, cut to a length that fits.
fn printable(text: &str, most: usize) -> String {
    let allowed = |c: &char| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}');
    let kept: Vec<char> = text.chars().filter(allowed).collect();
    if kept.len() > most {
        ['\u{2026}'].iter().chain(&kept[kept.len() - most..]).collect()
    } else {
        kept.into_iter().collect()
    }
}

fn undrawable(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Io.because(format_args!("the plot cannot be drawn: {cause}"))
}
