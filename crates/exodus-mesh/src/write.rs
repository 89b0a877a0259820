//! Writes a mesh as a classic netCDF file.

mod plan;
mod results;
mod sides;

use crate::netcdf::write::{Builder, Data, Dimension};
use crate::tables::{self, BACK_SIDES, GLOBALS, HISTORY};
use crate::{Error, WriteOptions, element};
use mesh_core::{Feature, Keeps, LossKind, Losses, Mesh};
use plan::{Plan, Set};
use results::Variables;
use std::io::Write;
use std::ops::Range;

/// The version of the Exodus library whose files these are like.
const VERSION: f32 = 6.02;
const LONGEST_NAME: usize = 255;
const LONGEST_LINE: usize = 80;

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    Feature::CellIds,
    Feature::CellLabels,
    Feature::CellOrder,
    Feature::Comments,
    Feature::Fields,
    Feature::Groups,
    Feature::NodeIds,
    Feature::Polytopes,
    Feature::Weights,
])
.with_tables(|table| [GLOBALS, BACK_SIDES].contains(&&*table.name));

/// Writes a file, and returns what it could not hold.
pub fn write(mesh: &Mesh, mut out: impl Write, _: &WriteOptions) -> Result<Losses, Error> {
    write_to(mesh, &mut out)
}

fn write_to(mesh: &Mesh, out: &mut dyn Write) -> Result<Losses, Error> {
    let mut losses = KEEPS.losses(mesh);
    let mesh = &*mesh.to_plain_lagrange(&mut losses)?;
    if mesh.node_count() == 0 || mesh.node_count().max(mesh.cell_count()) > i32::MAX as usize {
        return Err(Error::unsupported(
            "an Exodus file has from 1 to 2,147,483,647 nodes, and no more elements",
        ));
    }
    let plan = Plan::new(mesh, &mut losses)?;
    let variables = Variables::new(mesh, &plan, &mut losses);
    let name_len = name_length(plan.names().chain(variables.names()), &mut losses);
    let title =
        mesh.comments().first().map_or("", |line| &line[..line.floor_char_boundary(LONGEST_LINE)]);
    let mut file = Builder::new(
        variables.steps(),
        vec![
            ("api_version", Data::Singles(vec![VERSION])),
            ("version", Data::Singles(vec![VERSION])),
            ("floating_point_word_size", Data::Integers(vec![8])),
            ("file_size", Data::Integers(vec![1])),
            ("maximum_name_length", Data::Integers(vec![name_len as i32])),
            ("title", Data::Text(title.into())),
        ],
    );
    let letters = file.dimension("len_name", name_len + 1);
    add_records(&mut file, mesh, &mut losses);
    add_nodes(&mut file, mesh, letters);
    add_ids(&mut file, mesh, &plan, &mut losses);
    add_blocks(&mut file, mesh, &plan, letters)?;
    add_sets(
        &mut file,
        &plan.node_sets,
        ["ns", "num_node_sets", "num_nod_ns"],
        ["node_ns"],
        letters,
    );
    add_sets(
        &mut file,
        &plan.side_sets,
        ["ss", "num_side_sets", "num_side_ss"],
        ["elem_ss", "side_ss"],
        letters,
    );
    add_sets(
        &mut file,
        &plan.element_sets,
        ["els", "num_elem_sets", "num_ele_els"],
        ["elem_els"],
        letters,
    );
    variables.add_to(&mut file, mesh, &plan, letters);
    file.write(out)?;
    Ok(losses)
}

fn name_length<'a>(names: impl Iterator<Item = &'a str>, losses: &mut Losses) -> usize {
    let mut longest = 32;
    for name in names {
        if name.len() > LONGEST_NAME || name.contains('\0') || name.ends_with(' ') {
            losses.record(
                LossKind::Changed(Feature::Groups),
                format!("the name {name:?} is cut short"),
            );
        }
        longest = longest.max(name.len().min(LONGEST_NAME));
    }
    longest
}

/// The comments after the title, and the programs that have worked on the file.
fn add_records(file: &mut Builder, mesh: &Mesh, losses: &mut Losses) {
    let words = file.dimension("len_string", 33);
    let line = file.dimension("len_line", LONGEST_LINE + 1);
    let four = file.dimension("four", 4);
    if mesh.comments().iter().any(|line| line.len() > LONGEST_LINE) {
        losses.record(
            LossKind::Changed(Feature::Comments),
            format!("comments are cut to {LONGEST_LINE} bytes a line"),
        );
    }
    if let [_, rest @ ..] = mesh.comments()
        && !rest.is_empty()
    {
        let rows = file.dimension("num_info", rest.len());
        file.add_strings("info_records", &[rows, line], rest.iter().map(String::as_str));
    }
    let history = tables::strings(mesh, HISTORY, "records").as_chunks::<4>().0;
    if !history.is_empty() {
        let rows = file.dimension("num_qa_rec", history.len());
        file.add_strings(
            "qa_records",
            &[rows, four, words],
            history.iter().flatten().map(String::as_str),
        );
    }
}

fn add_nodes<'m>(file: &mut Builder<'m>, mesh: &'m Mesh, letters: Dimension) {
    let names = &["x", "y", "z"][..mesh.space_dimension()];
    let axes = file.dimension("num_dim", names.len());
    let nodes = file.dimension("num_nodes", mesh.node_count());
    for (axis, name) in names.iter().enumerate() {
        let fill = move |rows: Range<usize>, piece: &mut Vec<f64>| {
            piece.extend(mesh.points()[rows].iter().map(|point| point[axis]));
        };
        file.add(
            format!("coord{name}"),
            &[nodes],
            Data::MadeReals(mesh.node_count(), Box::new(fill)),
        );
    }
    file.add_strings("coor_names", &[axes, letters], names.iter().copied());
}

