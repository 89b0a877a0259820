//! Reading many lines of integers whose lengths differ.

use crate::characters::is_line_end;
use crate::number::Spelling;
use crate::overlap::overlap;
use crate::tokens::Window;
use crate::{Error, Scanner};

/// The bytes of text in a batch.
const BATCH: usize = 1 << 18;

/// Whole lines, converted.
#[derive(Default)]
struct Batch {
    integers: Vec<u32>,
    /// Where each line's integers end.
    ends: Vec<usize>,
    text_end: usize,
}

impl Batch {
    /// Whether there is a whole batch of integers.
    fn fill(&mut self, scanner: &mut Scanner<'_>) -> bool {
        let beyond = scanner.rest().get(BATCH..).unwrap_or_default();
        let Some(more) = beyond.iter().position(|&byte| is_line_end(byte)) else { return false };
        self.text_end = scanner.offset() + BATCH + more;
        self.integers.clear();
        self.ends.clear();
        let mut lines = scanner.until(self.text_end);
        scanner.seek(self.text_end);
        let keep = |line: &[u32]| {
            self.integers.extend_from_slice(line);
            self.ends.push(self.integers.len());
            Ok(())
        };
        lines.lines_one_by_one("", usize::MAX, keep).is_ok()
    }
}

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
        let count = self.lines_in_batches(limit, &mut take);
        Ok(count + self.lines_one_by_one(what, limit - count, take)?)
    }

    /// Takes the first lines of a long text while another thread converts the next. It stops before
    /// anything that is wrong.
    fn lines_in_batches(
        &mut self,
        limit: usize,
        take: &mut impl FnMut(&[u32]) -> Result<(), (usize, String)>,
    ) -> usize {
        if !cfg!(feature = "parallel") || self.rest().len() < 4 * BATCH {
            return 0;
        }
        let (mut ahead, mut count) = (*self, 0);
        let consume = |batch: &Batch| {
            let starts = [0].into_iter().chain(batch.ends.iter().copied());
            let lines = starts.zip(&batch.ends).map(|(start, &end)| &batch.integers[start..end]);
            let taken = lines.take(limit - count).take_while(|line| take(line).is_ok()).count();
            count += taken;
            if taken < batch.ends.len() {
                self.lines_one_by_one("", taken, |_| Ok(())).ok();
                return Err(());
            }
            self.seek(batch.text_end);
            Ok(())
        };
        overlap(true, |batch: &mut Batch| batch.fill(&mut ahead), consume).ok();
        count
    }

    fn lines_one_by_one(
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
        let is_sound = |sound, &value: &u32| sound & u32::from_prepared(value).1;
        if let Some(all) =
            window.integers().get(..tokens).filter(|all| all.iter().fold(true, is_sound))
        {
            // Vector instructions have converted every token, so lines need no copying.
            let mut first = 0;
            for last in (0..tokens).filter(|&token| window.ends_line(token, self.separator)) {
                if count == limit || take(&all[first..=last]).is_err() {
                    break;
                }
                (self.at, first, count) = (start + window.end_of(last), last + 1, count + 1);
            }
            return count;
        }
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
