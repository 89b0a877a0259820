//! Arithmetic on points.

pub(crate) use mesh_core::vector::{add, cross, distance, dot, norm, sub};

pub(crate) type Point = [f64; 3];

/// Sums in order from zero, then divides. HOPR's barycentres are this to the bit.
pub(crate) fn mean(points: impl ExactSizeIterator<Item = Point>) -> Point {
    let count = points.len() as f64;
    points.fold([0.0; 3], add).map(|sum| sum / count)
}

/// Orders points by x, then y, then z. The two zeros are equal.
pub(crate) fn compare(a: &Point, b: &Point) -> std::cmp::Ordering {
    let axis = |x: usize| (a[x] + 0.0).total_cmp(&(b[x] + 0.0));
    axis(0).then_with(|| axis(1)).then_with(|| axis(2))
}

/// A point to six digits, for messages.
pub(crate) fn show(point: Point) -> String {
    let [x, y, z] = point.map(|x| format!("{x:.5e}").parse().unwrap_or(x) + 0.0);
    let short = |x: f64| format!("{x:?}").trim_end_matches(".0").to_owned();
    format!("({}, {}, {})", short(x), short(y), short(z))
}
