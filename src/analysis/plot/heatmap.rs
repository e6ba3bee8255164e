//! A plane in colour, as a picture or as a frame of an animation.

use std::collections::HashMap;

use ndarray::Array2;
use plotters::style::text_anchor::HPos;

use super::canvas::{Canvas, Colour, Frame, LINE_HEIGHT, axis_width, shortened};
use super::plane::SIZE;
use super::scale::Scale;
use crate::grid::Axis;

/// A GIF has 256 colours, of which the rest are greys for the text.
const LEVELS: usize = 232;
const GREYS: usize = 256 - LEVELS;
/// Data count as signed if they reach this far below zero, relative to their maximum. Ringing does
/// not.
const SIGNED: f64 = 0.2;
const BAR_WIDTH: i32 = 20;
const FRAME_CENTISECONDS: u16 = 25;

pub struct ColourMap {
    scale: Scale,
    colours: Vec<Colour>,
}

impl ColourMap {
    /// Viridis, or for data on both sides of `neutral` a map from blue to red that is white there.
    pub fn spanning(low: f64, high: f64, neutral: f64) -> Self {
        let (ends, low, high) = ([low, high], low - neutral, high - neutral);
        let is_signed = low < -SIGNED * high.abs() && high > SIGNED * low;
        let size = low.abs().max(high.abs());
        let colour = |level| match is_signed {
            true => colorous::RED_BLUE.eval_rational(LEVELS - 1 - level, LEVELS),
            false => colorous::VIRIDIS.eval_rational(level, LEVELS),
        };
        let scale = Scale::around(
            if is_signed {
                [neutral - size, neutral + size]
            } else {
                ends
            }
            .into_iter(),
        );
        Self {
            scale,
            colours: (0..LEVELS)
                .map(|level| colour(level).into_array())
                .collect(),
        }
    }

    /// Viridis, over some decades down from the `high` end.
    pub fn logarithmic(low: f64, high: f64) -> Self {
        const DEEPEST: f64 = 1e-10;
        Self {
            scale: Scale::decades_around([low.max(DEEPEST * high), high].into_iter()),
            ..Self::spanning(0.0, 1.0, 0.0)
        }
    }

    fn at_fraction(&self, fraction: f64) -> Colour {
        self.colours[((fraction * LEVELS as f64) as usize).min(LEVELS - 1)]
    }
}

/// Each grid point is the centre of its cell.
fn scale_of(axis: &Axis) -> Scale {
    Scale::around(
        [axis.min, axis.max]
            .into_iter()
            .map(|end| end - 0.5 * axis.spacing()),
    )
}

pub fn heatmap(
    title: &str,
    quantity: &str,
    axes: &[Axis; 2],
    image: &Array2<f64>,
    map: &ColourMap,
) -> Canvas {
    let ([across, up], [width, height]) = (axes, SIZE.map(|pixels| pixels as f64));
    // Two axes of one kind get one scale, within reason, so that a round vortex looks round.
    let kinds = [&['v'][..], &['x', 'y', 'z']];
    let is_isotropic = kinds
        .iter()
        .any(|&kind| across.name.starts_with(kind) && up.name.starts_with(kind));
    let aspect = if is_isotropic {
        (across.length() / up.length()).clamp(0.4, 2.5)
    } else {
        width / height
    };
    let (left, top) = (axis_width(scale_of(up)), 2 * LINE_HEIGHT);
    let frame = Frame {
        left,
        top,
        width: width.min(height * aspect) as i32,
        height: height.min(width / aspect) as i32,
    };
    let bar = Frame {
        left: left + frame.width + LINE_HEIGHT,
        width: BAR_WIDTH,
        ..frame
    };
    let mut canvas = Canvas::new(
        bar.left + bar.width + axis_width(map.scale),
        top + frame.height + 5 * LINE_HEIGHT / 2,
    );

    let (columns, rows) = image.dim();
    for y in 0..frame.height {
        let from_bottom = (f64::from(frame.height - y) - 0.5) / f64::from(frame.height);
        for x in 0..frame.width {
            let column = (f64::from(x) + 0.5) / f64::from(frame.width) * columns as f64;
            let value = image[[column as usize, (from_bottom * rows as f64) as usize]];
            canvas.set(
                (left + x, top + y),
                map.at_fraction(map.scale.fraction(value)),
            );
        }
        (0..bar.width)
            .for_each(|x| canvas.set((bar.left + x, top + y), map.at_fraction(from_bottom)));
    }
    let title = shortened(title, frame.width + left);
    canvas.text(&title, (left + frame.width / 2, LINE_HEIGHT), HPos::Center);
    canvas.border(frame);
    canvas.horizontal_axis(frame, scale_of(across), across.name);
    canvas.vertical_axis(frame, scale_of(up), up.name, -1);
    canvas.border(bar);
    canvas.vertical_axis(bar, map.scale, quantity, 1);
    canvas
}

/// A looping GIF of pictures that share a colour map, and so a palette.
pub struct Animation {
    encoder: gif::Encoder<Vec<u8>>,
    levels: HashMap<Colour, u8>,
}

impl Animation {
    pub fn new(first: &Canvas, map: &ColourMap) -> Self {
        let greys = (0..GREYS).map(|grey| [(grey * 255 / (GREYS - 1)) as u8; 3]);
        let palette: Vec<Colour> = map.colours.iter().copied().chain(greys).collect();
        let mut encoder = gif::Encoder::new(
            Vec::new(),
            first.width as u16,
            first.height as u16,
            palette.as_flattened(),
        )
        .expect("encoding in memory");
        encoder
            .set_repeat(gif::Repeat::Infinite)
            .expect("encoding in memory");
        Self {
            encoder,
            levels: map.colours.iter().copied().zip(0..=u8::MAX).collect(),
        }
    }

    pub fn add(&mut self, picture: &Canvas) {
        let grey =
            |colour: &Colour| (LEVELS + (usize::from(colour[1]) * (GREYS - 1) + 127) / 255) as u8;
        let indices: Vec<u8> = picture
            .pixels
            .iter()
            .map(|colour| {
                self.levels
                    .get(colour)
                    .copied()
                    .unwrap_or_else(|| grey(colour))
            })
            .collect();
        let frame = gif::Frame::from_indexed_pixels(
            picture.width as u16,
            picture.height as u16,
            indices,
            None,
        );
        self.encoder
            .write_frame(&gif::Frame {
                delay: FRAME_CENTISECONDS,
                ..frame
            })
            .expect("encoding in memory");
    }

    pub fn finish(self) -> Vec<u8> {
        self.encoder.into_inner().expect("encoding in memory")
    }
}
