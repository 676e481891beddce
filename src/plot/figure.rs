//! Puts charts side by side, and saves them.

use std::path::Path;

use plotters::prelude::*;
use resvg::{tiny_skia, usvg};

use super::style::{Area, Drawn};
use super::{Chart, SimplexPath, chart, simplex};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::output::{deliver, extension};

/// The font that PNG files are drawn in. It is built in, so a machine without fonts draws them alike.
const FONT: &str = "DejaVu Sans";

pub(crate) struct Figure {
    svg: String,
}

impl Figure {
    pub(crate) fn check_path(path: &Path) -> Result<()> {
        if !["svg", "png"].contains(&extension(path).as_str()) {
            bail!(InvalidOption, "a plot's name must end in .svg or .png, and {} does not", path.display());
        }
        Ok(())
    }

    pub(crate) fn of_charts(charts: &[Chart<'_>]) -> Result<Self> {
        let height = charts.iter().map(Chart::height).max().unwrap_or(0);
        Self::side_by_side(charts, (chart::WIDTH, height), Chart::draw)
    }

    pub(crate) fn of_simplex_paths(paths: &[SimplexPath]) -> Result<Self> {
        Self::side_by_side(paths, simplex::SIZE, SimplexPath::draw)
    }

    fn side_by_side<P>(
        parts: &[P],
        (width, height): (u32, u32),
        draw: impl Fn(&P, &Area<'_>) -> Drawn,
    ) -> Result<Self> {
        let mut svg = String::new();
        let draw_all = |root: Area<'_>| {
            root.fill(&WHITE)?;
            parts.iter().zip(root.split_evenly((1, parts.len()))).try_for_each(|(part, area)| draw(part, &area))?;
            root.present()
        };
        draw_all(SVGBackend::with_string(&mut svg, (width * parts.len() as u32, height)).into_drawing_area())
            .map_err(undrawable)?;
        Ok(Self { svg })
    }

    pub(crate) fn save(&self, path: &Path) -> Result<()> {
        let png = (extension(path) == "png").then(|| self.png()).transpose()?;
        deliver(path, |out| Ok(out.write_all(png.as_deref().unwrap_or(self.svg.as_bytes()))?))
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

fn undrawable(cause: impl std::fmt::Display) -> Error {
    ErrorKind::Io.because(format_args!("the plot cannot be drawn: {cause}"))
}
