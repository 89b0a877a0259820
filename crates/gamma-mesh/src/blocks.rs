//! Reading parts of a large file.

use crate::Error;
use crate::keyword::Keyword;
use crate::read::{Ascii, Binary, Head, Source, mend};
use mesh_core::Column;
use mesh_text::{FileBytes, decode};
use std::borrow::Cow;
use std::ops::{Bound, RangeBounds};
use std::path::Path;

/// The blocks of a file, to be read one at a time, whole or in part.
///
/// Opening a binary file touches only the head of each block, and reading only the rows that are asked
/// for. Text must be skimmed to find its blocks and rows, but nothing else is converted or kept.
///
/// ```
/// let text = b"MeshVersionFormatted 2 Dimension 2 Vertices 3  0 0 5  1 0 6  0 1 7 End";
/// let blocks = gamma_mesh::Blocks::from_bytes(text)?;
/// let vertices = blocks.find("Vertices").unwrap();
/// assert_eq!(vertices.rows(), 3);
/// let columns = blocks.read(vertices, 1..3)?;
/// assert_eq!(columns[0].values, vec![1., 0., 0., 1.].into());
/// assert_eq!(columns[1].values, vec![6i64, 7].into());
/// # Ok::<(), gamma_mesh::Error>(())
/// ```
pub struct Blocks<'a> {
    bytes: Bytes<'a>,
    blocks: Vec<Block>,
    version: u8,
    dimension: usize,
}

enum Bytes<'a> {
    File(FileBytes),
    Memory(Cow<'a, [u8]>),
}

impl Bytes<'_> {
    fn get(&self) -> &[u8] {
        match self {
            Self::File(bytes) => bytes,
            Self::Memory(bytes) => bytes,
        }
    }
}

/// An entry in the list of [`Blocks`].
#[derive(Clone, Debug)]
pub struct Block(Head);

impl Block {
    /// Today's name of its keyword. An unknown binary code, 250 say, gives `Keyword250`.
    pub fn name(&self) -> &str {
        &self.0.keyword.name
    }

    /// The number of its rows; 1 if it has no count or its layout is not known.
    pub const fn rows(&self) -> usize {
        self.0.rows
    }
}

impl Blocks<'static> {
    /// Lists the blocks of a file, which is mapped into memory and must not change meanwhile.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let file = FileBytes::open(path)?;
        Self::new(match decode(&file)? {
            Cow::Borrowed(same) if same.len() == file.len() => Bytes::File(file),
            text => Bytes::Memory(text.into_owned().into()),
        })
    }
}

impl<'a> Blocks<'a> {
    /// Lists the blocks of a file that is in memory.
    pub fn from_bytes(bytes: &'a [u8]) -> Result<Self, Error> {
        Self::new(Bytes::Memory(decode(bytes)?))
    }

    fn new(bytes: Bytes<'a>) -> Result<Self, Error> {
        let bytes = mend(bytes.get()).map_or(bytes, |mended| Bytes::Memory(mended.into()));
        let (blocks, version, dimension) = match bytes.get() {
            bytes if Binary::recognise(bytes) => list(Binary::new(bytes)?),
            text => list(Ascii::new(text)?),
        }?;
        Ok(Self { bytes, blocks, version, dimension })
    }

    /// Whether the file is binary.
    pub fn is_binary(&self) -> bool {
        Binary::recognise(self.bytes.get())
    }

    /// The version that the file states.
    pub const fn version(&self) -> u8 {
        self.version
    }

    /// The number of coordinates.
    pub const fn dimension(&self) -> usize {
        self.dimension
    }

    /// The blocks in the file's order, without the version, `Dimension` and `End`.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &Block> {
        self.blocks.iter()
    }

    /// The first block of this keyword, by any of its names.
    pub fn find(&self, name: &str) -> Option<&Block> {
        let name = Keyword::named(name).map_or(name, |keyword| &keyword.name);
        self.iter().find(|block| block.name() == name)
    }

    /// Reads some rows of a block, counted from 0, as the file has them: indices count from 1 and are
    /// not checked, and the nodes of curved cells keep their order.
    ///
    /// Each run of like values in a row is one column of `i64`, `f64` or text; vertices and cells end
    /// with a column of labels. A solution's rows are followed by a column of its field types.
    pub fn read(&self, block: &Block, rows: impl RangeBounds<usize>) -> Result<Vec<Column>, Error> {
        let start = match rows.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&before) => before.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match rows.end_bound() {
            Bound::Included(&last) => last.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => block.rows(),
        };
        let (name, count) = (block.name(), block.rows());
        if !self.iter().any(|own| std::ptr::eq(own, block)) {
            return Err(Error::invalid(format!("this {name} block is from another list")));
        }
        if start > end || end > count {
            return Err(Error::invalid(format!(
                "{name} has {count} rows, so none at {start}..{end}"
            )));
        }
        let mut columns = match self.bytes.get() {
            bytes if self.is_binary() => {
                // The blocks before this one may set the size of its reals.
                let mut source = Binary::new(bytes)?;
                while source.head()?.is_some_and(|head| head.offset < block.0.offset) {}
                source.columns(&block.0, start..end)
            }
            text => {
                let mut source = Ascii::new(text)?;
                source.notes().dimension = Some(self.dimension);
                source.columns(&block.0, start..end)
            }
        }?;
        columns.extend(block.0.solution.iter().flat_map(|header| header.to_columns()));
        Ok(columns)
    }
}

fn list(mut source: impl Source) -> Result<(Vec<Block>, u8, usize), Error> {
    let mut blocks = Vec::new();
    while let Some(head) = source.head()? {
        source.skip(&head)?;
        blocks.push(Block(head));
    }
    let notes = source.notes();
    Ok((blocks, notes.version as u8, notes.dimension.unwrap_or(3)))
}
