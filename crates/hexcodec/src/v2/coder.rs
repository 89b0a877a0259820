//! Coding a mesh of one chunk, or one chunk of a larger mesh: whole, or as a step on a base.

use super::index::Kind;
use super::mesh::{encode, store};
use super::recent::forget_oldest;
use super::series::{CodedStep, Series, base_options};
use super::step::{Base, Changes, FRAMES_TO_A_KEY, Notes, Step, is_apart};
use super::writer::SectionWriter;
use crate::assembly::{Encoded, Memory, Whole};
use crate::error::Error;
use crate::options::{Options, Precision};
use crate::prepare::Quantiser;
use crate::report::{Occurrences, Renumbering, Sizes};
use mesh_core::{Field, FieldBounds, Mesh, Shape};
use std::collections::BTreeSet;
use std::io;

/// Up to this many nodes and cells, a mesh is tried with its exact fields in it too.
const SMALL_MESH: usize = 1 << 14;
/// Hexahedra predict exact fields well by themselves, and far faster. With more nodes and cells than
/// this, nothing else is tried.
const LARGE_HEX_MESH: usize = 1 << 18;

/// A mesh that is coded, and ready to be stored.
pub(super) struct CodedChunk<'a> {
    /// The whole mesh, or a new base.
    mesh: Option<Encoded<'a>>,
    step: Option<CodedStep>,
    notes: Option<Encoded<'a>>,
}

/// Codes meshes for one file. Each is to be stored before the next is coded.
#[derive(Default)]
pub(super) struct ChunkCoder {
    /// Present if the file is to hold several meshes.
    memory: Option<Memory>,
    /// The most recent last.
    series: Vec<Series>,
    /// Present if the meshes are chunks of others.
    pub(super) within: Option<Whole>,
}

impl ChunkCoder {
    /// `is_shared` says that the file is to hold several meshes.
    pub(super) fn new(is_shared: bool) -> Self {
        Self { memory: is_shared.then(Memory::default), ..Self::default() }
    }

    /// Codes a mesh.
    pub(super) fn code<'a>(
        &mut self,
        mesh: &'a Mesh,
        options: &Options,
    ) -> Result<CodedChunk<'a>, Error> {
        let mut bounds = options.field_bounds.clone();
        bounds.check_numbers()?;
        bounds.observe(mesh);
        let is_lone = self.memory.is_none();
        // One of many meshes may lack a field that others have.
        if is_lone {
            bounds.check_names()?;
        }
        self.series.retain(|series| series.sections.is_some());
        let is_bounded =
            |field: &Field| bounds.tolerances(field).iter().any(|&distance| distance > 0.0);
        let apart = |reorders: bool| -> Vec<bool> {
            mesh.fields().iter().map(|field| is_apart(field, is_bounded(field), reorders)).collect()
        };
        // A whole mesh is decoded with all its steps.
        let is_long = mesh.fields().len() > FRAMES_TO_A_KEY && has_steps(mesh);
        let may_be_whole = is_lone && !is_long && !mesh.fields().iter().any(is_bounded);
        let size = self.within.map_or(mesh.node_count() + mesh.cell_count(), |whole| whole.size);
        let suits_hexahedra = may_be_whole && is_mostly_hexahedra(mesh) && !has_steps(mesh);
        if !apart(options.reorder).contains(&true) || suits_hexahedra && size > LARGE_HEX_MESH {
            return self.whole(mesh, options);
        } else if let Some(step) = self.next_step(mesh, options, &bounds)? {
            return Ok(step);
        }
        let mut step = self.first_step(mesh, options, &bounds, &apart(options.reorder))?;
        // A small base gains so little by its order that the fields may lose more.
        if is_lone && options.reorder && size <= SMALL_MESH {
            let same = Renumbering::identity(mesh);
            let in_order = options.clone().with_reorder(false);
            let mut kept =
                self.first_step(&same.apply(mesh)?, &in_order, &bounds, &apart(false))?;
            if kept.len() < step.len() {
                kept.mesh = kept.mesh.map(|base| base.renumbered(same));
                step = kept;
            }
        }
        if suits_hexahedra || may_be_whole && size <= SMALL_MESH {
            let whole = self.whole(mesh, options)?;
            if whole.len() <= step.len() {
                return Ok(whole);
            }
        }
        Ok(step)
    }

    fn whole<'a>(&mut self, mesh: &'a Mesh, options: &Options) -> Result<CodedChunk<'a>, Error> {
        Ok(CodedChunk {
            mesh: Some(encode(mesh, options, self.within, self.memory.as_mut())?),
            step: None,
            notes: None,
        })
    }

    /// Starts a series, whose base is the mesh without the fields that are `apart`.
    fn first_step(
        &mut self,
        mesh: &Mesh,
        options: &Options,
        bounds: &FieldBounds,
        apart: &[bool],
    ) -> Result<CodedChunk<'static>, Error> {
        let mut base = mesh.clone();
        let mut changes = Changes::default();
        for (field, &is_apart) in base.take_fields().into_iter().zip(apart) {
            changes.in_base.push((!is_apart).then_some(base.fields().len()));
            if !is_apart {
                base.add_field(field)?;
            }
        }
        let encoded = encode(&base, options, self.within, self.memory.as_mut())?.into_owned();
        let given = self
            .memory
            .is_some()
            .then_some(base)
            .map(|base| (Base::new(base), base_options(options)));
        let mut series = Series::new(&encoded, given);
        forget_oldest(&mut self.series, Series::memory);
        series.set_bounds(&options.field_bounds);
        let step = series.code(mesh, changes, bounds)?;
        self.series.extend(self.memory.is_some().then_some(series));
        Ok(CodedChunk { mesh: Some(encoded), step: Some(step), notes: None })
    }

    /// Goes on with the series whose base suits the mesh, if there is one.
    fn next_step(
        &mut self,
        mesh: &Mesh,
        options: &Options,
        bounds: &FieldBounds,
    ) -> Result<Option<CodedChunk<'static>>, Error> {
        if self.series.is_empty() {
            return Ok(None);
        }
        let mut bare = mesh.clone();
        bare.take_fields();
        let notes = Notes::take(&mut bare);
        let wanted = base_options(options);
        let may_move = options.precision == Precision::Exact && !options.reorder;
        let mut find = |may_move: bool| {
            self.series.iter().enumerate().rev().find_map(|(place, series)| {
                let (base, _) = series.given.as_ref().filter(|(_, options)| *options == wanted)?;
                Some((place, base.changes(mesh, (&mut bare, &notes), options.reorder, may_move)?))
            })
        };
        let Some((place, changes)) = find(false).or_else(|| may_move.then(|| find(true))?) else {
            return Ok(None);
        };
        let mut series = self.series.remove(place);
        series.set_bounds(&options.field_bounds);
        let step = series.code(mesh, changes, bounds)?;
        self.series.push(series);
        let notes = step
            .notes
            .as_ref()
            .map(|notes| encode(notes, &Options::default(), None, None).map(Encoded::into_owned));
        Ok(Some(CodedChunk { mesh: None, notes: notes.transpose()?, step: Some(step) }))
    }

    /// Adds the mesh's sections, and gives the number of its own with the bytes that were new.
    pub(super) fn store(
        &mut self,
        coded: &CodedChunk,
        file: &mut SectionWriter,
    ) -> io::Result<(usize, Sizes)> {
        let (sections, sizes) = coded.store(self.memory.is_some(), file)?;
        if let Some(series) = self.series.last_mut().filter(|_| coded.step.is_some()) {
            series.sections = Some(sections);
        }
        Ok((sections.1, sizes))
    }

    /// To be called when the file takes back all but `count` sections.
    pub(super) fn truncate(&mut self, count: usize) {
        self.series.retain(|series| series.sections.is_some_and(|(_, last)| last < count));
    }
}

