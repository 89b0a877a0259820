//! Fields as point and cell data.

use super::Packed;
use crate::array::{Array, Arrays, Numbers, take};
use crate::layout::Layout;
use mesh_core::{
    Entity, Error, Feature, Field, FieldKind, LossKind, Losses, Mesh, NumberType, Values,
};
use std::borrow::Cow;

const CHANGED: LossKind = LossKind::Changed(Feature::Fields);
/// The arrays of the whole grid in which ParaView and VisIt look for the time and the step.
const TIME: &str = "TimeValue";
const STEP: &str = "CYCLE";
/// VTK's order of a symmetric matrix, and where the model has each of those components.
const SYMMETRIC: [&str; 6] = ["XX", "YY", "ZZ", "XY", "YZ", "XZ"];
const IN_MODEL: [u32; 6] = [0, 2, 5, 1, 4, 3];
const IN_VTK: [u32; 6] = [0, 3, 1, 5, 4, 2];

/// VTK has no vectors or tensors in the plane, so the names of their components tell them apart.
const IN_PLANE: [(FieldKind, &[&str]); 3] = [
    (FieldKind::Vector, &["X", "Y"]),
    (FieldKind::SymmetricMatrix, &["XX", "XY", "YY"]),
    (FieldKind::Matrix, &["XX", "XY", "YX", "YY"]),
];

pub(super) fn pack<'a>(
    mesh: &'a Mesh,
    layout: &Layout,
    arrays: &mut Packed<'a>,
    losses: &mut Losses,
) {
    for field in mesh.fields() {
        let (name, width) = (&field.name, field.width());
        let mut values = on_every_item(mesh, field, losses);
        let is_symmetric =
            field.kind == FieldKind::SymmetricMatrix && field.samples == 1 && width == 6;
        if is_symmetric {
            values = Cow::Owned(permute(&values, IN_MODEL));
        }
        if field.samples > 1 {
            losses.record(
                CHANGED,
                format!("the {} samples of field {name:?} become plain components", field.samples),
            );
        }
        let array =
            arrays.on(field.entity).push_mut(Array::new(name, width, Numbers::Values(values)));
        layout.restore(field.entity, array);
        if is_symmetric {
            array.component_names = SYMMETRIC.map(String::from).into();
        } else if let Some((_, names)) = IN_PLANE
            .iter()
            .find(|(kind, names)| (*kind, names.len(), 1) == (field.kind, width, field.samples))
        {
            array.component_names = names.iter().copied().map(String::from).collect();
        }
    }
    let Some((first, others)) = mesh.fields().split_first() else { return };
    let moment = |field: &Field| (field.time.map(f64::to_bits), field.step);
    if others.iter().all(|field| moment(field) == moment(first)) {
        arrays.whole.extend(first.time.map(|time| Array::new(TIME, 1, vec![time])));
        arrays.whole.extend(
            first.step.map(|step| Array::new(STEP, 1, super::narrowest([step].into_iter()))),
        );
    } else {
        losses.record(
            CHANGED,
            "the fields' times and steps are dropped, since a file has only one of each",
        );
    }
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
    if missing > 0 {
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

fn permute(values: &Values, sources: [u32; 6]) -> Values {
    let source = |at: usize| values.bits(at - at % 6 + sources[at % 6] as usize);
    Values::from_bits(
        values.number_type().unwrap_or(NumberType::F64),
        (0..values.len()).map(source),
    )
}

pub(super) fn unpack(
    arrays: &mut Arrays,
    mesh: &mut Mesh,
    layout: &mut Layout,
) -> Result<(), Error> {
    if arrays.points.is_empty() && arrays.cells.is_empty() {
        return Ok(());
    }
    let is_one = |array: &Array, name| array.name == name && array.values.len() == 1;
    let time =
        take(&mut arrays.whole, |array| is_one(array, TIME)).map(|array| array.values.real(0));
    let step = take(&mut arrays.whole, |array| is_one(array, STEP) && super::is_integers(array));
    for entity in [Entity::Nodes, Entity::Cells] {
        for array in std::mem::take(arrays.on(entity)) {
            layout.remember(entity, &array);
            let is_real = array.values.number_type().is_some_and(NumberType::is_real);
            let mut field = Field::new(array.name, entity, array.components, array.values);
            let in_plane = IN_PLANE.iter().find(|(_, names)| array.component_names == *names);
            field.kind = match array.components {
                count
                    if let Some(&(kind, names)) = in_plane
                        && names.len() == count =>
                {
                    kind
                }
                3 if is_real => FieldKind::Vector,
                9 if is_real => FieldKind::Matrix,
                6 if array.role == "Tensors" || array.component_names == SYMMETRIC => {
                    field.values = permute(&field.values, IN_VTK);
                    FieldKind::SymmetricMatrix
                }
                _ => FieldKind::Plain,
            };
            (field.time, field.step) =
                (time, step.as_ref().and_then(|step| step.values.integer(0)));
            mesh.add_field(field)?;
        }
    }
    Ok(())
}
