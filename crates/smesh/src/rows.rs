//! Numbered rows, which all three formats are made of.

use mesh_text::{Column, Error, Scanner, Series, Wrap};

pub(crate) fn scanner(text: &[u8]) -> Scanner<'_> {
    Scanner::new(text).with_comments(b'#')
}

/// The tokens on the next line that has any.
pub(crate) fn line_tokens(mut scanner: Scanner<'_>) -> impl Iterator<Item = &[u8]> {
    scanner.skip_blanks();
    std::iter::from_fn(move || if scanner.at_line_end() { None } else { scanner.token() })
}

/// Passes over the next line that has any token, and says whether there was one.
pub(crate) fn skip_row(scanner: &mut Scanner<'_>) -> bool {
    !scanner.at_end() && !scanner.raw_line().is_empty()
}

/// The ids of the rows of a list, which go up by 1.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ids {
    /// The first id, once it is known.
    pub(crate) base: Option<i64>,
    pub(crate) count: usize,
}

impl Ids {
    /// Takes the id of the next row.
    #[inline]
    pub(crate) fn check(&mut self, id: i64) -> Result<(), String> {
        match self.base.map(|base| base + self.count as i64) {
            None if id == 0 || id == 1 => self.base = Some(id),
            None => return Err(format!("expected 0 or 1 as the first id, found {id}")),
            Some(due) if due != id => {
                return Err(format!("expected id {due}, found {id}; ids go up by 1"));
            }
            Some(_) => {}
        }
        Ok(())
    }

    /// Reads rows that start with their id.
    pub(crate) fn read(
        &mut self,
        scanner: &mut Scanner<'_>,
        (what, count, wrap): (&str, usize, Wrap),
        columns: Vec<Column<'_>>,
    ) -> Result<(), Error> {
        let (mut start, mut series) = (*scanner, Series::default());
        let all = [Column::ids(&mut series)].into_iter().chain(columns as Vec<Column<'_>>);
        scanner.rows(what, count, wrap, all)?;
        let (ids, step) = match &series {
            Series::Regular(first) => (&std::slice::from_ref(first)[..count.min(1)], count),
            Series::Listed(ids) => (&ids[..], 1),
        };
        for (row, &id) in ids.iter().enumerate() {
            self.check(id).map_err(|cause| {
                (0..row).for_each(|_| _ = skip_row(&mut start));
                scanner.error_at(start.skip_blanks(), cause)
            })?;
            self.count += step;
        }
        Ok(())
    }
}

pub(crate) fn too_many(scanner: &Scanner<'_>, what: &str, count: usize) -> Error {
    let message = format!("there are more {what} than the {count} that their count announces");
    scanner.error_at({ *scanner }.skip_blanks(), message)
}

pub(crate) fn tetgen_surface(scanner: &Scanner<'_>) -> Error {
    let message = "this is TetGen's surface format, a list of facets that only shares the extension \
                   .smesh with Physika's; mesh it with tetgen, and give its .node or .ele file";
    scanner.error_at({ *scanner }.skip_blanks(), message)
}
