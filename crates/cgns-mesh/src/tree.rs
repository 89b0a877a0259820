//! The tree of nodes that both containers hold.

mod adf;
mod hdf5;

use crate::Error;
use crate::error::ensure;
use mesh_core::{Limits, NumberType, Values};
use mesh_h5::{Image, Place};
use mesh_text::{ByteOrder, Cursor, read_indices};
use std::borrow::Cow;
use std::cell::Cell;
use std::ops::Range;

/// Far deeper than the standard goes. It bounds the recursion over a tree.
const DEEPEST: usize = 64;

/// Whether the bytes are an ADF file, or a whole HDF5 file with CGNS's marks.
pub fn recognise(bytes: &[u8]) -> bool {
    adf::has_signature(bytes)
        || mesh_h5::has_signature(bytes)
            && Image::new(bytes).is_ok_and(|image| hdf5::is_cgns(&image))
}

#[derive(Clone, Debug, Default)]
enum Data {
    #[default]
    None,
    Adf(adf::Data),
    Hdf5(Place),
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Node {
    pub(crate) path: String,
    pub(crate) name: String,
    pub(crate) label: String,
    pub(crate) children: Vec<Node>,
    /// The file, which is empty for this one, and the path of a link that is not followed.
    pub(crate) link: Option<[String; 2]>,
    data: Data,
}

impl Node {
    pub(crate) fn error(&self, cause: impl Into<String>) -> Error {
        Error::Node { path: self.path.clone(), cause: cause.into() }
    }

    pub(crate) fn all<'a>(&'a self, label: &'a str) -> impl Iterator<Item = &'a Self> + Clone {
        self.children.iter().filter(move |child| child.label == label)
    }

    pub(crate) fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    pub(crate) fn require(&self, name: &str) -> Result<&Self, Error> {
        let child = self.child(name).ok_or_else(|| self.error(format!("it has no {name}")))?;
        match &child.link {
            Some([file, path]) => Err(child.error(format!(
                "it links to {path:?} in the file {file:?}, which is not followed; \
                 `cgnsconvert -l` makes a copy without links"
            ))),
            None => Ok(child),
        }
    }

    fn count(&self) -> usize {
        1 + self.children.iter().map(Self::count).sum::<usize>()
    }

    /// Every link that was not followed.
    pub(crate) fn links(&self) -> Vec<&Self> {
        let below = self.children.iter().flat_map(Self::links);
        below.chain(self.link.as_ref().map(|_| self)).collect()
    }

    /// A copy in which the links within the file are replaced by what they lead to.
    fn expanded(&self, root: &Self, path: &str, budget: &mut usize) -> Result<Self, Error> {
        let mut target = self;
        for hops in 0.. {
            let Some([_, to]) = target.link.as_ref().filter(|[file, _]| file.is_empty()) else {
                break;
            };
            ensure!(hops < DEEPEST, self, "its links run in a circle");
            let mut steps = to.split('/').filter(|step| !step.is_empty());
            let found = steps.try_fold(root, |node, step| node.child(step));
            target =
                found.ok_or_else(|| self.error(format!("it links to {to:?}, which is missing")))?;
        }
        ensure!(
            *budget > 0 && path.matches('/').count() < DEEPEST,
            self,
            "its links run in a circle"
        );
        *budget -= 1;
        let child = |child: &Self| child.expanded(root, &format!("{path}/{}", child.name), budget);
        Ok(Self {
            path: path.to_owned(),
            name: self.name.clone(),
            label: target.label.clone(),
            children: target.children.iter().map(child).collect::<Result<_, _>>()?,
            link: target.link.clone(),
            data: target.data.clone(),
        })
    }
}

enum Container<'a> {
    Adf(adf::Adf<'a>),
    Hdf5(Image<'a>),
}

/// Reads the arrays of a file's nodes.
pub(crate) struct File<'a> {
    container: Container<'a>,
    limits: Cell<Limits>,
}

impl<'a> File<'a> {
    /// The file and its root.
    pub(crate) fn open(bytes: &'a [u8], limits: Limits) -> Result<(Self, Node), Error> {
        let (mut root, container) = if adf::has_signature(bytes) {
            let adf = adf::Adf::new(bytes)?;
            (adf.root()?, Container::Adf(adf))
        } else if mesh_h5::has_signature(bytes) {
            let image = Image::new(bytes)?;
            (hdf5::root(&image, limits)?, Container::Hdf5(image))
        } else {
            return Err(Error::Container(
                "this is no CGNS file: it is neither ADF nor HDF5".into(),
            ));
        };
        if !root.links().is_empty() {
            root = root.expanded(&root, "", &mut (16 * root.count()))?;
        }
        Ok((Self { container, limits: Cell::new(limits) }, root))
    }

