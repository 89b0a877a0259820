//! Reals, to the bit. `select` and `fit` find the `params` with which `code` runs.

mod code;
mod component;
mod fit;
mod literal;
mod mixture;
mod number_format;
mod outliers;
mod params;
mod points;
mod printed;
mod sample;
mod select;

pub(crate) use code::code_reals;
pub(crate) use literal::LiteralCoder;
pub(crate) use number_format::nearest_entry;
pub(crate) use params::Lanes;
pub(crate) use points::{PointCoder, PointGuess, tame};
pub(crate) use printed::{MOST_DIGITS, digits_of, printed_as};
