//! Each part of the model, written in each format, comes back or is reported as that kind of loss.

use meshwright::mesh_core::{
    Basis, CellKind, Column, Entity, Feature, Field, FieldKind, Group, LossKind, PeriodicLink,
    Shape, Table,
};
use meshwright::{Format, Mesh, WriteOptions};

const TET: CellKind = CellKind::linear(Shape::Tet);

/// Two tetrahedra that share no node, the second being the first moved along x.
fn plain() -> Mesh {
    let first = Shape::Tet.corners().iter().map(|corner| corner.map(f64::from));
    let points = first.clone().chain(first.map(|[x, y, z]| [x + 2., y, z])).collect();
    let mut mesh = Mesh::new(3, points).unwrap();
    mesh.add_cells(TET, (0..8).collect(), vec![0, 0].into()).unwrap();
    mesh
}

struct Part {
    name: &'static str,
    /// What a loss of it is reported under.
    features: &'static [Feature],
    add: fn(&mut Mesh),
    is_back: fn(original: &Mesh, read: &Mesh) -> bool,
}

fn add_field(mesh: &mut Mesh, entity: Entity, width: usize, change: fn(&mut Field)) {
    let values: Vec<f64> = (0..mesh.count(entity) * width).map(|at| at as f64 + 0.5).collect();
    let mut field = Field::new("u", entity, width, values);
    change(&mut field);
    mesh.add_field(field).unwrap();
}

/// Whether a field with the same name and values agrees in `aspect`.
fn field_keeps<T: PartialEq>(original: &Mesh, read: &Mesh, aspect: fn(&Field) -> T) -> bool {
    let own = &original.fields()[0];
    let is_same = |field: &Field| field.to_f64() == own.to_f64() && aspect(field) == aspect(own);
    read.field(&own.name).is_some_and(is_same)
}

fn group_is_back(original: &Mesh, read: &Mesh) -> bool {
    let own = &original.groups()[0];
    read.group(&own.name)
        .is_some_and(|group| group.entity == own.entity && group.members.len() == own.members.len())
}

/// Bends the first cell by moving a node inside an edge.
fn bend(mesh: &mut Mesh) {
    mesh.change_order(2).unwrap();
    let mut points = mesh.points().to_vec();
    points[mesh.cell(0).nodes[4] as usize][2] -= 0.05;
    mesh.set_points(points).unwrap();
}

fn has_same_measure(original: &Mesh, read: &Mesh) -> bool {
    (original.measure() - read.measure()).abs() < 1e-12
}

fn table_is_back(original: &Mesh, read: &Mesh) -> bool {
    read.table("other/Word") == original.table("other/Word")
}

