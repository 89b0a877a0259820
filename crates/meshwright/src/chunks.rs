//! Reading a part of a mesh, and decoding only the chunks that it needs.
//!
//! ```no_run
//! use meshwright::Input;
//! use meshwright::chunks::Chunks;
//!
//! let input = Input::open("wing.msh.hexz", &Default::default())?;
//! let mut chunks = Chunks::open(&input, &Default::default())?;
//!
//! let part = chunks.read_part(3, 16)?;
//! println!("{} cells; the first is number {} of the whole", part.mesh.cell_count(), part.cells[0]);
//!
//! let near_the_tip = chunks.in_box([0.9, -0.1, -0.1], [1.1, 0.1, 0.1]);
//! let tip = chunks.read(&near_the_tip)?;
//! # Ok::<(), meshwright::Error>(())
//! ```

use crate::archive::Archive;
use crate::archive::segmented::sections_of;
use crate::error::Cause;
use crate::moments::Moments;
use crate::segments::gather;
use crate::series::{self, Series};
use crate::{Error, Input, Loaded, Losses, Mesh, ReadOptions};
use hexcodec::container::{self, Extent, MeshDecoder, SectionReader};
use hopr_h5::Partition;
use mesh_core::{Feature, LossKind};
use std::ops::Range;

/// A mesh as its chunks. Opening a `.hexz` file reads only its index.
///
/// Any other input is one chunk. Of a HOPR file only the rows that are asked for are read; the others are read
/// whole.
pub struct Chunks<'a> {
    input: &'a Input<'a>,
    options: ReadOptions,
    source: Source<'a>,
    /// Empty if the mesh is one chunk.
    extents: Vec<Extent>,
    /// The step among the mesh's own fields.
    step: Option<usize>,
    /// What the reader has left out.
    losses: Losses,
}

enum Source<'a> {
    Coded(Box<SectionReader<'a>>, usize, Box<MeshDecoder>),
    /// The sections whose fields are gathered, and the step that they make if one was asked for.
    Segments(Box<SectionReader<'a>>, Vec<usize>, Option<(Moments, usize)>),
    Hopr,
    Whole(Box<Mesh>),
}

/// Some cells of a mesh with their nodes, labels, groups and fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Excerpt {
    /// The cells, in the order of the whole mesh.
    pub mesh: Mesh,
    /// The number of each node in the whole mesh, from 0. In a HOPR file it is the `GlobalNodeID` less 1.
    pub nodes: Vec<u32>,
    /// The number of each cell in the whole mesh, from 0. A boundary face of a HOPR file has the number of
    /// elements plus its row in `SideInfo`.
    pub cells: Vec<u32>,
    /// What the whole mesh has, and no excerpt can.
    pub losses: Losses,
}

impl<'a> Chunks<'a> {
    /// Opens a mesh, with the fields of all its steps.
    pub fn open(input: &'a Input, options: &ReadOptions) -> Result<Self, Error> {
        Self::new(input, options, None).map_err(|cause| Error::from_cause(input.path(), cause))
    }

    /// Opens a step of a [`series`], counted from 0.
    pub fn open_step(input: &'a Input, step: usize, options: &ReadOptions) -> Result<Self, Error> {
        Self::new(input, options, Some(step))
            .map_err(|cause| Error::from_cause(input.path(), cause))
    }

    fn new(input: &'a Input, options: &ReadOptions, step: Option<usize>) -> Result<Self, Cause> {
        let series = step.map(|_| Series::of_files(input, options)).transpose()?.flatten();
        let listed = series.as_ref().zip(step);
        let mut chunks = Self {
            input,
            options: options.clone(),
            source: Source::Hopr,
            extents: Vec::new(),
            step: step.filter(|_| series.is_none()),
            losses: Losses::default(),
        };
        let archive = Archive::open(input)?;
        if listed.is_none() && crate::formats::hopr::is_in(input) {
            chunks.extents = archive.map(|archive| archive.element_ranges()).unwrap_or_default();
            return Ok(chunks);
        }
        let is_as_coded = options.gamma.solutions.is_empty() && !options.gamma.flatten;
        let coded = match (archive, listed) {
            _ if !is_as_coded => None,
            (Some(archive), None) if !archive.segments().is_empty() => {
                return chunks.of_segments(archive);
            }
            (Some(archive), Some((series, step))) => {
                series.member(step).and_then(|own| archive.into_coded(own, &mut chunks.losses))
            }
            (Some(archive), None) => {
                archive.only_mesh().map(|own| archive.into_coded(own, &mut chunks.losses))?
            }
            (None, _) => match SectionReader::open(input.bytes())
                .ok()
                .filter(|_| input.format().name() == "hexz")
            {
                Some(file) => Some((file.only_mesh()?, file)),
                None => None,
            },
        };
        if let Some((section, file)) = coded {
            chunks.extents = file.extents(section)?.unwrap_or_default();
            chunks.source = Source::Coded(Box::new(file), section, Box::default());
        } else {
            let loaded =
                listed.map_or_else(|| input.read(options), |(series, step)| series.read(step))?;
            chunks.losses = loaded.losses;
            chunks.source = Source::Whole(Box::new(loaded.mesh));
        }
        Ok(chunks)
    }

