use crate::error::ensure;
use crate::h5::{self, Item, Store};
use crate::header::{Header, reals};
use crate::part::{Agreement, Alone};
use crate::{Balance, Elements, Error, Part, Partition, ReadOptions, Source, model};
use mesh_core::Limits;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

/// An open HOPR file, from which a rank reads its own elements and nothing else.
///
/// ```no_run
/// use hopr_h5::{Balance, MeshFile, ReadOptions};
///
/// let (rank, ranks) = (2, 64);
/// let file = MeshFile::open("channel_mesh.h5", &ReadOptions::default())?;
/// let part = file.read_part(&file.partition(ranks, Balance::Count)?, rank)?;
/// for interface in part.interfaces() {
///     println!("{} sides shared with rank {}", interface.sides.len(), interface.rank);
/// }
/// # Ok::<(), hopr_h5::Error>(())
/// ```
pub struct MeshFile {
    pub(crate) store: Box<dyn Store>,
    pub(crate) header: Arc<Header>,
    pub(crate) limits: Limits,
}

impl MeshFile {
    /// Opens a file, and reads its attributes and boundary conditions (Algorithms 1 and 3).
    pub fn open(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Self, Error> {
        Self::new(options.backend.open(path.as_ref())?, Some(path.as_ref()), options)
    }

    /// Opens a file that is in memory.
    pub fn from_bytes(bytes: &[u8], options: &ReadOptions) -> Result<Self, Error> {
        ensure!(h5::has_signature(bytes), Hdf5, "this is not an HDF5 file");
        Self::new(options.backend.open_bytes(bytes)?, None, options)
    }

    /// Opens a file whose bytes come from elsewhere, such as an archive. Only the bytes of the rows that
    /// are read are asked for.
    pub fn from_source(source: Arc<dyn Source>, options: &ReadOptions) -> Result<Self, Error> {
        Self::new(h5::open_source(source)?, None, options)
    }

    fn new(
        store: Box<dyn Store>,
        path: Option<&Path>,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        let mut limits = options.limits;
        let header = Arc::new(Header::read(&*store, path, &mut limits)?);
        Ok(Self { store, header, limits })
    }

    /// The number of elements in the whole mesh.
    pub fn element_count(&self) -> usize {
        self.header.element_count()
    }

    /// Cuts the elements into `parts` ranges. [`Balance::Weight`] reads all of `ElemWeight`.
    pub fn partition(&self, parts: usize, balance: Balance) -> Result<Partition, Error> {
        let count = self.element_count();
        let Some(entry) = self.header.weights.as_ref().filter(|_| balance == Balance::Weight)
        else {
            return Partition::by_count(count, parts);
        };
        ensure!(
            entry.shape == [count as u64] && matches!(entry.item, Item::Number(_)),
            Tables,
            "ElemWeight does not hold one number for each of the {count} elements"
        );
        let weights = h5::read_all(&*self.store, entry, &mut { self.limits })?;
        Partition::by_weight(&reals(weights.values), parts)
    }

    /// Reads the rows of one part (Algorithms 5 and 6).
    pub fn read_part(&self, partition: &Partition, rank: usize) -> Result<Part, Error> {
        self.read_agreed(partition, rank, &mut { self.limits }, &Alone)
    }

    /// Reads all elements as one part.
    pub fn read_whole(&self) -> Result<Part, Error> {
        self.read_part(&self.partition(1, Balance::Count)?, 0)
    }

    /// Reads some ranges of elements, counted from 0, as one mesh. They must rise and not overlap.
    pub fn read_elements(&self, ranges: &[Range<usize>]) -> Result<Elements, Error> {
        let count = self.element_count();
        let ends = ranges.iter().flat_map(|range| [range.start, range.end]);
        ensure!(
            ends.chain([count]).is_sorted(),
            Options,
            "the ranges {ranges:?} do not rise within the {count} elements"
        );
        let read = |range| {
            let (partition, rank) = Partition::around(range, count);
            self.read_part(&partition, rank)
        };
        let parts = ranges.iter().filter(|range| !range.is_empty()).map(read);
        model::elements(&parts.collect::<Result<Vec<_>, _>>()?, &self.header)
    }

    pub(crate) fn read_agreed(
        &self,
        partition: &Partition,
        rank: usize,
        limits: &mut Limits,
        ranks: &impl Agreement,
    ) -> Result<Part, Error> {
        let (parts, count) = (partition.parts(), self.element_count());
        ensure!(rank < parts, Options, "there is no part {rank} among {parts}, counted from 0");
        let covered = partition.offsets()[parts];
        ensure!(
            covered == count,
            Options,
            "the partition has {covered} elements, the file {count}"
        );
        Part::read(&*self.store, &self.header, (partition, rank), limits, ranks)
    }
}

impl std::fmt::Debug for MeshFile {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("MeshFile").field("elements", &self.element_count()).finish_non_exhaustive()
    }
}
