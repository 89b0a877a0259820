//! From nodes, cells and groups to HOPR.

use crate::common::*;
use hopr_h5::{BoundaryCondition, SideRole, Solver, WriteOptions};
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, PeriodicLink, Shape};

/// A fixture as another format would give it.
fn foreign(name: &str, keep_links: bool) -> Mesh {
    let mut mesh = read(&fixture(name));
    mesh.take_tables();
    if !keep_links {
        mesh.take_periodic_links();
    }
    mesh
}

fn periodic(from: &str, to: &str) -> WriteOptions {
    let mut options = WriteOptions::default();
    options.periodic.push([from.into(), to.into()]);
    options
}

fn coded(name: &str, code: [i32; 4]) -> WriteOptions {
    let mut options = WriteOptions::default();
    options.conditions.push(BoundaryCondition::new(name, code));
    options
}

/// Boxes from their lowest and highest corners, each with nodes of its own.
fn boxes(bounds: &[[[f64; 3]; 2]]) -> Mesh {
    let corners = Shape::Hex.corners();
    let points = bounds
        .iter()
        .flat_map(|b| corners.iter().map(|c| [0, 1, 2].map(|a| b[usize::from(c[a])][a])));
    let mut mesh = Mesh::new(3, points.collect()).unwrap();
    let (nodes, labels) =
        ((0..8 * bounds.len() as u32).collect(), Labels::uniform(0, bounds.len()));
    mesh.add_cells(CellKind::linear(Shape::Hex), nodes, labels).unwrap();
    mesh
}

#[test]
fn the_example_of_the_specification() {
    let (bytes, built) =
        (fixture("example"), write_sound(&foreign("example", false), &Default::default()));
    assert_eq!(connections(&built), connections(&bytes));
    let whole = whole(&built);
    let code = |element| whole.element(element).unwrap().code;
    let mut joins: Vec<_> = (whole.sides())
        .filter_map(|s| {
            Some((
                code(s.element),
                s.local + 1,
                code(s.neighbour()?),
                s.neighbour_side()? + 1,
                s.flip(),
            ))
        })
        .filter(|join| join.0 < join.2)
        .collect();
    joins.sort_unstable();
    assert_eq!(
        joins,
        [(104, 1, 116, 5, 1), (104, 2, 115, 4, 2), (115, 1, 118, 6, 1), (116, 1, 118, 4, 2)]
    );
    assert!(whole.sides().all(|side| [3, 14].contains(&side.columns[0])));
    let (ours, theirs) = (contents(&built), contents(&bytes));
    assert!(theirs.keys().filter(|key| key.starts_with('@')).all(|key| ours[key] == theirs[key]));
    let counter = integers(&built, "ElemCounter");
    assert_eq!(
        counter,
        [104, 1, 204, 0, 105, 0, 115, 1, 205, 0, 106, 0, 116, 1, 206, 0, 108, 0, 118, 1, 208, 0]
    );
}

#[test]
fn links_or_options_find_the_same_joins() {
    for name in ["box", "mortars"] {
        let expected = connections(&fixture(name));
        let linked = write_sound(&foreign(name, true), &WriteOptions::default());
        let named = write_sound(&foreign(name, false), &periodic("left", "right"));
        assert_eq!(connections(&linked), expected, "{name}");
        assert_eq!(contents(&named), contents(&linked), "{name}");
        assert_eq!(reals(&named, "VV"), [if name == "box" { 2.0 } else { 5.0 }, 0.0, 0.0]);
    }
}

#[test]
fn mortar_parts_lie_where_their_type_says() {
    let built = write_sound(&foreign("mortars", true), &WriteOptions::default());
    let whole = whole(&built);
    let mut parts = Vec::new();
    for side in whole.sides() {
        if let SideRole::SmallMaster(mortar, _) = side.role {
            // Whether the small element starts at the middle of the big one, in y and in z.
            let [big, small] =
                [side.element, side.neighbour().unwrap()].map(|e| whole.element(e).unwrap());
            let upper =
                [1, 2].map(|a| u8::from(small.coordinates[0][a] - big.coordinates[0][a] > 0.3));
            parts.push((big.zone, side.local + 1, mortar as u8, upper, side.columns[0]));
        }
    }
    parts.sort_by_key(|part| (part.0, part.1));
    parts.retain(|part| part.0 != 3);
    // Side 3 runs along y and then z; side 5 along z and then y.
    #[rustfmt::skip]
    let expected = [
        (1, 3, 1, [0, 0]), (1, 3, 1, [1, 0]), (1, 3, 1, [0, 1]), (1, 3, 1, [1, 1]),
        (1, 5, 3, [0, 0]), (1, 5, 3, [0, 1]),
        (4, 3, 2, [0, 0]), (4, 3, 2, [0, 1]),
        (4, 5, 2, [0, 0]), (4, 5, 2, [1, 0]),
    ];
    assert_eq!(parts, expected.map(|(zone, side, mortar, upper)| (zone, side, mortar, upper, 204)));
}

