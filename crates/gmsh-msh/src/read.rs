//! Reading a file section by section.

mod assemble;
mod entities;
mod fields;
mod groups;
mod merging;
mod names;
mod outline;
mod pairs;
mod periodic;
mod source;
mod tags;
mod v2;
mod v4;
mod views;

pub use outline::Outline;

use crate::element::ElementType;
use crate::layout::{EntityKey, Layout};
use crate::private::{self, forms::Form};
use crate::{Error, Version};
use mesh_core::{Loaded, PeriodicLink, Table};
use mesh_text::{ByteOrder, Scanner, to_text};
use source::Source;
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;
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
    /// The number of such a record's list of partition tags; 0 for none.
    partitions: u32,
}

/// All that the sections so far have said.
#[derive(Default)]
struct Content {
    layout: Layout,
    comments: Vec<String>,
    names: Vec<names::Name>,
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
    /// The lists that version 2 has after an entity, numbered from 1 as they are found.
    partition_lists: BTreeMap<Vec<i32>, u32>,
    /// An element's tag, the partition that owns it and one that has a copy.
    ghosts: Vec<(i64, [i32; 2])>,
    views: views::Views,
    /// By the name of the view.
    forms: HashMap<String, &'static Form>,
    /// Those of other formats.
    tables: Vec<Table>,
    is_ordered_by_tags: bool,
    warnings: Vec<String>,
    losses: Vec<String>,
}

pub(crate) fn read(text: &[u8]) -> Result<Loaded, Error> {
    read_without(text, std::iter::empty())
}

/// `skipped` are sections in the file's order, each up to the start of the next.
fn read_without(text: &[u8], skipped: impl Iterator<Item = Range<usize>>) -> Result<Loaded, Error> {
    let mut skipped = skipped.peekable();
    let mut source = Source::new(Scanner::new(text));
    let mut content = Content::default();
    // Gmsh repeats the whole mesh before each view that it appends to a file.
    let mut firsts = HashMap::<String, &[u8]>::new();
    let mut has_restarted = false;
    while !source.text.at_end() {
        let start = source.text.offset();
        // A run of them is passed without a look at the file, which need not be in memory.
        let mut end = start;
        while let Some(section) = skipped.next_if(|section| section.start <= end) {
            end = end.max(section.end.min(text.len()));
        }
        if end > start {
            source.text.seek(end);
            continue;
        }
        let name = section_name(&source.text)?;
        let lower = name.to_ascii_lowercase();
        has_restarted |= lower == "meshformat" && content.has_elements;
        let first = firsts.get(&lower).filter(|_| has_restarted && !is_of_view(&lower));
        if let Some(copy) = first.filter(|first| source.text.rest().starts_with(first)) {
            source.text.seek(start + copy.len());
            continue;
        }
        source.text.raw_line();
        content.section(&mut source, &name, start)?;
        end_section(&mut source.text, &name)?;
        firsts.entry(lower).or_insert(&text[start..source.text.offset()]);
    }
    if !content.has_elements {
        let message = match content.node_map {
            Some(_) => "there is no $Elements section; the file may be cut short",
            None if content.views.all.is_empty() => {
                "there is no $Nodes section; the file may be cut short"
            }
            None => "the file holds only views and no mesh; append it to the file of its mesh",
        };
        return Err(source.text.error(message).into());
    }
    Ok(content.assemble()?)
}

fn is_of_view(section: &str) -> bool {
    section.ends_with("data") || section == "interpolationscheme"
}

fn section_name(text: &Scanner) -> Result<String> {
    let error = || text.expected("a section such as `$Nodes`");
    let stranger = match text.peek() {
        Some([b'$', name @ ..]) => return Ok(to_text(name).into_owned()),
        Some([b'(', ..]) if text.offset() == 0 => "Fluent",
        Some([b'0'..=b'9', ..]) if text.offset() == 0 => "FreeFem",
        _ => return Err(error()),
    };
    Err(error()
        .with_hint(format_args!("this looks like {stranger}'s .msh, which is unrelated to Gmsh's")))
}

fn end_section(text: &mut Scanner, name: &str) -> Result<()> {
    let end = format!("$End{name}");
    if text.keyword(&end) {
        return Ok(());
    }
    let hint = match text.peek().and_then(mesh_text::parse::<f64>) {
        Some(_) => "there are more rows than the count announces",
        None => "the file is cut short or a count is wrong",
    };
    Err(text.expected(&format!("`{end}`")).with_hint(hint))
}

