//! What a file means must survive: periodicity, samples, tags, partitions and the dialects of others.

use super::{DIALECTS, elements, read, summary, triangles, write};
use gmsh_msh::ReadOptions;
use mesh_core::vector::sub;
use mesh_core::{
    CellKind, Column, Entity, Field, FieldKind, Group, Loaded, Mesh, PeriodicLink, Shape, Table,
};
use std::fs;

const V2: (gmsh_msh::Version, bool) = DIALECTS[0];
const V4: (gmsh_msh::Version, bool) = DIALECTS[2];

fn data(name: &str) -> String {
    fs::read_to_string(format!("{}/tests/data/{name}.msh", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn load(text: &str) -> Loaded {
    gmsh_msh::read(text.as_bytes(), &ReadOptions::default()).unwrap()
}

fn case(name: &str) -> Mesh {
    let loaded = load(&data(name));
    assert_eq!(loaded.warnings, [""; 0], "{name}");
    loaded.mesh
}

/// The file, which must lose nothing.
fn text(mesh: &Mesh, dialect: (gmsh_msh::Version, bool)) -> String {
    let (bytes, losses) = write(mesh, dialect);
    assert_eq!(losses, [""; 0]);
    String::from_utf8(bytes).unwrap()
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}

fn without_layout(mut mesh: Mesh) -> Mesh {
    for table in mesh.take_tables().into_iter().filter(|table| !table.layout_only) {
        mesh.add_table(table).unwrap();
    }
    mesh
}

/// The number of pairs of the last link, which must all be a step of 1 along x.
fn pairs_along_x(mesh: &Mesh) -> usize {
    let pairs = &mesh.periodic_links().last().unwrap().pairs;
    for pair in pairs {
        let [image, source] = pair.map(|node| mesh.points()[node as usize]);
        assert_eq!(sub(image, source).map(|x| (x * 1e6).round()), [1e6, 0.0, 0.0]);
    }
    pairs.len()
}

fn without_last_pairs(mut mesh: Mesh) -> Mesh {
    let mut links = mesh.take_periodic_links();
    links.last_mut().unwrap().pairs.clear();
    links.into_iter().for_each(|link| mesh.add_periodic_link(link).unwrap());
    mesh
}

#[test]
fn every_case_is_the_same_in_its_own_version() {
    let folder = format!("{}/tests/data", env!("CARGO_MANIFEST_DIR"));
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let Ok(mesh) = read(fs::read(&path).unwrap()) else {
            assert!(path.ends_with("dataonly.msh"));
            continue;
        };
        for binary in [false, true] {
            let mut options = gmsh_msh::WriteOptions::default();
            options.binary = Some(binary);
            let mut copy = Vec::new();
            assert!(gmsh_msh::write(&mesh, &mut copy, &options).unwrap().is_empty(), "{path:?}");
            assert_eq!(
                without_layout(read(copy).unwrap()),
                without_layout(mesh.clone()),
                "{path:?}"
            );
        }
    }
}

#[test]
fn pairs_are_derived_from_the_transform() {
    let linear = case("periodic_transfinite");
    assert_eq!(pairs_along_x(&linear), 16);
    let mut quadratic = linear.clone();
    quadratic.change_order(2).unwrap();
    for (mesh, pairs) in [(linear, 16), (quadratic, 49)] {
        let mesh = without_last_pairs(mesh);
        for dialect in DIALECTS {
            assert_eq!(pairs_along_x(&read(write(&mesh, dialect).0).unwrap()), pairs);
        }
    }
}

#[test]
fn pairs_are_derived_without_a_transform_or_without_the_surfaces() {
    let file = data("periodic_transfinite");
    let link = "2 2 1\n16 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n";
    assert_has(&file, link);
    for other in ["2 2 1\n0\n", &link.replace("2 2 1", "2 72 71")] {
        assert_eq!(pairs_along_x(&read(file.replace(link, other)).unwrap()), 16);
    }
    let astray = load(&file.replace(link, &link.replace("16 1 0 0 1", "16 1 0 0 2")));
    assert_eq!(pairs_along_x(&astray.mesh), 0);
    assert_has(&astray.warnings[0], "from surface 1 to 2 lists no pairs");
}

#[test]
fn foreign_links_lie_on_the_entities_of_their_cells() {
    // A square whose four sides are in one group, with one list of pairs for both directions.
    let points = Shape::Quad.corners().iter().map(|corner| corner.map(f64::from)).collect();
    let mut mesh = Mesh::new(3, points).unwrap();
    for side in [[0, 1], [1, 2], [2, 3], [3, 0]] {
        mesh.push_cell(CellKind::linear(Shape::Line), &side, 5).unwrap();
    }
    mesh.push_cell(CellKind::linear(Shape::Quad), &[0, 1, 2, 3], 1).unwrap();
    mesh.add_periodic_link(PeriodicLink::new(vec![[1, 0], [2, 3], [3, 0], [2, 1]])).unwrap();
    let file = text(&mesh, V2);
    assert_has(&file, "1 1 2 5 1 1 2\n2 1 2 5 2 2 3\n3 1 2 5 3 3 4\n4 1 2 5 4 4 1\n");
    assert_has(&file, "$Periodic\n2\n1 2 4\nAffine 1 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1\n2\n2 1\n3 4\n");
    assert_has(&file, "\n1 3 1\nAffine 1 0 0 0 0 1 0 1 0 0 1 0 0 0 0 1\n2\n4 1\n3 2\n");
    assert_has(&text(&mesh, V4), "$Periodic\n2\n1 2 4\n");
}

/// Checks that the samples of the first field are those of x + 10y + 100z.
fn assert_linear(mesh: &Mesh) {
    for (sample, &node) in mesh.cell(0).nodes.iter().enumerate() {
        let [x, y, z] = mesh.points()[node as usize];
        assert_eq!(mesh.fields()[0].values.real(sample), x + 10.0 * y + 100.0 * z);
    }
}

#[test]
fn samples_follow_their_nodes() {
    let row = "\n1 10 0 1 10 100 0.5 5.5 5 50 55 50.5\n";
    assert_linear(&case("end_tet10"));
    assert_has(&text(&case("end_tet10"), V2), row);

    let turned = read(data("end_tet10").replace("1 1 1 0 0 \n", "1 1 1 1 -4 0\n")).unwrap();
    assert_eq!(turned.cell(0).corners(), [0, 2, 1, 3]);
    assert_linear(&turned);
    assert_linear(&read(text(&turned, V2)).unwrap());
    assert_has(&text(&turned, V4), row);
}

#[test]
fn samples_of_another_order_get_a_scheme_that_is_no_data() {
    for shape in &Shape::ALL[1..] {
        let points = shape.corners().iter().map(|corner| corner.map(f64::from)).collect();
        let mut mesh = Mesh::new(3, points).unwrap();
        let corners: Vec<_> = (0..shape.corner_count() as u32).collect();
        mesh.push_cell(CellKind::linear(*shape), &corners, 0).unwrap();
        for kind in [CellKind::incomplete_quadratic(*shape), CellKind::new(*shape, 3).unwrap()] {
            let values: Vec<_> = (0..kind.node_count()).map(|at| at as f64).collect();
            let mut field = Field::new(kind.to_string(), Entity::Cells, 1, values);
            field.samples = kind.node_count();
            mesh.add_field(field).unwrap();
        }
        let file = text(&mesh, V4);
        assert_has(&file, &format!("$InterpolationScheme\n\"Lagrange {shape}3\"\n"));
        assert_eq!(without_layout(read(file).unwrap()), mesh);
    }
}

#[test]
fn a_special_scheme_stays_with_its_view() {
    let mut mesh = case("scheme");
    let file = text(&mesh, V4);
    assert_has(&file, "$InterpolationScheme\n\"INTERPOLATION_SCHEME\"\n1\n3\n2\n3 3\n1 0 0\n");
    assert_has(&file, "$ElementNodeData\n2\n\"modal\"\n\"INTERPOLATION_SCHEME\"\n");
    assert_has(&file, "\n1 3 5 1 2\n");
    assert!(!mesh.turn_over(&[0]).unwrap().is_empty() && mesh.fields().is_empty());
}

#[test]
fn a_view_of_several_shapes_stays_one() {
    let view =
        "$ElementNodeData\n1\n\"jump\"\n0\n3\n0 1 2\n8 3 1 2 3\n9 2 4 5\n$EndElementNodeData\n";
    let mesh = read(elements("8 2 0 1 2 3\n9 1 0 1 2") + view).unwrap();
    assert_has(&text(&mesh, V2), "\n2\n9 2 4 5\n8 3 1 2 3\n$EndElementNodeData");
}

#[test]
fn the_partitions_of_a_view_make_one_field() {
    let mesh = case("view_partitions");
    assert_eq!(mesh.fields(), [Field::new("T", Entity::Nodes, 1, vec![10., 20., 30., 40.])]);
    let sharing = load(&data("view_partitions").replace("2\n2\n3 30", "3\n2\n2 20\n3 30"));
    assert!(sharing.mesh == mesh && sharing.losses.is_empty());
    let same_partition = data("view_partitions").replace("2\n2\n3 30", "2\n1\n3 30");
    assert_eq!(read(same_partition).unwrap().fields().len(), 2);
}

#[test]
fn appended_views_share_their_mesh() {
    let mesh = case("two_views_append");
    let fields = [("a", [0., 1., 10., 100.]), ("b", [1., 2., 11., 101.])];
    assert_eq!(
        mesh.fields(),
        fields.map(|(name, values)| Field::new(name, Entity::Nodes, 1, values.to_vec()))
    );
    assert_eq!((mesh.node_count(), mesh.cell_count()), (4, 1));
    assert!(mesh.tables().iter().all(|table| table.layout_only));
    assert_has(&read(data("dataonly")).unwrap_err(), "holds only views");
}

#[test]
fn small_vectors_and_tensors_come_back() {
    use FieldKind::{Matrix, SymmetricMatrix, Vector};
    let mut mesh = triangles(&[0]);
    for (kind, count) in [(Vector, 2), (Matrix, 4), (SymmetricMatrix, 3), (SymmetricMatrix, 6)] {
        let values: Vec<_> = (1..=count).map(|at| at as f64).collect();
        let mut field = Field::new(format!("of {count}"), Entity::Cells, count, values);
        field.kind = kind;
        mesh.add_field(field).unwrap();
    }
    for dialect in DIALECTS {
        assert_eq!(read(write(&mesh, dialect).0).unwrap().fields(), mesh.fields());
    }
    mesh.add_field(Field::new("six", Entity::Cells, 6, vec![0.0; 6])).unwrap();
    assert_eq!(
        write(&mesh, V4).1,
        ["field \"six\" has 6 components, but Gmsh shows only 1, 3 or 9"]
    );
}

#[test]
fn records_in_different_entities_stay_apart() {
    let mesh = case("same_nodes_other_entity");
    insta::assert_snapshot!(summary(&mesh), @r#"
    3 nodes, measure 7.605551; 3 line1
      group "" (1, 5): [0, 1]
      group "" (1, 6): [2]
    "#);
    assert_eq!(text(&mesh, V2), data("same_nodes_other_entity"));
}

#[test]
fn repeats_keep_their_tags_and_rows() {
    let records = elements("1 1 2 5 1 1 2\n2 1 2 6 1 1 2\n3 1 2 5 1 2 3\n4 1 2 6 1 2 3");
    for rows in ["2\n1 7\n3 8", "2\n2 7\n4 8", "4\n1 7\n2 7\n3 8\n4 8"] {
        let file =
            format!("{records}$ElementData\n1\n\"q\"\n1\n0.0\n3\n0\n1\n{rows}\n$EndElementData\n");
        let loaded = load(&file);
        assert!(loaded.mesh.cell_count() == 2 && loaded.losses.is_empty());
        assert_eq!(text(&loaded.mesh, V2), file);
    }
}

#[test]
fn a_negative_physical_tag_turns_the_cells() {
    let mesh = case("negative_physical");
    assert_eq!(mesh.cell(0).nodes, [0, 2, 1]);
    assert_has(&text(&mesh, V2), "\n1 2 2 7 1 1 3 2\n");
    assert_has(&text(&mesh, V4), " 1 -7 3 1 2 3\n");
    assert_has(&text(&mesh, V4), "\n2 1 2 1\n1 1 2 3\n");

    let file = elements("1 2 2 -7 1 1 2 3");
    assert_eq!(read(&file).unwrap().cell(0).nodes, [0, 2, 1]);
    assert_eq!(text(&read(&file).unwrap(), V2), file);
}

#[test]
fn tags_of_zero_stay() {
    assert_has(&text(&case("entity_tag_zero"), V4), "$Entities\n0 0 1 0\n0 0 0 0 2 3 0 1 7 0\n");
    assert_has(&text(&case("physical_tag_zero"), V4), "\n1 0 0 0 2 3 0 1 0 0\n");
    assert_has(&write(&case("physical_tag_zero"), V2).1[0], "in place of 0");
}

#[test]
fn partition_tags_stay() {
    let mut mesh = case("partition_tags");
    assert_eq!(text(&mesh, V2), data("partition_tags"));
    assert_has(&write(&mesh, V4).1[0], "partition tags are dropped");
    mesh.reorder_cells(&[1, 0]).unwrap();
    assert_has(&text(&mesh, V2), "\n1 2 4 7 1 1 2 2 4 3\n");

    let old = read(elements("1 2 3 7 1 4 1 2 3").replace("2.2 0 8", "2 0 8")).unwrap();
    assert_has(&text(&old, V2), "\n1 2 4 7 1 1 4 1 2 3\n");
}

#[test]
fn ghosts_are_told_apart() {
    let mesh = case("ghost_1");
    assert_eq!(gmsh_msh::ghost_cells(&mesh), Vec::from_iter(12..24));
    assert_eq!(mesh.groups()[0].members, Vec::from_iter(0..12));
    let file = text(&mesh, V4);
    assert_has(&file, "$PhysicalNames\n1\n");
    assert_has(&file, "$PartitionedEntities\n2\n2\n10 1\n11 2\n14 18 16 7\n");
    assert_has(&file, "$GhostElements\n12\n1 2 1 1\n3 2 1 1\n");
    assert_has(&write(&mesh, V2).1[0], "the partitioning is dropped");
}

#[test]
fn unlabelled_cells_get_a_group_that_is_not_read_back() {
    let mesh = triangles(&[5, 0]);
    assert_has(&text(&mesh, V2), "2 6 \"meshwright:ungrouped\"");
    assert_has(&text(&mesh, V2), "\n2 2 2 6 2 2 3 4\n");
    for dialect in [V2, V4] {
        let file = text(&mesh, dialect);
        let copy = read(&file).unwrap();
        assert_eq!(copy.groups().iter().map(|group| group.tag).collect::<Vec<_>>(), [Some(5)]);
        assert_eq!(text(&copy, dialect), file);
    }
    assert!(!text(&triangles(&[0, 0]), V4).contains("ungrouped"));
}

#[test]
fn interleaved_cells_share_a_block_and_keep_their_order() {
    let mut mesh = triangles(&[1, 2, 1]);
    mesh.add_field(Field::new("q", Entity::Cells, 1, vec![10., 20., 30.])).unwrap();
    let file = text(&mesh, V4);
    assert_has(&file, "$Elements\n2 3 1 3\n2 1 2 2\n1 1 2 3\n3 3 4 5\n2 2 2 1\n2 2 3 4\n");
    assert_has(&file, "\n1 10\n3 30\n2 20\n");
    let copy = read(&file).unwrap();
    assert_eq!(
        (copy.blocks()[0].nodes(), copy.fields()),
        (mesh.blocks()[0].nodes(), mesh.fields())
    );
    assert_eq!((copy.cell_ids(), &copy.groups()[0].members[..]), (None, &[0, 2][..]));
}

#[test]
fn other_formats_tables_travel() {
    let mut mesh = triangles(&[0]);
    let names = vec![String::new(), "$EndMeshwrightTable\n\"100%\" é".repeat(20)];
    let columns = vec![
        Column::new("a name", 2, names),
        Column::new("", 1, vec![-0.0, f32::from_bits(0x7FC0_0123)]),
        Column::new("codes", 1, vec![u64::MAX]),
        Column::new("none", 4, Vec::<i8>::new()),
    ];
    mesh.add_table(Table::new("other/Codes", columns)).unwrap();
    mesh.add_strings("title", None, 1, vec!["plate".into()]).unwrap();
    for dialect in DIALECTS {
        let (bytes, losses) = write(&mesh, dialect);
        assert_eq!((without_layout(read(bytes).unwrap()), losses), (mesh.clone(), Vec::new()));
    }
    mesh.add_strings("kind", Some(Entity::Cells), 1, vec!["steel".into()]).unwrap();
    assert_eq!(write(&mesh, V4).1, ["string array \"kind\" is dropped"]);
}

#[test]
fn older_versions_are_read() {
    let group = |name: &str| {
        let mut group = Group::new(name, Entity::Cells, vec![0]);
        (group.dimension, group.tag) = (Some(2), Some(7));
        [group]
    };
    for (name, group_name) in [("version_4_0", ""), ("names_without_dimension", "plate")] {
        let mesh = case(name);
        assert_eq!(
            (mesh.node_count(), mesh.measure(), mesh.groups()),
            (3, 3.0, &group(group_name)[..])
        );
    }
    let glued = data("names_without_dimension").replace("7 \"plate", "  7\"plate");
    assert_eq!(read(glued).unwrap().groups(), group("plate"));
}

#[test]
fn words_after_a_name_are_kept() {
    let line = "\n2 7 \"plate\" lower_dimensional_block\n";
    let mesh = read(data("names_without_dimension").replace("\n7 \"plate\"\n", line)).unwrap();
    assert_eq!(mesh.groups()[0].name, "plate");
    assert_has(&text(&mesh, V2), line);
}

#[test]
fn a_wrong_total_is_a_warning() {
    let loaded = load(&data("gmsh_wrong_count"));
    assert_eq!(loaded.warnings, ["line 10: the count announces 8 nodes, but the blocks hold 4"]);
    assert!(loaded.mesh.node_count() == 4 && loaded.losses.is_empty());
}
