//! Sorting the fields of one mesh into steps, as a Gmsh file has them.

use std::collections::HashMap;

/// A time and a step's number.
pub(crate) type Moment = (Option<f64>, Option<i64>);

pub(crate) struct Moments {
    /// In their order. There is at least one.
    pub(crate) all: Vec<Moment>,
    /// For each field, its place among them, unless it holds throughout.
    places: Vec<Option<usize>>,
}

impl Moments {
    /// Takes each field's name, time and step. A field that has neither of the two, or is given for
    /// the first moment alone, such as a material's, holds throughout.
    pub(crate) fn new<'a>(
        fields: impl Iterator<Item = (&'a str, Option<f64>, Option<i64>)>,
    ) -> Self {
        let fields: Vec<(&str, Moment)> =
            fields.map(|(name, time, step)| (name, (time, step))).collect();
        let timed = || fields.iter().filter(|(_, moment)| *moment != (None, None));
        // Each view counts its own steps, so they matter only where times do not tell them apart.
        let mut step_at = HashMap::new();
        let needs_steps = timed().any(|&(name, (time, step))| {
            *step_at.entry((name, time.map(f64::to_bits))).or_insert(step) != step
        });
        let order = |a: &Moment, b: &Moment| {
            let by_time = a.0.unwrap_or(0.).total_cmp(&b.0.unwrap_or(0.));
            if needs_steps {
                by_time.then(a.1.unwrap_or(0).cmp(&b.1.unwrap_or(0)))
            } else {
                by_time
            }
        };
        let mut all: Vec<Moment> = timed().map(|&(_, moment)| moment).collect();
        all.sort_by(order);
        all.dedup_by(|a, b| order(a, b).is_eq());
        let place = |moment: &Moment| all.partition_point(|other| order(other, moment).is_lt());
        let mut spans = HashMap::new();
        for (name, moment) in timed() {
            let own = place(moment);
            let [first, last] = spans.entry(name).or_insert([own; 2]);
            *first = own.min(*first);
            *last = own.max(*last);
        }
        if spans.values().all(|[first, last]| first == last) {
            let only = all.first().copied().unwrap_or_default();
            return Self { all: vec![only], places: vec![None; fields.len()] };
        }
        let changes = |name| spans.get(name).is_some_and(|&[_, last]| last > 0);
        let places = fields.iter().map(|(name, moment)| changes(name).then(|| place(moment)));
        Self { places: places.collect(), all }
    }

    /// Those of a file that tells for itself which fields belong to each.
    pub(crate) fn at(times: &[f64]) -> Self {
        let all = times.iter().zip(0..).map(|(&time, step)| (Some(time), Some(step))).collect();
        Self { all, places: Vec::new() }
    }

    pub(crate) fn of_mesh(mesh: &crate::Mesh) -> Self {
        Self::new(mesh.fields().iter().map(|field| (&*field.name, field.time, field.step)))
    }

    pub(crate) fn of_outline(outline: &gmsh_msh::Outline) -> Self {
        Self::new(outline.views().map(|(name, time, step)| (name, Some(time), Some(step))))
    }

    /// Those of an archive's segments. They tell of no field.
    pub(crate) fn of_segments(segments: &[mesh_archive::Segment]) -> Self {
        let mut all = vec![Moment::default()];
        for moment in segments.iter().filter_map(|segment| segment.moment) {
            all.resize(all.len().max(moment.step + 1), Moment::default());
            all[moment.step] = (Some(moment.time), Some(moment.number));
        }
        Self { all, places: Vec::new() }
    }

    /// Gives all fields of a step's mesh its time and number, if there are several steps.
    pub(crate) fn stamp(
        &self,
        step: usize,
        mesh: &mut crate::Mesh,
    ) -> Result<(), mesh_core::Error> {
        for mut field in mesh.take_fields() {
            if self.all.len() > 1 {
                (field.time, field.step) = self.all[step];
            }
            mesh.add_field(field)?;
        }
        Ok(())
    }

    /// The step of the field with this number, unless it holds throughout.
    pub(crate) fn step_of(&self, field: usize) -> Option<usize> {
        self.places[field]
    }

    /// Whether the field with this number belongs to the step.
    pub(crate) fn has(&self, step: usize, field: usize) -> bool {
        self.places[field].is_none_or(|own| own == step)
    }
}
