//! The markup of an XML file, and text that is safe within it. It is no part of the stable interface.
#![allow(missing_docs)]

use crate::{Error, Scanner, to_text};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::cell::Cell;
use std::fmt::Display;
use std::ops::Range;

/// How far the reader has dealt with an element.
#[derive(Clone, Copy, Default)]
pub enum Reading {
    #[default]
    Skipped,
    /// Its children tell for themselves.
    Entered,
    Done,
}

#[derive(Default)]
pub struct Element {
    pub name: String,
    /// The offset of its tag.
    pub start: usize,
    pub attributes: Vec<(String, String)>,
    /// Its first stretch of text that is not blank.
    pub text: Range<usize>,
    pub has_more_text: bool,
    pub reading: Cell<Reading>,
    /// All that lies between its tags.
    pub inner: Range<usize>,
    /// Their places among the elements of the tree.
    pub children: Vec<usize>,
}

pub struct Tree<'a> {
    pub file: &'a [u8],
    /// The first stands for the document.
    pub elements: Vec<Element>,
    /// The lines of the comments before the first element.
    pub comments: Vec<String>,
}

impl Element {
    pub fn get(&self, attribute: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(attribute));
        found.map(|(_, value)| &**value)
    }

    pub fn child_count(&self) -> usize {
        self.children.len()
    }

    /// Notes that the element is read.
    pub fn enter(&self) -> &Self {
        self.reading.set(Reading::Entered);
        self
    }

    /// Notes that nothing in the element is lost.
    pub fn pass_over(&self) {
        self.reading.set(Reading::Done);
    }

    /// Whether an attribute has this value, in any letter case.
    pub fn has(&self, attribute: &str, value: &str) -> bool {
        self.get(attribute).is_some_and(|own| own.trim().eq_ignore_ascii_case(value))
    }
}

impl<'a> Tree<'a> {
    /// It stops at VTK's appended data, which is not XML.
    pub fn parse(file: &'a [u8]) -> Result<Self, Error> {
        let mut tree = Self { file, elements: vec![Element::default()], comments: Vec::new() };
        let (mut reader, mut open) = (Reader::from_reader(file), vec![0]);
        reader.config_mut().check_end_names = false;
        let fail = |at: u64, why: &dyn Display| {
            Scanner::new(file)
                .error_at(at as usize, format_args!("the XML is damaged or cut short: {why}"))
        };
        while let Some(&parent) = open.last() {
            let start = reader.buffer_position() as usize;
            let event =
                reader.read_event().map_err(|error| fail(reader.error_position(), &error))?;
            let end = reader.buffer_position() as usize;
            match &event {
                Event::Start(tag) | Event::Empty(tag) => {
                    let mut element =
                        element(tag, start).map_err(|why| fail(start as u64, &why))?;
                    let (index, is_open) = (tree.elements.len(), matches!(event, Event::Start(_)));
                    let is_appended = is_open && element.name.eq_ignore_ascii_case("AppendedData");
                    element.text = end..if is_appended { file.len() } else { end };
                    element.inner = end..end;
                    tree.elements[parent].children.push(index);
                    tree.elements.push(element);
                    if is_appended {
                        break;
                    }
                    open.extend(is_open.then_some(index));
                }
                Event::End(tag) => {
                    let (name, expected) = (to_text(tag), &tree.elements[parent].name);
                    if !name.trim().eq_ignore_ascii_case(expected) {
                        return Err(fail(
                            start as u64,
                            &format_args!("<{expected}> is not closed"),
                        ));
                    }
                    tree.elements[parent].inner.end = start;
                    open.pop();
                }
                Event::Text(_) if !Scanner::new(&file[start..end]).at_end() => {
                    let element = &mut tree.elements[parent];
                    if element.text.is_empty() {
                        element.text = start..end;
                    } else {
                        element.has_more_text = true;
                    }
                }
                Event::Comment(text) if tree.elements.len() == 1 => {
                    let text = to_text(text).replace("\r\n", "\n");
                    let lines =
                        text.strip_prefix(' ').unwrap_or(&text).trim_end().split(['\n', '\r']);
                    tree.comments.extend(lines.map(|line| line.trim_end().to_owned()));
                }
                Event::Eof if parent == 0 => break,
                Event::Eof => {
                    return Err(fail(
                        end as u64,
                        &format_args!("<{}> is not closed", tree.elements[parent].name),
                    ));
                }
                _ => {}
            }
        }
        Ok(tree)
    }

