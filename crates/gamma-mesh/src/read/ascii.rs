//! The blocks of a text file.

mod rows;

use super::{Body, Head, Notes, Source};
use crate::Error;
use crate::keyword::{Count, Keyword, Part, Role, Site, code, row_width};
use crate::names::Name;
use crate::solution::Header;
use mesh_core::{Column, Labels};
use mesh_text::{Scanner, Series, impostor, parse, to_text};
use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Range;

/// Starts a comment that holds a row of `ReferenceStrings`.
pub(crate) const NAME_COMMENT: &str = " ReferenceString ";

#[derive(Clone)]
pub(crate) struct Ascii<'a> {
    scanner: Scanner<'a>,
    notes: Notes,
    has_blocks: bool,
}

impl<'a> Ascii<'a> {
    pub(crate) fn new(text: &'a [u8]) -> Result<Self, Error> {
        let scanner = Scanner::new(text).with_comments(b'#');
        if let Some(what) = impostor(text) {
            return Err(scanner.error(format_args!("the file is {what}")).into());
        }
        if { scanner }.keyword("MFEM") {
            let message =
                "this is an MFEM mesh, an unrelated format that shares the extension .mesh";
            return Err(scanner.error(message).into());
        }
        if scanner.peek().and_then(|word| Keyword::named(&to_text(word))).is_none() {
            return Err(scanner
                .expected("`MeshVersionFormatted`, which starts a Gamma file")
                .into());
        }
        Ok(Self { scanner, notes: Notes::default(), has_blocks: false })
    }

    fn take_comments(&mut self) {
        for comment in self.scanner.comments() {
            let name = |comment: &str| comment.strip_prefix(NAME_COMMENT).and_then(Name::parse);
            match name(&comment).or_else(|| name(&comment.replace('\u{a0}', " "))) {
                Some(name) => self.notes.names.push(name),
                None if self.has_blocks || self.notes.dimension.is_some() => {}
                None => self.notes.comments.push(comment),
            }
        }
    }

    /// Takes the next keyword. `None` ends the file.
    fn keyword(&mut self) -> Result<Option<Cow<'static, Keyword>>, Error> {
        let Some(token) = self.scanner.peek() else {
            if !self.has_blocks {
                return Err(self.scanner.expected("a block").with_hint("it is cut short").into());
            }
            self.notes.warnings.push("the file has no `End`, so it may be cut short".to_owned());
            return Ok(None);
        };
        if !is_keyword(token) {
            return Err(self.scanner.expected("a keyword").into());
        }
        let (before, name) = (self.scanner, to_text(token));
        self.scanner.token();
        Ok(match Keyword::named(&name) {
            Some(keyword) if keyword.code == Some(code::END) => {
                if !self.scanner.at_end() {
                    let line = self.scanner.line_number(self.scanner.offset());
                    self.notes.losses.push(format!("line {line}: what follows `End` is ignored"));
                }
                None
            }
            Some(keyword) => Some(Cow::Borrowed(keyword)),
            None if { self.scanner }.at_end() => {
                return Err(before.expected("a keyword").with_hint("the file is cut short").into());
            }
            None => Some(Cow::Owned(Keyword::opaque(None, name.into_owned()))),
        })
    }

    fn set_dimension(&mut self, mut scanner: Scanner<'a>) -> Result<Scanner<'a>, Error> {
        let before = scanner;
        let dimension = scanner.number("the dimension")?;
        if !(1..=3).contains(&dimension) {
            return Err(before.expected("dimension 1, 2 or 3").into());
        }
        if let Some(earlier) = self.notes.dimension.replace(dimension).filter(|&d| d != dimension) {
            return Err(before.expected(&format!("dimension {earlier}, as before")).into());
        }
        Ok(scanner)
    }

    /// The dimension, which may be stated further on.
    fn dimension(&mut self, keyword: &Keyword, offset: usize) -> Result<usize, Error> {
        let mut ahead = self.scanner;
        while self.notes.dimension.is_none() && keyword.needs_dimension() {
            skip_to_keyword(&mut ahead);
            if ahead.keyword("Dimension") {
                self.set_dimension(ahead)?;
            } else if ahead.token().is_none() {
                let message = format!("there are {}, but no Dimension", keyword.name);
                return Err(self.scanner.error_at(offset, message).into());
            }
        }
        Ok(self.notes.dimension.unwrap_or(3))
    }

    /// `None` for a solution without fields, which holds nothing.
    fn block(
        &mut self,
        keyword: Cow<'static, Keyword>,
        offset: usize,
    ) -> Result<Option<Head>, Error> {
        let dimension = self.dimension(&keyword, offset)?;
        let rows = match keyword.count {
            Count::Given => self.scanner.number(&format!("the number of {}", keyword.name))?,
            Count::One | Count::Open => 1,
        };
        let (mut body, mut solution) = (Body::Rows(keyword.record.to_vec()), None);
        if let Role::Solution(site) = keyword.role {
            let is_high_order = matches!(site, Some(Site::Kind(_)));
            let header = Header::read(is_high_order, |what| Ok(self.scanner.number(what)?))?;
            if !header.has_fields() && self.scanner.peek().is_some_and(is_keyword) {
                return Ok(None);
            }
            let width =
                header.width(dimension).map_err(|why| self.scanner.error_at(offset, why))?;
            (body, solution) = (Body::Rows(vec![Part::Reals(width)]), Some(header));
        }
        let start = self.scanner.offset();
        let mut head = Head { keyword, offset, start, end: None, rows, body, solution };
        self.measure(&mut head, dimension)?;
        Ok(Some(head))
    }

    /// Settles what only the length of a block can tell.
    fn measure(&self, head: &mut Head, dimension: usize) -> Result<(), Error> {
        let mut end = self.scanner;
        let mut tokens = || {
            skip_to_keyword(&mut end);
            let mut body = self.scanner.until(end.offset());
            std::iter::from_fn(|| body.token()).count()
        };
        let keyword = &head.keyword;
        if keyword.role == Role::Opaque {
            skip_to_keyword(&mut end);
            (head.body, head.end) = (Body::Opaque, Some(end.offset()));
        } else if keyword.role == Role::ByteFlow {
            let has_length = tokens() != head.rows;
            head.rows = head.rows.saturating_add(has_length.into());
            head.body = if has_length { head.body.clone() } else { Body::Bytes };
        } else if keyword.count == Count::Open {
            head.rows = tokens().div_ceil(row_width(&keyword.record, dimension));
        } else if let Some(other) = keyword.other_record
            && head.rows > 0
            && Some(tokens()) == head.rows.checked_mul(row_width(other, dimension))
        {
            head.body = Body::Rows(other.to_vec());
        }
        Ok(self.scanner.claim(&keyword.name, head.rows, 1)?)
    }
}

