//! An image in memory, with text, lines and framed axes.

use std::sync::Once;

use plotters::backend::BitMapBackend;
use plotters::prelude::{DrawingBackend, FontStyle, FontTransform, IntoFont, RGBColor, TextStyle};
use plotters::style::text_anchor::{HPos, Pos, VPos};
use plotters::style::{Color, register_font};

use super::scale::Scale;

pub type Colour = [u8; 3];
pub type Point = (i32, i32);

pub const BLACK: Colour = [0; 3];
pub const WHITE: Colour = [255; 3];
pub const LINE_HEIGHT: i32 = 24;
const TICK: i32 = 5;

pub struct Canvas {
    pub width: i32,
    pub height: i32,
    pub pixels: Vec<Colour>,
}

/// The inside of a pair of axes, in pixels from the top left.
#[derive(Clone, Copy)]
pub struct Frame {
    pub left: i32,
    pub top: i32,
    pub width: i32,
    pub height: i32,
}

impl Frame {
    /// The pixel at fractions of the width and, from the bottom, of the height.
    pub fn at(self, across: f64, up: f64) -> Point {
        (
            self.left + (across * f64::from(self.width - 1)).round() as i32,
            self.top + ((1.0 - up) * f64::from(self.height - 1)).round() as i32,
        )
    }
}

fn font() -> TextStyle<'static> {
    static REGISTER: Once = Once::new();
    REGISTER.call_once(|| {
        assert!(register_font("sans", FontStyle::Normal, dejavu::sans::regular()).is_ok())
    });
    ("sans", 18).into_font().into()
}

pub fn text_width(text: &str) -> i32 {
    font().font.box_size(text).map_or(0, |size| size.0 as i32)
}

/// `text`, with its start cut off if it is wider than `width`.
pub fn shortened(text: &str, width: i32) -> String {
    let ends = text.char_indices().map(|(start, _)| {
        if start == 0 {
            text.to_owned()
        } else {
            format!("…{}", &text[start..])
        }
    });
    ends.into_iter()
        .find(|end| text_width(end) <= width)
        .unwrap_or_default()
}

impl Canvas {
    pub fn new(width: i32, height: i32) -> Self {
        Self {
            width,
            height,
            pixels: vec![WHITE; (width * height) as usize],
        }
    }

    fn backend(&mut self) -> BitMapBackend<'_> {
        BitMapBackend::with_buffer(
            self.pixels.as_flattened_mut(),
            (self.width as u32, self.height as u32),
        )
    }

    pub fn set(&mut self, (x, y): Point, colour: Colour) {
        self.pixels[(y * self.width + x) as usize] = colour;
    }

    pub fn line(&mut self, from: Point, to: Point, [red, green, blue]: Colour) {
        self.backend()
            .draw_line(from, to, &RGBColor(red, green, blue).to_backend_color())
            .expect("drawing in memory");
    }

    pub fn thick_line(&mut self, from: Point, to: Point, colour: Colour) {
        for (x, y) in [(0, 0), (1, 0), (0, 1)] {
            self.line((from.0 + x, from.1 + y), (to.0 + x, to.1 + y), colour);
        }
    }

    /// Writes text that is vertically centred on `at`.
    pub fn text(&mut self, text: &str, at: Point, side: HPos) {
        self.backend()
            .draw_text(text, &font().pos(Pos::new(side, VPos::Center)), at)
            .expect("drawing in memory");
    }

    fn upright_text(&mut self, text: &str, at: Point) {
        let style = font()
            .transform(FontTransform::Rotate270)
            .pos(Pos::new(HPos::Center, VPos::Center));
        self.backend()
            .draw_text(text, &style, at)
            .expect("drawing in memory");
    }

    pub fn border(
        &mut self,
        Frame {
            left,
            top,
            width,
            height,
        }: Frame,
    ) {
        let corners = [
            (left - 1, top - 1),
            (left + width, top - 1),
            (left + width, top + height),
            (left - 1, top + height),
        ];
        (0..4).for_each(|corner| self.line(corners[corner], corners[(corner + 1) % 4], BLACK));
    }

    pub fn horizontal_axis(&mut self, frame: Frame, scale: Scale, name: &str) {
        let (bottom, ticks) = (frame.top + frame.height, scale.ticks());
        let widest = ticks
            .iter()
            .map(|tick| text_width(&tick.1))
            .max()
            .unwrap_or(0);
        let labelled_every = 1 + (widest + 10) * ticks.len() as i32 / frame.width;
        for (index, (fraction, label)) in (0..).zip(ticks) {
            let x = frame.at(fraction, 0.0).0;
            self.line((x, bottom), (x, bottom + TICK), BLACK);
            if index % labelled_every == 0 {
                self.text(&label, (x, bottom + TICK + LINE_HEIGHT / 2), HPos::Center);
            }
        }
        self.text(
            name,
            (
                frame.left + frame.width / 2,
                bottom + TICK + 3 * LINE_HEIGHT / 2,
            ),
            HPos::Center,
        );
    }

    /// On the left of the frame for `side` -1, and on its right for 1.
    pub fn vertical_axis(&mut self, frame: Frame, scale: Scale, name: &str, side: i32) {
        let (edge, anchor) = if side < 0 {
            (frame.left - 1, HPos::Right)
        } else {
            (frame.left + frame.width, HPos::Left)
        };
        let mut widest = 0;
        for (fraction, label) in scale.ticks() {
            let y = frame.at(0.0, fraction).1;
            self.line((edge, y), (edge + side * TICK, y), BLACK);
            self.text(&label, (edge + side * 2 * TICK, y), anchor);
            widest = widest.max(text_width(&label));
        }
        self.upright_text(
            &shortened(name, frame.height),
            (
                edge + side * (2 * TICK + widest + 3 * LINE_HEIGHT / 4),
                frame.top + frame.height / 2,
            ),
        );
    }

    pub fn to_png(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder
            .write_header()
            .and_then(|mut writer| writer.write_image_data(self.pixels.as_flattened()))
            .expect("encoding in memory");
        bytes
    }
}

/// The room that [`Canvas::vertical_axis`] needs.
pub fn axis_width(scale: Scale) -> i32 {
    2 * TICK
        + scale
            .ticks()
            .iter()
            .map(|tick| text_width(&tick.1))
            .max()
            .unwrap_or(0)
        + 7 * LINE_HEIGHT / 4
}
