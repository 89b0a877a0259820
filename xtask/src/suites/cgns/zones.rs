//! Files of several zones, such as our writer never makes.

use super::adf::Node;

fn root(version: f64, children: impl IntoIterator<Item = Node>) -> Node {
    Node::new("ADF MotherNode", "Root Node of ADF File").with([
        Node::new("CGNSLibraryVersion", "CGNSLibraryVersion_t").reals(&[version]),
        Node::new("Base", "CGNSBase_t").integers(&[3, 3]).with(children),
    ])
}

fn array(name: &'static str) -> Node {
    Node::new(name, "DataArray_t")
}

fn range(name: &'static str, corners: &[i32]) -> Node {
    Node::new(name, "IndexRange_t").integers(corners)
}

fn zone(name: &'static str, kind: &str, sizes: &[i32], points: &[[f64; 3]]) -> Node {
    let axes = ["CoordinateX", "CoordinateY", "CoordinateZ"].into_iter().enumerate();
    let axes = axes.map(|(axis, name)| {
        array(name).reals(&Vec::from_iter(points.iter().map(|point| point[axis])))
    });
    Node::new(name, "Zone_t").integers(sizes).with([
        Node::new("ZoneType", "ZoneType_t").text(kind),
        Node::new("GridCoordinates", "GridCoordinates_t").with(axes),
    ])
}

fn block(name: &'static str, [ni, nj, nk]: [i32; 3], map: fn([f64; 3]) -> [f64; 3]) -> Node {
    let place = |at: i32| map([at % ni, at / ni % nj, at / ni / nj].map(f64::from));
    zone(
        name,
        "Structured",
        &[ni, nj, nk, ni - 1, nj - 1, nk - 1, 0, 0, 0],
        &Vec::from_iter((0..ni * nj * nk).map(place)),
    )
}

fn join(
    name: &'static str,
    donor: &str,
    own: [i32; 6],
    theirs: [i32; 6],
    transform: [i32; 3],
) -> Node {
    Node::new(name, "GridConnectivity1to1_t").text(donor).with([
        Node::new("Transform", "int[IndexDimension]").integers(&transform),
        range("PointRange", &own),
        range("PointRangeDonor", &theirs),
    ])
}

fn wall(name: &'static str, location: &str, set: Node) -> Node {
    Node::new("ZoneBC", "ZoneBC_t").with([Node::new(name, "BC_t").text("BCWall").with([
        Node::new("GridLocation", "GridLocation_t").text(location),
        Node::new("FamilyName", "FamilyName_t").text("floor"),
        set,
    ])])
}

/// A box of 2 x 2 x 3 unit cubes in three blocks. The second is turned, and the third left-handed. The first is periodic
/// along y without saying so, and has a solution with ghost cells.
pub(super) fn blocks() -> Node {
    let joins = || Node::new("ZoneGridConnectivity", "ZoneGridConnectivity_t");
    let west = block("west", [2, 3, 3], |at| at).with([
        wall("patch 1", "Vertex", range("PointRange", &[1, 1, 1, 2, 3, 1])),
        joins().with([
            join("middle", "east", [2, 1, 1, 2, 3, 3], [3, 1, 1, 1, 1, 3], [2, -1, 3]),
            join("around", "west", [1, 1, 1, 2, 1, 3], [1, 3, 1, 2, 3, 3], [1, 2, 3]),
        ]),
        Node::new("Flow", "FlowSolution_t").with([
            Node::new("GridLocation", "GridLocation_t").text("CellCenter"),
            Node::new("Rind", "Rind_t").integers(&[1, 0, 0, 0, 0, 0]),
            array("Density").reals(&[-1., 1., -1., 2., -1., 3., -1., 4.]),
        ]),
    ]);
    let east = block("east", [3, 2, 3], |[i, j, k]| [1. + j, 2. - i, k]);
    let floor = wall("patch 2", "KFaceCenter", range("PointRange", &[1, 1, 1, 2, 1, 1]));
    let above = block("above", [3, 3, 2], |[i, j, k]| [j, i, 2. + k]).with([joins().with([
        join("on west", "west", [1, 1, 1, 3, 2, 1], [1, 1, 3, 2, 3, 3], [2, 1, 3]),
        join("on east", "east", [1, 2, 1, 3, 3, 1], [3, 1, 3, 1, 2, 3], [-1, 2, 3]),
    ])]);
    root(2.5, [west, east.with([floor]), above])
}

/// Two tetrahedra in two zones, in the numbering of version 2.5. The second zone links to the first's elements.
pub(super) fn mixed() -> Node {
    let list = |name, numbers: &[i32]| Node::new(name, "IndexArray_t").integers(numbers);
    let upper = zone(
        "upper",
        "Unstructured",
        &[4, 1, 0],
        &[[0., 0., 0.], [1., 0., 0.], [0., 1., 0.], [0., 0., 1.]],
    )
    .with([
        Node::new("Cells", "Elements_t").integers(&[20, 0]).with([
            range("ElementRange", &[1, 2]),
            array("ElementConnectivity").integers(&[10, 1, 2, 3, 4, 5, 2, 3, 4]),
        ]),
        wall("slope", "FaceCenter", list("PointList", &[2])),
        Node::new("ZoneGridConnectivity", "ZoneGridConnectivity_t").with([Node::new(
            "middle",
            "GridConnectivity_t",
        )
        .text("lower")
        .with([
            Node::new("GridConnectivityType", "GridConnectivityType_t").text("Abutting1to1"),
            list("PointList", &[1, 2, 3]),
            list("PointListDonor", &[1, 3, 2]),
        ])]),
    ]);
    let lower = zone(
        "lower",
        "Unstructured",
        &[4, 1, 0],
        &[[0., 0., 0.], [0., 1., 0.], [1., 0., 0.], [0., 0., -1.]],
    );
    root(2.5, [upper, lower.with([Node::new("Cells", "").link("/Base/upper/Cells")])])
}
