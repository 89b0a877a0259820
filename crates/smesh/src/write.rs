//! Writing `.smesh`, and the part that `.veg` shares with it.

use crate::Error;
use crate::element_type::{self, NONUNIFORM};
use crate::layout::Habit;
use crate::regions::Selection;
use mesh_core::{CellKind, Feature, Keeps, LossKind, Losses, Mesh, Run, Shape};
use mesh_text::{Printer, print_rows};
use std::borrow::Cow;
use std::io::{self, Write};

/// Weights do not change the shape of a straight cell.
pub(crate) const KEEPS: Keeps = Keeps::new(&[
    Feature::Weights,
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Groups,
    Feature::Comments,
    Feature::Polytopes,
]);

/// Choices for writing. There are none yet.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WriteOptions {}

/// Writes a `.smesh` file, counted from 1, and returns what it could not hold.
///
/// It holds the cells of the highest dimension, made linear. Lines, surfaces in space and meshes that
/// came in the later dialect are written in that dialect. It holds polygons only in the plane z = 0.
pub fn write(mesh: &Mesh, mut out: impl Write, _options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let held = with_planar_polygons(mesh, &mut losses)?;
    let mesh = &*linear(&held, KEEPS, &mut losses)?;
    let (top, space) = (mesh.dimension(), mesh.space_dimension().max(2));
    let has_word = |run: &Run| element_type::word(shape_of(mesh, run), true).is_some();
    let was_later = Habit::LaterDialect.is_in(mesh) && mesh.runs().iter().all(has_word);
    let cells = Selection::new(mesh, |dimension| dimension > 0 && (dimension == top || was_later));
    cells.report_others(&mut losses, |_| false);
    if space != mesh.space_dimension() {
        losses.record(LossKind::Changed(Feature::Nodes), "the nodes get a second coordinate, 0");
    }
    let is_short = was_later && Habit::ShortCounts.is_in(mesh);
    write_vertices(mesh, space, is_short, &mut out)?;
    write_elements(&cells, was_later || top < space, is_short, &mut out)?;
    for region in cells.regions(&mut losses) {
        write_list(
            "*REGION",
            &safe_name(&region.name, &[], &mut losses),
            &region.members,
            &mut out,
        )?;
    }
    out.flush()?;
    Ok(losses)
}

/// `NONUNIFORM` tells a cell by its number of nodes, which is enough only for polygons in a plane.
fn with_planar_polygons<'m>(mesh: &'m Mesh, losses: &mut Losses) -> Result<Cow<'m, Mesh>, Error> {
    let polygons = mesh.block(CellKind::POLYGON).and_then(|block| block.polytopes());
    let sizes = || polygons.iter().flat_map(|all| all.iter()).map(|polygon| polygon.nodes().len());
    let is_planar = || mesh.dimension() == 2 && mesh.points().iter().all(|at| at[2].to_bits() == 0);
    if sizes().all(|size| size <= 4) || sizes().any(|size| size < 3) || !is_planar() {
        return Ok(mesh.to_fixed_shapes(losses)?);
    }
    let small = sizes().filter(|&size| size <= 4).count();
    if small > 0 {
        let message = format!("polygon cells that become cells of a fixed shape: {small}");
        losses.record(LossKind::Changed(Feature::Polytopes), message);
    }
    let mut mesh = Cow::Borrowed(mesh);
    if mesh.space_dimension() != 2 {
        losses.note("the nodes are written with two coordinates, as polygons need");
        mesh.to_mut().set_space_dimension(2)?;
    }
    Ok(mesh)
}

/// The mesh with straight cells. Reports what neither format holds.
pub(crate) fn linear<'m>(
    mesh: &'m Mesh,
    keeps: Keeps,
    losses: &mut Losses,
) -> Result<Cow<'m, Mesh>, Error> {
    let mut mesh = Cow::Borrowed(mesh);
    if mesh.blocks().iter().any(|block| block.kind().order() > 1 && !block.is_empty()) {
        losses.record(LossKind::Changed(Feature::Cells), "the cells keep only their corners");
        losses.append(mesh.to_mut().change_order(1)?);
    }
    losses.append(keeps.losses(&mesh));
    Ok(mesh)
}

