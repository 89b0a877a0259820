//! Arithmetic on points and directions, which are plain arrays.

use std::array::from_fn;

/// `a + b`.
#[inline]
pub fn add<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|axis| a[axis] + b[axis])
}

/// `a - b`.
#[inline]
pub fn sub<const N: usize>(a: [f64; N], b: [f64; N]) -> [f64; N] {
    from_fn(|axis| a[axis] - b[axis])
}

/// `factor * a`.
#[inline]
pub fn scale<const N: usize>(factor: f64, a: [f64; N]) -> [f64; N] {
    from_fn(|axis| factor * a[axis])
}

/// `s * a + t * b`.
#[inline]
pub fn blend<const N: usize>(s: f64, a: [f64; N], t: f64, b: [f64; N]) -> [f64; N] {
    from_fn(|axis| s * a[axis] + t * b[axis])
}

/// The scalar product.
#[inline]
pub fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The vector product.
#[inline]
pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The length.
#[inline]
pub fn norm(a: [f64; 3]) -> f64 {
    dot(a, a).sqrt()
}

/// The distance between two points.
#[inline]
pub fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    norm(sub(a, b))
}

/// The direction of `a` with length 1, or zero if it has none.
#[inline]
pub fn unit(a: [f64; 3]) -> [f64; 3] {
    let length = norm(a);
    if length > 0.0 { scale(1.0 / length, a) } else { [0.0; 3] }
}

/// The determinant of three vectors.
#[inline]
pub fn determinant([a, b, c]: [[f64; 3]; 3]) -> f64 {
    dot(cross(a, b), c)
}
