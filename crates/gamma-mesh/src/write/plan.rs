//! From a mesh to blocks.

use super::{Block, Body, Cells, Plan, WriteOptions, tables};
use crate::keyword::{Keyword, Role, code};
use crate::layout::{self, Sort};
use crate::names::{Labelling, Name};
use crate::ordering::Ordering;
use crate::solution::from_fields;
use crate::{Error, PREFIX};
use mesh_core::{
    Basis, CellBlock, Column, Feature, Keeps, Labels, LossKind, Losses, Mesh, Shape, Values,
};
use std::borrow::Cow;

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    // Only equal weights get this far, and they cancel.
    Feature::Weights,
    Feature::NodeLabels,
    Feature::CellLabels,
    Feature::Groups,
    Feature::Fields,
    Feature::PeriodicLinks,
    Feature::Comments,
])
.with_tables(|table| table.name.starts_with(PREFIX));

/// Blocks that stay together, with their sort.
type Parts<'m> = Vec<(Sort, Vec<Block<'m>>)>;

fn single(code: i32, values: impl Into<Values>) -> Vec<Block<'static>> {
    vec![Block::of_columns(Keyword::known(code), vec![Column::new("", 1, values)])]
}

pub(super) fn of_mesh<'m>(mesh: &'m Mesh, options: &WriteOptions, losses: &mut Losses) -> Plan<'m> {
    losses.append(KEEPS.losses(mesh));
    let Labelling { labels, names } = Labelling::of(mesh, losses);
    let (mut labels, mut parts) = (labels.into_iter(), Parts::new());
    if let Some(labels) =
        labels.next().filter(|_| mesh.node_count() > 0 || !mesh.blocks().is_empty())
    {
        let body = Body::Vertices(mesh.points(), labels);
        let block = Block::new(Keyword::known(code::VERTICES), mesh.node_count(), body);
        parts.push((Sort::Vertices, vec![block]));
    }
    for (block, labels) in mesh.blocks().iter().zip(labels) {
        if block.kind().shape() != Shape::Point {
            parts.push((Sort::Cells, cell_blocks(mesh, block, labels)));
        } else if !block.is_empty() {
            losses.record(
                LossKind::Dropped(Feature::Cells),
                format!("{} point cells are dropped; their nodes stay", block.len()),
            );
        }
    }
    if mesh.basis() == Basis::Bezier {
        parts.push((Sort::Basis, single(code::BEZIER_BASIS, vec![1i64])));
    }
    parts.extend(periodic_block(mesh, losses));
    let blocks = tables::blocks(mesh, options.binary, losses, |_| true);
    parts.extend(blocks.into_iter().map(|block| (Sort::Table, Vec::from_iter(block))));
    finish(mesh, parts, names, options, losses)
}

pub(super) fn of_solution<'m>(
    mesh: &'m Mesh,
    options: &WriteOptions,
    losses: &mut Losses,
) -> Result<Plan<'m>, Error> {
    let belongs = |keyword: &Keyword| {
        mesh.node_count() == 0
            || keyword.name.contains("SolAt")
            || matches!(keyword.code, Some(code::TIME | code::ITERATIONS))
    };
    let blocks = tables::blocks(mesh, options.binary, losses, belongs);
    let parts = blocks.into_iter().map(|block| (Sort::Table, Vec::from_iter(block))).collect();
    let mut plan = finish(mesh, parts, Vec::new(), options, losses);
    if !plan.has_solution() {
        return Err(Error::unsupported("the mesh has no fields that a solution file can hold"));
    }
    if mesh.node_count() > 0 {
        plan.comments = &[];
    }
    Ok(plan)
}

/// Adds the fields and the names, and puts the blocks in order.
fn finish<'m>(
    mesh: &'m Mesh,
    mut parts: Parts<'m>,
    mut names: Vec<Name>,
    options: &WriteOptions,
    losses: &mut Losses,
) -> Plan<'m> {
    let (solutions, field_names, stamp) = from_fields(mesh, losses);
    for (solution, places) in solutions {
        let block = Block {
            keyword: solution.keyword,
            count: solution.values.rows(),
            header: solution.header.numbers(),
            body: Body::Columns(vec![solution.values].into()),
        };
        let places = places.map(|(keyword, column)| Block::of_columns(keyword, vec![column]));
        parts.push((Sort::Solution, [block].into_iter().chain(places).collect()));
    }
    parts.extend(stamp.step.map(|step| (Sort::Iterations, single(code::ITERATIONS, vec![step]))));
    parts.extend(stamp.time.map(|time| (Sort::Time, single(code::TIME, vec![time]))));
    let is_block = options.reference_strings || layout::had_names(mesh) || !field_names.is_empty();
    names.extend(field_names);
    names.extend(Name::left_in(mesh));
    if is_block && !names.is_empty() {
        let columns = Name::to_columns(&std::mem::take(&mut names));
        parts.push((
            Sort::Names,
            vec![Block::of_columns(Keyword::known(code::REFERENCE_STRINGS), columns)],
        ));
    }
    // The precision applies to the reals after it, so it comes first.
    let precision = mesh.table(&Keyword::known(code::PRECISION).table_name());
    let bits = precision.and_then(|table| table.columns.first()).filter(|column| column.rows() > 0);
    let bits = bits.map(|column| if column.values.integer(0) == Some(32) { 32i64 } else { 64 });
    let mut blocks = bits.map_or_else(Vec::new, |bits| single(code::PRECISION, vec![bits]));
    blocks.extend(layout::arrange(mesh, parts).into_iter().flatten());
    Plan {
        dimension: mesh.space_dimension(),
        comments: mesh.comments(),
        blocks,
        hidden_names: names,
    }
}

/// The cells of one kind, and their ordering.
fn cell_blocks<'m>(mesh: &Mesh, block: &'m CellBlock, labels: Cow<'m, Labels>) -> Vec<Block<'m>> {
    let kind = block.kind();
    let (Some(cells), Some(ordering)) =
        (Keyword::with_role(Role::Cells(kind)), Keyword::with_role(Role::Ordering(kind)))
    else {
        return Vec::new();
    };
    let order = Ordering::declared(kind, mesh.tables());
    let order = order.or_else(|| (kind.order() > 1).then(|| Ordering::usual(kind)));
    let positions = order.as_ref().and_then(Ordering::positions);
    let body = Cells { nodes: block.nodes(), width: kind.node_count(), positions, labels };
    let order = order.map(|order| Block::of_columns(ordering, vec![order.to_column()]));
    [Block::new(cells, block.len(), Body::Cells(body))].into_iter().chain(order).collect()
}

fn periodic_block(mesh: &Mesh, losses: &mut Losses) -> Option<(Sort, Vec<Block<'static>>)> {
    let links = mesh.periodic_links();
    if links.len() > 1 || links.first()?.transform.is_some() {
        losses.record(
            LossKind::Changed(Feature::PeriodicLinks),
            "of the periodic links, only one list of all pairs of nodes is kept",
        );
    }
    let nodes = links.iter().flat_map(|link| link.pairs.as_flattened());
    let pairs = Column::new("", 2, nodes.map(|&node| i64::from(node) + 1).collect::<Vec<_>>());
    Some((
        Sort::Periodic,
        vec![Block::of_columns(Keyword::known(code::PERIODIC_VERTICES), vec![pairs])],
    ))
}
