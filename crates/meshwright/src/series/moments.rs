//! The steps within the fields of one mesh, as a Gmsh file has them.

use crate::Loaded;
use mesh_core::Field;
use std::collections::HashMap;

type Moment = (Option<f64>, Option<i64>);

/// A mesh, and its fields sorted into steps.
pub(super) struct Moments {
    bare: Loaded,
    moments: Vec<Moment>,
    /// Each with its step, unless it belongs to all.
    fields: Vec<(Field, Option<usize>)>,
}

impl Moments {
    pub(super) fn new(mut bare: Loaded) -> Self {
        let fields = bare.mesh.take_fields();
        let (moments, steps) = of_fields(&fields);
        Self { bare, moments, fields: fields.into_iter().zip(steps).collect() }
    }

    pub(super) fn times(&self) -> Vec<Option<f64>> {
        self.moments.iter().map(|&(time, _)| time).collect()
    }

    pub(super) fn step(&self, step: usize) -> Result<Loaded, mesh_core::Error> {
        let mut loaded = self.bare.clone();
        for (field, _) in self.fields.iter().filter(|(_, own)| own.is_none_or(|own| own == step)) {
            let mut field = field.clone();
            if self.moments.len() > 1 {
                (field.time, field.step) = self.moments[step];
            }
            loaded.mesh.add_field(field)?;
        }
        Ok(loaded)
    }
}

/// The moments in their order, and the place of each field among them. A field that is given for
/// the first alone, such as a material's, has none: it holds throughout.
pub(super) fn of_fields(fields: &[Field]) -> (Vec<Moment>, Vec<Option<usize>>) {
    // Each view counts its own steps, so they matter only where times do not tell them apart.
    let mut step_at = HashMap::new();
    let needs_steps = fields.iter().any(|field| {
        let key = (&field.name, field.time.map(f64::to_bits));
        *step_at.entry(key).or_insert(field.step) != field.step
    });
    let order = |a: &Moment, b: &Moment| {
        let by_time = a.0.unwrap_or(0.).total_cmp(&b.0.unwrap_or(0.));
        if needs_steps { by_time.then(a.1.unwrap_or(0).cmp(&b.1.unwrap_or(0))) } else { by_time }
    };
    let mut moments: Vec<_> = fields.iter().map(|field| (field.time, field.step)).collect();
    moments.sort_by(order);
    moments.dedup_by(|a, b| order(a, b).is_eq());
    let place = |field: &Field| {
        moments.partition_point(|moment| order(moment, &(field.time, field.step)).is_lt())
    };
    let mut spans = HashMap::new();
    for field in fields {
        let own = place(field);
        let [first, last] = spans.entry(&field.name).or_insert([own; 2]);
        *first = own.min(*first);
        *last = own.max(*last);
    }
    if spans.values().all(|[first, last]| first == last) {
        return (vec![moments.first().copied().unwrap_or_default()], vec![None; fields.len()]);
    }
    let steps = fields.iter().map(|field| (spans[&field.name][1] > 0).then(|| place(field)));
    let steps = steps.collect();
    (moments, steps)
}
