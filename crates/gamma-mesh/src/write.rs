//! From blocks to bytes.

mod ascii;
mod binary;
mod plan;
mod tables;

use crate::flatten::off_plane;
use crate::keyword::{Keyword, Role};
use crate::names::Name;
use crate::solution::samples;
use crate::{Error, version};
use mesh_core::{Column, Feature, Labels, LossKind, Losses, Mesh};
use std::borrow::Cow;
use std::io::Write;

/// Choices for writing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Write `.meshb` or `.solb`, little-endian, instead of text.
    pub binary: bool,
    /// From 1 to 4. By default that of the input, if it had this encoding, and else 2; in binary a
    /// higher one if the data needs it.
    pub version: Option<u8>,
    /// Always write the names of groups as a `ReferenceStrings` block, which libMeshb reads and meshio
    /// refuses. By default they go where other programs do not look, unless they came from such a block.
    pub reference_strings: bool,
}

mesh_core::builders!(WriteOptions {
    with_binary binary: bool,
    with_version version: Option<u8>,
    with_reference_strings reference_strings: bool,
});

/// Writes a mesh with its fields, and returns what the format could not hold.
pub fn write(mesh: &Mesh, out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let mesh = writable(mesh, &mut losses)?;
    let plan = plan::of_mesh(&mesh, options, &mut losses);
    if plan.has_solution() && mesh.node_count() > 0 {
        losses.note("the fields go inside the mesh file, where meshio refuses them and Mmg does not look; --sol-out FILE puts them beside it");
    }
    if mesh.dimension() == 2 && mesh.space_dimension() == 3 && off_plane(&mesh).is_none() {
        losses.note(
            "the mesh is planar but has Dimension 3, which mmg2d refuses; --flatten makes it 2",
        );
    }
    plan.write(out, options, version::preferred(&mesh, false, options.binary), &mut losses)?;
    Ok(losses)
}

/// Writes only the fields of a mesh, as a solution file. Fails if it has none.
pub fn write_solution(
    mesh: &Mesh,
    out: impl Write,
    options: &WriteOptions,
) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let mesh = writable(mesh, &mut losses)?;
    let plan = plan::of_solution(&mesh, options, &mut losses)?;
    plan.write(out, options, version::preferred(&mesh, true, options.binary), &mut losses)?;
    Ok(losses)
}

/// The highest order that has keywords.
const MAX_ORDER: usize = 4;

/// The nearest mesh whose cells all have a keyword.
fn writable<'m>(mesh: &'m Mesh, losses: &mut Losses) -> Result<Cow<'m, Mesh>, Error> {
    let mut mesh = mesh.to_fixed_shapes(losses)?;
    let kinds: Vec<_> = mesh.blocks().iter().filter(|b| !b.is_empty()).map(|b| b.kind()).collect();
    let is_rational =
        mesh.weights().is_some_and(|weights| weights.iter().any(|&w| w != weights[0]));
    if samples::are_in_file_order(&mesh) {
        samples::upgrade_samples(mesh.to_mut())?;
    }
    if is_rational {
        mesh = Cow::Owned(mesh.to_plain_lagrange(losses)?.into_owned());
    }
    if kinds.iter().any(|kind| kind.order() > MAX_ORDER) {
        losses.record(
            LossKind::Changed(Feature::Cells),
            format!("the order is lowered to {MAX_ORDER}, the highest that Gamma has"),
        );
        losses.append(mesh.to_mut().change_order(MAX_ORDER)?);
    } else if let Some(kind) = kinds.iter().find(|kind| kind.is_incomplete()) {
        losses.record(
            LossKind::Changed(Feature::Cells),
            format!("{kind} cells get the nodes that they lack; their shape stays"),
        );
        losses.append(mesh.to_mut().complete_cells(|_| true)?);
    }
    Ok(mesh)
}

/// A file that is ready to be written in either encoding.
struct Plan<'m> {
    dimension: usize,
    comments: &'m [String],
    blocks: Vec<Block<'m>>,
    /// Names to keep where other programs do not look.
    hidden_names: Vec<Name>,
}

impl Plan<'_> {
    fn has_solution(&self) -> bool {
        self.blocks.iter().any(|block| matches!(block.keyword.role, Role::Solution(_)))
    }

    fn write(
        self,
        mut out: impl Write,
        options: &WriteOptions,
        preferred_version: u8,
        losses: &mut Losses,
    ) -> Result<(), Error> {
        if let Some(version) = options.version.filter(|version| !(1..=4).contains(version)) {
            return Err(Error::unsupported(format!("Gamma has versions 1 to 4, not {version}")));
        }
        if options.binary {
            binary::write(self, &mut out, options.version, preferred_version, losses)?;
        } else {
            ascii::write(&self, &mut out, options.version.unwrap_or(preferred_version), losses)?;
        }
        Ok(out.flush()?)
    }
}

struct Block<'m> {
    keyword: Cow<'static, Keyword>,
    /// What is written as the count, if the keyword has one.
    count: usize,
    /// A solution's header.
    header: Vec<i32>,
    body: Body<'m>,
}

enum Body<'m> {
    Vertices(&'m [[f64; 3]], Cow<'m, Labels>),
    Cells(Cells<'m>),
    Columns(Cow<'m, [Column]>),
    /// The bytes of a `ByteFlow`.
    Bytes(&'m [u8]),
    /// An unknown block from a text file.
    Text(&'m str),
    /// An unknown block from a binary file, with the size of its integers and reals.
    Raw(&'m [u8], [usize; 2]),
}

struct Cells<'m> {
    nodes: &'m [u32],
    width: usize,
    /// The model's position of each of the file's nodes, where the orders differ.
    positions: Option<Vec<usize>>,
    labels: Cow<'m, Labels>,
}

impl<'m> Block<'m> {
    fn new(keyword: &'static Keyword, count: usize, body: Body<'m>) -> Self {
        Self { keyword: Cow::Borrowed(keyword), count, header: Vec::new(), body }
    }

    fn of_columns(keyword: &'static Keyword, columns: impl Into<Cow<'m, [Column]>>) -> Self {
        let columns = columns.into();
        Self::new(keyword, columns.first().map_or(0, Column::rows), Body::Columns(columns))
    }
}
