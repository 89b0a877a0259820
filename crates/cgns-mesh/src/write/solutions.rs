//! Fields as solutions, and their steps.

use super::nodes::Nodes;
use super::plan::Plan;
use mesh_core::bridge::{Moment, Results, Scalar};
use mesh_core::{Feature, LossKind, Losses, Mesh, NumberType, Values};
use std::collections::{BTreeMap, BTreeSet};

const LOCATIONS: [&str; 2] = ["CellCenter", "Vertex"];

fn solution_name(is_on_nodes: bool, step: Option<usize>) -> String {
    let suffix = step.map(|step| format!("AtStep{:05}", step + 1)).unwrap_or_default();
    format!("{}Solution{suffix}", LOCATIONS[usize::from(is_on_nodes)])
}

pub(super) fn add(
    nodes: &mut Nodes,
    [base, zone]: [&str; 2],
    mesh: &Mesh,
    plan: &Plan,
    losses: &mut Losses,
) {
    let results = Results::of(
        mesh,
        |field, component| format!("{field}{}", component.to_uppercase()),
        losses,
    );
    let mut solutions = BTreeMap::new();
    let mut changes = BTreeMap::<_, BTreeSet<_>>::new();
    for scalar in &results.scalars {
        let Scalar { is_on_nodes, step, .. } = *scalar;
        let (mut values, mut is_given) = scalar.spread(mesh);
        let mut change = |what| changes.entry(what).or_default().insert(&scalar.name);
        if !is_on_nodes {
            let given = is_given.iter().filter(|&&own| own).count();
            values = values.select(&plan.top_cells, 1);
            is_given = plan.top_cells.iter().map(|&cell| is_given[cell as usize]).collect();
            if is_given.iter().filter(|&&own| own).count() < given {
                change("lose their values on cells of lower dimension");
            }
        }
        if is_given.contains(&false) {
            change("are filled with NaN, or 0 among integers, where they have no value");
        }
        let values = match values {
            Values::I32(_) | Values::I64(_) | Values::F32(_) | Values::F64(_) => values,
            Values::U32(_) | Values::U64(_) => {
                if (0..values.len()).any(|at| values.integer(at).is_none()) {
                    change("wrap around, as integers have a sign");
                }
                mesh_h5::cast(values, NumberType::I64)
            }
            _ => mesh_h5::cast(values, NumberType::I32),
        };
        let solution = solutions.entry((is_on_nodes, step)).or_insert_with(|| {
            let path = nodes.empty(zone, &solution_name(is_on_nodes, step), "FlowSolution_t");
            nodes.text(
                &path,
                "GridLocation",
                "GridLocation_t",
                LOCATIONS[usize::from(is_on_nodes)],
            );
            path
        });
        let name = nodes.free_name(solution, &scalar.name);
        let array = nodes.add(solution, &name, "DataArray_t", values);
        nodes.full_name(&array, &scalar.name);
    }
    for (what, names) in changes {
        losses.record(
            LossKind::Changed(Feature::Fields),
            format!("the fields {:?} {what}", Vec::from_iter(names)),
        );
    }
    if results.moments.is_empty() {
        return;
    }
    add_moments(nodes, base, &results.moments);
    let series = nodes.empty(zone, "ZoneIterativeData", "ZoneIterativeData_t");
    let mut arrays = ["FlowSolutionPointers", "FlowSolutionCellPointers"].into_iter();
    for is_on_nodes in [true, false] {
        let pointer = |step| match solutions.contains_key(&(is_on_nodes, Some(step))) {
            true => solution_name(is_on_nodes, Some(step)),
            false => "Null".to_owned(),
        };
        let pointers: Vec<_> = (0..results.moments.len()).map(pointer).collect();
        if pointers.iter().any(|pointer| pointer != "Null")
            && let Some(array) = arrays.next()
        {
            nodes.names(&series, array, &pointers);
        }
    }
}

fn add_moments(nodes: &mut Nodes, base: &str, moments: &[Moment]) {
    let series =
        nodes.add(base, "BaseIterativeData", "BaseIterativeData_t", vec![moments.len() as i32]);
    let step =
        |(&(_, step), at): (&Moment, i32)| step.and_then(|step| step.try_into().ok()).unwrap_or(at);
    let steps: Vec<i32> = moments.iter().zip(0..).map(step).collect();
    nodes.add(&series, "IterationValues", "DataArray_t", steps);
    if moments.iter().any(|(time, _)| time.is_some()) {
        nodes.add(
            &series,
            "TimeValues",
            "DataArray_t",
            Vec::from_iter(moments.iter().map(|(time, _)| time.unwrap_or(0.))),
        );
        nodes.text(base, "SimulationType", "SimulationType_t", "TimeAccurate");
    }
}
