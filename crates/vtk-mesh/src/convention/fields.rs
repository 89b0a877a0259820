//! Fields as point and cell data.

use super::{Packed, samples};
use crate::array::{Array, Arrays, Numbers, take};
use crate::components::{Meaning, usual_names};
use crate::layout::Layout;
use crate::usage::{Place, Usages};
use mesh_core::{
    Entity, Error, Feature, Field, FieldKind, LossKind, Losses, Mesh, NumberType, Values,
};
use std::borrow::Cow;

const CHANGED: LossKind = LossKind::Changed(Feature::Fields);
/// The arrays of the whole grid in which ParaView and VisIt look for the time and the step.
pub(super) const TIME: &str = "TimeValue";
pub(super) const STEP: &str = "CYCLE";

pub(super) fn pack<'a>(
    mesh: &'a Mesh,
    layout: &Layout,
    usages: &Usages,
    arrays: &mut Packed<'a>,
    losses: &mut Losses,
) {
    for field in mesh.fields() {
        let mut values = on_every_item(mesh, field, losses);
        if is_sampled_in_cells(field) {
            values = Cow::Owned(samples::to_file(&values, field, mesh, layout));
        }
        let place = Place::of(field.entity);
        let usage = usages.get(place, &field.name);
        let given = usage.map_or(&[][..], |usage| &usage.component_names);
        // A field without rows can claim any number of samples, and each would get a name.
        let is_void = values.is_empty() && field.samples > 1;
        let (meaning, names) =
            if is_void { (None, Vec::new()) } else { choose_components(field, given, layout) };
        if let Some(meaning) = meaning.as_ref().filter(|meaning| !meaning.is_identity()) {
            values = Cow::Owned(meaning.array_values(&values));
        }
        let width = names.len().max(field.width());
        let mut array = usages.array(place, &field.name, width, Numbers::Values(values));
        let role_tells = layout.is_own_container && width == 6 && array.usage.has_role("Tensors");
        if !(role_tells && given.is_empty()) {
            array.usage.component_names = names;
        }
        let is_first_vector = usages.active(place, "Vectors").is_none()
            && !arrays.at(place).iter().any(|other| other.usage.has_role("Vectors"));
        if usage.is_none() && meaning.is_some_and(|meaning| meaning.is_padded()) && is_first_vector
        {
            array.usage.roles.push("Vectors");
        }
        arrays.at(place).push(array);
    }
    let Some((first, others)) = mesh.fields().split_first() else { return };
    let moment = |field: &Field| (field.time.map(f64::to_bits), field.step);
    if others.iter().all(|field| moment(field) == moment(first)) {
        let array = |name, values: Values| usages.array(Place::Whole, name, 1, values);
        arrays.whole.extend(first.time.map(|time| array(TIME, vec![time].into())));
        arrays
            .whole
            .extend(first.step.map(|step| array(STEP, super::narrowest([step].into_iter()))));
    } else {
        losses.record(
            CHANGED,
            "the fields' times and steps are dropped, since a file has only one of each",
        );
    }
}

fn is_sampled_in_cells(field: &Field) -> bool {
    field.samples > 1 && field.entity != Entity::Nodes
}

/// The order and the names of a field's components: those `given` by its file, if they still fit.
fn choose_components(
    field: &Field,
    given: &[String],
    layout: &Layout,
) -> (Option<Meaning>, Vec<String>) {
    let meaning = Meaning::of(given);
    let is_obeyed = !layout.is_from_release_1 || field.kind == FieldKind::Vector;
    if is_obeyed && meaning.as_ref().is_some_and(|meaning| meaning.describes(field)) {
        return (meaning, given.to_vec());
    }
    let usual = usual_names(field);
    let are_mere_names = (meaning.is_none() || layout.is_from_release_1)
        && given.len() == usual.len().max(field.width());
    (Meaning::of(&usual), if are_mere_names { given.to_vec() } else { usual })
}

/// The field's rows for all nodes or cells, with NaN or 0 where it has none.
fn on_every_item<'a>(mesh: &Mesh, field: &'a Field, losses: &mut Losses) -> Cow<'a, Values> {
    let (count, width) = (
        if field.entity == Entity::Nodes { mesh.node_count() } else { mesh.cell_count() },
        field.width(),
    );
    if field.subset.is_none() && mesh.count(field.entity) == count {
        return Cow::Borrowed(&field.values);
    }
    let number_type = field.values.number_type().unwrap_or(NumberType::F64);
    let (filler, word) = match number_type {
        NumberType::F32 => (f32::NAN.to_bits().into(), "NaN"),
        NumberType::F64 => (f64::NAN.to_bits(), "NaN"),
        _ => (0, "0"),
    };
    let cells =
        if let Entity::CellsOf(kind) = field.entity { Some(mesh.cell_numbers(kind)) } else { None };
    let mut rows = vec![None; count];
    for row in 0..field.values.len() / width {
        let item = field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
        rows[cells.as_ref().map_or(item, |cells| cells[item] as usize)] = Some(row);
    }
    let missing = rows.iter().filter(|row| row.is_none()).count();
    // A reader knows the NaN among samples for what they are.
    if missing > 0 && !(is_sampled_in_cells(field) && number_type.is_real()) {
        losses.record(
            CHANGED,
            format!(
                "field {:?} gets {word} in the {missing} places where it has no value",
                field.name
            ),
        );
    }
    let bits = |at: usize| {
        rows[at / width].map_or(filler, |row| field.values.bits(row * width + at % width))
    };
    Cow::Owned(Values::from_bits(number_type, (0..count * width).map(bits)))
}

pub(super) fn unpack(arrays: &mut Arrays, mesh: &mut Mesh, layout: &Layout) -> Result<(), Error> {
    if arrays.points.is_empty() && arrays.cells.is_empty() {
        return Ok(());
    }
    let is_one = |array: &Array, name| array.name == name && array.values.len() == 1;
    let time =
        take(&mut arrays.whole, |array| is_one(array, TIME)).map(|array| array.values.real(0));
    let step = take(&mut arrays.whole, |array| is_one(array, STEP) && super::is_integers(array));
    for entity in [Entity::Nodes, Entity::Cells] {
        for array in std::mem::take(arrays.on(entity)) {
            let mut field = to_field(array, entity);
            if is_sampled_in_cells(&field) {
                samples::to_model(&mut field, mesh, layout);
            }
            (field.time, field.step) =
                (time, step.as_ref().and_then(|step| step.values.integer(0)));
            mesh.add_field(field)?;
        }
    }
    Ok(())
}

/// The names of the components decide what they mean; then the role, and then their number.
fn to_field(array: Array, entity: Entity) -> Field {
    let Array { name, components, values, usage } = array;
    let is_tensor = components == 6 && usage.has_role("Tensors");
    let meaning = Meaning::of(&usage.component_names).filter(|meaning| meaning.fits(&values));
    let meaning = meaning.or_else(|| Meaning::of_symmetric_tensor().filter(|_| is_tensor));
    let is_real = values.number_type().is_some_and(NumberType::is_real);
    let mut field = Field::new(name, entity, components, values);
    match meaning {
        Some(meaning) => {
            if !meaning.is_identity() {
                field.values = meaning.field_values(&field.values);
            }
            field.kind = meaning.kind;
            field.components = meaning.components;
            field.samples = meaning.samples;
        }
        None if is_real && components == 3 => field.kind = FieldKind::Vector,
        None if is_real && components == 9 => field.kind = FieldKind::Matrix,
        None => {}
    }
    field
}