fn shape_of(mesh: &Mesh, run: &Run) -> Shape {
    mesh.blocks()[run.block()].kind().shape()
}

pub(crate) fn write_comments(mesh: &Mesh, out: &mut dyn Write) -> io::Result<()> {
    // A file whose second byte is NUL would pass for UTF-16.
    if mesh.comments().first().is_some_and(|first| first.starts_with('\0')) {
        writeln!(out)?;
    }
    let mut lines = mesh.comments().iter().flat_map(|comment| comment.split(['\n', '\r']));
    lines.try_for_each(|line| writeln!(out, "#{line}"))
}

pub(crate) fn write_vertices(
    mesh: &Mesh,
    space: usize,
    is_short: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    write_comments(mesh, out)?;
    writeln!(
        out,
        "*VERTICES\n{} {space}{}",
        mesh.node_count(),
        if is_short { "" } else { " 0 0" }
    )?;
    print_rows(out, mesh.node_count(), |row, printer| {
        printer.number(row + 1).numbers(&mesh.points()[row][..space]).end_line();
    })
}

pub(crate) fn write_elements(
    cells: &Selection<'_>,
    is_later: bool,
    is_short: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (mesh, runs): (_, Vec<_>) = (cells.mesh, cells.runs().collect());
    let end = if is_short { "" } else { " 0" };
    out.write_all(b"\n*ELEMENTS\n")?;
    if runs.is_empty() {
        let (word, width) = if mesh.space_dimension() == 3 { ("TET", 4) } else { ("TRI", 3) };
        return writeln!(out, "{word}\n0 {width}{end}");
    }
    // The later dialect has a block for each stretch of one shape; the specification has one in all.
    let mut first_id = 1;
    for runs in runs.chunk_by(|a, b| !is_later || a.block() == b.block()) {
        let shape = shape_of(mesh, runs[0]);
        let is_uniform = runs.iter().all(|run| run.block() == runs[0].block());
        let word = element_type::word(shape, is_later).filter(|_| is_uniform);
        let (word, width) =
            word.map_or((NONUNIFORM, -1), |word| (word, shape.corner_count() as i64));
        let starts: Vec<_> = runs
            .iter()
            .scan(0, |end, run| Some(std::mem::replace(end, *end + run.rows().len())))
            .collect();
        let count: usize = runs.iter().map(|run| run.rows().len()).sum();
        writeln!(out, "{word}\n{count} {width}{end}")?;
        print_rows(&mut *out, count, |row, printer| {
            let at = starts.partition_point(|&start| start <= row) - 1;
            let block = &mesh.blocks()[runs[at].block()];
            let own = runs[at].rows().start + row - starts[at];
            let nodes =
                block.polytopes().map_or_else(|| block.row(own), |all| all.get(own).nodes());
            printer.number(first_id + row).indices(nodes, 1).end_line();
        })?;
        first_id += count;
    }
    Ok(())
}

/// Eight ids on a line, as Vega writes them.
pub(crate) fn write_list(
    command: &str,
    name: &str,
    members: &[u32],
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "\n{command} {name}")?;
    print_rows(out, members.len(), |at, printer: &mut Printer| {
        printer.number(u64::from(members[at]) + 1);
        if at + 1 < members.len() {
            printer.mark(b',');
        }
        if at + 1 == members.len() || at % 8 == 7 {
            printer.end_line();
        }
    })
}

/// A name that comes back from the rest of a line, and has none of the `forbidden` characters.
pub(crate) fn safe_name(name: &str, forbidden: &[char], losses: &mut Losses) -> String {
    let is_blank = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    let safe = name
        .trim_matches(is_blank)
        .replace(|c: char| c.is_control() || forbidden.contains(&c), "_");
    let safe = if safe.is_empty() || safe.starts_with("# ") { format!("_{safe}") } else { safe };
    if safe != name {
        losses.record(
            LossKind::Changed(Feature::Groups),
            format!("the name {name:?} becomes {safe:?}"),
        );
    }
    safe
}
