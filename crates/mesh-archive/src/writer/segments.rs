//! Adding a file with many steps, a segment at a time.

use super::{Writer, files_spelled};
use crate::error::Error;
use crate::member::{Bound, Content, Entry, File, Moment, Reading, Segment, Storage};
use hexcodec::Options;
use hexcodec::container::{CodedMesh, Kind, MeshCoder, threads};
use mesh_core::{FieldBounds, Mesh};

/// Takes the segments of one file in their order. Each is predicted from those before it.
pub struct SegmentWriter<'a> {
    writer: &'a mut Writer,
    coder: MeshCoder,
    options: Options,
    segments: Vec<Segment>,
    checksum: crc32fast::Hasher,
}

impl Writer {
    /// Starts on a file in this format, whose fields may move within `bounds`.
    pub fn start_segments(&mut self, format: &str, bounds: FieldBounds) -> SegmentWriter<'_> {
        SegmentWriter {
            options: self.options(format).with_field_bounds(bounds),
            writer: self,
            coder: MeshCoder::for_many(),
            segments: Vec::new(),
            checksum: crc32fast::Hasher::new(),
        }
    }
}

impl SegmentWriter<'_> {
    /// Adds the next bytes of the file, which spell parts of `mesh`. There must be no bounds.
    pub fn add(&mut self, mesh: &Mesh, moment: Option<Moment>, bytes: &[u8]) -> Result<(), Error> {
        let Self { writer, coder, options, .. } = self;
        let code = || coder.code(mesh, options);
        let (coded, spelling) =
            threads::join(mesh.cell_count(), code, || writer.spell(mesh, bytes));
        self.store(&coded?, &spelling, moment, bytes)
    }

    /// Adds the bytes that `write` makes of `mesh` as it will be decoded.
    pub fn add_bounded<E: From<Error>>(
        &mut self,
        mesh: &Mesh,
        moment: Option<Moment>,
        write: impl FnOnce(&Mesh) -> Result<Vec<u8>, E>,
    ) -> Result<(), E> {
        let coded = self.coder.code(mesh, &self.options).map_err(Error::from)?;
        let decoded = coded.decoded();
        let bytes = write(&decoded)?;
        let spelling = self.writer.spell(&decoded, &bytes);
        Ok(self.store(&coded, &spelling, moment, &bytes)?)
    }

    fn store(
        &mut self,
        coded: &CodedMesh,
        spelling: &[u8],
        moment: Option<Moment>,
        bytes: &[u8],
    ) -> Result<(), Error> {
        let sections = &mut self.writer.sections;
        let (mesh, mut sizes) = self.coder.store(coded, sections)?;
        let start = sections.body_len();
        let spelling = sections.add(Kind::Spelling, spelling)?;
        sizes.spelling = (sections.body_len() - start) as usize;
        self.writer.sizes += sizes;
        self.checksum.update(bytes);
        self.segments.push(Segment { size: bytes.len() as u64, mesh, spelling, moment });
        Ok(())
    }

    /// Adds the member, and gives the length of its file. `bounds` tell users what has moved.
    pub fn finish(self, entry: &Entry, reading: Reading, bounds: Vec<Bound>) -> Result<u64, Error> {
        let size = self.segments.iter().map(|segment| segment.size).sum();
        let checksum = self.checksum.finalize();
        let storage = Storage::Segments(self.segments);
        let file = File { size, checksum, reading: Some(reading), storage, bounds };
        self.writer.add(entry, &Content::File(file)).map(|_| size)
    }
}

impl Writer {
    fn spell(&mut self, mesh: &Mesh, bytes: &[u8]) -> Vec<u8> {
        files_spelled(mesh, self.derive, &[(Entry::default(), bytes)], &mut self.streams)
            .remove(0)
            .0
    }
}
