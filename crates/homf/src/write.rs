//! From cells to the file's lists, and to text.

use crate::simplex::{Index, NONE, Part, Simplex, as_listed, rank, repeats_a_vertex};
use crate::{EdgeOrder, Error, WriteOptions, embedding, layout};
use mesh_core::{Basis, CellBlock, Feature, Field, Keeps, LossKind, Losses, Mesh, Shape};
use mesh_text::print_rows;
use std::borrow::Cow;
use std::io::Write;

// Cells of lower dimension are dropped, so the others keep their order.
const KEEPS: Keeps =
    Keeps::new(&[Feature::BezierBasis, Feature::Weights, Feature::CellOrder, Feature::Fields])
        .with_tables(|table| table.name.starts_with(layout::PREFIX));

/// Writes the triangles or tetrahedra of a mesh, and lists what HOM cannot hold.
///
/// Cells of several degrees are raised to the highest. Other shapes of the same dimension, and
/// neighbours that do not share their control points, are refused.
pub fn write(mesh: &Mesh, mut out: impl Write, options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let edge_order = match options.edge_order {
        EdgeOrder::AsInInput => layout::edge_order(mesh).unwrap_or(EdgeOrder::Sofa),
        stated => stated,
    };
    let fixed = mesh.to_fixed_shapes(&mut losses)?;
    let mesh = &*prepare(&fixed, options, &mut losses)?;
    let block = main_blocks(mesh).next().ok_or_else(no_cells)?;
    let (kind, dimension) = (block.kind(), block.kind().shape().dimension());
    let mut is_inner = vec![false; mesh.node_count()];
    let lists = build_lists(mesh, block, &mut is_inner)?;

    // SOFA takes the first points for the vertices.
    let mut order: Vec<u32> = (0..mesh.node_count() as u32).collect();
    if !is_inner.is_sorted() && !layout::had_mixed_numbers(mesh) {
        order.sort_by_key(|&node| is_inner[node as usize]);
        losses.record(
            LossKind::Changed(Feature::Nodes),
            "the order of the nodes changes: the vertices come first",
        );
    }
    let mut numbers = vec![0; order.len()];
    order.iter().zip(0..).for_each(|(&node, number)| numbers[node as usize] = number);

    let further = embedding::further_coordinates(mesh);
    let axes = if further.is_some() { 3 } else { mesh.space_dimension().max(dimension) };
    let space_dimension = axes + further.map_or(0, Field::width);
    let basis = u8::from(mesh.basis() == Basis::Lagrange);
    writeln!(
        out,
        "HOMF Version 1\n{space_dimension} {dimension}\n{}\n{basis}\n{}",
        kind.order(),
        order.len()
    )?;
    print_rows(&mut out, order.len(), |row, printer| {
        let node = order[row] as usize;
        let weight = mesh.weights().map_or(1.0, |weights| weights[node]);
        printer.numbers(&mesh.points()[node][..axes]);
        if let Some(field) = further {
            for at in node * field.width()..(node + 1) * field.width() {
                printer.number(field.values.real(at));
            }
        }
        printer.number(weight).end_line();
    })?;
    for List { vertices, width, .. } in &lists {
        writeln!(out, "{}", vertices.len() / width)?;
        print_rows(&mut out, vertices.len() / width, |row, printer| {
            vertices[row * width..][..*width]
                .iter()
                .for_each(|&node| _ = printer.number::<u32>(numbers[node as usize]));
            printer.end_line();
        })?;
    }
    for list in &lists {
        let mut rows: Vec<(u32, usize)> =
            list.inner.iter().map(|&node| numbers[node as usize]).zip(0..).collect();
        rows.sort_unstable();
        let is_reversed = list.width == 2 && edge_order == EdgeOrder::Sofa;
        print_rows(&mut out, rows.len(), |row, printer| {
            let ((point, place), each) = (rows[row], list.vectors.len());
            let vector =
                list.vectors[if is_reversed { each - 1 - place % each } else { place % each }];
            printer
                .number(point)
                .number((place / each) as u32)
                .numbers(&vector[..list.width])
                .end_line();
        })?;
    }
    out.flush()?;
    Ok(losses)
}

fn refusal(reason: String) -> Error {
    mesh_core::Error::Unsupported(format!("HOM cannot hold this mesh: {reason}")).into()
}

fn no_cells() -> Error {
    refusal("it has no triangles or tetrahedra".into())
}

/// The cells of highest dimension or, if there are no cells at all, an empty list of simplices.
fn main_blocks(mesh: &Mesh) -> impl Iterator<Item = &CellBlock> + Clone {
    let dimension = mesh.dimension();
    mesh.blocks().iter().filter(move |block| match mesh.cell_count() {
        0 => matches!(block.kind().shape(), Shape::Tri | Shape::Tet),
        _ => !block.is_empty() && block.kind().shape().dimension() == dimension,
    })
}

