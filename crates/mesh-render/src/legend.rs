//! The key to the colours, and the axes.

use crate::Image;
use crate::camera::Camera;
use crate::colour::{self, Colour, INK};
use crate::image::Font;
use crate::paint::{Key, Paint};
use crate::surface::Patch;
use std::collections::BTreeSet;

/// The ticks of a scale, each with a row of the legend and a blank one after it.
const TICKS: usize = 5;

pub(crate) struct Legend {
    font: Font,
    title: String,
    rows: Vec<(Option<Colour>, String)>,
    is_scale: bool,
}

impl Legend {
    pub(crate) fn new(paint: &Paint, patches: &[Patch], size: [usize; 2]) -> Self {
        let font = Font::for_picture(size);
        let mut rows = match &paint.key {
            Key::Plain => Vec::new(),
            Key::Names(names) => {
                let shown: BTreeSet<_> = patches
                    .iter()
                    .map(
                        |patch| {
                            if patch.value.is_nan() { usize::MAX } else { patch.value as usize }
                        },
                    )
                    .collect();
                let row = |index: usize| match names.get(index) {
                    Some(name) => (Some(colour::category(index)), name.clone()),
                    None => (Some(colour::UNSET), "(none)".to_owned()),
                };
                shown.into_iter().map(row).collect()
            }
            Key::Scale(range) => (0..2 * TICKS - 1).map(|row| (None, tick(*range, row))).collect(),
        };
        let is_scale = matches!(paint.key, Key::Scale(_));
        let room = (size[1] / pitch(font)).saturating_sub(3).max(2);
        if !is_scale && rows.len() > room {
            let more = rows.split_off(room - 1).len();
            rows.push((None, format!("{more} more")));
        }
        // It may take a third of the width.
        let letters = (size[0] / 3 / font.width()).saturating_sub(5);
        if letters < 3 {
            rows.clear();
        }
        rows.iter_mut().for_each(|row| row.1 = shorten(&row.1, letters));
        Self { font, title: shorten(&paint.title, letters + 3), rows, is_scale }
    }

    /// The pixels that it takes at the right.
    pub(crate) fn width(&self) -> usize {
        let longest = self.rows.iter().map(|row| row.1.chars().count() + 3).max();
        longest
            .map_or(0, |letters| (letters.max(self.title.chars().count()) + 2) * self.font.width())
    }

    pub(crate) fn draw(&self, image: &mut Image) {
        if self.rows.is_empty() {
            return;
        }
        let ([width, height], font, pitch) = (image.size(), self.font, pitch(self.font));
        let (left, top) =
            (width - self.width(), height.saturating_sub((self.rows.len() + 1) * pitch) / 2);
        let swatch = left..left + 2 * font.width();
        image.write([left, top], &self.title, font, INK);
        for ((colour, text), top) in self.rows.iter().zip((top + pitch..).step_by(pitch)) {
            image.write([left + 3 * font.width(), top], text, font, INK);
            if let Some(colour) = *colour {
                image.fill(swatch.clone(), top + 2..top + font.height() - 2, colour);
            }
        }
        if self.is_scale {
            let (start, len) = (top + pitch + font.height() / 2, (self.rows.len() - 1) * pitch);
            for step in 0..=len {
                let row = start + step..start + step + 1;
                image.fill(
                    swatch.clone(),
                    row.clone(),
                    colour::ramp(1.0 - step as f64 / len as f64),
                );
                if step % (2 * pitch) == 0 {
                    image.fill(swatch.end..swatch.end + font.width() / 2, row, INK);
                }
            }
        }
    }
}

const fn pitch(font: Font) -> usize {
    font.height() * 5 / 4
}

fn shorten(text: &str, letters: usize) -> String {
    if text.chars().count() <= letters {
        return text.to_owned();
    }
    text.chars().take(letters.saturating_sub(2)).chain("..".chars()).collect()
}

/// The number in a row of the scale, with just the digits that tell it from its neighbours.
fn tick([low, high]: [f64; 2], row: usize) -> String {
    if row % 2 == 1 {
        return String::new();
    }
    let value = high + (low - high) * (row / 2) as f64 / (TICKS - 1) as f64;
    let size = low.abs().max(high.abs());
    let step = if high == low { size } else { (high - low).abs() };
    let digits = |of: f64| (2.0 - (step / of).log10().floor()).clamp(0.0, 15.0) as usize;
    if size == 0.0 || (1e-3..1e6).contains(&size) {
        format!("{value:.*}", if size == 0.0 { 0 } else { digits(1.0) })
    } else {
        format!("{value:.*e}", digits(size).saturating_sub(1).max(2))
    }
}

/// Draws the directions of x, y and z in the bottom left corner.
pub(crate) fn draw_axes(image: &mut Image, camera: &Camera) {
    const COLOURS: [Colour; 3] = [[200.0, 60.0, 60.0], [50.0, 150.0, 70.0], [60.0, 100.0, 200.0]];
    let font = Font::for_picture(image.size());
    let (length, reach) = (1.4 * font.height() as f64, 2.6 * font.height() as f64);
    if image.size().iter().any(|&side| (side as f64) < 6.0 * reach) {
        return;
    }
    let origin = [reach, image.size()[1] as f64 - reach];
    for (axis, (name, colour)) in ["x", "y", "z"].into_iter().zip(COLOURS).enumerate() {
        let [dx, dy, _] = camera.turn([0, 1, 2].map(|x| f64::from(x == axis)));
        let seen = dx.hypot(dy);
        if seen < 0.1 {
            continue;
        }
        for pixel in (0..(2.0 * reach) as usize)
            .flat_map(|x| (0..(2.0 * reach) as usize).map(move |y| [x, y]))
        {
            let pixel = [pixel[0], image.size()[1] - 1 - pixel[1]];
            let [x, y] = [0, 1].map(|a| pixel[a] as f64 + 0.5 - origin[a]);
            let along = ((x * dx + y * dy) / (seen * seen)).clamp(0.0, length);
            image.stain(
                pixel,
                colour,
                (1.4 - (x - along * dx).hypot(y - along * dy)).clamp(0.0, 1.0),
            );
        }
        let beyond = length + 0.55 * font.height() as f64 / seen;
        let corner = [
            origin[0] + beyond * dx - 0.5 * font.width() as f64,
            origin[1] + beyond * dy - 0.6 * font.height() as f64,
        ];
        image.write(corner.map(|x| x as usize), name, font, colour);
    }
}
