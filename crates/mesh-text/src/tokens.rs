//! Cutting text into tokens a window at a time, and converting the usual spellings of numbers.

mod edges;
mod token;
mod window;

#[cfg(feature = "parallel")]
pub(crate) use edges::count_tokens;
pub(crate) use token::Token;
pub(crate) use window::Window;
