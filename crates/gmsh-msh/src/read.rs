//! Reading a file section by section.

mod assemble;
mod periodic;
mod source;
mod tags;
mod v2;
mod v4;
mod views;

use crate::element::ElementType;
use crate::layout::{EntityKey, Layout};
use crate::{Error, SPACE_DIMENSION, Version};
use mesh_core::{Loaded, PeriodicLink};
use mesh_text::{ByteOrder, Scanner, to_text};
use source::Source;
use std::collections::HashMap;
use std::rc::Rc;
use tags::{TagMap, Tags};

type Result<T, E = mesh_text::Error> = std::result::Result<T, E>;

/// Elements of one type that follow each other in the file.
struct Batch {
    element: Rc<ElementType>,
    /// In Gmsh's order.
    nodes: Vec<u32>,
}

/// Elements that follow each other and have the same entity and groups.
#[derive(Clone, Copy)]
struct Span {
    len: usize,
    entity: EntityKey,
    /// The group that a version 2 record names; 0 for none.
    physical: i32,
}

/// All that the sections so far have said.
#[derive(Default)]
struct Content {
    layout: Layout,
    comments: Vec<String>,
    names: Vec<(EntityKey, String)>,
    /// The groups of each entity, in version 4.
    physicals: HashMap<EntityKey, Vec<i32>>,
    space_dimension: Option<usize>,
    points: Vec<[f64; 3]>,
    node_tags: Tags,
    /// Set once the nodes are read.
    node_map: Option<TagMap>,
    types: HashMap<i32, Rc<ElementType>>,
    batches: Vec<Batch>,
    spans: Vec<Span>,
    element_tags: Tags,
    has_elements: bool,
    links: Vec<PeriodicLink>,
    views: Vec<views::View>,
    losses: Vec<String>,
}

pub(crate) fn read(text: &[u8]) -> Result<Loaded, Error> {
    let (mut source, mut content) = (Source::new(Scanner::new(text)), Content::default());
    while !source.text.at_end() {
        let start = source.text.offset();
        let Some([b'$', name @ ..]) = source.text.peek() else {
            let error = source.text.expected("a section such as `$Nodes`");
            let stranger = match source.text.peek().filter(|_| start == 0) {
                Some([b'(', ..]) => "Fluent",
                Some([b'0'..=b'9', ..]) => "FreeFem",
                _ => return Err(error.into()),
            };
            return Err(error
                .with_hint(format_args!(
                    "this looks like {stranger}'s .msh, which is unrelated to Gmsh's"
                ))
                .into());
        };
        let name = to_text(name);
        source.text.raw_line();
        let end = format!("$End{name}");
        content.section(&mut source, &name, start)?;
        if !source.text.keyword(&end) {
            let error = source.text.expected(&format!("`{end}`"));
            let is_number = source.text.peek().and_then(mesh_text::parse::<f64>).is_some();
            let hint = if is_number {
                "there are more rows than the count announces"
            } else {
                "the file is cut short or a count is wrong"
            };
            return Err(error.with_hint(hint).into());
        }
    }
    if !content.has_elements {
        let missing = if content.node_map.is_some() { "$Elements" } else { "$Nodes" };
        return Err(source
            .text
            .error(format_args!("there is no {missing} section; the file may be cut short"))
            .into());
    }
    content.assemble()
}

impl Content {
    fn section(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        let lower = name.to_ascii_lowercase();
        let misplaced = |why: &str| Err(source.text.error_at(start, format_args!("${name} {why}")));
        let is_v4 = self.layout.version == Some(Version::V4_1);
        match &*lower {
            "meshformat" => self.format(source),
            "comments" => self.comments(source, name, start),
            _ if lower.starts_with("end") => misplaced("ends a section that has not begun"),
            "nodes" | "parametricnodes" | "nod" if self.node_map.is_some() => {
                misplaced("comes a second time")
            }
            "elements" | "elm" if self.has_elements => misplaced("comes a second time"),
            "nod" => self.nodes_v2(source),
            "elements" | "elm" | "periodic" if self.node_map.is_none() => {
                misplaced("comes before the nodes")
            }
            "elm" => self.elements_v1(source),
            _ if self.layout.version.is_none() && self.node_map.is_none() => {
                misplaced("comes before $MeshFormat")
            }
            "physicalnames" => self.names(&mut source.text),
            "entities" if is_v4 => self.entities(source),
            "partitionedentities" if is_v4 => self.partitioned_entities(source),
            "nodes" if is_v4 => self.nodes_v4(source),
            "nodes" => self.nodes_v2(source),
            "parametricnodes" => self.parametric_nodes(source),
            "elements" if is_v4 => self.elements_v4(source),
            "elements" => self.elements_v2(source),
            "periodic" => self.periodic(source),
            "nodedata" => self.view(source, views::On::Nodes),
            "elementdata" => self.view(source, views::On::Elements),
            "elementnodedata" => self.view(source, views::On::ElementNodes),
            _ if name.eq_ignore_ascii_case(SPACE_DIMENSION) => {
                source.text.number("a dimension").map(|axes| self.space_dimension = Some(axes))
            }
            _ => self.other(source, name, start),
        }
    }

