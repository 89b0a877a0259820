//! A Gmsh file whose steps are too many to hold at once, cut into *segments*.
//!
//! A segment is the views of one step that follow each other in the file, with whatever stands before
//! them. So it is a whole step if the file goes step by step, and one view's if it goes view by view.

use crate::moments::Moments;
use crate::{Error, Input, Loaded, Mesh, ReadOptions};
use gmsh_msh::Outline;
use mesh_archive::Moment;
use mesh_core::Field;
use std::collections::HashMap;
use std::ops::Range;

pub(crate) struct Segments<'a> {
    input: &'a Input<'a>,
    outline: Outline,
    /// By each view's name, time and step.
    owners: HashMap<ViewKey, Owner>,
    all: Vec<Segment>,
    /// Where the first view starts.
    mesh_len: usize,
}

pub(crate) struct Segment {
    pub(crate) bytes: Range<usize>,
    /// `None` for views that hold throughout.
    pub(crate) moment: Option<Moment>,
    /// Their places among those that have a time.
    views: Range<usize>,
}

#[derive(Clone, Copy)]
struct Owner {
    segment: usize,
    is_timed: bool,
}

type ViewKey = (String, u64, i64);

fn key(name: &str, time: f64, step: i64) -> ViewKey {
    (name.to_owned(), (time + 0.0).to_bits(), step)
}

impl<'a> Segments<'a> {
    /// `None` unless it is a Gmsh file with steps. With `only_if_long`, their views must also outweigh the mesh
    /// and repay the few hundred bytes that a segment costs.
    pub(crate) fn find(input: &'a Input, only_if_long: bool) -> Option<Self> {
        const SHORTEST: usize = 8 << 20;
        const SHORTEST_SEGMENT: usize = 32 << 10;
        const ALWAYS_LONG: usize = 64 << 20;
        (input.format().name() == "gmsh").then_some(())?;
        let bytes = input.bytes();
        // A look at its end spares a plain mesh the pass over all sections.
        let tail = &bytes[bytes.len().saturating_sub(1 << 16)..];
        let may_be_long = || bytes.len() >= SHORTEST && tail.windows(4).any(|word| word == b"Data");
        (!only_if_long || may_be_long()).then_some(())?;
        let found = Self::cut(input, Outline::new(bytes, || input.release())?)?;
        let overhead = (found.all.len() * SHORTEST_SEGMENT).clamp(SHORTEST, ALWAYS_LONG);
        let is_long = bytes.len() - found.mesh_len >= overhead.max(2 * found.mesh_len);
        (!only_if_long || is_long).then_some(found)
    }

    fn cut(input: &'a Input, outline: Outline) -> Option<Self> {
        let moments = Moments::of_outline(&outline);
        (moments.all.len() > 1).then_some(())?;
        let len = input.bytes().len();
        let mesh_len = outline.spans().next()?.1.start;
        let timed: Vec<_> = outline.views().collect();
        let mut all: Vec<Segment> = Vec::new();
        let mut owners = HashMap::new();
        for (name, span, view) in outline.spans() {
            let step = view.and_then(|view| moments.step_of(view));
            if all.last().is_none_or(|last| last.moment.map(|own| own.step) != step) {
                let [start, first] =
                    all.last().map_or([0, 0], |last| [last.bytes.end, last.views.end]);
                let moment = step.map(|step| {
                    let (time, number) = moments.all[step];
                    Moment { step, time: time.unwrap_or(0.0), number: number.unwrap_or(0) }
                });
                all.push(Segment { bytes: start..start, moment, views: first..first });
            }
            let segment = all.len() - 1;
            all[segment].views.end += usize::from(view.is_some());
            // The spans are those of the decoded text, which for UTF-16 has another length.
            all[segment].bytes.end = Some(span.end).filter(|&end| end <= len)?;
            let (_, time, number) = view.map_or((name, 0.0, 0), |view| timed[view]);
            let owner = Owner { segment, is_timed: view.is_some() };
            // The partitions of a view make one field, so they must be read together.
            (owners.entry(key(name, time, number)).or_insert(owner).segment == segment)
                .then_some(())?;
        }
        all.last_mut()?.bytes.end = len;
        Some(Self { input, outline, owners, all, mesh_len })
    }

    /// Visits each segment in turn, with the mesh that has its fields.
    pub(crate) fn for_each<E: From<Error>>(
        &self,
        options: &ReadOptions,
        mut visit: impl FnMut(&Segment, &Loaded) -> Result<(), E>,
    ) -> Result<(), E> {
        // The mesh is read with each batch, which is therefore about as long.
        let batch_len = self.mesh_len.max(1 << 20);
        let mut first = 0;
        for batch in self.all.chunk_by(|a, b| a.bytes.end / batch_len == b.bytes.end / batch_len) {
            let views = batch[0].views.start..batch[batch.len() - 1].views.end;
            let read = self.outline.read(self.input.bytes(), |view| views.contains(&view));
            let mut loaded = self.input.complete(read.map_err(Into::into), options)?;
            let mut fields: HashMap<usize, Vec<Field>> = HashMap::new();
            for mut field in loaded.mesh.take_fields() {
                fields.entry(self.place(&mut field).unwrap_or(0)).or_default().push(field);
            }
            for (segment, place) in batch.iter().zip(first..) {
                loaded.mesh.take_fields();
                for field in fields.remove(&place).unwrap_or_default() {
                    let added = loaded.mesh.add_field(field);
                    added.map_err(|error| Error::from_cause(self.input.path(), error.into()))?;
                }
                visit(segment, &loaded)?;
                self.input.release();
            }
            first += batch.len();
        }
        Ok(())
    }

    /// Gives the segment of a field. Read without its later steps, one at time 0 has no time, and gets it here.
    fn place(&self, field: &mut Field) -> Option<usize> {
        let time = field.time.unwrap_or(0.0);
        let step = field.step.unwrap_or(0);
        let owner = self.owners.get(&key(&field.name, time, step))?;
        if owner.is_timed {
            (field.time, field.step) = (Some(time), Some(step));
        }
        Some(owner.segment)
    }
}

/// Adds the fields of a further segment to the mesh of an earlier one.
pub(crate) fn gather(mesh: &mut Mesh, mut further: Mesh) -> Result<(), mesh_core::Error> {
    further.take_fields().into_iter().try_for_each(|field| mesh.add_field(field))
}
