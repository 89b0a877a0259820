//! Colours, as red, green and blue from 0 to 255.

use mesh_core::vector::blend;

pub(crate) type Colour = [f64; 3];

pub(crate) const PAPER: Colour = [255.0; 3];
pub(crate) const INK: Colour = [34.0, 40.0, 52.0];
pub(crate) const PLAIN: Colour = [150.0, 190.0, 228.0];
/// For cells in no group, or without a value.
pub(crate) const UNSET: Colour = [208.0, 210.0, 214.0];

pub(crate) fn mix(from: Colour, to: Colour, share: f64) -> Colour {
    blend(1.0 - share, from, share, to)
}

/// Ten distinct colours; after them, hues a golden angle apart.
pub(crate) fn category(index: usize) -> Colour {
    const FIRST: [Colour; 10] = [
        [112.0, 168.0, 226.0],
        [248.0, 170.0, 84.0],
        [124.0, 200.0, 128.0],
        [234.0, 112.0, 112.0],
        [176.0, 144.0, 222.0],
        [244.0, 220.0, 104.0],
        [96.0, 206.0, 204.0],
        [242.0, 160.0, 200.0],
        [184.0, 140.0, 108.0],
        [168.0, 178.0, 84.0],
    ];
    FIRST.get(index).copied().unwrap_or_else(|| {
        let (hue, level) = (2.399_963 * index as f64, [190.0, 150.0, 170.0][index % 3]);
        [0.0, 1.0, 2.0]
            .map(|third| level + 60.0 * (hue + third * std::f64::consts::TAU / 3.0).cos())
    })
}

/// The scale for values from 0 to 1. It grows steadily lighter, so that it survives grey print and
/// colour blindness, and it starts light enough for edges to show.
pub(crate) fn ramp(value: f64) -> Colour {
    const STOPS: [Colour; 6] = [
        [112.0, 48.0, 140.0],
        [82.0, 104.0, 196.0],
        [48.0, 160.0, 190.0],
        [72.0, 198.0, 146.0],
        [164.0, 222.0, 92.0],
        [254.0, 234.0, 84.0],
    ];
    if value.is_nan() {
        return UNSET;
    }
    let place = value.clamp(0.0, 1.0) * (STOPS.len() - 1) as f64;
    let stop = (place as usize).min(STOPS.len() - 2);
    mix(STOPS[stop], STOPS[stop + 1], place - stop as f64)
}