const PARTS: &[Part] = &[
    Part {
        name: "unused nodes",
        features: &[Feature::Nodes],
        add: |mesh| {
            *mesh = Mesh::new(3, [mesh.points(), &[[9.; 3]]].concat()).unwrap();
            mesh.add_cells(TET, (0..8).collect(), vec![0, 0].into()).unwrap();
        },
        is_back: |_, read| read.points().contains(&[9.; 3]),
    },
    Part {
        name: "lines",
        features: &[Feature::Cells],
        add: |mesh| mesh.push_cell(CellKind::linear(Shape::Line), &[0, 4], 3).unwrap(),
        is_back: |_, read| read.count_of_shape(Shape::Line) == 1,
    },
    Part {
        name: "curved cells",
        features: &[Feature::Cells],
        add: bend,
        is_back: has_same_measure,
    },
    Part {
        name: "control points",
        features: &[Feature::BezierBasis, Feature::Cells],
        add: |mesh| {
            bend(mesh);
            mesh.set_basis(Basis::Bezier);
        },
        is_back: has_same_measure,
    },
    Part {
        name: "weights",
        features: &[Feature::Weights, Feature::Cells],
        add: |mesh| {
            bend(mesh);
            mesh.set_basis(Basis::Bezier);
            let mut weights = vec![1.; mesh.node_count()];
            weights[mesh.cell(0).nodes[4] as usize] = 0.8;
            mesh.set_weights(Some(weights)).unwrap();
        },
        is_back: |original, read| read.weights().is_some() && has_same_measure(original, read),
    },
    Part {
        name: "node labels",
        features: &[Feature::NodeLabels],
        add: |mesh| mesh.set_node_labels((1..=8).collect()).unwrap(),
        is_back: |original, read| read.node_labels() == original.node_labels(),
    },
    Part {
        name: "cell labels",
        features: &[Feature::CellLabels],
        add: |mesh| mesh.set_cell_labels(TET, vec![4, 7].into()).unwrap(),
        is_back: |_, read| {
            let names_seven = |group: &Group| group.tag == Some(7) || group.name.ends_with('7');
            read.cells().any(|cell| cell.label == 7) || read.groups().iter().any(names_seven)
        },
    },
    Part {
        name: "node ids",
        features: &[Feature::NodeIds],
        add: |mesh| mesh.set_node_ids(Some((1..=8).map(|id| 10 * id).collect())).unwrap(),
        is_back: |original, read| read.node_ids() == original.node_ids(),
    },
    Part {
        name: "cell ids",
        features: &[Feature::CellIds],
        add: |mesh| mesh.set_cell_ids(Some(vec![30, 20])).unwrap(),
        is_back: |original, read| read.cell_ids() == original.cell_ids(),
    },
    Part {
        name: "interleaved kinds",
        features: &[Feature::CellOrder, Feature::Cells],
        add: |mesh| {
            let pyramid =
                Shape::Pyr.corners().iter().map(|corner| corner.map(|x| f64::from(x) + 5.));
            *mesh = Mesh::new(3, mesh.points().iter().copied().chain(pyramid).collect()).unwrap();
            mesh.add_cells(TET, (0..8).collect(), vec![0, 0].into()).unwrap();
            mesh.push_cell(CellKind::linear(Shape::Pyr), &[8, 9, 10, 11, 12], 0).unwrap();
            mesh.reorder_cells(&[0, 2, 1]).unwrap();
        },
        is_back: |_, read| read.cell(1).kind.shape() == Shape::Pyr,
    },
    Part {
        name: "a group of cells",
        features: &[Feature::Groups],
        add: |mesh| mesh.add_group(Group::new("steel", Entity::Cells, vec![1])).unwrap(),
        is_back: group_is_back,
    },
    Part {
        name: "a group of nodes",
        features: &[Feature::Groups],
        add: |mesh| mesh.add_group(Group::new("fixed", Entity::Nodes, vec![1, 2])).unwrap(),
        is_back: group_is_back,
    },
    Part {
        name: "an empty group",
        features: &[Feature::Groups],
        add: |mesh| mesh.add_group(Group::new("void", Entity::Cells, vec![])).unwrap(),
        is_back: group_is_back,
    },
    Part {
        name: "a field on nodes",
        features: &[Feature::Fields],
        add: |mesh| add_field(mesh, Entity::Nodes, 1, |_| {}),
        is_back: |original, read| field_keeps(original, read, |field| field.entity),
    },
    Part {
        name: "a field on cells",
        features: &[Feature::Fields],
        add: |mesh| add_field(mesh, Entity::Cells, 2, |_| {}),
        is_back: |original, read| field_keeps(original, read, Field::width),
    },
    Part {
        name: "a symmetric matrix",
        features: &[Feature::Fields],
        add: |mesh| add_field(mesh, Entity::Nodes, 6, |f| f.kind = FieldKind::SymmetricMatrix),
        is_back: |original, read| field_keeps(original, read, |field| field.kind),
    },
    Part {
        name: "a time and a step",
        features: &[Feature::Fields],
        add: |mesh| add_field(mesh, Entity::Nodes, 1, |f| (f.time, f.step) = (Some(0.25), Some(3))),
        is_back: |original, read| field_keeps(original, read, |field| (field.time, field.step)),
    },
    Part {
        name: "a field on some nodes",
        features: &[Feature::Fields],
        add: |mesh| {
            let mut field = Field::new("u", Entity::Nodes, 1, vec![1.5, 2.5]);
            field.subset = Some(vec![2, 5]);
            mesh.add_field(field).unwrap();
        },
        is_back: |original, read| field_keeps(original, read, |field| field.subset.clone()),
    },
    Part {
        name: "samples on corners",
        features: &[Feature::Fields],
        add: |mesh| add_field(mesh, Entity::Cells, 4, |f| (f.components, f.samples) = (1, 4)),
        is_back: |original, read| field_keeps(original, read, |field| field.samples),
    },
    Part {
        name: "strings",
        features: &[Feature::Strings],
        add: |mesh| {
            mesh.add_strings("part", Some(Entity::Cells), 1, vec!["a".into(), "b c".into()])
                .unwrap()
        },
        is_back: |original, read| read.strings().eq(original.strings()),
    },
    Part {
        name: "a periodic link",
        features: &[Feature::PeriodicLinks],
        add: |mesh| mesh.add_periodic_link(PeriodicLink::new(vec![[4, 1]])).unwrap(),
        is_back: |_, read| read.periodic_links().iter().any(|link| link.pairs == [[4, 1]]),
    },
    Part {
        name: "comments",
        features: &[Feature::Comments],
        add: |mesh| mesh.set_comments(vec!["Made for a test".into()]),
        is_back: |original, read| read.comments() == original.comments(),
    },
    Part {
        name: "a table by itself",
        features: &[Feature::Tables],
        add: |mesh| {
            mesh.add_table(Table::new("other/Word", vec![Column::new("n", 1, vec![5, 6])])).unwrap()
        },
        is_back: table_is_back,
    },
    Part {
        name: "a table of node numbers",
        features: &[Feature::Tables],
        add: |mesh| {
            let column = Column::new("n", 1, vec![5, 6]).indexing(Entity::Nodes, 1);
            mesh.add_table(Table::new("other/Word", vec![column])).unwrap();
        },
        is_back: table_is_back,
    },
];

