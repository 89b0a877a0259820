//! The one way in which Meshwright's formats take and make text, and the binary data within it.
//!
//! [`decode`] removes a byte-order mark and turns UTF-16 into UTF-8; it does not touch other input.
//! The [`Scanner`] copes with the rest as it meets it: any line ends, no-break spaces, code pages in
//! names, Fortran numbers. [`Scanner::rows`] and [`print_rows`] do the bulk work, on all threads under
//! the feature `parallel`. [`Cursor`] and [`write_binary`] do the same for binary data.
//!
//! ```
//! use mesh_text::{Column, Scanner, Series, Wrap, decode, print_rows};
//!
//! let text = decode(b"\xef\xbb\xbfPOINTS 2 # x y label\r\n1.5D+02 .5 7\r\n-0 1e-9 7.0")?;
//! let mut scanner = Scanner::new(&text).with_comments(b'#');
//! scanner.expect("Points")?;
//! let count = scanner.number("the number of points")?;
//! let (mut points, mut labels) = (Vec::new(), Series::default());
//! let columns = [Column::points(2, &mut points), Column::labels(&mut labels)];
//! scanner.rows("points", count, Wrap::Lines, columns)?;
//! assert_eq!(labels, Series::Regular(7));
//!
//! let mut out = Vec::new();
//! print_rows(&mut out, count, |row, printer| printer.numbers(&points[row][..2]).end_line())?;
//! assert_eq!(out, b"150 0.5\n-0 1e-9\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![warn(unreachable_pub)]

mod binary;
mod characters;
#[doc(hidden)]
pub mod digits;
mod encoding;
mod error;
mod file;
mod folder;
mod memory;
mod number;
mod output;
mod overlap;
mod printer;
mod rows;
mod scanner;
mod tokens;
mod vector;
#[cfg(feature = "xml")]
#[doc(hidden)]
pub mod xml;

pub use binary::{ByteOrder, Cursor, read_indices, write_binary, write_pieces};
pub use characters::{printable, to_text};
pub use encoding::{decode, decode_head, impostor};
pub use error::Error;
pub use file::FileBytes;
pub use folder::{Folder, Outside};
pub use memory::{in_pieces, zeroed};
pub use number::{Number, parse};
pub use output::print_rows;
pub use printer::Printer;
pub use rows::{Column, Series, Wrap};
pub use scanner::Scanner;