    pub fn document(&self) -> &Element {
        &self.elements[0]
    }

    /// Where the appended arrays say that they start.
    pub fn offsets(&self) -> impl Iterator<Item = usize> {
        self.elements.iter().filter_map(|element| self.count(element, "offset").ok()?)
    }

    pub fn all_children<'t>(&'t self, parent: &'t Element) -> impl Iterator<Item = &'t Element> {
        parent.children.iter().map(|&index| &self.elements[index])
    }

    pub fn named<'t>(
        &'t self,
        parent: &'t Element,
        name: &'t str,
    ) -> impl Iterator<Item = &'t Element> {
        self.all_children(parent).filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    /// Like [`named`](Self::named), but each one that is taken counts as read.
    pub fn children<'t>(
        &'t self,
        parent: &'t Element,
        name: &'t str,
    ) -> impl Iterator<Item = &'t Element> {
        self.named(parent, name).map(Element::enter)
    }

    /// The text of an element that has no children, without outer blanks.
    pub fn content(&self, element: &Element) -> String {
        unescape(to_text(&self.file[element.inner.clone()]).trim())
    }

    pub fn child<'t>(&'t self, parent: &'t Element, name: &'t str) -> Result<&'t Element, Error> {
        self.children(parent, name)
            .next()
            .ok_or_else(|| self.error(parent, format_args!("expected a <{name}> element in here")))
    }

    pub fn count(&self, element: &Element, attribute: &str) -> Result<Option<usize>, Error> {
        let parse = |text: &str| {
            let message = format_args!("expected a count as {attribute}, found {text:?}");
            crate::parse(text.trim().as_bytes()).ok_or_else(|| self.error(element, message))
        };
        // Firedrake leaves the number of components empty.
        element.get(attribute).filter(|text| !text.is_empty()).map(parse).transpose()
    }

    pub fn required_count(&self, element: &Element, attribute: &str) -> Result<usize, Error> {
        self.count(element, attribute)?.ok_or_else(|| {
            self.error(element, format_args!("the attribute {attribute} is missing"))
        })
    }

    pub fn error(&self, element: &Element, message: impl Display) -> Error {
        Scanner::new(self.file).error_at(element.start, message)
    }
}

fn element(tag: &BytesStart, start: usize) -> Result<Element, String> {
    // Going through text first turns no-break spaces between attributes into plain ones.
    let content = plain_spaces(&to_text(tag));
    let name_len = content.find(|c: char| c.is_ascii_whitespace()).unwrap_or(content.len());
    let mut element = Element { name: content[..name_len].to_owned(), start, ..Element::default() };
    for attribute in BytesStart::from_content(content, name_len).attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| error.to_string())?;
        let value = unescape(&to_text(&attribute.value));
        element.attributes.push((to_text(attribute.key.as_ref()).into_owned(), value));
    }
    Ok(element)
}

/// VTK itself writes an `&` in a name as it is.
pub fn unescape(text: &str) -> String {
    quick_xml::escape::unescape(text).map_or_else(|_| text.to_owned(), Into::into)
}

fn plain_spaces(tag: &str) -> String {
    let mut quote = None;
    let plain = |c: char| {
        match quote {
            None if c == '"' || c == '\'' => quote = Some(c),
            Some(opening) if opening == c => quote = None,
            _ => {}
        }
        if quote.is_none() && c.is_whitespace() { ' ' } else { c }
    };
    tag.chars().map(plain).collect()
}

/// XML has no way to write these.
pub fn is_forbidden(c: char) -> bool {
    matches!(c, '\0'..='\x08' | '\x0B' | '\x0C' | '\x0E'..='\x1F' | '\u{FFFE}' | '\u{FFFF}')
}

pub fn escape(text: &str) -> String {
    let one = |c: char| match c {
        '&' | '<' | '>' | '"' | '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ => c.to_string(),
    };
    text.chars().map(one).collect()
}

pub fn safe_name(name: &str) -> String {
    name.replace(is_forbidden, "_")
}

/// As much of the comments as XML's own hold.
pub fn comments(comments: &[String]) -> Vec<String> {
    // Some readers search the whole file for tags, so none may appear in a comment.
    let is_unsafe = |c: char| is_forbidden(c) || "\r\n<".contains(c);
    let safe =
        |line: &String| line.replace(is_unsafe, " ").replace("--", "- ").trim_end().to_owned();
    comments.iter().map(safe).collect()
}
