//! Arrays that belong to no mesh, such as a solver's solution.

use fastrand::Rng;
use hexcodec::container::{ArrayShape, Kind, SectionReader, SectionWriter};
use mesh_core::Limits;

fn decode(section: &[u8]) -> Result<Vec<u8>, hexcodec::Error> {
    let mut writer = SectionWriter::new(Box::new(std::io::Cursor::new(Vec::new())));
    writer.add(Kind::Array, section).unwrap();
    let mut file = Vec::new();
    writer.finish(None, false, &mut file).unwrap();
    SectionReader::open(&file)?.array(0, Limits::new(1 << 22))
}

fn to_bytes(values: &[f64], is_single: bool) -> Vec<u8> {
    match is_single {
        true => values.iter().flat_map(|&value| (value as f32).to_le_bytes()).collect(),
        false => values.iter().flat_map(|value| value.to_le_bytes()).collect(),
    }
}

fn to_values(bytes: &[u8], is_single: bool) -> Vec<f64> {
    match is_single {
        true => bytes.as_chunks().0.iter().map(|&own| f32::from_le_bytes(own).into()).collect(),
        false => bytes.as_chunks().0.iter().map(|&own| f64::from_le_bytes(own)).collect(),
    }
}

#[test]
fn any_values_stay_within_their_tolerance_and_range() {
    let mut rng = Rng::with_seed(16);
    for _ in 0..400 {
        let is_single = rng.bool();
        let extent = rng.usize(2..5);
        let axes = rng.u32(..4);
        let scale = rng.choice([1., 1e-42, 1e-310, 1e30, 1.7e308]).unwrap();
        let odd = [0., -0., f64::NAN, f64::INFINITY, -f64::INFINITY, 5e-324, f64::MIN];
        let kind = rng.u8(..5);
        let len = extent.pow(axes) * rng.usize(1..30);
        let value = |at: usize| match kind {
            0 => scale,
            1 => f64::from_bits(rng.u64(..)),
            2 if rng.u8(..8) == 0 => rng.choice(odd).unwrap(),
            3 => scale * (2. * rng.f64() - 1.),
            _ => scale / (1. + at as f64),
        };
        let original = to_bytes(&(0..len).map(value).collect::<Vec<_>>(), is_single);
        let tolerance = scale * rng.choice([0., 0., 1., 1e-3, 1e-7, 1e-16, 1e-30]).unwrap();
        let mut restored = original.clone();
        let shape = ArrayShape::rows(is_single, 1).in_elements(extent, axes as usize);
        let section = shape.code(&mut restored, &[tolerance]);
        assert!(decode(&section).unwrap() == restored);
        assert!(tolerance > 0. || restored == original);
        let values = to_values(&original, is_single);
        let finite = || values.iter().copied().filter(|value| value.is_finite());
        let range = finite().fold(f64::MAX, f64::min)..=finite().fold(f64::MIN, f64::max);
        for (was, is) in values.iter().zip(to_values(&restored, is_single)) {
            let is_near = (was - is).abs() <= tolerance && range.contains(&is);
            assert!(is_near || was.to_bits() == is.to_bits(), "{was:e} {is:e} {tolerance:e}");
        }
    }
}

/// A smooth function on the Lobatto nodes of 6 x 6 x 6 elements.
fn smooth() -> Vec<u8> {
    let value = |at: usize| {
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let element = at / 27 / 6usize.pow(axis) % 6;
            element as f64 + (at / 3usize.pow(axis) % 3) as f64 / 2.
        });
        (x * y - z) / (3. + x * x + y + y * z)
    };
    to_bytes(&(0..216 * 27).map(value).collect::<Vec<_>>(), false)
}

fn coded(mut bytes: Vec<u8>, tolerance: f64) -> Vec<u8> {
    ArrayShape::rows(false, 1).in_elements(3, 3).code(&mut bytes, &[tolerance])
}

#[test]
fn the_bits_are_the_same_everywhere() {
    let checksums = [0., 1e-4].map(|tolerance| crc32fast::hash(&coded(smooth(), tolerance)));
    assert_eq!(checksums, [1920413769, 3672829622]);
}

#[test]
fn a_changed_section_is_refused_or_decoded() {
    let mut rng = Rng::with_seed(3);
    let mut refused = 0;
    for tolerance in [0., 1e-4] {
        let whole = coded(smooth()[..27 * 8 * 20].to_vec(), tolerance);
        for _ in 0..500 {
            let mut section = whole.clone();
            let reach = rng.choice([8, 60, whole.len()]).unwrap();
            let at =
                if rng.bool() { rng.usize(..reach) } else { whole.len() - 1 - rng.usize(..reach) };
            section[at] = rng.u8(..);
            refused += usize::from(decode(&section).is_err());
        }
    }
    assert!(refused > 500, "{refused}");
}
