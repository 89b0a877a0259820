//! Between columns of attributes and fields, labels and groups.

use crate::Error;
use crate::regions::{Region, Selection};
use mesh_core::{Entity, Feature, Field, FieldKind, Group, Labels, LossKind, Losses, Mesh};
use std::collections::{HashMap, HashSet};

/// An attribute with fractions and more values than this is a quantity, not a region.
const MAX_REGIONS: usize = 1024;

const REGION: &str = "attribute ";

fn field_name(number: usize) -> String {
    format!("attribute_{number}")
}

/// Adds the first `count` of the `width` attributes in each row as fields.
pub(super) fn add_fields(
    mesh: &mut Mesh,
    entity: Entity,
    rows: &[f64],
    width: usize,
    count: usize,
) -> Result<(), Error> {
    for column in 0..count.min(rows.len()) {
        let values: Vec<_> = rows[column..].iter().step_by(width).copied().collect();
        mesh.add_field(Field::new(field_name(column + 1), entity, 1, values))?;
    }
    Ok(())
}

fn whole(value: f64) -> Option<i64> {
    ((value as i64 as f64).to_bits() == value.to_bits() && value.abs() < 1e18)
        .then_some(value as i64)
}

/// The groups that the last attribute stands for, if it is a region, and the labels if it is whole.
pub(super) fn regions(rows: &[f64], width: usize) -> Option<(Option<Labels>, Vec<Group>)> {
    let values = rows.get(width.checked_sub(1)?..)?.iter().step_by(width).copied();
    let labels: Option<Labels> = values.clone().map(whole).collect();
    let (mut groups, mut places, mut last) = (Vec::<Group>::new(), HashMap::new(), None);
    for (value, cell) in values.clone().zip(0..) {
        let place = match last {
            Some((bits, place)) if bits == value.to_bits() => place,
            _ => *places.entry(value.to_bits()).or_insert(groups.len()),
        };
        if place == groups.len() {
            if labels.is_none() && place == MAX_REGIONS {
                return None;
            }
            let name =
                whole(value).map_or(format!("{REGION}{value:?}"), |tag| format!("{REGION}{tag}"));
            groups.push(Group::new(name, Entity::Cells, Vec::new()));
            groups[place].tag = whole(value);
        }
        groups[place].members.push(cell);
        last = Some((value.to_bits(), place));
    }
    Some((labels, groups))
}

/// The region attribute of each element and the marker of each face, where they have groups.
/// Labels alone are enough for a region attribute.
pub(super) fn tag_columns(
    elements: &Selection<'_>,
    faces: &Selection<'_>,
    losses: &mut Losses,
) -> [Option<Vec<f64>>; 2] {
    let (regions, without_elements) = elements.groups();
    let (mut patches, without_faces) = faces.groups();
    patches.retain(|patch| !patch.members.is_empty());
    let without_faces: HashSet<_> = without_faces.into_iter().map(std::ptr::from_ref).collect();
    let dropped =
        without_elements.into_iter().filter(|&group| without_faces.contains(&(group as _)));
    losses.record_dropped(Feature::Groups, "group", dropped.map(|group| &*group.name));
    // Markers are integers, so labels need not pass through reals.
    let markers = if patches.is_empty() { None } else { tag_column(faces, &patches, losses) };
    [tag_column(elements, &regions, losses), markers]
}

fn tag_column(cells: &Selection<'_>, regions: &[Region], losses: &mut Losses) -> Option<Vec<f64>> {
    if regions.is_empty() && !cells.has_labels() {
        return None;
    }
    if cells.labels().any(|label| label as f64 as i128 != label.into()) {
        losses.record(LossKind::Changed(Feature::CellLabels), "labels are rounded to reals");
    }
    let mut column: Vec<_> = cells.labels().map(|label| label as f64).collect();
    let mut used: HashSet<_> =
        cells.labels().chain(regions.iter().filter_map(|region| region.tag)).collect();
    used.insert(0);
    let (mut fresh, mut is_grouped) =
        ((1..).filter(|n| !used.contains(n)), vec![false; column.len()]);
    let (mut overlapping, mut renamed, mut is_replaced) = (Vec::new(), Vec::new(), false);
    for region in regions {
        if region.members.is_empty() || region.members.iter().any(|&cell| is_grouped[cell as usize])
        {
            overlapping.push(&*region.name);
            continue;
        }
        let named = region.name.strip_prefix(REGION).and_then(|value| value.parse::<f64>().ok());
        if named.is_none()
            && !region.name.is_empty()
            && crate::regions::label_in(&region.name).is_none()
        {
            renamed.push(&*region.name);
        }
        let value =
            named.or_else(|| Some(region.tag.or_else(|| fresh.next())? as f64)).unwrap_or(0.);
        for &cell in &region.members {
            let old = std::mem::replace(&mut column[cell as usize], value);
            is_replaced |= old != 0. && old != value;
            is_grouped[cell as usize] = true;
        }
    }
    losses.record_dropped(Feature::Groups, "empty or overlapping group", overlapping);
    losses.record_dropped(Feature::Groups, "the name of group", renamed);
    if is_replaced {
        losses.record(
            LossKind::Changed(Feature::CellLabels),
            "some labels are replaced by the numbers of their groups",
        );
    }
    Some(column)
}

/// The fields that become attributes of the nodes and of the elements, which are `elements`.
pub(super) fn columns(mesh: &Mesh, elements: Entity, losses: &mut Losses) -> [Vec<usize>; 2] {
    let (mut kept, mut dropped, mut renamed) = ([Vec::new(), Vec::new()], Vec::new(), Vec::new());
    for (number, field) in mesh.fields().iter().enumerate() {
        let is_whole = field.subset.is_none() && field.samples == 1;
        let list = match field.entity {
            Entity::Nodes if is_whole => &mut kept[0],
            entity if is_whole && (entity == Entity::Cells || entity == elements) => &mut kept[1],
            _ => {
                dropped.push(&*field.name);
                continue;
            }
        };
        list.push(number);
        if !field.values.fits_reals() {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("the integers of field {:?} are rounded to 53 bits", field.name),
            );
        }
        if field.kind == FieldKind::SymmetricMatrix {
            let order = ["xx", "xy", "yy", "xz", "yz", "zz"][..field.components.min(6)].join(" ");
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("field {:?} becomes plain attributes: {order}", field.name),
            );
        }
        if field.name != field_name(list.len()) || field.components > 1 || field.time.is_some() {
            renamed.push(&*field.name);
        }
    }
    losses.record_dropped(Feature::Fields, "field", dropped);
    losses.record_dropped(Feature::Fields, "the name of field", renamed);
    kept
}
