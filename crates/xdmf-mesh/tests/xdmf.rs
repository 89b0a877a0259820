//! Files as other programs write them, and the meshes that they mean.

use std::collections::HashMap;
use std::io::ErrorKind;
use xdmf_mesh::mesh_core::{Entity, Field, FieldKind, Group, Limits, Loaded, Mesh, Values};
use xdmf_mesh::{ReadOptions, Series, read_path, write, write_with_heavy_data};

const FIXTURES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/xdmf");
const SQUARE: &str =
    r#"<Geometry Type="XY"><DataItem Dimensions="4 2">0 0 1 0 1 1 0 1</DataItem></Geometry>"#;
const HALVES: &str =
    r#"<Topology Type="Triangle"><DataItem Dimensions="2 3">0 1 2 0 2 3</DataItem></Topology>"#;

fn domain(content: &str) -> String {
    format!("<Xdmf><Domain>{content}</Domain></Xdmf>")
}

fn grid(content: &str) -> String {
    domain(&format!("<Grid>{SQUARE}{HALVES}{content}</Grid>"))
}

fn open<'a>(text: &'a str, others: &[(&str, &[u8])]) -> Result<Series<'a>, xdmf_mesh::Error> {
    let options = ReadOptions::default().with_limits(Limits::new(1 << 30));
    let files: HashMap<_, _> =
        others.iter().map(|&(name, bytes)| (name.to_owned(), bytes.to_vec())).collect();
    Series::open(text.as_bytes(), &options, move |name| {
        Ok(files.get(name).ok_or(ErrorKind::NotFound)?.clone().into())
    })
}

fn load_with(text: &str, others: &[(&str, &[u8])]) -> Result<Loaded, String> {
    open(text, others).and_then(|mut series| series.read_all()).map_err(|error| error.to_string())
}

fn load(text: &str) -> Loaded {
    load_with(text, &[]).unwrap_or_else(|error| panic!("{error}"))
}

fn written(mesh: &Mesh) -> (String, Vec<String>) {
    let mut bytes = Vec::new();
    let losses = write(mesh, &mut bytes, &Default::default()).unwrap();
    (String::from_utf8(bytes).unwrap(), losses.iter().map(str::to_owned).collect())
}

fn heavy_data() -> Vec<u8> {
    let mut rows = mesh_h5::Array::dataset("u", 8, Vec::from_iter((0..16).map(f64::from)));
    rows.shape = vec![2, 4, 2];
    let cells = mesh_h5::Array::dataset("cells", 3, vec![1., 2., 3., 1., 3., 4.]);
    let mut bytes = Vec::new();
    mesh_h5::write(vec![rows, cells], Vec::new(), &Default::default(), &mut bytes).unwrap();
    bytes
}

#[test]
fn a_series_has_its_mesh_once_and_its_tags_by_name() {
    let mesh = read_path(format!("{FIXTURES}/run.xdmf"), &Default::default()).unwrap().mesh;
    let groups =
        Vec::from_iter(mesh.groups().iter().map(|own| (&*own.name, own.tag, own.members.len())));
    assert_eq!(groups, [("near", Some(10), 4), ("far", Some(20), 4), ("floor", Some(30), 4)]);
    assert_eq!((mesh.node_count(), mesh.cell(7).label, mesh.cell(8).label), (27, 20, 30));
    let wind = &mesh.fields()[1];
    assert_eq!((wind.time, wind.kind), (Some(2.), FieldKind::Vector));
    assert_eq!(wind.to_f64()[78], 2. * mesh.points()[26][0]);

    let [mut xml, mut heavy] = [Vec::new(), Vec::new()];
    write_with_heavy_data(&mesh, &mut xml, ("run.h5", &mut heavy), &Default::default()).unwrap();
    assert_eq!(xml, std::fs::read(format!("{FIXTURES}/run.xdmf")).unwrap());
    assert_eq!(load(&written(&mesh).0).mesh, mesh);
}

