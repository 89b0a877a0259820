//! The picture, and the few ways of drawing straight onto it.

use crate::colour::{Colour, mix};
use noto_sans_mono_bitmap::{FontWeight, RasterHeight, get_raster, get_raster_width};
use std::io::{self, Write};
use std::ops::Range;

/// A picture in 8-bit colour.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    size: [usize; 2],
    pub(crate) pixels: Vec<[u8; 3]>,
}

impl Image {
    pub(crate) fn new(size: [usize; 2]) -> Self {
        Self { size, pixels: vec![[255; 3]; size[0] * size[1]] }
    }

    /// The width and the height.
    pub const fn size(&self) -> [usize; 2] {
        self.size
    }

    /// Red, green and blue of each pixel, row by row from the top.
    pub fn pixels(&self) -> &[[u8; 3]] {
        &self.pixels
    }

    /// Writes it as a PNG file.
    pub fn write_png(&self, mut out: impl Write) -> io::Result<()> {
        // Encoding in memory leaves a failure to write as the error that it is.
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0] as u32, self.size[1] as u32);
        encoder.set_color(png::ColorType::Rgb);
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.pixels.as_flattened())?;
        writer.finish()?;
        out.write_all(&bytes)
    }

    pub(crate) fn stain(&mut self, [x, y]: [usize; 2], colour: Colour, share: f64) {
        if x < self.size[0] && y < self.size[1] {
            let pixel = &mut self.pixels[y * self.size[0] + x];
            *pixel = mix(pixel.map(f64::from), colour, share).map(|x| (x + 0.5) as u8);
        }
    }

    pub(crate) fn fill(&mut self, columns: Range<usize>, rows: Range<usize>, colour: Colour) {
        rows.for_each(|y| columns.clone().for_each(|x| self.stain([x, y], colour, 1.0)));
    }

    /// Writes a line of text from its top left corner.
    pub(crate) fn write(
        &mut self,
        [left, top]: [usize; 2],
        text: &str,
        font: Font,
        colour: Colour,
    ) {
        let glyph = |character| get_raster(character, FontWeight::Regular, font.0);
        for (index, glyph) in
            text.chars().filter_map(|character| glyph(character).or(glyph('?'))).enumerate()
        {
            for (y, row) in glyph.rows().enumerate() {
                for (x, &share) in row.iter().enumerate() {
                    self.stain(
                        [left + index * font.width() + x, top + y],
                        colour,
                        f64::from(share) / 255.0,
                    );
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Font(RasterHeight);

impl Font {
    pub(crate) fn for_picture([width, height]: [usize; 2]) -> Self {
        Self(match width.min(height) {
            0..750 => RasterHeight::Size16,
            750..1400 => RasterHeight::Size24,
            _ => RasterHeight::Size32,
        })
    }

    pub(crate) const fn width(self) -> usize {
        get_raster_width(FontWeight::Regular, self.0)
    }

    pub(crate) const fn height(self) -> usize {
        self.0.val()
    }
}