fn add_ids(file: &mut Builder, mesh: &Mesh, plan: &Plan, losses: &mut Losses) {
    let of_elements =
        mesh.cell_ids().map(|ids| Vec::from_iter(plan.elements().map(|cell| ids[cell as usize])));
    if let Some((ids, kept)) = mesh.cell_ids().zip(of_elements.as_ref()) {
        let highest = kept.iter().copied().max().unwrap_or(0);
        let mut of_sides =
            plan.numbers.iter().zip(ids).filter(|(number, _)| **number == 0).zip(1..);
        if of_sides.any(|((_, &id), ahead)| id != highest.wrapping_add(ahead)) {
            losses.record(
                LossKind::Dropped(Feature::CellIds),
                "the ids of faces in side sets are dropped",
            );
        }
    }
    let maps = [
        ("node_num_map", "num_nodes", mesh.node_ids(), Feature::NodeIds),
        ("elem_num_map", "num_elem", of_elements.as_deref(), Feature::CellIds),
    ];
    for (name, dimension, ids, feature) in maps {
        let Some(ids) = ids else { continue };
        match ids.iter().map(|&id| i32::try_from(id).ok().filter(|&id| id > 0)).collect() {
            Some(narrow) => {
                let rows = file.dimension(dimension, ids.len());
                file.add(name, &[rows], Data::Integers(narrow));
            }
            None => losses.record(
                LossKind::Dropped(feature),
                format!("ids are dropped, since {name} takes only positive numbers of 32 bits"),
            ),
        }
    }
}

/// The ids, states and names of the blocks or the sets of one kind.
fn add_titles<'a>(
    file: &mut Builder,
    [kind, count]: [&str; 2],
    titles: impl Iterator<Item = (&'a str, i32, bool)>,
    letters: Dimension,
) {
    let titles: Vec<_> = titles.collect();
    if titles.is_empty() {
        return;
    }
    let rows = file.dimension(count, titles.len());
    file.add(
        format!("{kind}_status"),
        &[rows],
        Data::Integers(titles.iter().map(|&(_, _, is_empty)| i32::from(!is_empty)).collect()),
    );
    let ids = Data::Integers(titles.iter().map(|&(_, id, _)| id).collect());
    file.add(format!("{kind}_prop1"), &[rows], ids).push(("name", Data::Text(b"ID".into())));
    file.add_strings(
        format!("{kind}_names"),
        &[rows, letters],
        titles.iter().map(|&(name, ..)| name),
    );
}

fn add_blocks<'m>(
    file: &mut Builder<'m>,
    mesh: &'m Mesh,
    plan: &'m Plan,
    letters: Dimension,
) -> Result<(), Error> {
    if mesh.cell_count() > 0 {
        file.dimension("num_elem", plan.blocks.iter().map(|block| block.cells.len()).sum());
    }
    let titles = plan.blocks.iter().map(|block| (&*block.name, block.id, block.cells.is_empty()));
    add_titles(file, ["eb", "num_el_blk"], titles, letters);
    for (block, number) in plan.blocks.iter().zip(1..).filter(|(block, _)| !block.cells.is_empty())
    {
        let positions = element::positions(block.kind)?;
        let rows = file.dimension(format!("num_el_in_blk{number}"), block.cells.len());
        let width = file.dimension(format!("num_nod_per_el{number}"), positions.len());
        let shape = [block.cells.len(), positions.len()];
        let fill = move |rows: Range<usize>, piece: &mut Vec<i32>| {
            let cells = &block.cells[rows];
            let first = mesh.cell(cells[0] as usize);
            let len = mesh.cell(cells[cells.len() - 1] as usize).row + 1 - first.row;
            if len == cells.len() && positions.is_sorted() {
                let nodes = &mesh.blocks()[first.block].nodes()[first.row * shape[1]..];
                return piece.extend(nodes[..len * shape[1]].iter().map(|&node| node as i32 + 1));
            }
            for &cell in cells {
                let own = mesh.cell(cell as usize).nodes;
                piece.extend(positions.iter().map(|&at| own[at] as i32 + 1));
            }
        };
        let attributes = file.add(
            format!("connect{number}"),
            &[rows, width],
            Data::MadeIntegers(shape, Box::new(fill)),
        );
        attributes.push(("elem_type", Data::Text(block.element_type.clone().into())));
    }
    Ok(())
}

fn add_sets<const WIDTH: usize>(
    file: &mut Builder,
    sets: &[Set<WIDTH>],
    [kind, count, size]: [&str; 3],
    columns: [&str; WIDTH],
    letters: Dimension,
) {
    add_titles(
        file,
        [kind, count],
        sets.iter().map(|set| (&*set.name, set.id, set.rows.is_empty())),
        letters,
    );
    for (set, number) in sets.iter().zip(1..).filter(|(set, _)| !set.rows.is_empty()) {
        let rows = file.dimension(format!("{size}{number}"), set.rows.len());
        for (at, column) in columns.iter().enumerate() {
            file.add(
                format!("{column}{number}"),
                &[rows],
                Data::Integers(set.rows.iter().map(|row| row[at]).collect()),
            );
        }
    }
}
