//! Making the archive of a large HOPR file or of a solver's state, a piece at a time.

use super::compress::{CompressOptions, Report};
use super::draft::Draft;
use super::pieces::{self, Open, PiecedFile};
use super::team::garbled;
use crate::state::{Ranges, check_bounds};
use crate::{Error, ErrorKind, Input, Output};
use hexcodec::container::wire::Reader;
use mesh_archive::{Entry, Scope};
use std::path::Path;

/// A file that is compressed a piece at a time, and never held whole: a solver's [state](crate::state), or a
/// HOPR file of more than one chunk.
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
    file: PiecedFile<'a>,
}

impl<'a> Streamed<'a> {
    /// `None` for any other input; [`compress_file`](super::compress_file) takes that. It reads next to nothing.
    pub fn plan(input: &'a Input, options: &'a CompressOptions) -> Option<Self> {
        (input.format().name() == "hopr").then_some(())?;
        let open: Open = Box::new(|| input.source());
        let file = PiecedFile::plan(open, input.path().map(Path::to_owned), options.chunk_cells)?;
        (file.is_state || file.is_mesh).then_some(Self { input, options, file })
    }

    /// Whether it is a state, and not a mesh.
    pub const fn is_state(&self) -> bool {
        self.file.is_state
    }

    /// Writes the archive. The file comes back with its user block and layout, and but for a state's
    /// [`field_bounds`](CompressOptions::field_bounds) byte for byte. The output still has to be committed.
    ///
    /// # Errors
    /// If the input changes meanwhile, or if a bound is negative or names no variable.
    pub fn compress(self, output: &mut Output) -> Result<Report, Error> {
        let Self { input, options, file } = self;
        let mut files = [file];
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
        let receipt = draft.code_batches(&[0], |_, writer| {
            let added = file.add_to(writer, &Entry::default());
            let added = added.and_then(|_| Ok(draft.meter.advance(file.rest(size))?));
            added.map(|()| Vec::new()).map_err(|error| draft.failure(error, input.path()))
        })?;
        let mut reader = Reader(&receipt[0].bytes);
        reader.bytes().map_err(garbled)?;
        let assembler = &mut draft.assembler;
        let added = assembler.add_batch(reader.0, receipt[0].is_own).and_then(|members| {
            members
                .iter()
                .try_for_each(|member| assembler.add(&member.entry, &member.content).map(drop))
        });
        added.map_err(|error| draft.failure(error, input.path()))?;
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
    let state = Streamed::plan(input, options).filter(Streamed::is_state);
    state
        .ok_or_else(|| Error::new(input.path(), ErrorKind::NotAMesh("no solver's state")))?
        .compress(output)
}
