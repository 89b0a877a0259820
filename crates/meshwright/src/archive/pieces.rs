//! Cutting an HDF5 file into pieces that are coded apart: a HOPR file's ranges of elements, and parts of
//! arrays of reals. No more of the file is in memory than the pieces at work.

use super::draft::Draft;
use super::team::{Team, garbled, lanes};
use crate::state::{Ranges, extremes};
use crate::{Error, Losses};
use hexcodec::container::wire::{self, Reader, Writer};
use hexcodec::container::{ArrayShape, ReadAt};
use hopr_h5::ranges::{self, ElementRange};
use hopr_h5::{RealArray, RealArrays};
use mesh_archive::{Bound, CodedPiece, Piece, Reading};
use mesh_core::{FieldBounds, Shape};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A shorter array is not worth its section.
const SHORTEST_ARRAY: usize = 256;
/// Other bytes become pieces of this length, if there are so many in a row.
const PLAIN_PIECE: u64 = 4 << 20;

/// Opens a file anew, and fails if it is no longer the one that was planned.
pub(super) type Open<'a> = Box<dyn Fn() -> io::Result<Box<dyn ReadAt + 'a>> + Send + Sync + 'a>;

/// Shows `hopr-h5` a file.
struct Hdf5<'a>(&'a dyn ReadAt);

impl hopr_h5::Source for Hdf5<'_> {
    fn size(&self) -> u64 {
        self.0.size()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> io::Result<()> {
        self.0.read_at(offset, bytes)
    }
}

enum Content {
    Elements(ElementRange),
    /// A part of the array with this number.
    Array(usize, Range<u64>),
    Plain(Range<u64>),
}

/// A file, and how it is cut.
pub(super) struct PiecedFile<'a> {
    pub(super) open: Open<'a>,
    /// Its name in messages.
    pub(super) path: Option<PathBuf>,
    pub(super) is_state: bool,
    pub(super) is_mesh: bool,
    /// Each with the tolerances of its columns.
    arrays: Vec<(RealArray, Vec<f64>)>,
    contents: Vec<Content>,
    /// The rest is known once it is coded.
    pub(super) pieces: Vec<(Piece, Vec<u32>)>,
    pub(super) nodes: usize,
    pub(super) hexahedra: usize,
}

fn shape_of(array: &RealArray) -> ArrayShape {
    ArrayShape::rows(array.is_single, array.width).in_elements(array.extent, array.axes)
}

fn cut(span: Range<u64>, len: u64) -> impl Iterator<Item = Range<u64>> {
    span.clone().step_by(len as usize).map(move |start| start..span.end.min(start + len))
}

impl Content {
    fn spans(&self) -> Vec<Range<u64>> {
        match self {
            Self::Elements(range) => range.spans(),
            Self::Array(_, span) | Self::Plain(span) => vec![span.clone()],
        }
    }

    fn size(&self) -> u64 {
        self.spans().iter().map(|span| span.end - span.start).sum()
    }
}

impl<'a> PiecedFile<'a> {
    /// `None` for a file that is no HDF5 file, and for a mesh that is coded whole. A piece has about
    /// `chunk_cells` elements, unless that is 0.
    pub(super) fn plan(open: Open<'a>, path: Option<PathBuf>, chunk_cells: usize) -> Option<Self> {
        let source = open().ok()?;
        let found = RealArrays::find_in(&Hdf5(&*source))?;
        let is_mesh = found.has_elements && !found.is_state;
        let mut contents = Vec::new();
        if is_mesh {
            let ranges =
                ranges::plan(&Hdf5(&*source), Some(chunk_cells as u64).filter(|&cells| cells > 0))?;
            contents.extend(ranges.into_iter().map(Content::Elements));
        }
        let gaps = |contents: &[Content]| {
            mesh_archive::gaps(contents.iter().flat_map(Content::spans), source.size())
        };
        let free = gaps(&contents)?;
        let mut arrays = Vec::new();
        for array in found.arrays.into_iter().filter(|array| array.bytes.len() >= SHORTEST_ARRAY) {
            let span = array.bytes.start as u64..array.bytes.end as u64;
            if free.iter().any(|gap| gap.start <= span.start && span.end <= gap.end) {
                let element = array.extent.pow(array.axes as u32)
                    * array.width
                    * if array.is_single { 4 } else { 8 };
                let wanted =
                    if chunk_cells > 0 { chunk_cells.saturating_mul(element) } else { usize::MAX };
                let len = shape_of(&array).section_len(array.bytes.len()).min(wanted);
                contents
                    .extend(cut(span, len as u64).map(|span| Content::Array(arrays.len(), span)));
                arrays.push((array, Vec::new()));
            }
        }
        let long = gaps(&contents)?.into_iter().filter(|gap| gap.end - gap.start >= PLAIN_PIECE);
        contents.extend(long.flat_map(|gap| cut(gap, PLAIN_PIECE)).map(Content::Plain));
        drop(source);
        let is_state = found.is_state;
        Some(Self {
            open,
            path,
            is_state,
            is_mesh,
            arrays,
            contents,
            pieces: Vec::new(),
            nodes: 0,
            hexahedra: 0,
        })
    }

