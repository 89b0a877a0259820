//! The speed of Abaqus, CGNS, Exodus, XDMF and VTK's other data sets, on two million cells.

use super::bridges::read;
use crate::Suite;
use crate::grids::{bend, hexahedra, tetrahedra};
use crate::python::script;
use crate::table::Table;
use crate::timing::best_seconds;
use crate::tools::{json, run};
use anyhow::Result;
use meshwright::{Encoding, WriteOptions};
use serde_json::Value;
use std::fs;
use std::path::Path;

pub(super) const SUITE: Suite = Suite {
    fixtures: &[],
    corpus: &[],
    interop: &[],
    benches: &[
        ("bridges-abaqus", |scratch| written_by_us(&["text.inp"], scratch)),
        ("bridges-cgns", |scratch| written_by_us(&["binary.cgns"], scratch)),
        ("bridges-exodus", |scratch| written_by_us(&["binary.exo"], scratch)),
        ("bridges-xdmf", |scratch| written_by_us(&["text.xdmf", "binary.xdmf"], scratch)),
        ("bridges-vtk-polydata", |scratch| written_by_vtk(&["vtp", "vtk"], scratch)),
        ("bridges-vtk-grids", |scratch| written_by_vtk(&["vts", "vtr", "vti"], scratch)),
        ("bridges-vtk-pieces", |scratch| written_by_vtk(&["pvtu"], scratch)),
    ],
};

const PEERS: [&str; 3] = ["meshio", "meshioplusplus", "vtk"];

fn table() -> Table {
    Table::new(["cells", "file", "job", "ours (s)", "meshio", "meshio++", "VTK", "times as fast"])
}

/// A peer has seconds, or a word for why it has none.
fn add_row(table: &mut Table, [cells, name, job]: [&str; 3], ours: f64, peers: &Value) {
    let theirs = PEERS.map(|peer| &peers[peer][job]);
    let best = theirs.iter().filter_map(|own| own.as_f64()).fold(f64::NAN, f64::min);
    let shown = |own: &Value| {
        own.as_f64().map_or(own.as_str().unwrap_or("").into(), |own| format!("{own:.3}"))
    };
    let figures = [format!("{ours:.3}")].into_iter().chain(theirs.map(shown));
    table.row(
        [cells, name, job]
            .map(String::from)
            .into_iter()
            .chain(figures)
            .chain([format!("{:.1}", best / ours)]),
    );
}

fn clear(folder: &Path) -> Result<()> {
    fs::remove_dir_all(folder)?;
    Ok(fs::create_dir(folder)?)
}

/// The peers read our file, and write the same mesh without compression.
fn written_by_us(names: &[&str], scratch: &Path) -> Result<()> {
    let mut table = table();
    for (cells, mesh) in [("hex", hexahedra([126; 3], bend)?), ("tet", tetrahedra([70; 3], bend)?)]
    {
        for name in names {
            let encoding = if name.starts_with("text") { Encoding::Text } else { Encoding::Binary };
            let options = WriteOptions::default().with_encoding(encoding);
            let path = |copy: usize| scratch.join(format!("{copy}_{name}"));
            let mut copies = (0..).map(path);
            let write = best_seconds(3, || {
                Ok(meshwright::write_path(&mesh, copies.next().unwrap_or_default(), &options)?)
            })?;
            let read = best_seconds(3, || read(&path(0)))?;
            let source = scratch.join("source.vtu");
            meshwright::write_path(&mesh, &source, &WriteOptions::default())?;
            let count = mesh.cell_count().to_string();
            let peers =
                json(script("speed_peers.py")?.args(["time", &count]).args([path(0), source]))?;
            add_row(&mut table, [cells, name, "read"], read, &peers);
            add_row(&mut table, [cells, name, "write"], write, &peers);
            clear(scratch)?;
        }
    }
    print!("{table}");
    Ok(())
}

/// We only read these.
fn written_by_vtk(extensions: &[&str], scratch: &Path) -> Result<()> {
    let mut table = table();
    for name in
        extensions.iter().flat_map(|end| ["text", "binary"].map(|stem| format!("{stem}.{end}")))
    {
        let path = scratch.join(&name);
        run(script("speed_peers.py")?.args(["make", "0"]).arg(&path))?;
        let ours = best_seconds(3, || read(&path))?;
        let mesh = read(&path)?;
        let peers = json(
            script("speed_peers.py")?.args(["time", &mesh.cell_count().to_string()]).arg(&path),
        )?;
        add_row(&mut table, [mesh.cell(0).kind.shape().name(), &name, "read"], ours, &peers);
        clear(scratch)?;
    }
    print!("{table}");
    Ok(())
}