#[test]
fn the_numbering_of_the_input_changes_nothing() {
    for name in ["box", "mortars", "mixed_ngeo3"] {
        let (mesh, options) = (foreign(name, true), WriteOptions::default());
        assert!(write_sound(&mesh, &options) == write_sound(&shuffled(mesh), &options), "{name}");
    }
}

#[test]
fn consecutive_elements_of_a_cube_share_a_side() {
    let corner = |n: u32, step| [n % 8, n / 8 % 8, n / 64].map(|x| f64::from(x + step));
    let mesh = boxes(&Vec::from_iter((0..512).map(|n| [corner(n, 0), corner(n, 1)])));
    let (bytes, warnings) = write(&mesh, &WriteOptions::default()).unwrap();
    insta::assert_snapshot!(warnings.join("\n"));
    let whole = whole(&bytes);
    assert_eq!(whole.check().unwrap(), []);
    for element in whole.elements().skip(1) {
        assert!(element.sides().any(|side| side.neighbour() == Some(element.index - 1)));
        assert_eq!((element.code, element.zone), (108, 1));
    }
}

#[test]
fn only_a_cut_in_the_middle_is_a_mortar() {
    for (cut, mortars) in [(0.5, 1), (0.4, 0)] {
        let mesh = boxes(&[
            [[0.; 3], [1.; 3]],
            [[1., 0., 0.], [2., cut, 1.]],
            [[1., cut, 0.], [2., 1., 1.]],
        ]);
        let whole = whole(&write(&mesh, &WriteOptions::default()).unwrap().0);
        assert_eq!(
            whole.sides().filter(|side| matches!(side.role, SideRole::Big(_))).count(),
            mortars
        );
        assert_eq!(whole.check().unwrap(), []);
    }
}

#[test]
fn an_inner_face_is_joined_unless_it_is_made_a_wall() {
    let mesh = foreign("box", true);
    let screen = |options: &WriteOptions| {
        let whole = whole(&write_sound(&mesh, options));
        let sides = Vec::from_iter(whole.sides().filter(|side| side.condition() == Some(5)));
        (
            whole.conditions()[5].code[0],
            sides.len(),
            sides.iter().filter_map(|s| s.neighbour()).count(),
        )
    };
    let mut options = WriteOptions::default();
    assert_eq!(screen(&options), (100, 8, 8));
    options.solver = Some(Solver::Flexi);
    assert_eq!(screen(&options), (0, 8, 8));
    assert_eq!(screen(&coded("screen", [4, 0, 0, 0])), (4, 8, 0));
}

#[test]
fn a_code_overrides_a_link() {
    let conditions = conditions(&write_sound(&foreign("box", true), &coded("left", [3, 0, 1, 0])));
    assert_eq!(conditions[3..5], ["left=[3, 0, 1, 0]", "right=[2, 0, 0, 0]"]);
}

#[test]
fn labels_stand_in_for_groups() {
    let mut mesh = foreign("box", false);
    mesh.take_groups();
    let bytes = write_sound(&mesh, &periodic("4", "BC_5"));
    assert_eq!(
        conditions(&bytes)[3..6],
        ["BC_4=[1, 0, 0, 1]", "BC_5=[1, 0, 0, -1]", "BC_6=[100, 0, 0, 0]"]
    );
}

#[test]
fn the_highest_order_is_the_degree() {
    let mut mesh = foreign("example", false);
    let (base, mut points) = (mesh.node_count() as u32, mesh.points().to_vec());
    let kind = CellKind::incomplete_quadratic(Shape::Hex);
    points.extend(kind.reference_nodes().iter().map(|p| [p[0] + 5.0, p[1], p[2]]));
    let old = std::mem::replace(&mut mesh, Mesh::new(3, points).unwrap());
    old.cells().for_each(|cell| mesh.push_cell(cell.kind, cell.nodes, cell.label).unwrap());
    mesh.push_cell(kind, &Vec::from_iter(base..base + 20), 1).unwrap();
    let whole = whole(&write(&mesh, &WriteOptions::default()).unwrap().0);
    let mut codes = Vec::from_iter(whole.elements().map(|element| element.code));
    codes.sort_unstable();
    assert_eq!((whole.degree(), codes), (2, vec![204, 205, 206, 208, 208]));
    assert_eq!(whole.check().unwrap(), []);
}

