//! The markup of a file, up to its appended data, which is not XML.

use mesh_text::{Error, Scanner, to_text};
use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use std::fmt::Display;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Element {
    pub name: String,
    /// The offset of its tag.
    pub start: usize,
    pub attributes: Vec<(String, String)>,
    /// Its first stretch of text that is not blank.
    pub text: Range<usize>,
    children: Vec<usize>,
}

pub(super) struct Tree<'a> {
    pub file: &'a [u8],
    /// The first stands for the document.
    elements: Vec<Element>,
    /// The lines of the comments before the first element.
    pub comments: Vec<String>,
}

impl Element {
    pub(super) fn get(&self, attribute: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(attribute));
        found.map(|(_, value)| &**value)
    }

    /// Whether an attribute has this value, in any letter case.
    pub(super) fn has(&self, attribute: &str, value: &str) -> bool {
        self.get(attribute).is_some_and(|own| own.trim().eq_ignore_ascii_case(value))
    }
}

impl<'a> Tree<'a> {
    pub(super) fn parse(file: &'a [u8]) -> Result<Self, Error> {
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
                    open.pop();
                }
                Event::Text(_)
                    if tree.elements[parent].text.is_empty()
                        && !Scanner::new(&file[start..end]).at_end() =>
                {
                    tree.elements[parent].text = start..end;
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

    pub(super) fn document(&self) -> &Element {
        &self.elements[0]
    }

    /// Where the appended arrays say that they start.
    pub(super) fn offsets(&self) -> impl Iterator<Item = usize> {
        self.elements.iter().filter_map(|element| self.count(element, "offset").ok()?)
    }

    pub(super) fn children<'t>(
        &'t self,
        parent: &'t Element,
        name: &'t str,
    ) -> impl Iterator<Item = &'t Element> {
        let children = parent.children.iter().map(|&index| &self.elements[index]);
        children.filter(move |child| child.name.eq_ignore_ascii_case(name))
    }

    pub(super) fn child<'t>(
        &'t self,
        parent: &'t Element,
        name: &'t str,
    ) -> Result<&'t Element, Error> {
        self.children(parent, name)
            .next()
            .ok_or_else(|| self.error(parent, format_args!("expected a <{name}> element in here")))
    }

    pub(super) fn count(&self, element: &Element, attribute: &str) -> Result<Option<usize>, Error> {
        let parse = |text: &str| {
            let message = format_args!("expected a count as {attribute}, found {text:?}");
            mesh_text::parse(text.trim().as_bytes()).ok_or_else(|| self.error(element, message))
        };
        element.get(attribute).map(parse).transpose()
    }

    pub(super) fn required_count(
        &self,
        element: &Element,
        attribute: &str,
    ) -> Result<usize, Error> {
        self.count(element, attribute)?.ok_or_else(|| {
            self.error(element, format_args!("the attribute {attribute} is missing"))
        })
    }

    pub(super) fn error(&self, element: &Element, message: impl Display) -> Error {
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
        let value = to_text(&attribute.value);
        // VTK itself writes an `&` in a name as it is.
        let value = quick_xml::escape::unescape(&value).unwrap_or_else(|_| (*value).into());
        element.attributes.push((to_text(attribute.key.as_ref()).into_owned(), value.into_owned()));
    }
    Ok(element)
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
