//! Storing a Gmsh file with many steps as its [segments](crate::segments), and reading its steps again.

use super::compress::{CompressOptions, Report, reading};
use super::draft::Draft;
use super::open::Archive;
use super::team::garbled;
use crate::compression::require_double_precision;
use crate::error::Cause;
use crate::segments::{Segments, gather};
use crate::{Error, Input, Loaded, Losses, Mesh, Output, ReadOptions, WriteOptions};
use hexcodec::Summary;
use hexcodec::container::{Kind, MeshDecoder, ReadAt, SectionReader};
use mesh_archive::{Bound, Entry, Reading, Scope, Segment, Writer};
use mesh_core::{Field, FieldBounds, Limits, LossKind};
use std::borrow::Cow;

pub(super) fn compress(
    (input, segments): (&Input, &Segments),
    output: &mut Output,
    options: &CompressOptions,
) -> Result<Report, Error> {
    let mut draft = Draft::new(Scope::File, input.len(), output, options)?;
    let message = draft.add_only_file(input.path(), |draft, writer| {
        let report =
            add((input, segments), draft, writer).map_err(|cause| match cause.downcast() {
                Ok(error) => draft.failure(*error, input.path()),
                Err(cause) => Error::from_cause(input.path(), cause),
            })?;
        Ok(report.to_message())
    })?;
    let mut report = Report { members: 1, input_bytes: input.stored_size(), ..Report::default() };
    report.add_message(&message).map_err(garbled)?;
    report.sizes = draft.deliver(output, input.path(), |_| Ok(Box::new(Passing(input))))?;
    Ok(report)
}

/// A mapped file, whose pages are given back as soon as they are read.
struct Passing<'a>(&'a Input<'a>);

impl ReadAt for Passing<'_> {
    fn size(&self) -> u64 {
        self.0.len()
    }

    fn read_at(&self, offset: u64, bytes: &mut [u8]) -> std::io::Result<()> {
        let read = self.0.source()?.read_at(offset, bytes);
        self.0.release();
        read
    }
}

fn add(
    (input, segments): (&Input, &Segments),
    draft: &Draft,
    writer: &mut Writer,
) -> Result<Report, Cause> {
    let options = draft.options;
    let (bounds, applied) = survey(segments, &options.read, &options.field_bounds)?;
    let is_exact = applied.is_empty();
    let mut writer =
        writer.start_segments("gmsh", if is_exact { FieldBounds::default() } else { bounds });
    let mut report = Report::default();
    let mut read_as = Reading::default();
    segments.for_each(&options.read, |segment, loaded| -> Result<(), Cause> {
        let is_first = segment.bytes.start == 0;
        if is_first {
            report.count(&loaded.mesh);
            read_as = reading(input, loaded);
            let is_no_loss = |warning: &&String| loaded.losses.iter().all(|loss| loss != *warning);
            for warning in loaded.warnings.iter().filter(is_no_loss) {
                report.losses.note(warning);
            }
        }
        if is_exact {
            read_as.had_losses |= !loaded.losses.is_empty();
            writer.add(&loaded.mesh, segment.moment, &input.bytes()[segment.bytes.clone()])?;
        } else {
            read_as.had_losses = false;
            record_new(&mut report.losses, &loaded.losses);
            let mut mesh = Cow::Borrowed(&loaded.mesh);
            require_double_precision(&mut mesh)?;
            let write = |decoded: &Mesh| written(decoded, is_first, &mut report.losses);
            writer.add_bounded(&mesh, segment.moment, write)?;
        }
        Ok(draft.meter.advance(segment.bytes.len() as u64)?)
    })?;
    input.check_unchanged()?;
    report.note_limit(writer.finish(&Entry::default(), read_as, applied)?);
    Ok(report)
}

