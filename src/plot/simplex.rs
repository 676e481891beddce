//! The path of a mixed strategy over three actions.

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::style::{Area, Drawn, PALETTE, font};

pub(super) const SIZE: (u32, u32) = (560, 580);
const CORNERS: [(f64, f64); 3] = [(280.0, 110.0), (50.0, 508.0), (510.0, 508.0)];

pub(crate) struct SimplexPath {
    pub title: String,
    pub corners: [&'static str; 3],
    pub points: Vec<[f64; 3]>,
}

impl SimplexPath {
    /// The path darkens as it goes. A dot marks its end, and a cross the uniform strategy.
    pub(super) fn draw(&self, area: &Area<'_>) -> Drawn {
        let centred = |size: u32| font(size).pos(Pos::new(HPos::Center, VPos::Center));
        area.draw_text(&self.title, &centred(36), (SIZE.0 as i32 / 2, 34))?;
        let corners = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(place);
        area.draw(&PathElement::new([corners[0], corners[1], corners[2], corners[0]], BLACK.mix(0.5).stroke_width(2)))?;
        for ((name, (x, y)), (right, down)) in self.corners.iter().zip(corners).zip([(0, -22), (16, 28), (-28, 28)]) {
            area.draw_text(name, &centred(28), (x + right, y + down))?;
        }
        const SHADES: usize = 10;
        let stretch = self.points.len().div_ceil(SHADES).max(1);
        for (shade, start) in (0..self.points.len()).step_by(stretch).enumerate() {
            let points: Vec<_> = self.points[start..].iter().take(stretch + 1).copied().map(place).collect();
            area.draw(&PathElement::new(points, PALETTE[0].mix(0.45 + 0.05 * shade as f64).stroke_width(2)))?;
        }
        if let Some(&end) = self.points.last() {
            area.draw(&Circle::new(place(end), 9, PALETTE[1].filled()))?;
        }
        area.draw(&Cross::new(place([1.0 / 3.0; 3]), 7, BLACK.stroke_width(2)))
    }
}

fn place(point: [f64; 3]) -> (i32, i32) {
    let (x, y) = point
        .iter()
        .zip(CORNERS)
        .fold((0.0, 0.0), |(x, y), (share, corner)| (x + share * corner.0, y + share * corner.1));
    (x.round() as i32, y.round() as i32)
}
