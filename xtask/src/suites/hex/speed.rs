//! Whole processes, timed beside xz and zstd in the same run.

use super::{medit_entries, medit_text, name};
use crate::filters::{filter, in_turns, second_thread, time};
use crate::grids;
use crate::table::{Table, print_with_means};
use crate::timing::{measure_warm, nowhere};
use anyhow::Result;
use mesh_core::{CellKind, Labels, Mesh, Shape};
use std::fs;
use std::path::Path;

const TITLES: [&str; 7] = [
    "compress, ms",
    "zstd -3, ms",
    "of zstd",
    "decompress, ms",
    "xz -d, ms",
    "of xz -d",
    "times xz -6",
];

/// `compress` is the verb with its flags.
fn beside_peers(compress: &str, text: &Path, scratch: &Path, runs: usize) -> Result<Vec<f64>> {
    let [hexz, xz, other] = ["a.hexz", "a.xz", "other"].map(|name| scratch.join(name));
    let xz_seconds = time("xz -6 -T1", text, &xz, 1)?.seconds;
    let jobs = [
        (compress, text, &*hexz),
        ("zstd -3 --single-thread", text, &other),
        ("decompress", &hexz, &other),
        ("xz -d", &xz, &other),
    ];
    let [compress, zstd, decompress, unxz] = in_turns(jobs, 3, runs)?;
    Ok(vec![
        compress,
        zstd,
        compress / zstd,
        decompress,
        unxz,
        decompress / unxz,
        1e3 * xz_seconds / compress,
    ])
}

pub(super) fn corpus(scratch: &Path) -> Result<()> {
    MODES.iter().try_for_each(|compress| corpus_in_mode(compress, scratch))
}

const MODES: [&str; 2] = ["compress", "compress --values"];

fn corpus_in_mode(compress: &str, scratch: &Path) -> Result<()> {
    let entries = medit_entries()?;
    let rows = entries
        .iter()
        .map(|entry| Ok((name(entry), beside_peers(compress, &entry.path, scratch, 3)?)))
        .collect::<Result<Vec<_>>>()?;
    println!("`{compress}`\n");
    print_with_means(&TITLES, &rows);
    let sum = |column: usize| rows.iter().map(|row| row.1[column]).sum::<f64>();
    println!(
        "In sum: compress {:.2} of zstd -3, decompress {:.2} of xz -d.",
        sum(0) / sum(1),
        sum(3) / sum(4)
    );
    Ok(())
}

/// A million hexahedra: the peers, and what a second thread gains.
pub(super) fn large(scratch: &Path) -> Result<()> {
    let text = scratch.join("a.mesh");
    fs::write(&text, medit_text(&grids::hexahedra([100; 3], grids::bend)?)?)?;
    let mut table = Table::new(TITLES);
    table.row(
        beside_peers("compress", &text, scratch, 1)?.iter().map(|figure| format!("{figure:.2}")),
    );
    println!("{table}");
    let hexz = second_thread(&text, scratch, 7)?;
    let [text, xz] =
        [&text, &scratch.join("a.xz")].map(|path| fs::metadata(path).map_or(0, |file| file.len()));
    println!("Text {text} bytes, xz -6 {xz}, .hexz {hexz}.");
    Ok(())
}

fn renumbered(side: usize) -> Result<Mesh> {
    let mut mesh = grids::hexahedra([side; 3], grids::bend)?;
    mesh.reorder_nodes(&grids::shuffled(mesh.node_count(), 1))?;
    mesh.reorder_cells(&grids::shuffled(mesh.cell_count(), 2))?;
    Ok(mesh)
}

/// Separate cubes of 27 hexahedra.
fn crumbs(side: usize) -> Result<Mesh> {
    let (crumb, across) = (grids::hexahedra([3; 3], |at| at)?, side.div_ceil(3));
    let (mut points, mut nodes) = (Vec::new(), Vec::new());
    for index in 0..across.pow(3) {
        let place = [index % across, index / across % across, index / across / across];
        nodes.extend(crumb.blocks()[0].nodes().iter().map(|node| node + points.len() as u32));
        let moved = |at: &[f64; 3]| {
            [0, 1, 2].map(|axis| (place[axis] as f64 + 0.75 * at[axis]) / across as f64)
        };
        points.extend(crumb.points().iter().map(moved).map(grids::bend));
    }
    let (mut mesh, count) = (Mesh::new(3, points)?, nodes.len() / 8);
    mesh.add_cells(CellKind::linear(Shape::Hex), nodes, Labels::uniform(0, count))?;
    Ok(mesh)
}

/// Time and memory for each hexahedron, at one million and at ten.
pub(super) fn scaling(scratch: &Path) -> Result<()> {
    type Make = fn(usize) -> Result<Mesh>;
    let meshes: [(&str, Make); 3] = [
        ("bent grid", |side| grids::hexahedra([side; 3], grids::bend)),
        ("renumbered at random", renumbered),
        ("small components", crumbs),
    ];
    let mut table = Table::new([
        "mesh",
        "verb",
        "ns at 1 million",
        "at 10 million",
        "growth",
        "peak bytes less the input, at 1",
        "at 10",
    ]);
    for (name, make) in meshes {
        let mut sizes = Vec::new();
        for side in [100, 216] {
            let (mesh, text) = (make(side)?, scratch.join(format!("{side}.mesh")));
            gamma_mesh::write(&mesh, fs::File::create(&text)?, &Default::default())?;
            sizes.push((mesh.cell_count() as f64, text.with_extension("hexz"), text));
        }
        for line in ["compress --reorder", "compress", "decompress"] {
            // Taking turns spreads a busy moment over both sizes.
            let mut costs = [[f64::INFINITY; 2]; 2];
            for turn in 0..4 {
                let (count, hexz, text) = &sizes[turn % 2];
                let (input, output) =
                    if line == "decompress" { (hexz, nowhere()) } else { (text, &**hexz) };
                let cost = measure_warm(&filter(line, input)?, 1, output)?;
                let [time_each, bytes] = &mut costs[turn % 2];
                *time_each = time_each.min(1e9 * cost.seconds / count);
                *bytes = (cost.peak_bytes as f64 - fs::metadata(input)?.len() as f64) / count;
            }
            let [[small, small_bytes], [large, large_bytes]] = costs;
            let whole = |figure: f64| format!("{figure:.0}");
            let times = [whole(small), whole(large), format!("{:.2}", large / small)];
            let bytes = [small_bytes, large_bytes].map(whole);
            table.row([name, line].map(String::from).into_iter().chain(times).chain(bytes));
        }
    }
    println!("{table}");
    Ok(())
}