    /// A node's array, with its first index running fastest.
    pub(crate) fn values(&self, node: &Node) -> Result<Values, Error> {
        match (&self.container, &node.data) {
            (Container::Adf(adf), Data::Adf(data)) => {
                adf.values(data).map_err(|cause| node.error(cause))
            }
            (Container::Hdf5(image), Data::Hdf5(place)) => {
                if let Some((number, bytes)) = image.plain(place)? {
                    return plain_values(number, bytes)
                        .map_err(|cause| node.error(cause.message()));
                }
                let mut limits = self.limits.get();
                let values = image.read(place, &mut limits)?;
                self.limits.set(limits);
                Ok(values)
            }
            _ => Ok(Values::U8(Vec::new())),
        }
    }

    /// A plain array of numbers from 1, as indices into a range. `None` for any other array, or if a number is out of range.
    pub(crate) fn indices(
        &self,
        node: &Node,
        range: Range<u32>,
    ) -> Result<Option<Vec<u32>>, Error> {
        let (Container::Hdf5(image), Data::Hdf5(place)) = (&self.container, &node.data) else {
            return Ok(None);
        };
        let plain = image.plain(place)?.filter(|(number, _)| !number.is_real());
        Ok(plain.and_then(|(number, bytes)| read_indices(bytes, number.size(), 1, range)))
    }

    pub(crate) fn integers(&self, node: &Node) -> Result<Vec<i64>, Error> {
        match self.values(node)? {
            Values::I64(wide) => Ok(wide),
            Values::I32(narrow) => Ok(narrow.into_iter().map(i64::from).collect()),
            other => {
                let integers: Option<_> = (0..other.len()).map(|at| other.integer(at)).collect();
                integers.ok_or_else(|| node.error("it does not hold integers"))
            }
        }
    }

    pub(crate) fn text(&self, node: &Node) -> Result<String, Error> {
        Ok(text(&bytes(&self.values(node)?)))
    }

    /// The text of a child, if there is one.
    pub(crate) fn text_of(&self, node: &Node, child: &str) -> Result<Option<String>, Error> {
        node.child(child).map(|child| self.text(child)).transpose()
    }

    /// An array of names, of 32 bytes each.
    pub(crate) fn names(&self, node: &Node) -> Result<Vec<String>, Error> {
        Ok(bytes(&self.values(node)?).chunks(32).map(text).collect())
    }
}

/// A long array gets memory that is cheap to fill.
fn plain_values(number: NumberType, bytes: &[u8]) -> Result<Values, mesh_text::Error> {
    let mut cursor = Cursor::new(bytes, ByteOrder::Little);
    let count = bytes.len() / number.size();
    Ok(match number {
        NumberType::I32 => cursor.array::<i32>("numbers", count)?.into(),
        NumberType::I64 => cursor.array::<i64>("numbers", count)?.into(),
        NumberType::F32 => cursor.array::<f32>("numbers", count)?.into(),
        _ => cursor.array::<f64>("numbers", count)?.into(),
    })
}

fn bytes(values: &Values) -> Cow<'_, [u8]> {
    match values {
        Values::U8(bytes) => bytes.into(),
        other => (0..other.len()).map(|at| other.bits(at) as u8).collect(),
    }
}

/// The text up to a NUL, without the blanks that fill it.
fn text(bytes: &[u8]) -> String {
    let cut = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    mesh_text::to_text(cut).trim_end_matches(' ').to_owned()
}
