use crate::{Entity, Feature, Field, FieldKind, LossKind, Losses, Mesh, NumberType, Values};
use std::cmp::Ordering;
use std::collections::{BTreeSet, HashMap};

/// A time and a step, as a [`Field`] has them.
pub type Moment = (Option<f64>, Option<i64>);

/// The steps of the one series that some fields make.
pub struct Moments {
    /// By time.
    pub all: Vec<Moment>,
    /// Each field counts its own steps, so they matter only where times do not tell them apart.
    needs_steps: bool,
}

fn moment(field: &Field) -> Option<Moment> {
    Some((field.time, field.step)).filter(|&own| own != (None, None))
}

impl Moments {
    /// Those at which any of the fields is given.
    pub fn of(fields: &[&Field]) -> Self {
        let mut step_at = HashMap::new();
        let needs_steps = fields.iter().any(|field| {
            *step_at.entry((&field.name, field.time.map(f64::to_bits))).or_insert(field.step)
                != field.step
        });
        let moments = Self { all: Vec::new(), needs_steps };
        let mut all: Vec<_> = fields.iter().filter_map(|field| moment(field)).collect();
        all.sort_by(|a, b| moments.order(a, b));
        all.dedup_by(|a, b| moments.order(a, b).is_eq());
        Self { all, ..moments }
    }

    /// A field's place among them, if it has a time or a step.
    pub fn place_of(&self, field: &Field) -> Option<usize> {
        moment(field).map(|own| self.all.partition_point(|other| self.order(other, &own).is_lt()))
    }

    fn order(&self, a: &Moment, b: &Moment) -> Ordering {
        let by_time = a.0.unwrap_or(0.).total_cmp(&b.0.unwrap_or(0.));
        if self.needs_steps { by_time.then(a.1.cmp(&b.1)) } else { by_time }
    }
}

/// A mesh's fields as scalars over the steps of one series.
pub struct Results<'a> {
    /// The steps, by time.
    pub moments: Vec<Moment>,
    /// In the order of the fields.
    pub scalars: Vec<Scalar<'a>>,
}

/// One component of the fields that share a name and a step.
pub struct Scalar<'a> {
    /// The field's name, with that of the component if it has several.
    pub name: String,
    /// Whether it is on nodes rather than on cells.
    pub is_on_nodes: bool,
    /// Its place among the moments, if it has a time or a step.
    pub step: Option<usize>,
    parts: Vec<(&'a Field, usize)>,
}

fn component_name(field: &Field, component: usize) -> String {
    const SYMMETRIC: [&str; 6] = ["xx", "xy", "yy", "xz", "yz", "zz"];
    match (field.kind, field.components) {
        (_, 1) => String::new(),
        (FieldKind::SymmetricMatrix, ..=6) => SYMMETRIC[component].to_owned(),
        (_, ..=3) => ["x", "y", "z"][component].to_owned(),
        _ => (component + 1).to_string(),
    }
}

impl<'a> Results<'a> {
    /// `join` makes a scalar's name of a field's and a component's, such as `x`.
    pub fn of(mesh: &'a Mesh, join: fn(&str, &str) -> String, losses: &mut Losses) -> Self {
        let (fields, sampled): (Vec<_>, Vec<_>) =
            mesh.fields().iter().partition(|field| field.samples == 1);
        let names = |fields: &[&'a Field]| BTreeSet::from_iter(fields.iter().map(|f| &*f.name));
        losses.record_dropped(Feature::Fields, "multi-sample field", names(&sampled));

        let moments = Moments::of(&fields);
        let mut scalars: Vec<Scalar> = Vec::new();
        let mut places = HashMap::new();
        for &field in &fields {
            let step = moments.place_of(field);
            let is_on_nodes = field.entity == Entity::Nodes;
            for component in 0..field.components {
                let mut name = match component_name(field, component) {
                    suffix if suffix.is_empty() => field.name.clone(),
                    suffix => join(&field.name, &suffix),
                };
                // Only fields on different kinds of cell are parts of one whole.
                let clashes = |scalar: &Scalar| {
                    scalar.parts.iter().any(|(other, _)| {
                        other.entity == field.entity || !matches!(field.entity, Entity::CellsOf(_))
                    })
                };
                while places
                    .get(&(name.clone(), is_on_nodes, step))
                    .is_some_and(|&at| clashes(&scalars[at]))
                {
                    name.push('_');
                    let message = format!("a second field of one name becomes {name:?}");
                    losses.record(LossKind::Changed(Feature::Fields), message);
                }
                let at = *places.entry((name.clone(), is_on_nodes, step)).or_insert(scalars.len());
                if at == scalars.len() {
                    scalars.push(Scalar { name, is_on_nodes, step, parts: Vec::new() });
                }
                scalars[at].parts.push((field, component));
            }
        }
        let split: Vec<_> = fields.into_iter().filter(|field| field.components > 1).collect();
        if !split.is_empty() {
            let message =
                format!("each component of {:?} becomes a field", Vec::from_iter(names(&split)));
            losses.record(LossKind::Changed(Feature::Fields), message);
        }
        Self { moments: moments.all, scalars }
    }
}

impl Scalar<'_> {
    /// A value for every node or cell, and whether it is given. The others are NaN, or 0 among integers.
    pub fn spread(&self, mesh: &Mesh) -> (Values, Vec<bool>) {
        let count = if self.is_on_nodes { mesh.node_count() } else { mesh.cell_count() };
        let first = self.parts[0].0.values.number_type();
        let common = first.filter(|_| self.parts.iter().all(|p| p.0.values.number_type() == first));
        let number = common.unwrap_or(NumberType::F64);
        let absent = match number {
            NumberType::F64 => f64::NAN.to_bits(),
            NumberType::F32 => f32::NAN.to_bits().into(),
            _ => 0,
        };
        let mut bits = vec![absent; count];
        let mut is_given = vec![false; count];
        for &(field, component) in &self.parts {
            let cells = match field.entity {
                Entity::CellsOf(kind) => Some(mesh.cell_numbers(kind)),
                _ => None,
            };
            for (row, at) in (component..field.values.len()).step_by(field.components).enumerate() {
                let item = field.subset.as_ref().map_or(row, |subset| subset[row] as usize);
                let item = cells.as_ref().map_or(item, |cells| cells[item] as usize);
                bits[item] = match common {
                    Some(_) => field.values.bits(at),
                    None => field.values.real(at).to_bits(),
                };
                is_given[item] = true;
            }
        }
        (Values::from_bits(number, bits), is_given)
    }
}