/// Brings the cells to one degree and the wanted basis, and records what will not be written.
fn prepare<'a>(
    mesh: &'a Mesh,
    options: &WriteOptions,
    losses: &mut Losses,
) -> Result<Cow<'a, Mesh>, Error> {
    let describe = |block: &CellBlock| format!("{} {}", block.len(), block.kind());
    let others =
        main_blocks(mesh).filter(|block| !matches!(block.kind().shape(), Shape::Tri | Shape::Tet));
    let others: Vec<_> = others.map(describe).collect();
    if !others.is_empty() {
        return Err(refusal(format!(
            "the format has only triangles or only tetrahedra, and there are {} cells",
            others.join(" and ")
        )));
    }
    let lower = mesh
        .blocks()
        .iter()
        .filter(|block| !block.is_empty() && block.kind().shape().dimension() < mesh.dimension());
    let lower: Vec<_> = lower.map(describe).collect();
    if !lower.is_empty() {
        losses.record(
            LossKind::Dropped(Feature::Cells),
            format!("cells of lower dimension are dropped: {}", lower.join(", ")),
        );
    }
    losses.append(KEEPS.losses(mesh));
    let fields = mesh.fields().iter().filter(|field| !embedding::is_coordinates(field));
    losses.record_dropped(Feature::Fields, "field", fields.map(|field| &*field.name));

    let mut prepared = Cow::Borrowed(mesh);
    let degree = main_blocks(mesh).map(|block| block.kind().order()).max().ok_or_else(no_cells)?;
    if main_blocks(mesh).any(|block| block.kind().order() != degree) {
        losses.record(
            LossKind::Changed(Feature::Cells),
            format!("cells of lower order are raised to order {degree}"),
        );
        let raised = prepared.to_mut();
        for field in raised.take_fields().into_iter().filter(embedding::is_coordinates) {
            raised.add_field(field)?;
        }
        raised.take_tables();
        losses.append(raised.change_order(degree)?);
    }
    if let Some(basis) = options.basis.filter(|&basis| basis != mesh.basis()) {
        losses.append(prepared.to_mut().convert_basis(basis)?);
    }
    Ok(prepared)
}

/// The edges, the triangles or the tetrahedra.
struct List {
    width: usize,
    vertices: Vec<u32>,
    /// The nodes inside each entry, in the order of `vectors`.
    inner: Vec<u32>,
    /// The index vectors by rank.
    vectors: Vec<[u32; 4]>,
}

fn build_lists(mesh: &Mesh, block: &CellBlock, is_inner: &mut [bool]) -> Result<Vec<List>, Error> {
    let kind = block.kind();
    let (cells, corner_count) =
        (block.nodes().chunks_exact(kind.node_count()), kind.shape().corner_count());
    let cell_number = |row: usize| mesh.cell_numbers(kind)[row] + 1;
    if let Some(row) =
        cells.clone().position(|cell| kind.order() > 1 && repeats_a_vertex(&cell[..corner_count]))
    {
        return Err(refusal(format!("cell {} has the same node at two corners", cell_number(row))));
    }
    let mut is_taken = vec![false; mesh.node_count()];
    cells
        .clone()
        .flat_map(|cell| &cell[..corner_count])
        .for_each(|&node| is_taken[node as usize] = true);
    let mut lists = Vec::new();
    for (parts, &Simplex { plural, width, .. }) in Part::all(kind).iter().zip(&Simplex::ALL) {
        let mut vertices = Vec::with_capacity(block.len() * parts.len() * width);
        for cell in cells.clone() {
            parts.iter().for_each(|part| vertices.extend_from_slice(&part.vertices(cell)[..width]));
        }
        let index = (width < corner_count).then(|| {
            vertices = as_in_the_file(mesh, Index::new(&vertices, width).distinct(width), width);
            Index::new(&vertices, width)
        });
        let mut vectors: Vec<_> = parts[0].nodes.iter().map(|node| node.1).collect();
        vectors.sort_by_key(|vector| rank(&vector[..width]));
        let mut inner = vec![NONE; vertices.len() / width * vectors.len()];
        for (row, cell) in cells.clone().enumerate().take_while(|_| !vectors.is_empty()) {
            for part in parts {
                let own = part.vertices(cell);
                let entry =
                    index.as_ref().and_then(|index| index.find(&own[..width])).unwrap_or(row);
                for &(position, exponents) in &part.nodes {
                    let vector = as_listed(exponents, own, &vertices[entry * width..][..width]);
                    let (node, slot) = (
                        cell[position],
                        &mut inner[entry * vectors.len() + rank(&vector[..width])],
                    );
                    if *slot != node && (*slot != NONE || is_taken[node as usize]) {
                        let (cell, node) = (cell_number(row), node + 1);
                        return Err(refusal(format!(
                            "neighbours must share whole {plural} with all their nodes, and cell {cell} does not at node {node}"
                        )));
                    }
                    (*slot, is_taken[node as usize], is_inner[node as usize]) = (node, true, true);
                }
            }
        }
        lists.push(List { width, vertices, inner, vectors });
    }
    Ok(lists)
}

/// The list of the file that the mesh came from, if that still fits, since scenes refer to its rows.
fn as_in_the_file(mesh: &Mesh, canonical: Vec<u32>, width: usize) -> Vec<u32> {
    let fits = |list: &&[u32]| {
        list.len() == canonical.len()
            && list.iter().all(|&node| (node as usize) < mesh.node_count())
            && Index::new(list, width).distinct(width) == canonical
    };
    layout::list(mesh, width).filter(fits).map(<[u32]>::to_vec).unwrap_or(canonical)
}
