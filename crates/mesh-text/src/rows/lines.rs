//! Reading many lines of integers whose lengths differ.

use super::window::Window;
use crate::number::Spelling;
use crate::{Error, Scanner};

impl Scanner<'_> {
    /// Passes the integers of each line that has any to `take`, for `limit` lines or up to the end of the
    /// text, and returns the number of lines. `what` names one integer.
    ///
    /// `take` refuses a line, without any other effect, by giving the position of the integer that is at
    /// fault and the cause.
    pub fn integer_lines(
        &mut self,
        what: &str,
        limit: usize,
        mut take: impl FnMut(&[u32]) -> Result<(), (usize, String)>,
    ) -> Result<usize, Error> {
        let (mut window, mut line, mut count) = (None, Vec::new(), 0);
        while count < limit && !self.at_end() {
            if self.rest().len() > 256 {
                let window = window.get_or_insert_with(Window::new);
                count += self.plain_lines(window, limit - count, &mut line, &mut take);
            }
            if count < limit && !self.at_end() {
                let mut start = *self;
                line.clear();
                while !self.at_line_end() {
                    line.push(self.number(what)?);
                }
                take(&line).map_err(|(position, cause)| {
                    (0..position).for_each(|_| _ = start.token());
                    self.error_at(start.skip_blanks(), cause)
                })?;
                count += 1;
            }
        }
        Ok(count)
    }

    /// Takes the lines of one window up to the first that is unusual, and returns their number.
    fn plain_lines(
        &mut self,
        window: &mut Window,
        limit: usize,
        line: &mut Vec<u32>,
        take: &mut impl FnMut(&[u32]) -> Result<(), (usize, String)>,
    ) -> usize {
        let tokens = window.load(self.rest(), self.separator, usize::MAX);
        window.prepare(tokens, true, false);
        let (start, mut count) = (self.offset(), 0);
        line.clear();
        for token in 0..tokens {
            let value = match window.integers().get(token).map(|&value| u32::from_prepared(value)) {
                Some((value, true)) => Some(value),
                _ => u32::from_token(window.token(token)),
            };
            let Some(value) = value else { break };
            line.push(value);
            if window.ends_line(token, self.separator) {
                if count == limit || take(line).is_err() {
                    break;
                }
                self.at = start + window.end_of(token);
                count += 1;
                line.clear();
            }
        }
        count
    }
}
