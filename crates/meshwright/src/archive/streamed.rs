//! Making the archive of a large HOPR file, a solver's state or a series, a piece at a time.

use super::compress::{CompressOptions, Report};
use super::draft::Draft;
use super::folder::compress_series;
use super::pieces::{self, Open, PiecedFile};
use super::segmented;
use crate::segments::Segments;
use crate::state::{Ranges, check_bounds};
use crate::{Error, ErrorKind, Input, Output};
use mesh_archive::{Entry, Scope};
use std::path::Path;

/// An input that is compressed a piece at a time, and never held whole: a solver's [state](crate::state), a
/// `.pvd` series, a `.msh` file with many steps, or a HOPR file of more than one chunk.
///
/// ```no_run
/// use meshwright::archive::{CompressOptions, Streamed};
/// use meshwright::{Input, Output};
///
/// let input = Input::open("channel_mesh.h5", &Default::default())?;
/// let options = CompressOptions::default();
/// if let Some(streamed) = Streamed::plan(&input, &options) {
///     let mut output = Output::create("channel_mesh.h5.hexz")?;
///     streamed.compress(&mut output)?;
///     output.commit()?;
/// }
/// # Ok::<(), meshwright::Error>(())
/// ```
pub struct Streamed<'a> {
    input: &'a Input<'a>,
    options: &'a CompressOptions,
    pieces: Pieces<'a>,
}

enum Pieces<'a> {
    OfFile(Box<PiecedFile<'a>>),
    ListedIn(&'a Path),
    Steps(Box<Segments<'a>>),
}

impl<'a> Streamed<'a> {
    /// `None` for any other input; [`compress_file`](super::compress_file) takes that. It holds next to nothing.
    ///
    /// A HOPR file is streamed only to get its bytes back, so with bounds on its fields it is not.
    pub fn plan(input: &'a Input, options: &'a CompressOptions) -> Option<Self> {
        let pieces = match input.format().name() {
            "hexz" => return None,
            "gmsh" => Pieces::Steps(Box::new(Segments::find(input, options.chunk_cells == 0)?)),
            "hopr" => {
                let open: Open = Box::new(|| input.source());
                let path = input.path().map(Path::to_owned);
                let file = PiecedFile::plan(open, path, options.chunk_cells)?;
                let is_streamed = file.is_state || file.is_mesh && options.field_bounds.is_empty();
                is_streamed.then(|| Pieces::OfFile(Box::new(file)))?
            }
            _ if vtk_mesh::Collection::recognise(input.bytes()) => {
                Pieces::ListedIn(input.plain_path()?)
            }
            _ => return None,
        };
        Some(Self { input, options, pieces })
    }

    /// Whether it is a single mesh, which could also be read whole and [coded by its values](crate::compress).
    pub fn is_mesh(&self) -> bool {
        self.has_steps() || matches!(&self.pieces, Pieces::OfFile(file) if !file.is_state)
    }

    /// Whether it is a mesh with many steps. Coding that by its values would gain next to nothing, unless its
    /// nodes are rounded or renumbered.
    pub const fn has_steps(&self) -> bool {
        matches!(self.pieces, Pieces::Steps(_))
    }

    /// What it is, for a message: "a mesh", "a state" or "a series".
    pub fn what(&self) -> &'static str {
        match &self.pieces {
            Pieces::OfFile(file) if file.is_state => "a state",
            Pieces::OfFile(_) | Pieces::Steps(_) => "a mesh",
            Pieces::ListedIn(_) => "a series",
        }
    }

    /// Writes the archive. But for the [`field_bounds`](CompressOptions::field_bounds), all comes back
    /// byte for byte; a state always keeps its user block and layout. The output still has to be committed.
    ///
    /// # Errors
    /// If the input changes meanwhile, or if a bound is negative or names no variable.
    pub fn compress(self, output: &mut Output) -> Result<Report, Error> {
        let Self { input, options, pieces } = self;
        let mut files = match pieces {
            Pieces::OfFile(file) => [*file],
            Pieces::ListedIn(list) => return compress_series(list, output, options),
            Pieces::Steps(segments) => {
                return segmented::compress((input, &segments), output, options);
            }
        };
        let size = input.len();
        let facts = [size, files[0].piece_count() as u64].map(u64::to_le_bytes);
        options.team.check_same(facts.as_flattened(), "the file")?;
        let mut report =
            Report { members: 1, input_bytes: input.stored_size(), ..Report::default() };
        let bounds = &options.field_bounds;
        if !bounds.is_empty() {
            let mut ranges = Ranges::default();
            pieces::survey(&files, options.team, |_, array, own| ranges.widen(array, own))?;
            check_bounds(bounds, ranges.names())
                .map_err(|cause| Error::from_cause(input.path(), cause))?;
            files[0].bound(&ranges, bounds, "the state", &mut report.losses);
        }
        let mut draft = Draft::new(Scope::File, size, output, options)?;
        pieces::code(&mut files, &mut draft)?;
        let [file] = &files;
        report.count_pieced(file);
        report.note_limit(size);
        draft.add_only_file(input.path(), |draft, writer| {
            let added = file.add_to(writer, &Entry::default());
            let added = added.and_then(|_| Ok(draft.meter.advance(file.rest(size))?));
            added.map(|()| Vec::new()).map_err(|error| draft.failure(error, input.path()))
        })?;
        report.sizes = draft.deliver(output, input.path(), |_| input.source())?;
        Ok(report)
    }
}

/// Writes the archive of a solver's [state](crate::state), as [`Streamed`] does.
///
/// # Errors
/// If the input is no state, and as for [`Streamed::compress`].
pub fn compress_state(
    input: &Input,
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    let is_state = |own: &Streamed| matches!(&own.pieces, Pieces::OfFile(file) if file.is_state);
    let state = Streamed::plan(input, options).filter(is_state);
    state
        .ok_or_else(|| Error::new(input.path(), ErrorKind::NotAMesh("no solver's state")))?
        .compress(output)
}
