use crate::build::{self, Boundary, Connected, Joint};
use crate::codes::Codes;
use crate::h5::{self, Array};
use crate::model::kept::{self, Kept, follows_positions};
use crate::model::{self, Layout};
use crate::tables::{self, Datasets, Flag, Habits};
use crate::vector::sub;
use crate::{Error, Solver, WriteOptions, left_out, prepare, requested, zones};
use mesh_core::{Column, Feature, LossKind, Losses, Mesh};
use std::io::Write;

/// Writes a mesh as a HOPR file.
///
/// A mesh that was read from one comes back with every dataset equal, as long as its cells, groups
/// and links are as they were. Any other is sorted along a Hilbert curve and its sides are joined.
/// The result has notes on the choices that were made, such as the boundary codes.
pub fn write(mesh: &Mesh, out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let fixed = prepare::fixed_shapes(mesh, &mut losses)?;
    let mesh = &*prepare::uniform(&fixed, &mut losses)?;
    let mut boundary = Boundary::new(mesh, Codes::of(mesh));
    boundary.apply(options)?;
    left_out::list(mesh, &mut losses);
    if let Some(solver) = options.solver {
        prepare::warn_for(solver, mesh, &mut losses);
    }
    let is_for_flexi = options.solver == Some(Solver::Flexi);
    let write =
        |all: Datasets| Ok(h5::write(all.arrays, all.long, &model::structure::of(mesh), out)?);
    match Layout::of(mesh) {
        Some(layout)
            if !options.rebuild && layout.fingerprint == model::fingerprint(mesh, &boundary) =>
        {
            if is_for_flexi && build::is_askew_layer(mesh) {
                losses.note(
                    "FLEXI's 2-D build needs elements that stand along z: --rebuild turns them",
                );
            }
            restore(mesh, &boundary, &layout, options, &mut losses, write)?;
        }
        layout => {
            match prepare::inverted(mesh) {
                // What a HOPR file held once must not be locked in an archive of it.
                Some(fault) if options.allow_inverted || layout.is_some() => {
                    losses.record(LossKind::Unusable, fault)
                }
                Some(fault) => return Err(Error::invalid(fault)),
                None => {}
            }
            if layout.is_none() && mesh.features().any(|part| part == Feature::CellOrder) {
                losses.note("the elements are sorted along a Hilbert curve");
            }
            // The elements of a HOPR file keep their axes, on which a solver's results depend.
            let may_turn = is_for_flexi || Codes::of(mesh).is_none();
            let stand_up = may_turn && build::is_askew_layer(mesh);
            build(mesh, &boundary, layout, stand_up, options, &mut losses, write)?;
        }
    }
    Ok(losses)
}

/// The numeric datasets of the HOPR file that the mesh was read from, sorted by name, each in rows of
/// its last dimension. There are none for any other mesh.
///
/// An archive prints the file from these, so they are part of `.hexz` version 2.
#[doc(hidden)]
pub fn original_datasets(mesh: &Mesh) -> Vec<Column> {
    let Some(layout) = Layout::of(mesh) else { return Vec::new() };
    let boundary = Boundary::new(mesh, Codes::of(mesh));
    if layout.fingerprint != model::fingerprint(mesh, &boundary) {
        return Vec::new();
    }
    let collect = |mut all: Datasets| {
        all.hold(|_| true);
        Ok(all.arrays)
    };
    let mut arrays = restore(
        mesh,
        &boundary,
        &layout,
        &WriteOptions::default(),
        &mut Losses::default(),
        collect,
    )
    .unwrap_or_default();
    arrays
        .retain(|array| array.owner.is_none() && array.text.is_none() && !array.values.is_empty());
    arrays.sort_by(|a, b| a.name.cmp(&b.name));
    let column = |array: Array| {
        let width = if let [_, .., last] = array.shape[..] { last as usize } else { 1 };
        Column::new(array.name, width, array.values)
    };
    arrays.into_iter().map(column).collect()
}

/// Gives `deliver` the datasets and attributes of the file that the mesh came from.
fn restore<T>(
    mesh: &Mesh,
    boundary: &Boundary,
    layout: &Layout,
    options: &WriteOptions,
    losses: &mut Losses,
    deliver: impl FnOnce(Datasets) -> Result<T, Error>,
) -> Result<T, Error> {
    let connected = build::retrace(mesh, boundary, &layout.mortars)?;
    let zones = zones::of(mesh, &connected.volume.cells, losses)?;
    let (mut all, counts) = tables::datasets(&connected, &zones, &layout.habits)?;
    let positions_hold = layout.positions_hold(mesh);
    let tables = mesh.tables().iter().filter(|table| positions_hold || !follows_positions(table));
    let kept: Vec<_> = tables.filter_map(Kept::new).collect();
    all.hold(|name| kept.iter().any(|kept| kept.name == name));
    all.arrays.extend(counts.picked(layout.habits.attributes));
    let computed = all.arrays.len();
    for kept in kept {
        kept.restore(&mut all.arrays, computed, &connected.volume.cells)?;
    }
    requested::add(options, &connected, &layout.habits, &counts, &mut all.arrays)?;
    deliver(all)
}

/// Gives `deliver` new datasets and attributes, with those of an earlier file that still mean something.
fn build(
    mesh: &Mesh,
    boundary: &Boundary,
    layout: Option<Layout>,
    stand_up: bool,
    options: &WriteOptions,
    losses: &mut Losses,
    deliver: impl FnOnce(Datasets) -> Result<(), Error>,
) -> Result<(), Error> {
    let mortars = layout.as_ref().filter(|_| !stand_up).map(|layout| &layout.mortars);
    let connected = build::connect(mesh, boundary, mortars, stand_up, losses)?;
    let mut habits =
        layout.map_or_else(Habits::own, |layout| layout.habits).renewed(&connected.volume);
    if habits.has(Flag::Fem) && !connected.network.mortars.is_empty() {
        habits.set(Flag::Fem, false);
        losses.record(
            LossKind::Dropped(Feature::Tables),
            "the FEM arrays are dropped: they cannot be computed across mortars",
        );
    }
    let zones = zones::of(mesh, &connected.volume.cells, losses)?;
    let (Datasets { mut arrays, long }, counts) = tables::datasets(&connected, &zones, &habits)?;
    let translations = translations(&connected);
    let has_translations = translations.is_some();
    arrays.extend(translations.into_iter().chain(counts.picked(habits.attributes)));
    for count in counts.required() {
        if !arrays.iter().any(|array| array.same_place(&count)) {
            arrays.push(count);
        }
    }
    let computed = arrays.len();
    let (lasting, void) = kept::after_rebuild(mesh, stand_up);
    for kept in lasting.iter().filter(|kept| !(has_translations && kept.name == "VV")) {
        kept.restore(&mut arrays, computed, &connected.volume.cells)?;
    }
    requested::add(options, &connected, &habits, &counts, &mut arrays)?;
    for (noun, is_attribute) in [("dataset", false), ("attribute", true)] {
        let names = void.iter().filter(|kept| kept.owner.is_some() == is_attribute);
        losses.record_dropped(Feature::Tables, noun, names.map(|kept| kept.name));
    }
    deliver(Datasets { arrays, long })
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
