//! Reading many rows of numbers.
//!
//! The text is cut into tokens a window at a time, and each column then converts its tokens in one
//! loop. Rows that hold anything unusual, faults included, go through the scanner instead.

mod column;
mod lines;
#[cfg(feature = "parallel")]
mod parallel;
mod serial;

pub use column::{Column, Series};
pub use serial::Wrap;

use crate::{Error, Number, Scanner};
use serial::Layout;

impl Scanner<'_> {
    /// Takes `count` numbers, wrapped in any way. `what` is a plural.
    pub fn array<T: Number>(&mut self, what: &str, count: usize) -> Result<Vec<T>, Error> {
        let mut values = Vec::new();
        self.rows(what, count, Wrap::Free, [Column::numbers(1, &mut values)])?;
        Ok(values)
    }

    /// Takes `count` rows and appends their numbers to the columns' arrays. `what` names the rows, in
    /// the plural. The count is checked against the bytes that are left before anything is allocated.
    ///
    /// It stops right after the last number (or the extras). After an error the arrays hold rubbish.
    pub fn rows<'v>(
        &mut self,
        what: &str,
        count: usize,
        wrap: Wrap,
        columns: impl IntoIterator<Item = Column<'v>>,
    ) -> Result<(), Error> {
        let mut columns: Vec<_> = columns.into_iter().filter(|column| column.width > 0).collect();
        let width = columns.iter().fold(0usize, |sum, column| sum.saturating_add(column.width));
        if count == 0 || width == 0 {
            return Ok(());
        }
        self.claim(what, count, width)?;
        let mut first_row = *self;
        let mut sinks: Vec<_> = columns.iter_mut().map(|c| c.open(count, &mut first_row)).collect();
        let mut layout = Layout { what, count, wrap, width, stride: width };
        while wrap == Wrap::LinesWithExtras && !first_row.at_line_end() {
            first_row.token();
            layout.stride += 1;
        }
        #[cfg(feature = "parallel")]
        let done = parallel::read(self, layout, &mut sinks);
        #[cfg(not(feature = "parallel"))]
        let done = 0;
        serial::read(self, layout, done..count, &mut sinks, &mut None)?;
        drop(sinks);
        columns.iter_mut().for_each(Column::close);
        Ok(())
    }
}