    fn format(&mut self, source: &mut Source) -> Result<()> {
        let text = &mut source.text;
        let start = text.skip_blanks();
        let number: f64 = text.number("the version")?;
        let version = match number {
            2.0..3.0 => Version::V2_2,
            4.1..5.0 => Version::V4_1,
            _ => {
                let message = format!(
                    "MSH version {number:.1} is not supported; save the mesh as 4.1 or 2.2"
                );
                return Err(text.error_at(start, message));
            }
        };
        let start = text.skip_blanks();
        let binary: u8 = text.number("0 for text or 1 for binary")?;
        let size: usize = text.number("the size of a number")?;
        if binary > 1 || (binary == 1 && size != 8 && (size != 4 || version == Version::V2_2)) {
            return Err(text.error_at(
                start,
                format_args!("file type {binary} with numbers of {size} bytes is not known"),
            ));
        }
        text.end_line()?;
        (source.order, source.is_wide) = (None, size == 8);
        if binary == 1 {
            source.order = Some(match text.rest() {
                [1, 0, 0, 0, ..] => ByteOrder::Little,
                [0, 0, 0, 1, ..] => ByteOrder::Big,
                _ => {
                    return Err(
                        text.error("expected the binary number 1, which gives the byte order")
                    );
                }
            });
            text.seek(text.offset() + 4);
        }
        (self.layout.version, self.layout.binary) = (Some(version), binary == 1);
        Ok(())
    }

    fn names(&mut self, text: &mut Scanner) -> Result<()> {
        for _ in 0..text.number::<usize>("the number of names")? {
            let dimension = source::dimension(text.number("a group's dimension")?, text)?;
            let tag: i32 = text.number_on_line("a group's tag")?;
            text.at_line_end();
            let name = match text.rest().first() {
                Some(b'"') => text.quoted("a group's name")?,
                _ => text.line(),
            };
            self.names.push(([dimension, tag.saturating_abs()], name.into_owned()));
        }
        Ok(())
    }

    fn comments(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        let mut lines = Scanner::new(source.body(name, start)?);
        while !lines.rest().is_empty() {
            self.comments.push(to_text(lines.raw_line()).trim_end().to_owned());
        }
        Ok(())
    }

    /// Keeps a section's text. Gmsh's own further sections differ between text and binary files.
    fn other(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        let body = source.body(name, start)?;
        let is_gmshs =
            ["GhostElements", "Parametrizations"].iter().any(|own| own.eq_ignore_ascii_case(name));
        if is_gmshs || body.contains(&0) {
            self.lose(format!("the section ${name} is dropped"));
        } else {
            let text = to_text(body).replace("\r\n", "\n").replace('\r', "\n");
            self.layout.sections.push([name.to_owned(), text]);
        }
        Ok(())
    }

    /// Records a loss, unless it is the same as the last.
    fn lose(&mut self, loss: impl Into<String>) {
        self.losses.push(loss.into());
        let before = self.losses.len().saturating_sub(2);
        if self.losses[before..].windows(2).any(|pair| pair[0] == pair[1]) {
            self.losses.pop();
        }
    }

    fn element_type(&mut self, number: i32, source: &Source, at: usize) -> Result<Rc<ElementType>> {
        if let Some(known) = self.types.get(&number) {
            return Ok(known.clone());
        }
        let element = ElementType::of_number(number).map_err(|why| source.error_at(at, why))?;
        Ok(self.types.entry(number).or_insert(Rc::new(element)).clone())
    }

    fn end_nodes(&mut self, source: &Source, start: usize) -> Result<()> {
        let map = TagMap::new(&self.node_tags);
        let twice = |tag| source.error_at(start, format_args!("two nodes have the tag {tag}"));
        self.node_map = Some(map.map_err(twice)?);
        Ok(())
    }

    fn node_map(&self) -> &TagMap {
        self.node_map.as_ref().expect("sections that use nodes come after them")
    }

    fn add_span(&mut self, span: Span) {
        match self.spans.last_mut() {
            Some(last) if (last.entity, last.physical) == (span.entity, span.physical) => {
                last.len += span.len
            }
            _ if span.len == 0 => {}
            _ => self.spans.push(span),
        }
    }
}
