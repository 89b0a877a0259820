//! Comparing two meshes.

mod attachments;
mod index;
mod matching;
mod pieces;
mod places;
mod report;
mod rotations;
mod signature;

use matching::Matching;
use mesh_core::{Cell, Dependence, FieldBounds, Mesh};
use report::{Report, Tolerance};

/// What counts as the same.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct DiffOptions {
    /// How far a coordinate, or any other real number, may be off. Without it they must agree to
    /// the bit.
    pub tolerance: Option<f64>,
    /// Allow any numbering of nodes and cells, and any rotation of a cell that keeps its handedness.
    pub ignore_order: bool,
    /// The parts that are not compared.
    pub ignore: Vec<Part>,
    /// How far the real values of fields may be off, in place of `tolerance`. A share is one of the
    /// range in the first mesh, and in all others that the bounds have observed.
    pub field_bounds: FieldBounds,
}

/// A part of a mesh that a comparison can leave out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// The opening comments.
    Comments,
    /// The file's own node and cell ids.
    Ids,
    /// Node and cell labels.
    Labels,
    /// Groups.
    Groups,
    /// Fields.
    Fields,
    /// Periodic links.
    Periodic,
    /// Format-specific tables.
    Tables,
}

mesh_core::builders!(DiffOptions {
    with_tolerance tolerance: Option<f64>,
    with_ignore_order ignore_order: bool,
    with_ignore ignore: Vec<Part>,
    with_field_bounds field_bounds: FieldBounds,
});

impl DiffOptions {
    fn compares(&self, part: Part) -> bool {
        !(self.ignore.contains(&part) || (self.ignore_order && part == Part::Ids))
    }
}

/// The differences between two meshes, one sentence each; none if they are the same.
///
/// Tables that only record a file's layout, and empty blocks, are no difference. Nodes and cells
/// are counted from 1, as the first mesh numbers them. If both meshes come from VTK files, the cell
/// types and the arrays' roles count as tables.
///
/// ```
/// use meshwright::{DiffOptions, Mesh, diff};
///
/// let first = Mesh::new(1, vec![[0., 0., 0.], [1., 0., 0.]])?;
/// let second = Mesh::new(1, vec![[1., 0., 0.], [0., 0., 0.]])?;
/// let mut options = DiffOptions::default();
/// assert_eq!(diff(&first, &second, &options).len(), 1);
/// options.ignore_order = true;
/// assert!(diff(&first, &second, &options).is_empty());
/// # Ok::<(), meshwright::mesh_core::Error>(())
/// ```
pub fn diff(first: &Mesh, second: &Mesh, options: &DiffOptions) -> Vec<String> {
    let mut options = options.clone();
    options.field_bounds.observe(first);
    let options = &options;
    let mut report = Report::new(options);
    report.value("the space dimension", first.space_dimension(), second.space_dimension());
    if [first, second].iter().any(|mesh| mesh.blocks().iter().any(|b| b.kind().order() > 1)) {
        report.value("the basis", first.basis(), second.basis());
    }
    if options.compares(Part::Comments) {
        let (ours, theirs) = (first.comments(), second.comments());
        let lines = ours.len().max(theirs.len());
        let line = |lines: &[String], at| lines.get(at).map_or("none".into(), |l| format!("{l:?}"));
        report.items(
            "comment",
            lines,
            |at| ours.get(at) != theirs.get(at),
            |at| [line(ours, at), line(theirs, at)],
        );
    }
    if !same_counts(first, second, &mut report) {
        return report.lines;
    }
    let mut in_order = Report::new(options);
    compare_cells(first, second, &mut in_order);
    compare_data(first, second, &mut in_order);
    if options.ignore_order && !in_order.lines.is_empty() {
        match matching::find(first, second, options) {
            Ok(matching) => compare_matched(first, second, &matching, &mut report),
            Err(obstacle) => report.lines.push(obstacle),
        }
    } else {
        report.lines.append(&mut in_order.lines);
    }
    #[cfg(feature = "vtk")]
    if options.compares(Part::Tables) {
        report.lines.extend(vtk_mesh::cell_type_differences(first, second));
        if options.compares(Part::Fields) {
            report.lines.extend(vtk_mesh::array_differences(first, second));
        }
    }
    report.lines
}

fn same_counts(first: &Mesh, second: &Mesh, report: &mut Report) -> bool {
    let before = report.lines.len();
    report.value("the number of nodes", first.node_count(), second.node_count());
    let mut kinds: Vec<_> =
        first.blocks().iter().chain(second.blocks()).map(|b| b.kind()).collect();
    kinds.sort();
    kinds.dedup();
    for entity in kinds.into_iter().map(mesh_core::Entity::CellsOf) {
        report.value(&format!("the number of {entity}"), first.count(entity), second.count(entity));
    }
    report.lines.len() == before
}