/// The bounds once they have seen all steps, and the distances that they come to.
fn survey(
    segments: &Segments,
    options: &ReadOptions,
    bounds: &FieldBounds,
) -> Result<(FieldBounds, Vec<Bound>), Cause> {
    let mut bounds = bounds.clone();
    bounds.check_numbers()?;
    let mut heads: Vec<Field> = Vec::new();
    if !bounds.is_empty() {
        segments.for_each(options, |_, loaded| -> Result<(), Cause> {
            bounds.observe(&loaded.mesh);
            for field in loaded.mesh.fields() {
                let no_rows = field.values.select(&[], field.width());
                let head = Field::new(&field.name, field.entity, field.components, no_rows);
                if !heads.contains(&head) {
                    heads.push(head);
                }
            }
            Ok(())
        })?;
    }
    bounds.check_names()?;
    let bound = |head: Field| Bound { tolerances: bounds.tolerances(&head), name: head.name };
    let moves = |bound: &Bound| bound.tolerances.iter().any(|&tolerance| tolerance > 0.0);
    let applied = heads.into_iter().map(bound).filter(moves).collect();
    Ok((bounds, applied))
}

/// A segment in our own spelling. The first has the mesh.
fn written(mesh: &Mesh, is_first: bool, losses: &mut Losses) -> Result<Vec<u8>, Cause> {
    let options = WriteOptions::default().with_format(crate::Format::named("gmsh"));
    let mut bytes = Vec::new();
    let lost = if is_first {
        crate::write(mesh, &mut bytes, &options)?
    } else {
        crate::formats::gmsh::write_views(mesh, &mut bytes, &options)?
    };
    record_new(losses, &lost);
    Ok(bytes)
}

/// Most losses are the same in every segment.
fn record_new(all: &mut Losses, more: &Losses) {
    for message in more.iter() {
        if all.iter().all(|known| known != message) {
            all.record(LossKind::Skipped, message);
        }
    }
}

impl Archive<'_> {
    /// Those of its one file, if its steps can be decoded just as they were read. Otherwise there are none.
    pub(crate) fn segments(&self) -> &[Segment] {
        match self.meshes().collect::<Vec<_>>()[..] {
            [(_, file, reading)] if !reading.had_losses => file.segments(),
            _ => &[],
        }
    }

    /// Reads a step of its [segments](Self::segments). Each of them gets its own of the `decoders`, with which
    /// the next step can go on.
    pub(crate) fn read_step(
        &self,
        step: usize,
        decoders: &mut Vec<MeshDecoder>,
        limits: Limits,
    ) -> Result<Loaded, Cause> {
        let numbers = sections_of(self.segments(), Some(step));
        decoders.resize_with(numbers.len().max(decoders.len()), MeshDecoder::default);
        let file = self.inner.sections().reopened();
        let decode =
            |(number, decoder): (usize, &mut MeshDecoder)| decoder.mesh(&file, number, limits);
        let mut meshes = numbers.into_iter().zip(decoders).map(decode);
        let mut mesh = meshes.next().ok_or("a step has no fields")??;
        for further in meshes {
            gather(&mut mesh, further?)?;
        }
        Ok(Loaded::new(mesh, Vec::new()))
    }

    /// How its one file was coded, if as segments.
    pub(crate) fn summary_of_segments(&self) -> Option<Result<Summary, hexcodec::Error>> {
        let first = self.meshes().next()?.1.segments().first()?;
        Some(summary(self.inner.sections(), first))
    }
}

/// The sections with the meshes of a step, or of all steps.
pub(crate) fn sections_of(segments: &[Segment], step: Option<usize>) -> Vec<usize> {
    let is_wanted =
        |own: &&Segment| own.moment.zip(step).is_none_or(|(own, step)| own.step == step);
    segments.iter().filter(is_wanted).map(|segment| segment.mesh).collect()
}

/// The first segment has the mesh, and the later ones add only fields.
fn summary(file: &SectionReader, first: &Segment) -> Result<Summary, hexcodec::Error> {
    let mut summary = file.summary(first.mesh, Limits::new(u64::MAX))?;
    let sizes = &mut summary.sizes;
    let kinds = [Kind::Mesh, Kind::Stream, Kind::Step, Kind::Part, Kind::Spelling];
    let in_sections =
        kinds.map(|kind| file.len_of_kind(kind)).into_iter().fold(0, u64::saturating_add);
    let later = sizes.header.saturating_sub(file.size().saturating_sub(in_sections) as usize);
    sizes.header -= later;
    sizes.data += later;
    sizes.fields += later;
    Ok(summary)
}