fn is_mostly_hexahedra(mesh: &Mesh) -> bool {
    let solids = mesh.blocks().iter().filter(|block| block.kind().shape().dimension() == 3);
    2 * mesh.count_of_shape(Shape::Hex) > solids.map(|block| block.len()).sum()
}

fn has_steps(mesh: &Mesh) -> bool {
    let mut names = BTreeSet::new();
    !mesh
        .fields()
        .iter()
        .all(|field| names.insert((&field.name, field.entity == mesh_core::Entity::Nodes)))
}

impl CodedChunk<'_> {
    /// The mesh as it will be decoded.
    pub(super) fn decoded(&self) -> Mesh {
        match &self.step {
            Some(step) => step.decoded(),
            None => self.mesh.as_ref().expect("a mesh that is no step is whole").decoded(),
        }
    }

    /// Whether it takes its nodes and cells from an earlier mesh.
    pub(super) const fn continues_a_series(&self) -> bool {
        self.mesh.is_none()
    }

    pub(super) fn renumbering(&self) -> Option<&Renumbering> {
        match &self.mesh {
            Some(mesh) => mesh.renumbering(),
            None => self.step.as_ref()?.renumbering.as_deref(),
        }
    }

    pub(super) fn quantiser(&self) -> Option<Quantiser> {
        self.mesh.as_ref()?.quantiser()
    }

    /// Gives up the mesh, so that it can only be stored.
    pub(super) fn into_streams(self) -> CodedChunk<'static> {
        CodedChunk {
            mesh: self.mesh.map(Encoded::into_streams),
            step: self.step.map(CodedStep::into_streams),
            notes: self.notes.map(Encoded::into_streams),
        }
    }

    const fn is_whole(&self) -> bool {
        self.step.is_none()
    }

    /// How often each configuration and join occurred, under the paper's profile.
    pub(super) fn occurrences(&self) -> Option<&Occurrences> {
        self.mesh.as_ref()?.occurrences.as_ref()
    }

    /// Gives the sections of the base and of the mesh itself.
    fn store(
        &self,
        is_shared: bool,
        file: &mut SectionWriter,
    ) -> io::Result<((usize, usize), Sizes)> {
        let kind = if self.is_whole() { Kind::Mesh } else { Kind::Part };
        let new = self.mesh.as_ref().map(|mesh| store(mesh, kind, is_shared, file)).transpose()?;
        let (base, mut sizes) = new.unwrap_or_default();
        let Some(step) = &self.step else { return Ok(((base, base), sizes)) };
        let mut notes = None;
        if let Some(encoded) = &self.notes {
            let (number, more) = store(encoded, Kind::Part, false, file)?;
            notes = Some(number);
            sizes.data += more.total();
        }
        let base = step.base.unwrap_or(base);
        let description = &step.description.to_bytes()[..];
        let streams = step.streams.iter().map(Vec::as_slice).collect();
        let section =
            Step { base, before: step.before, notes, is_open: step.is_open, description, streams };
        let (number, new_bytes) = section.store(file)?;
        let data = new_bytes.saturating_sub(step.point_bytes);
        sizes.geometry += new_bytes - data;
        sizes.data += data;
        sizes.fields += data.saturating_sub(step.integer_bytes);
        Ok(((base, number), sizes))
    }

    /// The length of a file that holds only this mesh.
    fn len(&self) -> u64 {
        SectionWriter::trial(|file| self.store(false, file))
    }
}