/// With one kind of line end.
fn plain_text(bytes: &[u8]) -> String {
    to_text(bytes).replace("\r\n", "\n").replace('\r', "\n")
}

impl Content {
    fn section(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        const SECOND_MESH: &str = "comes a second time, and the file can hold only one mesh";
        let lower = name.to_ascii_lowercase();
        let misplaced = |why: &str| Err(source.text.error_at(start, format_args!("${name} {why}")));
        let is_v4 = self.layout.version == Some(Version::V4_1);
        match &*lower {
            "meshformat" => self.format(source),
            "comments" => self.comments(source, name, start),
            _ if lower.starts_with("end") => misplaced("ends a section that has not begun"),
            "nodes" | "parametricnodes" | "nod" if self.node_map.is_some() => {
                misplaced(SECOND_MESH)
            }
            "elements" | "elm" if self.has_elements => misplaced(SECOND_MESH),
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
            "ghostelements" if is_v4 => self.ghost_elements(source),
            "nodes" if is_v4 => self.nodes_v4(source),
            "nodes" => self.nodes_v2(source),
            "parametricnodes" => self.parametric_nodes(source),
            "elements" if is_v4 => self.elements_v4(source),
            "elements" => self.elements_v2(source),
            "periodic" => self.periodic(source),
            "interpolationscheme" => self.scheme(source, name, start),
            _ => match views::On::of_section(&lower) {
                Some(on) => self.view(source, on),
                None => self.further_section(source, name, start),
            },
        }
    }

    fn further_section(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        let is = |own: &str| name.eq_ignore_ascii_case(own);
        let text = &mut source.text;
        if is(private::SPACE_DIMENSION) {
            self.space_dimension = Some(text.number("a dimension")?);
        } else if is(private::ORDER_BY_TAGS) {
            self.is_ordered_by_tags = true;
        } else if is(private::TABLE) {
            self.tables.push(private::tables::read(text)?);
        } else if is(private::FIELD_FORMS) {
            for _ in 0..text.number::<usize>("the number of views")? {
                let form = Form::named(&text.word("a form")?);
                let view = text.quoted("a view's name")?.into_owned();
                self.forms.extend(form.map(|form| (view, form)));
            }
        } else {
            let body = source.body(name, start)?;
            // Gmsh's own further sections differ between text and binary files.
            if is("GhostElements") || is("Parametrizations") || body.contains(&0) {
                self.lose(format!("the section ${name} is dropped"));
            } else {
                self.layout.sections.push([name.to_owned(), plain_text(body)]);
            }
        }
        Ok(())
    }

    fn format(&mut self, source: &mut Source) -> Result<()> {
        let text = &mut source.text;
        let start = text.skip_blanks();
        let number: f64 = text.number("the version")?;
        let version = match number {
            2.0..3.0 => Version::V2_2,
            4.0..5.0 => Version::V4_1,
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
        source.order = None;
        source.is_wide = size == 8;
        source.version = number;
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

    fn comments(&mut self, source: &mut Source, name: &str, start: usize) -> Result<()> {
        let mut lines = Scanner::new(source.body(name, start)?);
        while !lines.rest().is_empty() {
            self.comments.push(to_text(lines.raw_line()).trim_end().to_owned());
        }
        Ok(())
    }

    /// Records a loss, unless it is the same as the last.
    fn lose(&mut self, loss: impl Into<String>) {
        let loss = loss.into();
        if self.losses.last() != Some(&loss) {
            self.losses.push(loss);
        }
    }

    fn element_type(&mut self, number: i32, source: &Source, at: usize) -> Result<Rc<ElementType>> {
        if let Some(known) = self.types.get(&number) {
            return Ok(known.clone());
        }
        let element = ElementType::of_number(number).map_err(|why| source.error_at(at, why))?;
        Ok(self.types.entry(number).or_insert(Rc::new(element)).clone())
    }

    fn add_points(&mut self, mut points: Vec<[f64; 3]>) {
        if self.points.is_empty() {
            self.points = points;
        } else {
            self.points.append(&mut points);
        }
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
        let key = |span: &Span| (span.entity, span.physical, span.partitions);
        match self.spans.last_mut() {
            Some(last) if key(last) == key(&span) => last.len += span.len,
            _ if span.len == 0 => {}
            _ => self.spans.push(span),
        }
    }
}
