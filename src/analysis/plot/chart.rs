//! Line charts, stacked under one legend.

use plotters::style::text_anchor::HPos;

use super::canvas::{
    BLACK, Canvas, Colour, Frame, LINE_HEIGHT, Point, axis_width, shortened, text_width,
};
use super::scale::Scale;

const WIDTH: i32 = 900;
const RIGHT_MARGIN: i32 = 50;
const SWATCH: i32 = 28;
const GRID: Colour = [228; 3];

pub struct Curve {
    /// Curves with the same label have the same colour. An empty one is left out of the legend.
    pub label: String,
    pub points: Vec<(f64, f64)>,
    /// A guide is black.
    pub is_guide: bool,
}

pub struct Panel {
    pub x_name: String,
    pub y_name: String,
    pub is_logarithmic: bool,
    pub curves: Vec<Curve>,
}

impl Panel {
    fn scales(&self) -> (Scale, Scale) {
        let points = || self.curves.iter().flat_map(|curve| &curve.points);
        let values = points().map(|point| point.1);
        let y = if self.is_logarithmic {
            Scale::decades_around(values)
        } else {
            Scale::around(values).with_margin()
        };
        (Scale::around(points().map(|point| point.0)), y)
    }
}

pub fn chart(panels: &[Panel]) -> Canvas {
    let left = panels
        .iter()
        .map(|panel| axis_width(panel.scales().1))
        .max()
        .unwrap_or(0);
    let width = WIDTH - left - RIGHT_MARGIN;
    let height = if panels.len() == 1 { 440 } else { 260 };

    let mut legend: Vec<(&Curve, Colour, Point)> = Vec::new();
    let mut next = (left, LINE_HEIGHT);
    for curve in panels.iter().flat_map(|panel| &panel.curves) {
        if legend.iter().all(|entry| entry.0.label != curve.label) {
            let room = 2 * SWATCH + text_width(&curve.label);
            if next.0 > left && next.0 + room > WIDTH {
                next = (left, next.1 + LINE_HEIGHT);
            }
            let colour = if curve.is_guide {
                BLACK
            } else {
                curve_colour(legend.len())
            };
            legend.push((curve, colour, next));
            next.0 += if curve.label.is_empty() { 0 } else { room };
        }
    }
    let top = next.1 + if next.0 > left { LINE_HEIGHT } else { 0 };
    let pitch = height + 3 * LINE_HEIGHT;
    let mut canvas = Canvas::new(WIDTH, top + pitch * panels.len() as i32);
    for &(curve, colour, (x, y)) in legend.iter().filter(|entry| !entry.0.label.is_empty()) {
        canvas.thick_line((x, y), (x + SWATCH, y), colour);
        canvas.text(
            &shortened(&curve.label, width - SWATCH),
            (x + SWATCH + 6, y),
            HPos::Left,
        );
    }
    for (index, panel) in (0..).zip(panels) {
        let colour_of = |curve: &Curve| {
            legend
                .iter()
                .find(|entry| entry.0.label == curve.label)
                .map_or(BLACK, |entry| entry.1)
        };
        draw_panel(
            &mut canvas,
            Frame {
                left,
                top: top + index * pitch,
                width,
                height,
            },
            panel,
            colour_of,
        );
    }
    canvas
}

/// Ten colours, then the same at half their brightness.
fn curve_colour(index: usize) -> Colour {
    colorous::CATEGORY10[index % 10]
        .into_array()
        .map(|channel| channel >> (index / 10 % 2))
}

fn draw_panel(
    canvas: &mut Canvas,
    frame: Frame,
    panel: &Panel,
    colour_of: impl Fn(&Curve) -> Colour,
) {
    let (x, y) = panel.scales();
    x.ticks()
        .iter()
        .for_each(|tick| canvas.line(frame.at(tick.0, 0.0), frame.at(tick.0, 1.0), GRID));
    y.ticks()
        .iter()
        .for_each(|tick| canvas.line(frame.at(0.0, tick.0), frame.at(1.0, tick.0), GRID));
    let mut is_empty = true;
    for curve in &panel.curves {
        let fractions = curve
            .points
            .iter()
            .map(|point| (x.fraction(point.0), y.fraction(point.1)));
        let mut pixels: Vec<_> = fractions
            .map(|(across, up)| {
                (across + up)
                    .is_finite()
                    .then(|| frame.at(across, up.clamp(0.0, 1.0)))
            })
            .collect();
        pixels.dedup();
        for run in pixels
            .split(Option::is_none)
            .map(|run| run.iter().flatten().copied().collect::<Vec<_>>())
        {
            run.windows(2)
                .for_each(|ends| canvas.thick_line(ends[0], ends[1], colour_of(curve)));
            if let [(x, y)] = run[..] {
                (-2..2).for_each(|row| {
                    canvas.thick_line((x - 2, y + row), (x + 2, y + row), colour_of(curve))
                });
            }
            is_empty &= run.is_empty();
        }
    }
    if is_empty {
        canvas.text(
            if panel.is_logarithmic {
                "no value is above zero"
            } else {
                "no values yet"
            },
            frame.at(0.5, 0.6),
            HPos::Center,
        );
    }
    canvas.border(frame);
    canvas.horizontal_axis(frame, x, &panel.x_name);
    canvas.vertical_axis(frame, y, &panel.y_name, -1);
}
