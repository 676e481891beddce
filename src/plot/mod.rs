//! Figures, drawn as SVG and saved as that or as PNG.

mod chart;
mod figure;
mod simplex;
mod style;

pub(crate) use chart::{Axis, Chart, Curve};
pub(crate) use figure::Figure;
pub(crate) use simplex::SimplexPath;