fn compare_cells(first: &Mesh, second: &Mesh, report: &mut Report) {
    let differs = |(a, b): (Cell, Cell)| match first.polytope(a).zip(second.polytope(b)) {
        Some((ours, theirs)) => a.kind != b.kind || !ours.faces().eq(theirs.faces()),
        None => a.kind != b.kind || a.nodes != b.nodes,
    };
    let differing: Vec<_> = first.cells().zip(second.cells()).map(differs).collect();
    let show = |mesh: &Mesh, at: usize| {
        let cell = mesh.cell(at);
        let list =
            |nodes: &[u32]| format!(" {:?}", nodes.iter().map(|node| node + 1).collect::<Vec<_>>());
        let faces = mesh.polytope(cell).map(|own| own.faces().map(list).collect());
        format!("{}{}", cell.kind, faces.unwrap_or_else(|| list(cell.nodes)))
    };
    report.items(
        "cell",
        differing.len(),
        |at| differing[at],
        |at| [show(first, at), show(second, at)],
    );
}

/// Compares all but the connectivity, for meshes of the same size and numbering.
fn compare_data(first: &Mesh, second: &Mesh, report: &mut Report) {
    compare_points(first, second, report);
    let (options, nodes, cells) = (report.options, first.node_count(), first.cell_count());
    let tolerance = Tolerance(options.tolerance);
    let weights = |at| [first, second].map(|mesh| mesh.weights().map_or(1.0, |all| all[at]));
    let differs = |at| !tolerance.accepts(weights(at)[0], weights(at)[1]);
    report.items("the weight of node", nodes, differs, |at| weights(at).map(|w| format!("{w:?}")));
    if options.compares(Part::Labels) {
        report.numbers("the label of node", nodes, |at| {
            [first, second].map(|m| m.node_labels().get(at))
        });
        report.numbers("the label of cell", cells, |at| [first, second].map(|m| m.cell(at).label));
    }
    if options.compares(Part::Ids) {
        let id = |ids: Option<&[i64]>, at: usize| ids.map_or(at as i64 + 1, |ids| ids[at]);
        report.numbers("the id of node", nodes, |at| [first, second].map(|m| id(m.node_ids(), at)));
        report.numbers("the id of cell", cells, |at| [first, second].map(|m| id(m.cell_ids(), at)));
    }
    attachments::compare(first, second, report);
}

fn compare_points(first: &Mesh, second: &Mesh, report: &mut Report) {
    let (ours, theirs) = (first.points(), second.points());
    let tolerance = Tolerance(report.options.tolerance);
    let axes = first.space_dimension().max(second.space_dimension());
    let differs = |at: usize| tolerance.distance(ours[at], theirs[at]).is_none();
    let show = |at: usize| [ours[at], theirs[at]].map(|point| format!("{:?}", &point[..axes]));
    if let Some(line) = report.items("the position of node", ours.len(), differs, show) {
        let pairs = ours.as_flattened().iter().zip(theirs.as_flattened());
        let largest = pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max);
        line.push_str(&format!("; coordinates are off by up to {largest:e}"));
    }
}

/// Gives the second mesh the first one's numbering, and compares what hangs on it.
fn compare_matched(first: &Mesh, second: &Mesh, matching: &Matching, report: &mut Report) {
    let mut second = second.clone();
    let is_renumbered = !matching.nodes.is_sorted() || !matching.cells.is_sorted();
    let mut cannot_follow = |what: &str, name: &str| {
        report.lines.push(format!("{what} {name:?} depends on an order that differs"));
    };
    for mut table in second.take_tables() {
        if table.layout_only || !report.options.compares(Part::Tables) {
            continue;
        }
        if (table.dependence != Dependence::Declared && matching.is_turned)
            || (table.dependence == Dependence::Unknown && is_renumbered)
        {
            cannot_follow("table", &table.name);
        }
        table.dependence = Dependence::Declared;
        second.add_table(table).expect("the table was in this mesh");
    }
    if matching.is_turned && report.options.compares(Part::Fields) {
        let sampled = second.fields().iter().filter(|field| field.samples > 1);
        sampled.for_each(|field| cannot_follow("field", &field.name));
    }
    second.reorder_nodes(&matching.nodes).expect("a matching is a permutation");
    second.reorder_cells(&matching.cells).expect("a matching is a permutation");
    compare_data(first, &second, report);
}
