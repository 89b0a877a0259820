//! From HOPR to HOPR.

use crate::common::*;
use hopr_h5::{BoundaryCondition, Solver, WriteOptions};
use mesh_core::Values;
use std::fmt::Write;

#[test]
fn every_dataset_and_attribute_comes_back() {
    for name in FIXTURES {
        let bytes = fixture(name);
        let written = write_sound(&read(&bytes), &WriteOptions::default());
        assert_eq!(contents(&written), contents(&bytes), "{name}");
        assert_eq!(hopr_h5::read_path(path(name), &Default::default()).unwrap().mesh, read(&bytes));
    }
}

/// A `.hexz` file holds these tables and relies on the writer to compute the rest. If this snapshot
/// changes, the files that people have no longer give their datasets back.
#[test]
fn what_is_not_recomputed_is_frozen() {
    let mut text = String::new();
    for name in FIXTURES {
        let mesh = read(&fixture(name));
        let cells = mesh.blocks().iter().map(|block| format!("{} {}", block.len(), block.kind()));
        let links = mesh.periodic_links().iter().map(|link| link.pairs.len());
        let (nodes, cells, links) =
            (mesh.node_count(), Vec::from_iter(cells), Vec::from_iter(links));
        writeln!(text, "{name}: {nodes} nodes, {cells:?}, links {links:?}").unwrap();
        for table in mesh.tables() {
            writeln!(text, "  {} {:?} {:?}", table.name, table.rows, table.dependence).unwrap();
            for column in &table.columns {
                writeln!(text, "    {:?} {} {:?}", column.name, column.width, column.values)
                    .unwrap();
            }
        }
    }
    insta::assert_snapshot!(text);
}

#[test]
fn wrong_tables_come_back_as_they_were() {
    let (bytes, mut next) = (fixture("mortars"), random(1));
    let mut kept = 0;
    for name in ["SideInfo", "GlobalNodeIDs", "ElemInfo", "BCType", "ElemCounter"] {
        let values = integers(&bytes, name);
        for _ in 0..if name == "SideInfo" { 60 } else { 10 } {
            let (at, value) = (next(values.len()), values[next(values.len())]);
            let altered = with_integer(&bytes, name, at, value);
            if let Ok(loaded) = hopr_h5::read(&altered, &pure()) {
                let written = write(&loaded.mesh, &WriteOptions::default()).unwrap().0;
                assert_eq!(contents(&written), contents(&altered), "{name}[{at}] = {value}");
                kept += 1;
            }
        }
    }
    assert!(kept > 50, "{kept}");
}

#[test]
fn a_renumbered_mesh_is_sorted_and_joined_again() {
    for name in FIXTURES.into_iter().filter(|&name| name != "unknown_data") {
        let bytes = fixture(name);
        let written = write_sound(&shuffled(read(&bytes)), &WriteOptions::default());
        assert_eq!(connections(&written), connections(&bytes), "{name}");
        assert_eq!(conditions(&written), conditions(&bytes), "{name}");
        // These were in Hilbert order, so data on the elements must be back in its place.
        if ["fem", "mortars", "octree"].contains(&name) {
            let [mut before, mut after] = [&bytes, &written].map(|bytes| contents(bytes));
            for contents in [&mut before, &mut after] {
                contents.retain(|key, _| !key.contains("ConnectInfo") && key != "EdgeInfo");
            }
            assert_eq!(before, after, "{name}");
        }
    }
}

#[test]
fn unknown_datasets_forbid_renumbering_and_are_named_when_dropped() {
    let mesh = read(&fixture("unknown_data"));
    assert!(mesh.check_renumberable().unwrap_err().to_string().contains("hopr/Probes"));
    let mut options = WriteOptions::default();
    options.rebuild = true;
    let (bytes, warnings) = write(&mesh, &options).unwrap();
    assert_eq!(warnings, ["dataset \"Probes\" is dropped"]);
    assert!(contents(&bytes).contains_key("@OutputNodeXi"));
}

