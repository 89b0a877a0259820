//! How small the corpus gets. These figures are the same on any machine.

use super::degrees::Degrees;
use super::{best_xz_bytes, medit_entries, name};
use crate::corpus::manifest;
use crate::grids;
use crate::table::{Table, print_with_means};
use crate::tools::corpus_root;
use anyhow::{Result, ensure};
use hexcodec::{Options, Precision, Profile, Sizes};
use mesh_core::{CellKind, Mesh, Shape};
use std::path::Path;
use std::process::Command;

const PROFILES: [Profile; 2] = [Profile::Paper, Profile::Default];

fn load(path: &Path) -> Result<Mesh> {
    Ok(meshwright::read_path(path, &Default::default())?.mesh)
}

fn lossless(mesh: &Mesh) -> Result<Sizes> {
    Ok(hexcodec::compress(mesh, &Options::default())?.sizes())
}

/// The bits for a hexahedron's connectivity and for a node's geometry, renumbered and rounded.
fn rates(mesh: &Mesh, profile: Profile, bits: u32) -> Result<[f64; 2]> {
    let mut options = Options::default();
    (options.profile, options.reorder, options.precision) = (profile, true, Precision::Bits(bits));
    let sizes = hexcodec::compress(mesh, &options)?.sizes();
    let hexahedra = mesh.count_of_shape(Shape::Hex);
    Ok([(sizes.connectivity, hexahedra), (sizes.geometry, mesh.node_count())]
        .map(|(bytes, count)| 8.0 * bytes as f64 / count as f64))
}

/// Each size over its yardstick in the manifest.
pub(super) fn targets(_: &Path) -> Result<()> {
    let (entries, mut rows) = (medit_entries()?, Vec::new());
    for entry in &entries {
        let mesh = load(&entry.path)?;
        let [paper, default] =
            [rates(&mesh, Profile::Paper, 16)?, rates(&mesh, Profile::Default, 16)?];
        let (entropy, parallelogram) =
            (entry.number("edge_degree_entropy_bph")?, entry.number("parallelogram_bpv16")?);
        let total = lossless(&mesh)?.total() as f64;
        let whole = [
            total,
            std::fs::metadata(&entry.path)?.len() as f64 / total,
            total / best_xz_bytes(entry)?,
        ];
        let parts = [
            paper[0] / entropy,
            default[0] / entropy,
            paper[1] / parallelogram,
            default[1] / parallelogram,
        ];
        rows.push((name(entry), [&whole[..], &parts].concat()));
    }
    let titles =
        ["bytes", "ratio", "of xz", "connectivity, paper", "default", "geometry, paper", "default"];
    print_with_means(&titles, &rows);
    let grid = grids::hexahedra([20; 3], grids::bend)?;
    let [paper, default] =
        [rates(&grid, Profile::Paper, 16)?[0], rates(&grid, Profile::Default, 16)?[0]];
    println!(
        "Connectivity of a 20 x 20 x 20 grid: {paper} bits a hexahedron (paper), {default} (default)."
    );
    Ok(())
}

/// The paper's Tables 2, 3 and 4 for the corpus.
pub(super) fn paper_tables(_: &Path) -> Result<()> {
    let mut degrees = Table::new([
        "mesh",
        "border edges",
        "2",
        "3",
        "4",
        ">4",
        "interior edges",
        "2",
        "3",
        "4",
        "5",
        ">5",
    ]);
    let mut counts = Table::new([
        "mesh",
        "hexahedra",
        "nodes",
        "edges",
        "border faces",
        "raw",
        "paper",
        "default",
    ]);
    let (entries, mut geometry) = (medit_entries()?, Vec::new());
    for entry in &entries {
        let mesh = load(&entry.path)?;
        let Degrees { edges: [interior, border], border_faces } = Degrees::of(&mesh);
        let mut row = vec![name(entry).to_owned()];
        for (edges, last) in [(border, 5), (interior, 6)] {
            let total: usize = edges.iter().sum();
            let shares = edges[2..last].iter().copied().chain([edges[last..].iter().sum()]);
            row.push(total.to_string());
            row.extend(shares.map(|count| {
                if count == 0 { "-".into() } else { format!("{:.3}", count as f64 / total as f64) }
            }));
        }
        degrees.row(row);

        let cases = [10, 12, 14, 16, 18]
            .into_iter()
            .flat_map(|bits| PROFILES.map(|profile| (profile, bits)));
        let rates =
            cases.map(|(profile, bits)| rates(&mesh, profile, bits)).collect::<Result<Vec<_>>>()?;
        geometry.push((name(entry), rates.iter().map(|rate| rate[1]).collect()));
        let raw_bits = 8 * mesh.node_count().next_power_of_two().ilog2() as usize;
        let whole =
            [mesh.node_count(), interior.iter().chain(&border).sum(), border_faces, raw_bits]
                .map(|count| count.to_string());
        let coded = [rates[0][0], rates[1][0]].map(|rate| format!("{rate:.3}"));
        counts.row(
            [name(entry), entry.get("hexes")]
                .map(String::from)
                .into_iter()
                .chain(whole)
                .chain(coded),
        );
    }
    println!("Shares of edge degrees:\n\n{degrees}\nBits a node, paper and default:\n");
    print_with_means(
        &[
            "10, paper",
            "default",
            "12, paper",
            "default",
            "14, paper",
            "default",
            "16, paper",
            "default",
            "18, paper",
            "default",
        ],
        &geometry,
    );
    println!("Counts, and bits a hexahedron for connectivity:\n\n{counts}");
    Ok(())
}

/// Tetrahedra against `xz -6` of the coordinates and tetrahedra as binary arrays.
pub(super) fn tetrahedra(scratch: &Path) -> Result<()> {
    const TET: CellKind = CellKind::linear(Shape::Tet);
    let mut meshes = vec![("bent grid".to_owned(), grids::tetrahedra([24; 3], grids::bend)?)];
    for folder in ["gamma", "smesh", "veg", "tetgen"] {
        // Files that the corpus holds in order to be refused are passed over.
        let entries = manifest(&corpus_root().join(folder))?.into_iter();
        meshes.extend(
            entries
                .filter_map(|entry| Some((entry.get("file").to_owned(), load(&entry.path).ok()?))),
        );
    }
    let mut rows = Vec::new();
    for (name, mesh) in &meshes {
        let Some(block) = mesh.block(TET).filter(|block| block.len() >= 100) else { continue };
        let mut bare = Mesh::new(3, mesh.points().to_vec())?;
        bare.add_cells(TET, block.nodes().to_vec(), mesh_core::Labels::uniform(0, block.len()))?;
        let coordinates = mesh.points().as_flattened().iter().flat_map(|x| x.to_le_bytes());
        let raw: Vec<u8> =
            coordinates.chain(block.nodes().iter().flat_map(|node| node.to_le_bytes())).collect();
        std::fs::write(scratch.join("raw"), raw)?;
        let xz = Command::new("xz").args(["-6", "-c"]).arg(scratch.join("raw")).output()?;
        ensure!(xz.status.success(), "xz failed");
        let total = lossless(&bare)?.total() as f64;
        rows.push((name.as_str(), vec![block.len() as f64, total, total / xz.stdout.len() as f64]));
    }
    print_with_means(&["tetrahedra", "bytes", "of xz"], &rows);
    Ok(())
}