#[test]
fn mixed_cells_have_counts_only_where_their_type_needs_one() {
    let cells = "4 0 1 2  2 3 0 1 2  1 1 3  3 4 0 1 2 3  34 0 2 1  16 2 3 0 1 2 3 2 1 0";
    let topology = format!(r#"<Topology Type="Mixed"><DataItem>{cells}</DataItem></Topology>"#);
    let field = r#"<Attribute Name="n" Center="Cell"><DataItem NumberType="Int">1 2 3 4 5 6</DataItem></Attribute>"#;
    let mesh = load(&domain(&format!("<Grid>{topology}{SQUARE}{field}</Grid>"))).mesh;
    let kinds = Vec::from_iter(mesh.cells().map(|cell| cell.kind.to_string()));
    assert_eq!(kinds, ["tri1", "line1", "line1", "point1", "polygon", "line2", "polyhedron"]);
    assert_eq!(mesh.fields()[0].values, Values::I64(vec![1, 2, 2, 3, 4, 5, 6]));
    assert_eq!(load(&written(&mesh).0).mesh, mesh);
}

#[test]
fn tags_find_their_cells_in_any_order() {
    let tags = |name: &str, shape: &str, cells: &str, values: &str| {
        format!(
            r#"<Grid Name="{name}"><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>
            <Topology TopologyType="{shape}"><DataItem>{cells}</DataItem></Topology>
            <Attribute Name="{name}" Center="Cell"><DataItem NumberType="Int">{values}</DataItem></Attribute></Grid>"#
        )
    };
    let grids = [
        tags("cells", "Triangle", "3 0 2", "7"),
        tags("facets", "PolyLine", "0 1 1 2", "1 2"),
        tags("loads", "PolyLine", "2 1 2 3", "5 5"),
    ];
    let mesh = load(&domain(&format!("<Grid>{SQUARE}{HALVES}</Grid>{}", grids.concat()))).mesh;
    assert_eq!(Vec::from_iter(mesh.cells().map(|cell| cell.label)), [0, 7, 1, 2, 0]);
    assert_eq!(mesh.group("loads_5").unwrap().members, [3, 4]);
    let (text, losses) = written(&mesh);
    assert!(text.contains(r#"<Grid Name="facets""#) && losses.is_empty());
    assert_eq!(load(&text).mesh.groups(), mesh.groups());
}

#[test]
fn entities_references_and_hyperslabs_lead_to_their_values() {
    let text = r#"<!DOCTYPE Xdmf [<!ENTITY stem "a"><!ENTITY file '&stem;.h5'>]>"#.to_owned()
        + &domain(&format!(
            r#"<DataItem Name="c" Format="HDF" Dimensions="2 3"> &file;:/cells </DataItem><Grid>{SQUARE}
            <Topology Type="Triangle" BaseOffset="1"><DataItem Reference="XML">/Xdmf/Domain/DataItem[@Name="c"]</DataItem></Topology>
            <Attribute Name="piped"><DataItem Format="HDF" Dimensions="4">a.h5:/u|1 0 0:1 1 1:1 4 1:2 4 2</DataItem></Attribute>
            <Attribute Name="slab"><DataItem ItemType="HyperSlab"><DataItem Dimensions="3 3">0 0 1 1 1 1 1 4 1</DataItem>
            <DataItem Format="HDF">a.h5:/u</DataItem></DataItem></Attribute>
            <Attribute Name="joined"><DataItem ItemType="Function" Function="JOIN($1, $0)">
            <DataItem>1 2 <!-- 9 --> 3 4</DataItem><DataItem Format="Binary" NumberType="UChar" Seek="1" Dimensions="4">raw</DataItem>
            </DataItem></Attribute></Grid>"#
        ));
    let mesh =
        load_with(&text, &[("a.h5", &heavy_data()), ("raw", &[0, 5, 6, 7, 8])]).unwrap().mesh;
    assert_eq!(mesh.cell(1).nodes, [0, 2, 3]);
    let values = Vec::from_iter(mesh.fields().iter().map(|field| field.to_f64().to_vec()));
    assert_eq!(
        values,
        [&[8., 10., 12., 14.][..], &[1., 3., 5., 7.], &[5., 1., 6., 2., 7., 3., 8., 4.]]
    );
}

#[test]
fn a_mesh_that_moves_is_read_a_step_at_a_time() {
    let step = |time: &str, geometry: &str| {
        format!(
            r#"<Grid><Time Value="{time}"/>{geometry}<xi:include href="sub/cells.xml"/>
            <Attribute Name="u"><DataItem>{time} 0 0 0</DataItem></Attribute></Grid>"#
        )
    };
    let borrowed = r#"<x:include xpointer="element(/1/1/1/1/2)"/>"#;
    let steps =
        [step("1", SQUARE), step("2", &SQUARE.replace('1', "3")), step("3", borrowed)].concat();
    let text =
        domain(&format!(r#"<Grid GridType="Collection" CollectionType="Temporal">{steps}</Grid>"#));
    let others = [("sub/cells.xml", HALVES.as_bytes())];
    let mut series = open(&text, &others).unwrap();
    assert_eq!(series.times(), [1., 2., 3.]);
    assert_eq!(series.read_step(1).unwrap().mesh.measure(), 9.);
    let whole = series.read_all().unwrap();
    assert_eq!(Vec::from_iter(whole.mesh.fields().iter().map(|field| field.to_f64()[0])), [1., 3.]);
    assert!(
        whole
            .losses
            .iter()
            .next()
            .unwrap()
            .starts_with("steps with another mesh are left out: 1, from step 1")
    );
}

#[test]
fn pieces_become_one_mesh() {
    let piece = |name: &str, geometry: &str, values: &str| {
        format!(
            r#"<Grid Name="{name}">{geometry}{HALVES}<Attribute Name="u" Center="Cell"><DataItem>{values}</DataItem></Attribute></Grid>"#
        )
    };
    let pieces = piece("a", SQUARE, "1 2") + &piece("b", &SQUARE.replace('1', "-1"), "3 4");
    let mesh = load(&domain(&format!(r#"<Grid GridType="Collection">{pieces}</Grid>"#))).mesh;
    assert_eq!(
        (mesh.cell(3).nodes, &*mesh.group("b").unwrap().members),
        (&[4, 6, 7][..], &[2, 3][..])
    );
    assert_eq!(mesh.fields()[0].to_f64()[..], [1., 2., 3., 4.]);
}

#[test]
fn a_symmetric_tensor_goes_by_rows() {
    let values = "11 12 13 22 23 33 ".repeat(2);
    let attribute = format!(
        r#"<Attribute Type="Tensor6" Center="Cell"><DataItem>{values}</DataItem></Attribute>"#
    );
    let mesh = load(&grid(&attribute)).mesh;
    assert_eq!(mesh.fields()[0].to_f64()[..6], [11., 12., 22., 13., 23., 33.]);
    assert!(written(&mesh).0.contains("\n11 12 13 22 23 33\n"));
}

#[test]
fn entities_neither_reach_outside_nor_expand_without_bound() {
    let refusal = |declarations: &str| {
        load_with(&format!("<!DOCTYPE Xdmf [{declarations}]>{}", grid("&e0;")), &[("a", b"")])
            .unwrap_err()
    };
    assert!(
        refusal(r#"<!ENTITY e0 SYSTEM "a">"#).contains("is in another file, which is not read")
    );
    assert!(refusal(r#"<!ENTITY e0 "&e0;">"#).contains("holds itself"));
    let layers: String = (0..12)
        .map(|n| format!(r#"<!ENTITY e{n} "{}">"#, format!("&e{};", n + 1).repeat(10)))
        .collect();
    assert!(refusal(&format!(r#"{layers}<!ENTITY e12 "a">"#)).contains("many times the length"));
}

#[test]
fn cut_cyclic_and_overclaiming_files_are_refused() {
    let attribute = |item: &str| grid(&format!("<Attribute>{item}</Attribute>"));
    let cells =
        |topology: &str| domain(&format!("<Grid>{SQUARE}<Topology {topology}</Topology></Grid>"));
    let layer = |n| {
        format!(
            r#"<Grid>{}</Grid>"#,
            format!(r#"<i:include xpointer="element(/1/1/{})"/>"#, n + 2).repeat(9)
        )
    };
    let heavy = heavy_data();
    for (text, cause) in [
        (grid("")[..60].to_owned(), "the XML is damaged or cut short"),
        (
            attribute(r#"<DataItem Dimensions="4000000000">1</DataItem>"#),
            "4000000000 numbers are announced",
        ),
        (attribute(r#"<DataItem Dimensions="4">1 2 3 4 5</DataItem>"#), "more than the 4 numbers"),
        (attribute("<DataItem>1 2 3</DataItem>"), "has 3 values for 4 nodes"),
        (
            attribute(r#"<DataItem Format="HDF" Dimensions="4 9">a.h5:/u</DataItem>"#),
            "but \"/u\" has [2, 4, 2]",
        ),
        (
            attribute(r#"<DataItem Format="HDF">a.h5:/u|2 0 0:1 1 1:1 4 2</DataItem>"#),
            "a hyperslab reaches to [3, 4, 2]",
        ),
        (attribute(r#"<DataItem Format="HDF">cut.h5:/u</DataItem>"#), "cut.h5: "),
        (attribute(r#"<DataItem Reference="//Attribute/DataItem"/>"#), "refers to itself"),
        (cells(r#"Type="Triangle"><DataItem>0 1 4</DataItem>"#), "uses node 4, but there are 4"),
        (
            cells(r#"Type="Triangle" NumberOfElements="2"><DataItem>0 1 2</DataItem>"#),
            "2 cells are announced",
        ),
        (cells(r#"Type="Mixed"><DataItem>3 4000000000 0</DataItem>"#), "ends within cell 1"),
        (domain(r#"<Grid><i:include xpointer="xpointer(//Grid)"/></Grid>"#), "refers to itself"),
        (
            domain(&((0..15).map(layer).collect::<String>() + "<Grid/>")),
            "the same elements over and over",
        ),
        (
            domain(
                r#"<Grid><Topology Type="3DCoRectMesh" Dimensions="200 200 200"/><Geometry Type="ORIGIN_DXDYDZ">
                <DataItem>0 0 0</DataItem><DataItem>1 1 1</DataItem></Geometry></Grid>"#,
            ),
            "a structured grid would take",
        ),
    ] {
        let error = load_with(&text, &[("a.h5", &heavy), ("cut.h5", &heavy[..heavy.len() - 9])])
            .unwrap_err();
        assert!(error.contains(cause), "{cause}: {error}");
    }
}

#[test]
fn what_is_left_out_is_listed() {
    let loaded = load(&grid(
        r#"<Attribute Name="a" Center="Grid"/><Set Name="b" SetType="Face"/>
        <Attribute Name="c"><DataItem ItemType="Function" Function="SQRT($0)"/></Attribute>"#,
    ));
    let expected = [
        r#"the attribute "a" is on neither nodes nor cells, and is left out"#,
        r#"the attribute "c" is left out: the function "sqrt($0)" is not supported"#,
        r#"the element <Set> "b" is left out"#,
    ];
    assert_eq!(Vec::from_iter(loaded.losses.iter()), expected);
}

#[test]
fn names_stay_text() {
    let name = "a\"/><Grid &amp; :/|\n";
    let mut mesh = load(&grid("")).mesh;
    for entity in [Entity::Cells, Entity::Nodes] {
        mesh.add_group(Group::new(name, entity, vec![1])).unwrap();
        mesh.add_field(Field::new(name, entity, 1, vec![7u8; mesh.count(entity)])).unwrap();
    }
    mesh.set_comments(vec!["--> <Xdmf/>".into()]);
    let (text, losses) = written(&mesh);
    let again = load(&text).mesh;
    assert_eq!(Vec::from_iter(again.groups().iter().map(|group| &*group.name)), [name; 2]);
    assert_eq!((again.fields(), losses.len()), (mesh.fields(), 1));
}