impl Source for Ascii<'_> {
    fn head(&mut self) -> Result<Option<Head>, Error> {
        loop {
            self.take_comments();
            let offset = self.scanner.offset();
            let Some(keyword) = self.keyword()? else { return Ok(None) };
            if keyword.name == "MeshVersionFormatted" {
                let before = self.scanner;
                self.notes.version = self.scanner.number("the version")?;
                if !(0..=4).contains(&self.notes.version) {
                    return Err(before.expected("a version from 0 to 4").into());
                }
            } else if keyword.code == Some(code::DIMENSION) {
                self.scanner = self.set_dimension(self.scanner)?;
            } else {
                self.has_blocks = true;
                if let Some(head) = self.block(keyword, offset)? {
                    return Ok(Some(head));
                }
            }
        }
    }

    fn skip(&mut self, head: &Head) -> Result<(), Error> {
        if head.record().iter().any(|part| part.is_text()) {
            self.columns(head, 0..head.rows)?;
        } else {
            self.scanner.seek(head.start);
            skip_to_keyword(&mut self.scanner);
        }
        Ok(())
    }

    fn vertices(&mut self, head: &Head) -> Result<(Vec<[f64; 3]>, Labels), Error> {
        let dimension = self.notes.dimension.unwrap_or(3);
        self.whole_block(head, |scanner, wrap| {
            let (mut points, mut labels) = Default::default();
            let columns = [
                mesh_text::Column::points(dimension, &mut points),
                mesh_text::Column::labels(&mut labels),
            ];
            scanner.rows(&head.keyword.name, head.rows, wrap, columns)?;
            Ok((points, to_labels(labels, head.rows)))
        })
    }

    fn cells(&mut self, head: &Head, node_count: usize) -> Result<(Vec<u32>, Labels), Error> {
        self.whole_block(head, |scanner, wrap| {
            let (mut nodes, mut labels) = Default::default();
            let columns = [
                mesh_text::Column::indices(head.record()[0].width(0), 1, node_count, &mut nodes),
                mesh_text::Column::labels(&mut labels),
            ];
            scanner.rows(&head.keyword.name, head.rows, wrap, columns)?;
            Ok((nodes, to_labels(labels, head.rows)))
        })
    }

    fn columns(&mut self, head: &Head, rows: Range<usize>) -> Result<Vec<Column>, Error> {
        self.scanner.seek(head.start);
        if let Some(end) = head.end {
            let text = to_text(self.scanner.until(end).rest().trim_ascii());
            self.scanner.seek(end);
            let text = text.replace("\r\n", "\n").replace('\r', "\n");
            return Ok(vec![Column::new("text", 1, vec![text])]);
        }
        self.some_rows(head, rows)
    }

    fn notes(&mut self) -> &mut Notes {
        &mut self.notes
    }

    fn error(&self, head: &Head, message: impl Display) -> Error {
        self.scanner.error_at(head.offset, message).into()
    }

    fn place(&self, head: &Head) -> String {
        format!("line {}", self.scanner.line_number(head.offset))
    }
}

fn to_labels(series: Series, len: usize) -> Labels {
    match series {
        Series::Regular(label) => Labels::uniform(label, len),
        Series::Listed(labels) => labels.into(),
    }
}

fn is_keyword(token: &[u8]) -> bool {
    token[0].is_ascii_alphabetic()
        && token.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && parse::<f64>(token).is_none()
}

/// Moves to the next word that is in no comment or string, or to the end.
fn skip_to_keyword(scanner: &mut Scanner<'_>) {
    loop {
        // Numbers make up nearly all of a file, and only their exponents have letters.
        let rest = scanner.rest();
        let follows_digit = |at: usize| at > 0 && matches!(rest[at - 1], b'0'..=b'9' | b'.');
        let is_special = |&at: &usize| match rest[at] {
            b'#' | b'"' => true,
            byte => byte >= b'A' && !follows_digit(at),
        };
        let special = (0..rest.len()).find(is_special).unwrap_or(rest.len());
        // No keyword or string starts inside a token.
        let start =
            rest[..special].iter().rposition(u8::is_ascii_whitespace).map_or(0, |at| at + 1);
        scanner.seek(scanner.offset() + start);
        scanner.skip_blanks();
        if scanner.peek().is_none_or(is_keyword) {
            return;
        }
        if !scanner.rest().starts_with(b"\"") || scanner.grammar("", rows::quoted).is_err() {
            scanner.token();
        }
    }
}
