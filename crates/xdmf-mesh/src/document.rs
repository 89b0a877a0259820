//! The XML of a file and of those that it includes.

mod entities;
mod pointer;

use crate::{Error, Open};
use mesh_core::Limits;
use mesh_text::xml::{Tree, unescape};
use mesh_text::{FileBytes, Folder, Scanner, decode, decode_head, to_text};
use std::borrow::Cow;
use std::cell::{Cell, RefCell};
use std::collections::HashMap;
use std::fmt::Display;
use std::ops::{Deref, Range};

/// How deep grids, items, includes and references may lie within each other.
pub(crate) const DEEPEST: usize = 24;

/// Whether the first lines open an `<Xdmf>` element.
pub fn recognise(bytes: &[u8]) -> bool {
    let head = decode_head(bytes);
    let head = head[..head.len().min(1 << 16)].trim_ascii_start();
    head.starts_with(b"<")
        && memchr::memchr_iter(b'<', head).any(|at| {
            let tag = &head[at + 1..head.len().min(at + 13)];
            tag.get(..4).is_some_and(|name| name.eq_ignore_ascii_case(b"Xdmf"))
                || tag == b"!DOCTYPE Xdm"
        })
}

/// An element's place in its [`Document`].
pub(crate) type Id = usize;

pub(crate) struct Node {
    /// Without a prefix.
    name: String,
    attributes: Vec<(String, String)>,
    children: Vec<Id>,
    file: usize,
    start: usize,
    inner: Range<usize>,
}

impl Node {
    pub(crate) fn is(&self, name: &str) -> bool {
        // The first version of the format has other names for these.
        let old = if name == "DataItem" { &["DataStructure", "DataTransform"][..] } else { &[] };
        self.name.eq_ignore_ascii_case(name) || old.contains(&&*self.name)
    }

    pub(crate) fn name(&self) -> &str {
        &self.name
    }

    pub(crate) fn get(&self, attribute: &str) -> Option<&str> {
        let found = self.attributes.iter().find(|(name, _)| name.eq_ignore_ascii_case(attribute));
        found.map(|(_, value)| &**value)
    }

    /// The first of these attributes that has a value, in lower case.
    pub(crate) fn word(&self, synonyms: &[&str]) -> String {
        let mut values = synonyms.iter().filter_map(|name| self.get(name)).map(str::trim);
        values.find(|value| !value.is_empty()).unwrap_or_default().to_ascii_lowercase()
    }
}

enum Text<'a> {
    Memory(Cow<'a, [u8]>),
    /// With the length of its byte-order mark.
    File(FileBytes, usize),
}

impl Deref for Text<'_> {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        match self {
            Self::Memory(text) => text,
            Self::File(bytes, start) => &bytes[*start..],
        }
    }
}

struct File<'a> {
    name: String,
    text: Text<'a>,
    /// What holds its outermost element or, in a file of plain text, that text.
    root: Id,
}

#[derive(Default)]
pub(crate) struct Document<'a> {
    files: Vec<File<'a>>,
    nodes: Vec<Node>,
    /// The file of each include that names one.
    targets: HashMap<Id, usize>,
    /// Those before the first element.
    pub(crate) comments: Vec<String>,
    found: RefCell<HashMap<(usize, String), Vec<Id>>>,
    /// How many more elements may be visited. Includes cannot multiply a file without bound.
    allowance: Cell<usize>,
}

