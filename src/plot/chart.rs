//! The gap of several runs, on a logarithmic scale.

use std::ops::Range;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Area, Drawn, PALETTE, font, printable};
use crate::TracePoint;

pub(super) const WIDTH: u32 = 900;
const PLOT_HEIGHT: u32 = 680;
const LEGEND_LINE: u32 = 36;
/// Longer labels get a line of the legend each.
const SHORT_LABEL: usize = 26;
/// A gap of zero is drawn this many decades below the largest.
const DECADES: f64 = 16.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Axis {
    /// Linear convergence is a straight line.
    Iteration,
    LogIteration,
    LogSeconds,
}

pub(crate) struct Curve<'a> {
    pub label: String,
    pub colour: usize,
    pub trace: &'a [TracePoint],
}

pub(crate) struct Chart<'a> {
    pub title: String,
    pub axis: Axis,
    pub curves: Vec<Curve<'a>>,
}

impl Chart<'_> {
    pub(super) fn height(&self) -> u32 {
        PLOT_HEIGHT + LEGEND_LINE * self.curves.len().div_ceil(self.legend_columns()) as u32 + 20
    }

    fn legend_columns(&self) -> usize {
        if self.curves.iter().all(|curve| curve.label.chars().count() <= SHORT_LABEL) { 2 } else { 1 }
    }

    /// Each curve's points, with logarithms taken.
    fn lines(&self) -> Vec<Vec<(f64, f64)>> {
        let largest = self.curves.iter().flat_map(|curve| curve.trace).map(|point| point.gap).fold(0.0, f64::max);
        let floor = if largest > 0.0 { largest.log10() - DECADES } else { -DECADES };
        let place = |point: &TracePoint| {
            let x = match self.axis {
                Axis::Iteration => point.iteration as f64,
                Axis::LogIteration => (point.iteration.max(1) as f64).log10(),
                Axis::LogSeconds => point.seconds.max(1e-6).log10(),
            };
            (x, point.gap.log10().max(floor))
        };
        self.curves.iter().map(|curve| curve.trace.iter().map(place).collect()).collect()
    }

    pub(super) fn draw(&self, area: &Area<'_>) -> Drawn {
        let (plot, legend) = area.split_vertically(PLOT_HEIGHT);
        let lines = self.lines();
        let (xs, ys) =
            (span(lines.iter().flatten().map(|point| point.0)), span(lines.iter().flatten().map(|point| point.1)));
        let xs = if self.axis == Axis::Iteration { 0.0..xs.end } else { xs };
        let labels = |decades: &Range<f64>| ((decades.end - decades.start) as usize + 1).min(10);
        let (x_labels, y_labels) = (if self.axis == Axis::Iteration { 6 } else { labels(&xs) }, labels(&ys));
        let mut chart = ChartBuilder::on(&plot)
            .caption(printable(&self.title, 48), font(36))
            .margin(16)
            .margin_right(56)
            .x_label_area_size(84)
            .y_label_area_size(120)
            .build_cartesian_2d(xs, ys)?;
        chart
            .configure_mesh()
            .x_desc(if self.axis == Axis::LogSeconds { "seconds" } else { "iteration" })
            .y_desc("duality gap")
            .x_labels(x_labels)
            .y_labels(y_labels)
            .x_label_formatter(&|&x| if self.axis == Axis::Iteration { format!("{x}") } else { power_of_ten(x) })
            .y_label_formatter(&|&y| power_of_ten(y))
            .label_style(font(28))
            .axis_desc_style(font(30))
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.12))
            .draw()?;
        for (curve, line) in self.curves.iter().zip(&lines) {
            let radius = if line.len() == 1 { 5 } else { 0 };
            chart.draw_series(LineSeries::new(line.iter().copied(), curve.stroke(3).filled()).point_size(radius))?;
        }
        self.draw_legend(&legend, &lines)
    }

    /// Lists the curves in the order in which they end, from the top.
    fn draw_legend(&self, area: &Area<'_>, lines: &[Vec<(f64, f64)>]) -> Drawn {
        let mut order: Vec<usize> = (0..lines.len()).collect();
        let end = |index: usize| lines[index].last().map_or(0.0, |point| point.1);
        order.sort_by(|&a, &b| end(b).total_cmp(&end(a)));
        let rows = order.len().div_ceil(self.legend_columns());
        for (place, curve) in order.into_iter().map(|index| &self.curves[index]).enumerate() {
            let (x, y) = (136 + 370 * (place / rows) as i32, LEGEND_LINE as i32 * (place % rows) as i32 + 18);
            area.draw(&PathElement::new([(x, y), (x + 44, y)], curve.stroke(5)))?;
            area.draw_text(
                &printable(&curve.label, 60),
                &font(26).pos(Pos::new(HPos::Left, VPos::Center)),
                (x + 56, y),
            )?;
        }
        Ok(())
    }
}

impl Curve<'_> {
    /// Once the colours run out they come again, paler.
    fn stroke(&self, width: u32) -> ShapeStyle {
        let rounds = (self.colour / PALETTE.len()) as f64;
        PALETTE[self.colour % PALETTE.len()].mix(1.0 / (1.0 + rounds)).stroke_width(width)
    }
}

/// The whole numbers around some values, at least 1 apart.
fn span(values: impl Iterator<Item = f64> + Clone) -> Range<f64> {
    let lowest = values.clone().reduce(f64::min).unwrap_or(0.0).floor();
    lowest..values.fold(lowest + 1.0, f64::max).ceil()
}

fn power_of_ten(exponent: f64) -> String {
    const DIGITS: [char; 10] = ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹'];
    if (exponent - exponent.round()).abs() > 1e-6 {
        return String::new();
    }
    let raise = |c: char| c.to_digit(10).map_or('⁻', |digit| DIGITS[digit as usize]);
    "10".chars().chain((exponent.round() as i32).to_string().chars().map(raise)).collect()
}