#[test]
fn each_part_comes_back_or_is_reported() {
    let folder = tempfile::tempdir().unwrap();
    let mut forgotten = Vec::new();
    // A solution file holds no mesh.
    for format in Format::all().filter(|format| !format.name().starts_with("sol")) {
        for (number, part) in PARTS.iter().enumerate() {
            let mut mesh = plain();
            (part.add)(&mut mesh);
            let name = format!("{}{number}.{}", format.name(), format.extensions()[0]);
            let path = folder.path().join(name);
            let losses = match meshwright::write_path(&mesh, &path, &WriteOptions::default()) {
                Ok(losses) => losses,
                // A format may refuse a mesh that it would make wrong.
                Err(_) if ["interleaved kinds", "a periodic link"].contains(&part.name) => continue,
                Err(error) => panic!("{}: {error}", part.name),
            };
            // A solver has no use for these, so its format tells of them in a note.
            let is_noted = format.name() == "hopr"
                && losses.notes().any(|note| match part.name {
                    "interleaved kinds" => note.contains("sorted"),
                    "a group of cells" => note.contains("\"steel\" is zone"),
                    _ => false,
                });
            let is_reported = losses.entries().iter().any(|loss| match loss.kind() {
                LossKind::Dropped(feature) | LossKind::Changed(feature) => {
                    part.features.contains(&feature)
                }
                _ => false,
            });
            if !is_reported
                && !is_noted
                && !(part.is_back)(&mesh, &meshwright::open(&path).unwrap().mesh)
            {
                forgotten.push(format!("{} in {}: {losses:?}", part.name, format.name()));
            }
        }
    }
    assert!(forgotten.is_empty(), "{}", forgotten.join("\n"));
}

#[test]
fn the_plain_mesh_has_none_of_the_parts() {
    for part in PARTS {
        let mut mesh = plain();
        (part.add)(&mut mesh);
        assert!((part.is_back)(&mesh, &mesh), "{}", part.name);
        assert!(!(part.is_back)(&mesh, &plain()), "{}", part.name);
    }
}