    fn of_segments(mut self, archive: Archive<'a>) -> Result<Self, Cause> {
        let step = self.step.take();
        let moments = Moments::of_segments(archive.segments());
        series::check_step(step.unwrap_or(0), moments.all.len())?;
        let sections = sections_of(archive.segments(), step);
        let file = archive.into_sections();
        let first = *sections.first().ok_or("a step has no fields")?;
        self.extents = file.extents(first)?.unwrap_or_default();
        self.source = Source::Segments(Box::new(file), sections, step.map(|step| (moments, step)));
        Ok(self)
    }

    /// The number of chunks, which is at least 1.
    pub fn count(&self) -> usize {
        self.extents.len().max(1)
    }

    /// The least and the greatest coordinates that a chunk's nodes may have. `None` if there is no such chunk,
    /// or if the mesh is one chunk, of which the index tells nothing.
    pub fn bounds(&self, chunk: usize) -> Option<[[f64; 3]; 2]> {
        Some(self.extents.get(chunk)?.bounds.map(|corner| corner.map(f64::from)))
    }

    /// The chunks that may have cells with these numbers.
    pub fn of_cells(&self, cells: Range<usize>) -> Vec<usize> {
        self.those(|Extent { numbers, .. }| {
            numbers.start.max(cells.start as u64) < numbers.end.min(cells.end as u64)
        })
    }

    /// The chunks that may have cells which reach into a box.
    pub fn in_box(&self, low: [f64; 3], high: [f64; 3]) -> Vec<usize> {
        self.those(|Extent { bounds: [least, greatest], .. }| {
            (0..3).all(|axis| {
                f64::from(least[axis]) <= high[axis] && low[axis] <= greatest[axis].into()
            })
        })
    }

    fn those(&self, is_wanted: impl Fn(&Extent) -> bool) -> Vec<usize> {
        (0..self.count()).filter(|&chunk| self.extents.get(chunk).is_none_or(&is_wanted)).collect()
    }

    /// Reads the chunks with these numbers as one mesh. There must be at least one.
    pub fn read(&mut self, chunks: &[usize]) -> Result<Excerpt, Error> {
        let mut chunks = chunks.to_vec();
        chunks.sort_unstable();
        chunks.dedup();
        let last = self.count() - 1;
        let excerpt = match (chunks.last(), &self.source) {
            (None, _) => Err("no chunk is named".into()),
            (Some(&chunk), _) if chunk > last => {
                Err(format!("there is no chunk {chunk}; the chunks are 0 to {last}").into())
            }
            (_, Source::Hopr) => self.elements(|all| {
                let elements = |chunk: usize| {
                    self.extents
                        .get(chunk)
                        .map_or(0..all, |own| own.numbers.start as usize..own.numbers.end as usize)
                };
                let runs = chunks.chunk_by(|a, b| a + 1 == *b);
                Ok(runs
                    .map(|run| elements(run[0]).start..elements(run[run.len() - 1]).end)
                    .collect())
            }),
            _ => self.decode(&chunks),
        };
        self.finish(excerpt)
    }

    /// Reads the cells with these numbers, as far as there are any. Of a HOPR file, these are elements, and
    /// their boundary faces come with them.
    pub fn read_cells(&mut self, cells: Range<usize>) -> Result<Excerpt, Error> {
        let excerpt = if let Source::Hopr = self.source {
            self.elements(|all| {
                let within = cells.start.min(cells.end).min(all)..cells.end.min(all);
                Ok(vec![within])
            })
        } else {
            let chunks =
                Some(self.of_cells(cells.clone())).filter(|own| !own.is_empty()).unwrap_or(vec![0]);
            self.decode(&chunks).and_then(|excerpt| Ok(excerpt.within(cells)?))
        };
        self.finish(excerpt)
    }

