//! Fields as attributes, and as variables over time.

use super::plan::Plan;
use crate::netcdf::write::{Builder, Data, Dimension, TIME};
use crate::tables::GLOBALS;
use mesh_core::bridge::{Results, Scalar};
use mesh_core::{Feature, LossKind, Losses, Mesh};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// One scalar through all steps.
struct Variable {
    name: String,
    /// The rows of each step: of the nodes, or of each block. They are empty for a block that has no value.
    rows: Vec<Vec<f64>>,
}

#[derive(Default)]
pub(super) struct Variables {
    times: Vec<f64>,
    globals: Vec<Variable>,
    on_nodes: Vec<Variable>,
    on_elements: Vec<Variable>,
    attributes: BTreeMap<String, Vec<f64>>,
}

/// The names of the fields that each kind of change befalls.
#[derive(Default)]
struct Changes(BTreeMap<&'static str, BTreeSet<String>>);

impl Changes {
    fn note(&mut self, name: &str, what: &'static str) {
        self.0.entry(what).or_default().insert(name.to_owned());
    }

    fn spread(&mut self, mesh: &Mesh, plan: &Plan, scalar: &Scalar) -> (Vec<f64>, Vec<bool>) {
        let (values, is_given) = scalar.spread(mesh);
        if values.number_type().is_some_and(|number| !number.is_real()) {
            self.note(&scalar.name, "become real numbers");
        }
        if !scalar.is_on_nodes
            && is_given.iter().zip(&plan.numbers).any(|(&given, &number)| given && number == 0)
        {
            self.note(&scalar.name, "lose their values on the faces in side sets");
        }
        let reals = values.to_f64();
        (
            reals
                .iter()
                .zip(&is_given)
                .map(|(&own, &given)| if given { own } else { f64::NAN })
                .collect(),
            is_given,
        )
    }
}

impl Variables {
    pub(super) fn new(mesh: &Mesh, plan: &Plan, losses: &mut Losses) -> Self {
        let results = Results::of(mesh, |field, component| format!("{field}_{component}"), losses);
        let mut all = Self::default();
        let mut changes = Changes::default();
        let mut series: Vec<Vec<&Scalar>> = Vec::new();
        let mut places = HashMap::new();
        for scalar in &results.scalars {
            let is_attribute =
                plan.blocks.iter().any(|block| block.attributes.contains(&scalar.name));
            if is_attribute && !scalar.is_on_nodes && scalar.step.is_none() {
                all.attributes.insert(scalar.name.clone(), changes.spread(mesh, plan, scalar).0);
                continue;
            }
            let place = *places
                .entry((&scalar.name, scalar.is_on_nodes, scalar.step.is_some()))
                .or_insert(series.len());
            series.resize_with(series.len().max(place + 1), Vec::new);
            series[place].push(scalar);
        }
        all.times = results
            .moments
            .iter()
            .enumerate()
            .map(|(at, &(time, step))| time.unwrap_or(step.unwrap_or(at as i64) as f64))
            .collect();
        if results
            .moments
            .iter()
            .zip(0..)
            .any(|(&(_, step), at)| step.is_some_and(|step| step != at))
        {
            losses.record(
                LossKind::Changed(Feature::Fields),
                "the steps are numbered afresh, in the order of their times",
            );
        }
        all.add_globals(mesh, losses);
        if all.times.is_empty() && !series.is_empty() {
            all.times.push(0.);
            losses.note("the fields have no time, and become a step at time 0");
        }
        for scalars in series {
            all.add_series(mesh, plan, &scalars, &mut changes);
        }
        for (what, names) in changes.0 {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("the fields {:?} {what}", Vec::from_iter(names)),
            );
        }
        all
    }

    /// The table may have more steps than the fields, if one was chosen.
    fn add_globals(&mut self, mesh: &Mesh, losses: &mut Losses) {
        let Some((times, columns)) =
            mesh.table(GLOBALS).and_then(|table| table.columns.split_first())
        else {
            return;
        };
        let times = times.values.to_f64();
        if self.times.is_empty() {
            self.times = times.to_vec();
        }
        let row_at: HashMap<_, _> = times.iter().map(|time| time.to_bits()).zip(0..).collect();
        let rows: Option<Vec<usize>> = match self.times == *times {
            true => Some((0..times.len()).collect()),
            false => self.times.iter().map(|time| row_at.get(&time.to_bits()).copied()).collect(),
        };
        let Some(rows) = rows.filter(|_| columns.iter().all(|own| own.values.len() == times.len()))
        else {
            return losses.record_dropped(Feature::Tables, "table", [GLOBALS]);
        };
        for column in columns {
            let values = rows.iter().map(|&row| column.values.real(row)).collect();
            self.globals.push(Variable { name: column.name.clone(), rows: vec![values] });
        }
    }

    fn add_series(&mut self, mesh: &Mesh, plan: &Plan, scalars: &[&Scalar], changes: &mut Changes) {
        let Scalar { name, is_on_nodes, step, .. } = scalars[0];
        let all_nodes = Vec::from_iter(0..if *is_on_nodes { mesh.node_count() as u32 } else { 0 });
        let parts: Vec<&[u32]> = match is_on_nodes {
            true => vec![&all_nodes],
            false => plan.blocks.iter().map(|block| &*block.cells).collect(),
        };
        if step.is_none() && self.times.len() > 1 {
            changes.note(name, "are repeated in each step");
        }
        let mut rows = vec![Vec::new(); parts.len()];
        let mut given = vec![0; parts.len()];
        for scalar in scalars {
            let (values, is_given) = changes.spread(mesh, plan, scalar);
            for (at, items) in parts.iter().enumerate() {
                let count = items.iter().filter(|&&item| is_given[item as usize]).count();
                let steps = scalar.step.map_or(0..self.times.len(), |step| step..step + 1);
                for step in steps.filter(|_| count > 0 || *is_on_nodes) {
                    rows[at].resize(items.len() * self.times.len(), f64::NAN);
                    for (slot, &item) in rows[at][step * items.len()..].iter_mut().zip(*items) {
                        *slot = values[item as usize];
                    }
                    given[at] += count;
                }
            }
        }
        if rows.iter().zip(given).any(|(rows, given)| given < rows.len()) {
            changes.note(name, "are filled with NaN where they have no value");
        }
        let list = if *is_on_nodes { &mut self.on_nodes } else { &mut self.on_elements };
        list.push(Variable { name: name.clone(), rows });
    }

    pub(super) const fn steps(&self) -> usize {
        self.times.len()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        let variables = self.globals.iter().chain(&self.on_nodes).chain(&self.on_elements);
        variables.map(|own| &*own.name).chain(self.attributes.keys().map(String::as_str))
    }

    pub(super) fn add_to(self, file: &mut Builder, mesh: &Mesh, plan: &Plan, letters: Dimension) {
        self.add_attributes(file, plan, letters);
        let mut named = |kind: &str, variables: &[Variable]| {
            let count = (!variables.is_empty())
                .then(|| file.dimension(format!("num_{kind}_var"), variables.len()))?;
            file.add_strings(
                format!("name_{kind}_var"),
                &[count, letters],
                variables.iter().map(|own| &*own.name),
            );
            Some(count)
        };
        let globals = named("glo", &self.globals);
        named("nod", &self.on_nodes);
        let on_elements = named("elem", &self.on_elements).filter(|_| !plan.blocks.is_empty());
        let steps = self.steps();
        file.add("time_whole", &[TIME], Data::Reals(self.times));
        if let Some(count) = globals {
            let values =
                (0..steps).flat_map(|step| self.globals.iter().map(move |own| own.rows[0][step]));
            file.add("vals_glo_var", &[TIME, count], Data::Reals(values.collect()));
        }
        let nodes = file.dimension("num_nodes", mesh.node_count());
        for (rows, number) in self.on_nodes.into_iter().flat_map(|own| own.rows).zip(1..) {
            file.add(format!("vals_nod_var{number}"), &[TIME, nodes], Data::Reals(rows));
        }
        if let Some(count) = on_elements {
            let blocks = file.dimension("num_el_blk", plan.blocks.len());
            let truth = (0..plan.blocks.len()).flat_map(|block| {
                self.on_elements.iter().map(move |own| i32::from(!own.rows[block].is_empty()))
            });
            file.add("elem_var_tab", &[blocks, count], Data::Integers(truth.collect()));
        }
        for (variable, number) in self.on_elements.into_iter().zip(1..) {
            for (rows, block) in
                variable.rows.into_iter().zip(1..).filter(|(rows, _)| !rows.is_empty())
            {
                let elements = file.dimension(format!("num_el_in_blk{block}"), rows.len() / steps);
                file.add(
                    format!("vals_elem_var{number}eb{block}"),
                    &[TIME, elements],
                    Data::Reals(rows),
                );
            }
        }
    }

    fn add_attributes(&self, file: &mut Builder, plan: &Plan, letters: Dimension) {
        for (block, number) in plan.blocks.iter().zip(1..) {
            let own: Vec<_> = block
                .attributes
                .iter()
                .filter_map(|name| self.attributes.get_key_value(name))
                .collect();
            if own.is_empty() || block.cells.is_empty() {
                continue;
            }
            let rows = file.dimension(format!("num_el_in_blk{number}"), block.cells.len());
            let count = file.dimension(format!("num_att_in_blk{number}"), own.len());
            let values = block
                .cells
                .iter()
                .flat_map(|&cell| own.iter().map(move |(_, values)| values[cell as usize]));
            file.add(format!("attrib{number}"), &[rows, count], Data::Reals(values.collect()));
            file.add_strings(
                format!("attrib_name{number}"),
                &[count, letters],
                own.iter().map(|(name, _)| &***name),
            );
        }
    }
}
