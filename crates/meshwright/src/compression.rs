//! Compressing a mesh's values, with the care that its format's tables need.

use crate::error::Cause;
use crate::{Error, Losses, Mesh};
use hexcodec::{Options, Precision};
use mesh_core::{Feature, FieldBounds, LossKind, Table};
use std::borrow::Cow;
use std::ops::Deref;

/// A `.hexz` file in memory, and what making it did to the mesh.
#[derive(Clone, Debug)]
pub struct Compressed {
    coded: hexcodec::Compressed,
    harm: Losses,
}

impl Compressed {
    /// The file's contents, owned.
    pub fn into_bytes(self) -> Vec<u8> {
        self.coded.into_bytes()
    }

    /// What rounding did beyond moving the nodes: cells that it inverted, and sides that it parted.
    pub const fn harm(&self) -> &Losses {
        &self.harm
    }
}

impl Deref for Compressed {
    type Target = hexcodec::Compressed;

    fn deref(&self) -> &Self::Target {
        &self.coded
    }
}

/// Compresses the values of a mesh. [`read`](crate::read) restores it.
///
/// Unlike [`hexcodec::compress`], which knows no format, it sees to it that a HOPR file's tables
/// survive rounding and renumbering.
pub fn compress(mesh: &Mesh, options: &Options) -> Result<Compressed, Error> {
    compress_values(mesh, options).map_err(|cause| Error::from_cause(None, cause))
}

pub(crate) fn compress_values(mesh: &Mesh, options: &Options) -> Result<Compressed, Cause> {
    let mut mesh = Cow::Borrowed(mesh);
    let is_changed = options.reorder || options.precision != Precision::Exact;
    if is_changed && mesh.table("hopr/Layout").is_some() {
        prepare_hopr(&mut mesh, options)?;
    }
    if options.precision != Precision::Exact || moves_fields(&mesh, &options.field_bounds) {
        require_double_precision(&mut mesh)?;
    }
    let coded = hexcodec::compress(&mesh, options)?;
    let mut harm = Losses::default();
    if !coded.inverted_cells().is_empty() {
        harm.record(LossKind::Changed(Feature::Cells), describe_inverted(coded.inverted_cells()));
    }
    #[cfg(feature = "hopr")]
    if let Some(moved) = coded.moved_points() {
        for sides in hopr_h5::parted_sides(&mesh, moved) {
            harm.record(LossKind::Unusable, sides);
        }
    }
    Ok(Compressed { coded, harm })
}

/// Whether any value of the mesh may come back as another.
pub(crate) fn moves_fields(mesh: &Mesh, bounds: &FieldBounds) -> bool {
    let mut bounds = bounds.clone();
    bounds.observe(mesh);
    mesh.fields().iter().flat_map(|field| bounds.tolerances(field)).any(|most| most > 0.0)
}

/// For every mesh whose numbers are about to move. They use up their bound, so they must be read just as they
/// are written, and other programs read Gamma text of version 1 as f32. The mesh forgets that version.
pub(crate) fn require_double_precision(mesh: &mut Cow<Mesh>) -> Result<(), mesh_core::Error> {
    let is_single = |table: &Table| {
        ["gamma/Version", "gamma/SolutionVersion"].contains(&&*table.name)
            && table.column("text").is_some_and(|version| version.values == vec![1_u8].into())
    };
    if mesh.tables().iter().any(is_single) {
        let mesh = mesh.to_mut();
        for table in mesh.take_tables().into_iter().filter(|table| !is_single(table)) {
            mesh.add_table(table)?;
        }
    }
    Ok(())
}

/// A HOPR file's tables are worked out again from the mesh, so they must survive what is done to it.
#[cfg(feature = "hopr")]
fn prepare_hopr(mesh: &mut Cow<Mesh>, options: &Options) -> Result<(), Cause> {
    if options.precision != Precision::Exact {
        hopr_h5::pin_node_ids(mesh.to_mut())?;
    }
    if options.reorder {
        let mut trial = hopr_h5::WriteOptions::default();
        trial.rebuild = true;
        hopr_h5::write(mesh, std::io::sink(), &trial).map_err(|error| {
            format!("the elements could not be joined again after --reorder: {error}")
        })?;
    }
    Ok(())
}

#[cfg(not(feature = "hopr"))]
fn prepare_hopr(_: &mut Cow<Mesh>, _: &Options) -> Result<(), Cause> {
    Err("rounding or renumbering a mesh from a HOPR file needs the feature `hopr`".into())
}

fn describe_inverted(cells: &[u32]) -> String {
    const NAMED: usize = 8;
    let first: Vec<_> =
        cells.iter().take(NAMED).map(|&cell| (u64::from(cell) + 1).to_string()).collect();
    format!(
        "rounding inverts or flattens {} of the cells that were valid ({}{}); use more --bits or a smaller --tolerance",
        cells.len(),
        first.join(", "),
        if cells.len() > NAMED { ", ..." } else { "" },
    )
}
