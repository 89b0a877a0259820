use crate::build::{self, Boundary, Connected, Joint};
use crate::h5::{self, Array};
use crate::model::kept::{Kept, follows_positions};
use crate::model::{self, Layout, PREFIX};
use crate::tables::{self, Flag, Habits};
use crate::vector::sub;
use crate::{BoundaryCondition, Error, prepare, zones};
use mesh_core::{Dependence, Losses, Mesh};
use std::io::Write;

/// A solver whose expectations the file is to meet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Solver {
    /// Inner boundaries get type 0.
    Flexi,
    /// Inner boundaries get type 100, as in the specification.
    Piclas,
}

/// Choices for writing. A name is that of a group of faces, or a label as `BC_7` or `7`.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {
    /// Codes for boundaries. The others keep the code of their HOPR file, or get type 2 on the
    /// border, 1 if a link makes them periodic, and the inner type between two elements.
    pub conditions: Vec<BoundaryCondition>,
    /// Pairs of boundaries to join. The translation carries the first onto the second.
    pub periodic: Vec<[String; 2]>,
    /// Sets the type of inner boundaries, and warns of what this solver would refuse.
    pub solver: Option<Solver>,
    /// Sorts and numbers afresh even a mesh that is as its HOPR file had it.
    pub rebuild: bool,
    /// Makes inverted elements a warning instead of an error.
    pub allow_inverted: bool,
}

/// Writes a mesh as a HOPR file.
///
/// A mesh that was read from one comes back with every dataset equal, as long as its cells, groups
/// and links are as they were. Any other is sorted along a Hilbert curve and its sides are joined.
/// The result also warns of choices that had to be made, such as a default boundary condition.
pub fn write(mesh: &Mesh, out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let mesh = &*prepare::uniform(mesh, &mut losses)?;
    let mut boundary = Boundary::new(mesh, model::codes(mesh));
    boundary.apply(options)?;
    prepare::list_losses(mesh, &mut losses);
    if let Some(solver) = options.solver {
        prepare::warn_for(solver, mesh, &mut losses);
    }
    let arrays = match Layout::of(mesh) {
        Some(layout)
            if !options.rebuild && layout.fingerprint == model::fingerprint(mesh, &boundary) =>
        {
            restored(mesh, &boundary, &layout, &mut losses)?
        }
        layout => {
            match prepare::inverted(mesh) {
                // What a HOPR file held once must not be locked in an archive of it.
                Some(fault) if options.allow_inverted || layout.is_some() => losses.push(fault),
                Some(fault) => return Err(Error::invalid(fault)),
                None => {}
            }
            built(mesh, &boundary, layout, &mut losses)?
        }
    };
    h5::write(arrays, out)?;
    Ok(losses)
}

/// The datasets and attributes of the file that the mesh came from.
fn restored(
    mesh: &Mesh,
    boundary: &Boundary,
    layout: &Layout,
    losses: &mut Losses,
) -> Result<Vec<Array>, Error> {
    let connected = build::retrace(mesh, boundary, &layout.mortars)?;
    let zones = zones::of(mesh, &connected.volume.cells, losses)?;
    let (mut arrays, counts) = tables::datasets(&connected, &zones, &layout.habits)?;
    arrays.extend(counts.picked(layout.habits.attributes));
    let (computed, positions_hold) = (arrays.len(), layout.positions_hold(mesh));
    let tables = mesh.tables().iter().filter(|table| positions_hold || !follows_positions(table));
    for kept in tables.filter_map(Kept::new) {
        kept.restore(&mut arrays, computed, &connected.volume.cells)?;
    }
    Ok(arrays)
}

/// New datasets and attributes, with those of an earlier file that still mean something.
fn built(
    mesh: &Mesh,
    boundary: &Boundary,
    layout: Option<Layout>,
    losses: &mut Losses,
) -> Result<Vec<Array>, Error> {
    let connected = build::connect(mesh, boundary, layout.as_ref().map(|l| &l.mortars), losses)?;
    let mut habits =
        layout.map_or_else(Habits::own, |layout| layout.habits).renewed(&connected.volume);
    if habits.has(Flag::Fem) && !connected.network.mortars.is_empty() {
        habits.set(Flag::Fem, false);
        losses.push("the FEM arrays are dropped: they cannot be computed across mortars");
    }
    let zones = zones::of(mesh, &connected.volume.cells, losses)?;
    let (mut arrays, counts) = tables::datasets(&connected, &zones, &habits)?;
    let translations = translations(&connected);
    let has_translations = translations.is_some();
    arrays.extend(translations.into_iter().chain(counts.picked(habits.attributes)));
    for count in counts.required() {
        if !arrays.iter().any(|array| array.same_place(&count)) {
            arrays.push(count);
        }
    }
    let (computed, mut dropped) = (arrays.len(), Vec::new());
    for kept in mesh.tables().iter().filter_map(Kept::new) {
        if kept.table.dependence == Dependence::Unknown {
            dropped.push(&kept.table.name[PREFIX.len()..]);
        } else if !(kept.is_correction() || has_translations && kept.name == "VV") {
            kept.restore(&mut arrays, computed, &connected.volume.cells)?;
        }
    }
    losses.drop_named("dataset", dropped);
    Ok(arrays)
}

/// `VV`, the translation of each periodic index, from which PyHOPE joins the sides again.
fn translations(Connected { volume, network, .. }: &Connected) -> Option<Array> {
    /// Indices are row numbers here, so wild ones get no table.
    const HIGHEST: usize = 1024;
    let mut shifts = Vec::new();
    for (state, side) in network.sides.iter().zip(0..).filter(|(state, _)| state.period != 0) {
        let other = match state.joint {
            Joint::Pair { other, .. } => other,
            Joint::Big(mortar) => network.mortars[mortar as usize].small_sides()[0],
            _ => continue,
        };
        let index = Some(state.period.unsigned_abs() as usize).filter(|&index| index <= HIGHEST)?;
        let image = volume.ring(other)[network.side(other).joint.flip() - 1];
        let [own, image] = [volume.ring(side)[0], image].map(|node| volume.point(node));
        shifts.resize(shifts.len().max(index), None);
        shifts[index - 1].get_or_insert(if state.period > 0 {
            sub(image, own)
        } else {
            sub(own, image)
        });
    }
    let rows: Vec<f64> = shifts.into_iter().flat_map(Option::unwrap_or_default).collect();
    (!rows.is_empty()).then(|| Array::dataset("VV", 3, rows))
}