    pub(super) const fn piece_count(&self) -> usize {
        self.contents.len()
    }

    /// The bytes that are in no piece.
    pub(super) fn rest(&self, size: u64) -> u64 {
        size.saturating_sub(self.contents.iter().map(Content::size).sum())
    }

    /// Lets its solution move within the `bounds`, whose shares are of these `ranges`.
    pub(super) fn bound(
        &mut self,
        ranges: &Ranges,
        bounds: &FieldBounds,
        name: &str,
        losses: &mut Losses,
    ) {
        for (array, tolerances) in &mut self.arrays {
            *tolerances = ranges.tolerances(array, bounds);
        }
        let has_solution = self.arrays.iter().any(|(array, _)| !array.variables.is_empty());
        if self.is_state && !has_solution && !bounds.is_empty() {
            losses
                .note(format!("{name} stays exact: it has no contiguous, little-endian solution"));
        }
    }

    /// Adds the member, once the pieces are [coded](code).
    pub(super) fn add_to(
        &self,
        writer: &mut mesh_archive::Writer,
        entry: &mesh_archive::Entry,
    ) -> Result<usize, mesh_archive::Error> {
        let reading =
            self.is_mesh.then(|| Reading { format: "hopr".to_owned(), ..Reading::default() });
        let variables = self
            .arrays
            .iter()
            .flat_map(|(array, tolerances)| array.variables.iter().zip(tolerances));
        let bound = |(name, &tolerance): (&String, &f64)| Bound {
            name: name.clone(),
            tolerances: vec![tolerance],
        };
        let bounds = variables.filter(|&(_, &tolerance)| tolerance > 0.).map(bound).collect();
        let source = (self.open)().map_err(mesh_archive::Error::Input)?;
        let number = writer.add_pieces(entry, &*source, &self.pieces, (reading, bounds))?;
        (self.open)().map(|_| number).map_err(mesh_archive::Error::Input)
    }

    fn read(&self, content: &Content) -> Result<Vec<Vec<u8>>, Error> {
        let read = || {
            let source = (self.open)()?;
            content
                .spans()
                .into_iter()
                .map(|span| source.read_span(span))
                .collect::<io::Result<_>>()
        };
        read().map_err(|error| Error::new(self.path.as_deref(), error))
    }

    /// Also gives the highest id of a node, and the number of hexahedra.
    fn code(&self, content: &Content, draft: &Draft) -> Result<(CodedPiece, [usize; 2]), Error> {
        let mut spans = self.read(content)?;
        let piece = match content {
            Content::Plain(_) => CodedPiece::plain(&spans),
            Content::Array(array, _) => {
                let (array, tolerances) = &self.arrays[*array];
                CodedPiece::array(shape_of(array), spans.remove(0), tolerances)
            }
            Content::Elements(range) => match range.split(&mut spans) {
                None => CodedPiece::plain(&spans),
                Some(ranges::Split { mesh, rest, highest_node_id }) => {
                    let piece = CodedPiece::elements(
                        spans,
                        (&mesh, &rest),
                        range.elements().start,
                        draft.options.profile,
                    );
                    let piece =
                        piece.map_err(|error| draft.failure(error, self.path.as_deref()))?;
                    return Ok((
                        piece,
                        [highest_node_id as usize, mesh.count_of_shape(Shape::Hex)],
                    ));
                }
            },
        };
        Ok((piece, [0; 2]))
    }
}