#[test]
fn warnings_and_errors_say_where() {
    let mut lines = Vec::new();
    let mut record = |what: &str, mesh: &Mesh, options: &WriteOptions| {
        lines.push(format!("{what}:"));
        match write(mesh, options) {
            Ok((bytes, warnings)) => {
                assert!(whole(&bytes).check().unwrap().iter().all(|finding| !finding.is_fault));
                lines.extend(warnings.iter().map(|warning| format!("  warning: {warning}")));
                lines.push(format!("  {}", conditions(&bytes).join(" ")));
            }
            Err(error) => lines.push(format!("  error: {error}")),
        }
    };
    let (plain, usual) = (foreign("box", false), WriteOptions::default());
    record("unknown name", &plain, &coded("inlet", [2, 0, 0, 0]));
    record("half a pair", &plain, &coded("left", [1, 0, 0, 1]));
    record("no index", &plain, &coded("left", [1, 0, 0, 0]));
    record("inner type on the border", &plain, &coded("top", [100, 0, 0, 0]));
    record("with itself", &plain, &periodic("left", "left"));

    let moved = |mesh: &Mesh, from: [f64; 3], to| {
        let mut mesh = mesh.clone();
        mesh.set_points(mesh.points().iter().map(|&p| if p == from { to } else { p }).collect())
            .unwrap();
        mesh
    };
    record("unmatched", &moved(&plain, [2., 1., 1.], [2., 1.01, 1.]), &periodic("left", "right"));
    record("tangled", &moved(&plain, [2., 1., 1.], [1.2, 0.6, 0.6]), &usual);
    record("inside out", &boxes(&[[[1., 0., 0.], [0., 1., 1.]]]), &usual);
    record("twice", &boxes(&[[[0.; 3], [1.; 3]]; 2]), &usual);
    record(
        "leaky mortar",
        &moved(&foreign("octree", false), [1., 0.5, 0.5], [1.02, 0.5, 0.5]),
        &usual,
    );
    record("no solids", &Mesh::new(3, Vec::new()).unwrap(), &usual);

    let mut flexi = WriteOptions::default();
    flexi.solver = Some(Solver::Flexi);
    record("not for FLEXI", &foreign("example", false), &flexi);
    record(
        "distorted for FLEXI",
        &moved(&boxes(&[[[0.; 3], [1.; 3]]]), [1.; 3], [0.667; 3]),
        &flexi,
    );

    let mut mesh = foreign("box", true);
    let groups = mesh.take_groups();
    record("labels with links", &mesh, &usual);
    let all = groups.iter().flat_map(|group| group.members.clone()).collect();
    let named = [("all", all), ("lid \0 ", groups[6].members.clone()), ("core", vec![0, 1])];
    for (name, members) in named {
        mesh.add_group(Group::new(name, Entity::Cells, members)).unwrap();
    }
    mesh.add_group(Group::new("probe", Entity::Nodes, vec![0])).unwrap();
    mesh.add_periodic_link(PeriodicLink::new(vec![[0, 1], [1, 2]])).unwrap();
    record("untidy groups", &mesh, &usual);
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn long_names_are_cut_between_letters() {
    let mut mesh = foreign("example", false);
    for mut group in mesh.take_groups() {
        group.name = format!("{}{}", &group.name[..2], "é".repeat(200));
        mesh.add_group(group).unwrap();
    }
    let (bytes, warnings) = write(&mesh, &WriteOptions::default()).unwrap();
    assert_eq!(read(&bytes).groups()[0].name, format!("In{}", "é".repeat(126)));
    assert_eq!(warnings.len(), 4);
}

fn translation(shift: [f64; 3]) -> PeriodicLink {
    let [x, y, z] = shift;
    let mut link = PeriodicLink::new(Vec::new());
    link.transform = Some([1., 0., 0., x, 0., 1., 0., y, 0., 0., 1., z, 0., 0., 0., 1.]);
    link
}

fn linked(mut mesh: Mesh, link: PeriodicLink) -> Mesh {
    mesh.add_periodic_link(link).unwrap();
    mesh
}

#[test]
fn a_link_with_only_a_transform_is_resolved() {
    for (name, length) in [("box", 2.0), ("box", -2.0), ("mortars", 5.0)] {
        let mesh = linked(foreign(name, false), translation([length, 0., 0.]));
        let bytes = write_sound(&mesh, &WriteOptions::default());
        assert_eq!(connections(&bytes), connections(&fixture(name)), "{name}");
    }
}

#[test]
fn a_link_that_joins_nothing_is_never_passed_over() {
    let outcome = |mesh: &Mesh, options: &WriteOptions| match write(mesh, options) {
        Ok((_, warnings)) => format!("warnings: {}", warnings.join("; ")),
        Err(error) => format!("error: {error}"),
    };
    let mut rim = read(&fixture("box")).periodic_links()[0].pairs.clone();
    let mut mesh = foreign("box", false);
    rim.retain(|pair| mesh.points()[pair[0] as usize] != [2., 0.5, 0.5]);
    let mut quarter_turn = translation([0.; 3]);
    quarter_turn.transform =
        Some([0., -1., 0., 0., 1., 0., 0., 0., 0., 0., 1., 0., 0., 0., 0., 1.]);
    let links = [
        translation([7., 0., 0.]),
        quarter_turn,
        PeriodicLink::new(Vec::new()),
        PeriodicLink::new(rim),
    ];
    let usual = WriteOptions::default();
    let mut lines = Vec::from(links.map(|link| outcome(&linked(mesh.clone(), link), &usual)));

    // The right end is cut into triangles, which the left end's quadrilateral cannot join.
    let mut points = boxes(&[[[0.; 3], [1.; 3]]]).points().to_vec();
    points.extend([[2., 0., 0.], [2., 1., 0.], [2., 1., 1.], [2., 0., 1.]]);
    mesh = Mesh::new(3, points).unwrap();
    mesh.push_cell(CellKind::linear(Shape::Hex), &[0, 1, 2, 3, 4, 5, 6, 7], 0).unwrap();
    for prism in [[1, 2, 6, 8, 9, 10], [1, 6, 5, 8, 10, 11]] {
        mesh.push_cell(CellKind::linear(Shape::Prism), &prism, 0).unwrap();
    }
    let mesh = linked(mesh, PeriodicLink::new(vec![[8, 0], [9, 3], [10, 7], [11, 4]]));
    lines.push(outcome(&mesh, &usual));
    lines.push(outcome(&mesh, &coded("default", [2, 0, 0, 0])));
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn the_elements_of_one_layer_stand_along_z() {
    // Six cubes in a row, each with another side at the bottom.
    let turns: [fn([f64; 3]) -> [f64; 3]; 6] = [
        |[x, y, z]| [x, y, z],
        |[x, y, z]| [y, z, x],
        |[x, y, z]| [z, x, y],
        |[x, y, z]| [y, x, 1. - z],
        |[x, y, z]| [z, y, 1. - x],
        |[x, y, z]| [x, z, 1. - y],
    ];
    for order in [1, 3] {
        let kind = CellKind::new(Shape::Hex, order).unwrap();
        let cube = |(turn, place): (fn(_) -> [f64; 3], u8)| {
            kind.reference_nodes()
                .into_iter()
                .map(turn)
                .map(move |[x, y, z]| [x + f64::from(place), y, z])
        };
        let mut mesh = Mesh::new(3, turns.into_iter().zip(0..).flat_map(cube).collect()).unwrap();
        mesh.add_cells(kind, (0..mesh.node_count() as u32).collect(), Labels::uniform(0, 6))
            .unwrap();
        let whole = whole(&write(&mesh, &WriteOptions::default()).unwrap().0);
        assert_eq!(whole.check().unwrap(), []);
        assert_eq!(whole.sides().filter(|side| side.neighbour().is_some()).count(), 10);
        for element in whole.elements() {
            for (row, point) in element.coordinates.iter().enumerate() {
                let height = (row / (order + 1).pow(2)) as f64 / order as f64;
                assert!((point[2] - height).abs() < 1e-12, "{point:?} in row {row}");
            }
        }
        let turned = whole.to_mesh().unwrap();
        assert!(turned.cells().all(|cell| turned.geometry().measure(cell) > 0.99));
    }
}

#[test]
fn what_describes_a_lost_dataset_goes_with_it() {
    for (name, expected) in
        [("fem", "dataset \"nElems_IJK\""), ("octree", "attribute \"isMortarMesh\"")]
    {
        let mut mesh = read(&fixture(name));
        for table in
            mesh.take_tables().into_iter().filter(|t| t.is_self_contained() && !t.layout_only)
        {
            mesh.add_table(table).unwrap();
        }
        let (bytes, warnings) = write(&mesh, &WriteOptions::default()).unwrap();
        assert_eq!(warnings, [format!("{expected} is dropped")]);
        assert_eq!(whole(&bytes).check().unwrap(), []);
        assert_eq!(conditions(&bytes), conditions(&fixture(name)));
    }
}