#[test]
fn new_codes_change_only_their_rows() {
    let (bytes, mut options) = (fixture("pyhope"), WriteOptions::default());
    options.conditions.push(BoundaryCondition::new("FRONT", [9, 1, 2, 0]));
    options.solver = Some(Solver::Flexi);
    let written = write_sound(&read(&bytes), &options);
    let (before, after) = (contents(&bytes), contents(&written));
    assert_eq!(Vec::from_iter(after.keys().filter(|&key| after[key] != before[key])), ["BCType"]);
    let conditions = conditions(&written);
    assert_eq!([&conditions[2], &conditions[5]], ["front=[9, 1, 2, 0]", "screen=[0, 0, 0, 0]"]);
}

#[test]
fn a_wall_parts_what_was_joined() {
    let mut options = WriteOptions::default();
    options.conditions =
        ["left", "right", "screen"].map(|name| BoundaryCondition::new(name, [4, 0, 0, 0])).into();
    for name in ["box", "mortars"] {
        let whole = whole(&write_sound(&read(&fixture(name)), &options));
        assert!(
            whole.sides().all(|side| side.condition().is_some() == (side.columns[2] == 0)),
            "{name}"
        );
    }
}

#[test]
fn rounding_keeps_the_tables_and_tells_of_gaps() {
    let bytes = fixture("pyhope");
    let mut mesh = read(&bytes);
    assert_eq!(hopr_h5::parted_sides(&mesh, mesh.points()), [""; 0]);
    let rounded: Vec<_> =
        mesh.points().iter().map(|p| p.map(|x| (x * 19.3).round() / 19.3)).collect();
    insta::assert_snapshot!(hopr_h5::parted_sides(&mesh, &rounded).join("\n"));

    hopr_h5::pin_node_ids(&mut mesh).unwrap();
    mesh.set_points(rounded).unwrap();
    let written = write(&mesh, &WriteOptions::default()).unwrap().0;
    let (before, after) = (contents(&bytes), contents(&written));
    assert_eq!(
        Vec::from_iter(after.keys().filter(|&key| after[key] != before[key])),
        ["NodeCoords"]
    );
    let reordered = write(&shuffled(mesh), &WriteOptions::default()).unwrap().0;
    assert_eq!(connections(&reordered), connections(&written));
}

#[test]
fn last_bits_of_copies_are_forgotten_once_nodes_move() {
    let mut mesh = read(&fixture("unknown_data"));
    mesh.set_points(mesh.points().iter().map(|p| p.map(|x| (4.0 * x).round())).collect()).unwrap();
    let written = write_sound(&mesh, &WriteOptions::default());
    for name in ["NodeCoords", "ElemBarycenters"] {
        assert!(reals(&written, name).iter().all(|x| x.fract() == 0.0), "{name}");
    }
}

/// A damaged `.hexz` file can put anything in the tables.
#[test]
fn nonsense_in_the_tables_is_no_panic() {
    let (mut next, mut refused) = (random(2), 0);
    for name in ["mortars", "fem", "unknown_data", "example"] {
        let original = read(&fixture(name));
        for _ in 0..80 {
            let mut mesh = original.clone();
            let mut tables = mesh.take_tables();
            let table = next(tables.len());
            let column = next(tables[table].columns.len());
            let values = &mut tables[table].columns[column].values;
            let (at, bits) = (next(values.len()), [next(48) as u64, u64::MAX, 1 << 31][next(3)]);
            if let Some(number) = values.number_type() {
                let all = (0..values.len())
                    .map(|index| if index == at { bits } else { values.bits(index) });
                *values = Values::from_bits(number, all);
            }
            tables.into_iter().for_each(|table| mesh.add_table(table).unwrap());
            refused += usize::from(write(&mesh, &WriteOptions::default()).is_err());
        }
    }
    assert!((1..160).contains(&refused), "{refused}");
}

#[cfg(feature = "libhdf5")]
#[test]
fn both_back_ends_read_the_same() {
    for name in FIXTURES {
        let bytes = fixture(name);
        assert_eq!(hopr_h5::read(&bytes, &pure()).unwrap().mesh, read(&bytes), "{name}");
        assert!(hopr_h5::read(&bytes[..bytes.len() - 9], &Default::default()).is_err());
    }
}