    /// Reads one of `parts` about equal parts, counted from 0. Together they have each cell once.
    ///
    /// A part of a HOPR file has the elements that this rank of a solver would. Any other has whole chunks, and
    /// slabs of those that it shares with the next parts.
    pub fn read_part(&mut self, part: usize, parts: usize) -> Result<Excerpt, Error> {
        let excerpt = match self.source {
            _ if part >= parts => {
                Err(format!("there is no part {part} among {parts}, counted from 0").into())
            }
            Source::Hopr => {
                self.elements(|all| Ok(vec![Partition::by_count(all, parts)?.elements(part)]))
            }
            _ => self.part(part as u128, parts as u128),
        };
        self.finish(excerpt)
    }

    /// Each chunk counts for `parts` units, and so each part has as many units as there are chunks.
    fn part(&mut self, part: u128, parts: u128) -> Result<container::Excerpt, Cause> {
        /// More parts than this in one chunk would be empty.
        const MOST_SLABS: u128 = 1 << 20;
        let count = self.count() as u128;
        if parts / count > MOST_SLABS {
            return Err(format!("{parts} parts are more than the mesh can be cut into").into());
        }
        let units = part * count..(part + 1) * count;
        let touched = units.start / parts..units.end.div_ceil(parts);
        let is_whole =
            |chunk: &u128| units.start <= chunk * parts && (chunk + 1) * parts <= units.end;
        let (whole, shared): (Vec<_>, Vec<_>) = touched.partition(is_whole);
        let whole: Vec<usize> = whole.into_iter().map(|chunk| chunk as usize).collect();
        let mut excerpts =
            Vec::from_iter((!whole.is_empty()).then(|| self.decode(&whole)).transpose()?);
        for chunk in shared {
            let start = chunk * parts;
            let sharers = start / count..(start + parts).div_ceil(count);
            let ends: Vec<u64> =
                sharers.clone().map(|own| ((own + 1) * count - start).min(parts) as u64).collect();
            excerpts.push(
                self.decode(&[chunk as usize])?.slab(&ends, (part - sharers.start) as usize)?,
            );
        }
        Ok(container::Excerpt::join(excerpts, self.options.limits)?)
    }

    fn decode(&mut self, chunks: &[usize]) -> Result<container::Excerpt, Cause> {
        match &mut self.source {
            Source::Coded(file, section, decoder) => {
                let share = file.size() / self.extents.len().max(1) as u64 * chunks.len() as u64;
                decoder.progress = self.options.progress.scaled_to(share);
                Ok(decoder.excerpt(file, *section, chunks, self.options.limits)?)
            }
            Source::Segments(file, sections, step) => {
                let mut decoder = MeshDecoder::default();
                let mut decode =
                    |section| decoder.excerpt(file, section, chunks, self.options.limits);
                let mut excerpt = decode(sections[0])?;
                for &section in &sections[1..] {
                    gather(&mut excerpt.mesh, decode(section)?.mesh)?;
                }
                if let Some((moments, step)) = step {
                    moments.stamp(*step, &mut excerpt.mesh)?;
                }
                Ok(excerpt)
            }
            Source::Whole(mesh) => Ok(container::Excerpt::whole(Mesh::clone(mesh))),
            Source::Hopr => Err("a HOPR file is read by its elements".into()),
        }
    }

    /// `ranges` is told the number of all elements.
    fn elements(
        &self,
        ranges: impl FnOnce(usize) -> Result<Vec<Range<usize>>, Cause>,
    ) -> Result<container::Excerpt, Cause> {
        let file = crate::formats::hopr::open(self.input, &self.options)?;
        let hopr_h5::Elements { mesh, nodes, cells, .. } =
            file.read_elements(&ranges(file.element_count())?)?;
        Ok(container::Excerpt { mesh, nodes, cells, lacks_links_or_tables: false })
    }

    fn finish(&self, excerpt: Result<container::Excerpt, Cause>) -> Result<Excerpt, Error> {
        let finish = || -> Result<_, Cause> {
            let container::Excerpt { mut mesh, nodes, cells, lacks_links_or_tables } = excerpt?;
            if let Some(step) = self.step {
                mesh = series::step_of(mesh, step)?;
            }
            let mut losses = self.losses.clone();
            if lacks_links_or_tables {
                let message =
                    "periodic links, and tables that span the whole mesh, are in no part of it";
                losses.record(LossKind::Dropped(Feature::Tables), message);
            }
            if let Source::Hopr = self.source {
                losses.note("a part has the elements and their boundary faces, and no periodic links or further datasets");
            }
            let mesh = crate::input::finish_reading(Loaded::new(mesh, Vec::new()))?.mesh;
            Ok(Excerpt { mesh, nodes, cells, losses })
        };
        self.input.check_unchanged()?;
        finish().map_err(|cause| Error::from_cause(self.input.path(), cause))
    }
}