/// Lets the disk work while the piece before is coded. It is only a hint, so failures do not matter.
#[cfg(target_os = "linux")]
fn read_ahead(path: &Path, spans: &[Range<u64>]) {
    use rustix::fs::{Advice, fadvise};
    /// The system takes only so much of one hint.
    const AT_ONCE: u64 = 1 << 20;
    let Some(Ok(file)) = path.is_file().then(|| std::fs::File::open(path)) else { return };
    for part in spans.iter().flat_map(|span| cut(span.clone(), AT_ONCE)) {
        let len = std::num::NonZeroU64::new(part.end - part.start);
        fadvise(&file, part.start, len, Advice::WillNeed).ok();
    }
}

#[cfg(not(target_os = "linux"))]
const fn read_ahead(_: &Path, _: &[Range<u64>]) {}

/// Each piece of the files, with the number of its file.
fn jobs<'f>(files: &'f [PiecedFile]) -> Vec<(usize, &'f Content)> {
    files
        .iter()
        .enumerate()
        .flat_map(|(number, file)| file.contents.iter().map(move |own| (number, own)))
        .collect()
}

/// Finds the range of each variable of the files' solutions, and gives it to `observe` with the file's number.
pub(super) fn survey(
    files: &[PiecedFile],
    team: Team,
    mut observe: impl FnMut(usize, &RealArray, &[[f64; 2]]),
) -> Result<(), Error> {
    let of_solution = |(file, content): (usize, &Content)| match content {
        Content::Array(array, _) => {
            Some(&files[file].arrays[*array].0).filter(|own| !own.variables.is_empty())
        }
        _ => None,
    };
    let jobs: Vec<_> =
        jobs(files).into_iter().filter_map(|job| Some((job, of_solution(job)?))).collect();
    let costs: Vec<u64> = jobs.iter().map(|((_, content), _)| content.size()).collect();
    let receipts = team.run(&costs, lanes(costs.iter().copied().max().unwrap_or(0)), |job| {
        let ((file, content), array) = jobs[job];
        let ranges = extremes(&files[file].read(content)?[0], array);
        Ok(ranges.as_flattened().iter().flat_map(|end| end.to_le_bytes()).collect())
    })?;
    for (((file, _), array), receipt) in jobs.into_iter().zip(receipts) {
        let ends: Vec<f64> =
            receipt.bytes.as_chunks().0.iter().map(|&end| f64::from_le_bytes(end)).collect();
        observe(file, array, ends.as_chunks().0);
    }
    Ok(())
}

/// Shares out the pieces of the files, codes them, and lays them out at the start of the archive.
pub(super) fn code(files: &mut [PiecedFile], draft: &mut Draft) -> Result<(), Error> {
    let jobs = jobs(files);
    let costs: Vec<u64> = jobs.iter().map(|(_, content)| content.size()).collect();
    // The coder of arrays holds each number several times, and the general coder has large tables.
    let weight = |(&(_, content), &cost): (&(usize, &Content), &u64)| {
        if let Content::Elements(_) = content { cost } else { 4 * cost }
    };
    let lanes = lanes(jobs.iter().zip(&costs).map(weight).max().unwrap_or(0));
    let successors = draft.options.team.successors(&costs, lanes);
    let receipts = draft.options.team.run(&costs, lanes, |job| {
        if let Some((file, content)) = successors[job].map(|next| jobs[next])
            && let Some(path) = &files[file].path
        {
            read_ahead(path, &content.spans());
        }
        let (file, content) = jobs[job];
        let failed = |error: mesh_archive::Error| draft.failure(error, files[file].path.as_deref());
        let (piece, counts) = files[file].code(content, draft)?;
        let mut receipt = Writer::default();
        counts.into_iter().for_each(|count| receipt.count(count));
        receipt.0.extend(draft.shelf().put_piece(&piece).map_err(|error| failed(error.into()))?);
        draft.meter.advance(costs[job]).map_err(|error| failed(error.into()))?;
        Ok(receipt.0)
    })?;
    let mut receipts = receipts.into_iter();
    for file in files {
        for (content, receipt) in file.contents.iter().zip(&mut receipts) {
            let mut reader = Reader(&receipt.bytes);
            let mut read = || -> wire::Result<_> {
                Ok([reader.count(usize::MAX)?, reader.count(usize::MAX)?])
            };
            let [nodes, hexahedra] = read().map_err(garbled)?;
            file.nodes = file.nodes.max(nodes);
            file.hexahedra += hexahedra;
            let piece = draft.assembler.add_piece(reader.0, receipt.is_own, content.spans());
            file.pieces.push(piece.map_err(|error| draft.failure(error, file.path.as_deref()))?);
        }
    }
    Ok(())
}