impl std::ops::Index<Id> for Document<'_> {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl<'a> Document<'a> {
    pub(crate) fn load(bytes: &'a [u8], open: &Open, limits: &mut Limits) -> Result<Self, Error> {
        let mut document = Self::default();
        document.comments = document.add(String::new(), Text::Memory(decode(bytes)?), limits)?;
        let mut numbers = HashMap::new();
        let mut id = 0;
        while let Some(node) = document.nodes.get(id) {
            if let Some(href) =
                node.get("href").filter(|href| node.is("include") && !href.is_empty())
            {
                let key = (document.beside(id, href), node.word(&["parse"]) == "text");
                if !numbers.contains_key(&key) {
                    numbers.insert(key.clone(), document.files.len());
                    document.include(id, &key.0, key.1, open, limits)?;
                }
                document.targets.insert(id, numbers[&key]);
            }
            id += 1;
        }
        document.renew_allowance();
        Ok(document)
    }

    fn include(
        &mut self,
        id: Id,
        name: &str,
        is_text: bool,
        open: &Open,
        limits: &mut Limits,
    ) -> Result<(), Error> {
        let bytes = open(name)
            .map_err(|error| self.error(id, format_args!("cannot include {name:?}: {error}")))?;
        limits.charge("an include", bytes.len() as u64, 1)?;
        let text = match decode(&bytes).map_err(|error| Error::from(error).in_file(name))? {
            Cow::Owned(text) => Text::Memory(text.into()),
            Cow::Borrowed(text) => {
                let mark = bytes.len() - text.len();
                Text::File(bytes, mark)
            }
        };
        if !is_text {
            return self
                .add(name.to_owned(), text, limits)
                .map(drop)
                .map_err(|error| error.in_file(name));
        }
        let root = self.nodes.len();
        self.nodes.push(Node {
            name: String::new(),
            attributes: Vec::new(),
            children: Vec::new(),
            file: self.files.len(),
            start: 0,
            inner: 0..text.len(),
        });
        self.files.push(File { name: name.to_owned(), text, root });
        Ok(())
    }

    /// Returns the file's opening comments.
    fn add(
        &mut self,
        name: String,
        text: Text<'a>,
        limits: &mut Limits,
    ) -> Result<Vec<String>, Error> {
        let text = entities::expand(&text, limits)?.map_or(text, |own| Text::Memory(own.into()));
        let Tree { elements, comments, .. } = Tree::parse(&text)?;
        let root = self.nodes.len();
        let file = self.files.len();
        self.nodes.extend(elements.into_iter().map(|element| Node {
            name: element.name.rsplit(':').next().unwrap_or_default().to_owned(),
            attributes: element.attributes,
            children: element.children.into_iter().map(|child| root + child).collect(),
            file,
            start: element.start,
            inner: element.inner,
        }));
        self.files.push(File { name, text, root });
        Ok(comments)
    }

    /// The top file's outermost element.
    pub(crate) fn root(&self) -> Result<Id, Error> {
        let root = self[0].children.iter().copied().find(|&child| self[child].is("Xdmf"));
        root.ok_or_else(|| self.error(0, "this is no XDMF file: it has no <Xdmf> element"))
    }

    /// The bytes of all files.
    pub(crate) fn len(&self) -> usize {
        self.files.iter().map(|file| file.text.len()).sum()
    }

    /// A name that an element gives, as one from the top file's folder.
    pub(crate) fn beside(&self, id: Id, name: &str) -> String {
        let folder =
            self.files[self[id].file].name.rsplit_once('/').filter(|_| !name.starts_with('/'));
        Folder::plain_name(
            &folder.map_or_else(|| name.to_owned(), |(folder, _)| format!("{folder}/{name}")),
        )
    }

    pub(crate) fn renew_allowance(&self) {
        self.allowance.set((1 << 20) + 256 * self.nodes.len());
    }

    /// Takes the visits to some elements from the allowance.
    pub(crate) fn visit(&self, id: Id, count: usize) -> Result<(), Error> {
        let left = self.allowance.get().checked_sub(count);
        let refusal =
            || self.error(id, "includes and references repeat the same elements over and over");
        self.allowance.set(left.ok_or_else(refusal)?);
        Ok(())
    }

    pub(crate) fn check_depth(&self, id: Id, depth: usize) -> Result<(), Error> {
        match depth {
            ..DEEPEST => Ok(()),
            _ => Err(self.error(
                id,
                format_args!("this includes or refers to itself, or lies {DEEPEST} deep"),
            )),
        }
    }

    /// The children, with includes and references replaced by what they stand for.
    pub(crate) fn children(&self, id: Id) -> Result<Vec<Id>, Error> {
        let mut children = Vec::new();
        for &child in &self[id].children {
            self.resolve(child, 0, &mut children)?;
        }
        Ok(children)
    }

    /// The [`children`](Self::children) of one name.
    pub(crate) fn named(&self, id: Id, name: &str) -> Result<Vec<Id>, Error> {
        let mut children = self.children(id)?;
        children.retain(|&child| self[child].is(name));
        Ok(children)
    }

    fn resolve(&self, id: Id, depth: usize, resolved: &mut Vec<Id>) -> Result<(), Error> {
        self.check_depth(id, depth)?;
        self.visit(id, 1)?;
        let node = &self[id];
        let file = self.targets.get(&id).copied().unwrap_or(node.file);
        let root = self.files[file].root;
        let targets = match (node.is("include"), node.get("xpointer"), node.get("Reference")) {
            (true, ..) if node.word(&["parse"]) == "text" => vec![root],
            (true, Some(pointer), _) => self.find(id, file, pointer)?,
            (true, None, _) => self[root].children.clone(),
            (false, _, Some(path)) => {
                let is_inside = path.trim().eq_ignore_ascii_case("XML");
                let path = if is_inside { self.content(id) } else { path.to_owned() };
                self.find(id, file, &path)?[..1].to_vec()
            }
            (false, _, None) => {
                resolved.push(id);
                return Ok(());
            }
        };
        targets.into_iter().try_for_each(|target| self.resolve(target, depth + 1, resolved))
    }

    /// The elements of a file that a pointer names, of which there is at least one.
    fn find(&self, id: Id, file: usize, pointer: &str) -> Result<Vec<Id>, Error> {
        let key = (file, pointer.to_owned());
        if let Some(found) = self.found.borrow().get(&key) {
            return Ok(found.clone());
        }
        let steps = pointer::parse(pointer).ok_or_else(|| {
            self.unsupported(id, format_args!("the pointer {pointer:?} is not supported"))
        })?;
        let found = pointer::follow(self, id, self.files[file].root, &steps)?;
        if found.is_empty() {
            return Err(self.error(id, format_args!("the pointer {pointer:?} finds nothing")));
        }
        self.found.borrow_mut().insert(key, found.clone());
        Ok(found)
    }

    /// The text between an element's tags, as it is.
    pub(crate) fn scanner(&self, id: Id) -> Scanner<'_> {
        let mut scanner = Scanner::new(&self.files[self[id].file].text);
        scanner.seek(self[id].inner.start);
        scanner.until(self[id].inner.end)
    }

    /// That text without its comments and the marks of CDATA; `None` if it has none.
    pub(crate) fn without_markup(&self, id: Id) -> Option<Vec<u8>> {
        let mut rest = self.scanner(id).rest();
        memchr::memchr(b'<', rest)?;
        let mut text = Vec::new();
        while let Some(at) = memchr::memchr(b'<', rest) {
            text.extend(&rest[..at]);
            let (kept, after) = match entities::section(&rest[at..]) {
                Some((inner, after)) if rest[at..].starts_with(b"<![") => (inner, after),
                Some((_, after)) => (&b""[..], after),
                None => rest[at..].split_at(1),
            };
            text.extend(kept);
            rest = after;
        }
        text.extend(rest);
        Some(text)
    }

    /// The text of an element, without outer blanks.
    pub(crate) fn content(&self, id: Id) -> String {
        let plain = self.without_markup(id);
        unescape(to_text(plain.as_deref().unwrap_or(self.scanner(id).rest())).trim())
    }

    /// The numbers in an attribute; none if it is missing.
    pub(crate) fn numbers<T: mesh_text::Number>(
        &self,
        id: Id,
        attribute: &str,
    ) -> Result<Vec<T>, Error> {
        let text = self[id].get(attribute).unwrap_or_default();
        let numbers: Option<_> =
            text.split_whitespace().map(|word| mesh_text::parse(word.as_bytes())).collect();
        numbers.ok_or_else(|| {
            self.error(id, format_args!("expected numbers as {attribute}, found {text:?}"))
        })
    }

    /// Names the file of an error, if it is an included one.
    pub(crate) fn locate(&self, id: Id, error: impl Into<Error>) -> Error {
        match self[id].file {
            0 => error.into(),
            file => error.into().in_file(&self.files[file].name),
        }
    }

    fn text_error(&self, id: Id, message: impl Display) -> mesh_text::Error {
        Scanner::new(&self.files[self[id].file].text).error_at(self[id].start, message)
    }

    pub(crate) fn error(&self, id: Id, message: impl Display) -> Error {
        self.locate(id, self.text_error(id, message))
    }

    pub(crate) fn unsupported(&self, id: Id, message: impl Display) -> Error {
        self.locate(id, Error::Unsupported(self.text_error(id, message)))
    }
}
