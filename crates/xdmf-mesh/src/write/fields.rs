//! Fields as the attributes of a grid and a step.

use super::items::Item;
use super::parts::Part;
use crate::convention::{attribute_type, exchange_symmetric, field_kind};
use mesh_core::bridge::Moments;
use mesh_core::{Entity, Feature, Field, FieldKind, LossKind, Losses, Mesh, NumberType, Values};
use std::borrow::Cow;
use std::collections::{BTreeSet, HashMap};

pub(super) struct Attribute<'m> {
    pub(super) name: String,
    pub(super) entity: Entity,
    pub(super) kind: FieldKind,
    pub(super) item: Item<'m>,
}

pub(super) struct Fields<'m> {
    mesh: &'m Mesh,
    pub(super) times: Vec<f64>,
    /// For each step, and for none, what goes into each attribute: one field, or those of one name on different
    /// kinds of cell.
    by_step: HashMap<Option<usize>, Vec<Vec<&'m Field>>>,
}

fn record_once(losses: &mut Losses, message: String) {
    if losses.iter().all(|known| known != message) {
        losses.record(LossKind::Changed(Feature::Fields), message);
    }
}

impl<'m> Fields<'m> {
    pub(super) fn new(mesh: &'m Mesh, losses: &mut Losses) -> Self {
        let (fields, sampled): (Vec<_>, Vec<_>) =
            mesh.fields().iter().partition(|field| field.samples == 1);
        let names = BTreeSet::from_iter(sampled.iter().map(|field| &*field.name));
        losses.record_dropped(Feature::Fields, "multi-sample field", names);
        let moments = Moments::of(&fields);
        let mut by_step = HashMap::<_, Vec<Vec<&Field>>>::new();
        for field in fields {
            let step = moments.place_of(field);
            if field.step.is_some_and(|own| Some(own as usize) != step) {
                record_once(losses, "the steps are numbered from 0, in the order of time".into());
            }
            if field.values.is_empty() {
                record_once(
                    losses,
                    format!("field {:?} has no values, and is dropped", field.name),
                );
            } else if field_kind(attribute_type(field.kind, field.components), field.components)
                != field.kind
            {
                record_once(
                    losses,
                    format!("the components of field {:?} lose their meaning", field.name),
                );
            }
            let completes = |other: &&Field| {
                let head = |own: &Field| (own.kind, own.components, own.values.number_type());
                matches!([field.entity, other.entity], [Entity::CellsOf(a), Entity::CellsOf(b)] if a != b)
                    && field.name == other.name
                    && head(field) == head(other)
            };
            let all = by_step.entry(step).or_default();
            match all.iter_mut().find(|own| own.iter().all(completes)) {
                Some(own) => own.push(field),
                None => all.push(vec![field]),
            }
        }
        let time =
            |&(time, step): &(Option<f64>, Option<i64>)| time.unwrap_or(step.unwrap_or(0) as f64);
        Self { mesh, times: moments.all.iter().map(time).collect(), by_step }
    }

    /// The attributes on a part's cells and, if it `has_nodes`, on those.
    pub(super) fn on(
        &self,
        part: &Part,
        has_nodes: bool,
        step: Option<usize>,
        losses: &mut Losses,
    ) -> Vec<Attribute<'m>> {
        let mut attributes = Vec::new();
        for fields in self.by_step.get(&step).into_iter().flatten() {
            let field = fields[0];
            let on_nodes = field.entity == Entity::Nodes;
            let rows = if on_nodes { self.mesh.node_count() } else { part.len };
            let is_whole = field.subset.is_none()
                && self.mesh.count(field.entity) == rows
                && fields.len() == 1;
            let mut values = match field.entity {
                Entity::Nodes if !has_nodes => continue,
                Entity::Nodes | Entity::Cells if is_whole && rows > 0 => {
                    Cow::Borrowed(&field.values)
                }
                _ => match self.gather(fields, (!on_nodes).then_some(part), rows, losses) {
                    Some(values) => Cow::Owned(values),
                    None => continue,
                },
            };
            if attribute_type(field.kind, field.components) == "Tensor6" {
                values = Cow::Owned(exchange_symmetric(&values));
            }
            let item = Item::of(values, field.components);
            attributes.push(Attribute {
                name: field.name.clone(),
                entity: field.entity,
                kind: field.kind,
                item,
            });
        }
        attributes
    }

    /// The rows on the cells of a part, or else on the nodes; `None` if the fields give none of them.
    fn gather(
        &self,
        fields: &[&Field],
        part: Option<&Part>,
        rows: usize,
        losses: &mut Losses,
    ) -> Option<Values> {
        let width = fields[0].components;
        let number = fields[0].values.number_type()?;
        let absent = match number {
            NumberType::F64 => f64::NAN.to_bits(),
            NumberType::F32 => f32::NAN.to_bits().into(),
            _ => 0,
        };
        let mut bits = Vec::new();
        let mut is_given = vec![false; rows];
        for field in fields {
            let cells = if let Entity::CellsOf(kind) = field.entity {
                Some(self.mesh.cell_numbers(kind))
            } else {
                None
            };
            for own in 0..field.values.len() / width {
                let item = field.subset.as_ref().map_or(own, |subset| subset[own] as usize);
                let item = cells.as_ref().map_or(item, |cells| cells[item] as usize);
                let Some(row) = part.map_or(Some(item), |part| part.row_of(item)) else { continue };
                bits.resize(rows * width, absent);
                for (at, slot) in bits[row * width..][..width].iter_mut().enumerate() {
                    *slot = field.values.bits(own * width + at);
                }
                is_given[row] = true;
            }
        }
        if !bits.is_empty() && is_given.contains(&false) {
            let filler = if number.is_real() { "NaN" } else { "0" };
            record_once(
                losses,
                format!("field {:?} gets {filler} where it has no value", fields[0].name),
            );
        }
        (!bits.is_empty()).then(|| Values::from_bits(number, bits))
    }
}
