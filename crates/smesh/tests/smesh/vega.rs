use crate::{TET, fixture, fixtures, load, read, report, summary, write};
use mesh_core::{Entity, Group};
use smesh::vega::{self, Binding, Material};

#[test]
fn fixtures_are_read_and_come_back() {
    let mut text = String::new();
    for path in fixtures("veg", "veg") {
        let mesh = load(&path);
        let (written, losses) = write(&mesh, true);
        assert!(vega::recognise(written.as_bytes()));
        assert_eq!((read(&written), losses), (mesh.clone(), vec![]));
        text += &(summary(&path, &mesh) + &written + "\n");
    }
    assert!(!vega::recognise(TET.as_bytes()));
    insta::assert_snapshot!(text);
}

#[test]
fn materials_have_types_and_are_a_loss_in_smesh() {
    let mesh = load(&fixture("veg/sets.veg"));
    assert_eq!(
        vega::materials(&mesh)[1],
        Material::new("rubber", "MOONEYRIVLIN", 1100., vec![2.5e5, 1e5, 1e6])
    );
    assert_eq!(
        vega::bindings(&mesh),
        [Binding::new("allElements", "steel"), Binding::new("skin", "rubber")]
    );
    assert_eq!(write(&mesh, false).1, ["tables \"vega/Materials\", \"vega/Regions\" are dropped"]);
}

#[test]
fn names_that_vega_cannot_read_change_with_their_bindings() {
    let mut mesh = read(TET);
    for name in ["*a,b", "_a_b"] {
        mesh.add_group(Group::new(name, Entity::Cells, vec![0])).unwrap();
    }
    let material = Material::new("#m", "ENU", 1., vec![1., 0.]);
    vega::set_materials(&mut mesh, &[material], &[Binding::new("_a_b", "#m")]).unwrap();
    let (text, losses) = write(&mesh, true);
    assert_eq!(losses.len(), 3);
    let back = read(text);
    assert_eq!(vega::bindings(&back), [Binding::new(&back.groups()[1].name, "_m")]);
}

#[test]
fn other_cells_are_refused_and_other_hexahedra_reported() {
    let mixed = load(&fixture("smesh/nonuniform_3d.smesh"));
    assert!(
        vega::write(&mixed, Vec::new(), &Default::default())
            .unwrap_err()
            .to_string()
            .contains("prism")
    );
    let mut cube = load(&fixture("veg/cubic.veg"));
    cube.set_points(cube.points().iter().map(|&[x, y, z]| [x, y, 2. * z]).collect()).unwrap();
    assert!(write(&cube, true).1[0].contains("equal cubes"));
}

#[test]
fn messages() {
    insta::assert_snapshot!(report([
        ("decimal comma", format!("{TET}*MATERIAL m\nENU, 1000, 1e6, 0,45\n")),
        ("cut short", format!("{TET}*MATERIAL m\n")),
        ("unknown kind", format!("{TET}*MATERIAL m\nJELLY, 1000, 5\n")),
        ("ratio", format!("{TET}*MATERIAL m\nENU, 1000, 1e6, 0.5\n")),
        ("unknown set", format!("{TET}*MATERIAL m\nENU, 1, 1, 0\n*REGION\ncore, m\n")),
        ("region without a name", format!("{TET}*REGION\n1\n")),
    ]));
}

#[test]
fn the_built_in_set_is_found_in_any_letter_case_unless_one_is_declared_so() {
    let file = |sets: &str, name: &str| {
        format!("{TET}\n{sets}*MATERIAL m\nENU, 1, 1, 0\n*REGION\n{name}, m\n")
    };
    for (sets, name, bound) in [
        ("", "allelements", "allElements"),
        ("", "ALLELEMENTS", "allElements"),
        ("*SET AllElements\n1\n", "AllElements", "AllElements"),
    ] {
        let (text, losses) = write(&read(file(sets, name)), true);
        assert!(text.ends_with(&format!("*REGION\n{bound}, m\n")) && losses.is_empty(), "{text}");
    }
}
