//! Every keyword of libMeshb 8, of the specification of 2000, and of BAMG, Mmg and ParMmg.

use super::Part::{self, Indices, Integers, Line, Quoted, Reals, Vectors};
use super::{Count, Keyword, Role, Site};
use crate::ordering::tuple_len;
use mesh_core::Shape::{self, Hex, Prism, Pyr, Quad, Tet, Tri};
use mesh_core::{CellKind, Dependence};
use std::borrow::Cow;
use std::sync::LazyLock;

pub(super) static KEYWORDS: LazyLock<Vec<Keyword>> = LazyLock::new(|| {
    let mut keywords = Vec::with_capacity(300);
    FAMILIES.iter().for_each(|family| family.add_to(&mut keywords));
    keywords.extend(single_keywords());
    keywords
});

pub(super) const BLANK: Keyword = Keyword {
    code: None,
    name: Cow::Borrowed(""),
    role: Role::Records,
    count: Count::Given,
    record: Cow::Borrowed(&[]),
    other_record: None,
    rows: None,
    dependence: Dependence::Declared,
};

/// Stands for the code of a keyword that has none.
const TEXT: i32 = 0;

const INTEGER: Part = Integers(1);
const VERTEX: Part = Indices(Site::Vertices, 1);
const EDGE: Part = Indices(Site::Shape(Shape::Line), 1);
const TRIANGLE: Part = Indices(Site::Shape(Tri), 1);
const QUAD: Part = Indices(Site::Shape(Quad), 1);
const TET: Part = Indices(Site::Shape(Tet), 1);

fn list(code: i32, name: impl Into<Cow<'static, str>>, record: &'static [Part]) -> Keyword {
    let code = (code != TEXT).then_some(code);
    Keyword { code, name: name.into(), record: record.into(), ..BLANK }
}

fn one(code: i32, name: &'static str, record: &'static [Part]) -> Keyword {
    Keyword { count: Count::One, ..list(code, name, record) }
}

fn open(name: &'static str, record: &'static [Part]) -> Keyword {
    Keyword { count: Count::Open, ..list(TEXT, name, record) }
}

fn special(code: i32, name: impl Into<Cow<'static, str>>, role: Role) -> Keyword {
    Keyword { role, ..list(code, name, &[]) }
}

fn opaque(code: i32, name: &str) -> Keyword {
    Keyword::opaque(Some(code), name.to_owned())
}

impl Keyword {
    fn with_record(self, record: Vec<Part>) -> Self {
        Self { record: record.into(), ..self }
    }

    fn or(self, other_record: &'static [Part]) -> Self {
        Self { other_record: Some(other_record), ..self }
    }

    fn per(self, site: Site) -> Self {
        Self { rows: Some(site), ..self }
    }

    /// Its values refer to the corners of cells by their order.
    fn by_corner(self) -> Self {
        Self { dependence: Dependence::CornerOrder, ..self }
    }

    /// It may hold indices, but no source says of what.
    fn obscure(self) -> Self {
        Self { dependence: Dependence::Unknown, ..self }
    }
}

/// The keywords that each shape has. Arrays hold the codes for orders 1 to 4.
struct Family {
    shape: Shape,
    name: &'static str,
    cells: [i32; 4],
    orderings: [i32; 4],
    solutions: [i32; 4],
    /// The first of four codes, and the reals in a row.
    positions: (i32, usize),
    /// `SolAt…`, `ISolAt…` and `…GID`.
    others: [i32; 3],
}

#[rustfmt::skip]
const FAMILIES: [Family; 7] = [
    Family { shape: Hex, name: "Hexahedra", cells: [10, 33, 98, 99], orderings: [153, 139, 140, 154],
        solutions: [122, 123, 124, 162], positions: (187, 3), others: [68, 76, 217] },
    Family { shape: Tet, name: "Tetrahedra", cells: [8, 30, 96, 97], orderings: [147, 133, 134, 148],
        solutions: [113, 114, 115, 159], positions: (175, 4), others: [66, 74, 214] },
    Family { shape: Prism, name: "Prisms", cells: [9, 86, 102, 103], orderings: [151, 137, 138, 152],
        solutions: [119, 120, 121, 161], positions: (183, 4), others: [67, 75, 216] },
    Family { shape: Pyr, name: "Pyramids", cells: [49, 87, 100, 101], orderings: [149, 135, 136, 150],
        solutions: [116, 117, 118, 160], positions: (179, 3), others: [26, 28, 215] },
    Family { shape: Quad, name: "Quadrilaterals", cells: [7, 27, 88, 89], orderings: [145, 131, 132, 146],
        solutions: [110, 111, 112, 158], positions: (171, 2), others: [65, 73, 213] },
    Family { shape: Tri, name: "Triangles", cells: [6, 24, 90, 91], orderings: [143, 129, 130, 144],
        solutions: [107, 108, 109, 157], positions: (167, 3), others: [64, 72, 212] },
    Family { shape: Shape::Line, name: "Edges", cells: [5, 25, 92, 93], orderings: [141, 127, 128, 142],
        solutions: [104, 105, 106, 156], positions: (163, 2), others: [63, 71, 211] },
];

impl Family {
    fn add_to(&self, keywords: &mut Vec<Keyword>) {
        let Self { shape, name, positions, others: [solution, indirect, ids], .. } = *self;
        let letter = if matches!(shape, Quad | Hex) { "Q" } else { "P" };
        for (n, digit) in ["1", "2", "3", "4"].into_iter().enumerate() {
            let kind = CellKind::new(shape, n + 1).expect("the model has these orders");
            let named = |start: &str, end: &str| [start, name, letter, digit, end].concat();
            let cells = if n == 0 { name.to_owned() } else { named("", "") };
            keywords.extend([
                special(self.cells[n], cells, Role::Cells(kind))
                    .with_record(vec![Indices(Site::Vertices, kind.node_count()), INTEGER]),
                special(self.orderings[n], named("", "Ordering"), Role::Ordering(kind))
                    .with_record(vec![Integers(tuple_len(shape))]),
                special(self.solutions[n], named("HOSolAt", ""), solution_at(Site::Kind(kind))),
                special(
                    positions.0 + n as i32,
                    named("HOSolAt", "NodesPositions"),
                    Role::SamplePlaces(kind),
                )
                .with_record(vec![Reals(positions.1)]),
            ]);
        }
        let site = Site::Shape(shape);
        keywords.extend([
            special(solution, ["SolAt", name].concat(), solution_at(site)),
            list(indirect, ["ISolAt", name].concat(), &[])
                .with_record(vec![Integers(shape.corner_count())])
                .per(site)
                .by_corner(),
            list(ids, [name, "GID"].concat(), &[Integers(3)]).obscure(),
        ]);
    }
}

const fn solution_at(site: Site) -> Role {
    Role::Solution(Some(site))
}

#[rustfmt::skip]
fn single_keywords() -> impl Iterator<Item = Keyword> {
    let frame = [
        one(TEXT, "MeshVersionFormatted", &[INTEGER]),
        one(3, "Dimension", &[INTEGER]),
        Keyword { role: Role::Vertices, ..list(4, "Vertices", &[Vectors(1), INTEGER]) },
        one(54, "End", &[]),
        one(125, "BezierBasis", &[INTEGER]),
        one(155, "FloatingPointPrecision", &[INTEGER]),
        list(81, "Comments", &[Line]),
        list(199, "ReferenceStrings", &[Integers(2), Line]),
        list(94, "IRefGroups", &[Line, Integers(3)]),
        list(95, "DRefGroups", &[Integers(3)]),
        list(52, "PrivateTable", &[INTEGER]).obscure(),
    ];
    let markings = [
        list(13, "Corners", &[VERTEX]),
        list(14, "Ridges", &[EDGE]),
        list(15, "RequiredVertices", &[VERTEX]),
        list(16, "RequiredEdges", &[EDGE]),
        list(17, "RequiredTriangles", &[TRIANGLE]),
        list(18, "RequiredQuadrilaterals", &[QUAD]),
        list(12, "RequiredTetrahedra", &[TET]),
        list(60, "Normals", &[Vectors(1)]),
        list(20, "NormalAtVertices", &[VERTEX, INTEGER]),
        list(21, "NormalAtTriangleVertices", &[TRIANGLE, Integers(2)]).by_corner(),
        list(22, "NormalAtQuadrilateralVertices", &[Integers(4)]).or(&[QUAD, Integers(2)]).by_corner(),
        list(59, "Tangents", &[Vectors(1)]),
        list(61, "TangentAtVertices", &[VERTEX, INTEGER]),
        list(19, "TangentAtEdgeVertices", &[EDGE, Integers(2)]).by_corner(),
        list(TEXT, "TangentAtEdges", &[EDGE, Integers(2)]).or(&[EDGE, INTEGER, Reals(2)]).by_corner(),
        one(23, "AngleOfCornerBound", &[Reals(1)]),
        one(50, "BoundingBox", &[Vectors(2)]),
        list(TEXT, "CrackedEdges", &[EDGE, EDGE]),
        list(TEXT, "CrackedTriangles", &[TRIANGLE, TRIANGLE]),
        list(TEXT, "CrackedQuadrilaterals", &[QUAD, QUAD]),
        list(82, "PeriodicVertices", &[Indices(Site::Vertices, 2)]),
        list(83, "PeriodicEdges", &[EDGE, EDGE]),
        list(84, "PeriodicTriangles", &[TRIANGLE, TRIANGLE]),
        list(85, "PeriodicQuadrilaterals", &[QUAD, QUAD]),
    ];
    let solutions = [
        special(62, "SolAtVertices", solution_at(Site::Vertices)),
        special(69, "DSolAtVertices", Role::Solution(None)),
        special(218, "SolAtBoundaryPolygons", Role::Solution(None)),
        special(219, "SolAtPolyhedra", Role::Solution(None)),
        list(70, "ISolAtVertices", &[INTEGER]).per(Site::Vertices),
        one(77, "Iterations", &[INTEGER]),
        one(78, "Time", &[Reals(1)]),
    ];
    let other_cells = [
        list(200, "Prisms9", &[Indices(Site::Vertices, 9), INTEGER]),
        list(201, "Hexahedra12", &[Indices(Site::Vertices, 12), INTEGER]),
        list(202, "Quadrilaterals6", &[Indices(Site::Vertices, 6), INTEGER]),
        list(203, "BoundaryPolygonHeaders", &[Integers(2)]),
        list(204, "BoundaryPolygonVertices", &[VERTEX]),
        list(205, "InnerPolygonHeaders", &[Integers(2)]),
        list(206, "InnerPolygonVertices", &[VERTEX]),
        list(207, "PolyhedraHeaders", &[Integers(2)]),
        list(208, "PolyhedraFaces", &[INTEGER]),
        list(46, "Polyhedra", &[Integers(33)]).obscure(),
        opaque(47, "Polygons"),
        list(80, "CoarseHexahedra", &[INTEGER]).obscure(),
        list(198, "BoundaryLayers", &[Integers(3)]).obscure(),
        opaque(34, "ExtraVerticesAtEdges"),
        opaque(35, "ExtraVerticesAtTriangles"),
        opaque(36, "ExtraVerticesAtQuadrilaterals"),
        opaque(37, "ExtraVerticesAtTetrahedra"),
        opaque(38, "ExtraVerticesAtPrisms"),
        opaque(39, "ExtraVerticesAtHexahedra"),
        one(191, "EdgesReferenceElement", &[Reals(2)]),
        one(192, "TriangleReferenceElement", &[Reals(6)]),
        one(193, "QuadrilateralReferenceElement", &[Reals(8)]),
        one(194, "TetrahedronReferenceElement", &[Reals(12)]),
        one(195, "PyramidReferenceElement", &[Reals(15)]),
        one(196, "PrismReferenceElement", &[Reals(18)]),
        one(197, "HexahedronReferenceElement", &[Reals(24)]),
    ];
    let cad_links = [
        Keyword { role: Role::ByteFlow, ..list(126, "ByteFlow", &[INTEGER]) },
        list(40, "VerticesOnGeometricVertices", &[VERTEX, INTEGER]).or(&[VERTEX, INTEGER, Reals(1)]),
        list(41, "VerticesOnGeometricEdges", &[VERTEX, INTEGER, Reals(2)]),
        list(42, "VerticesOnGeometricTriangles", &[VERTEX, INTEGER, Reals(3)]),
        list(43, "VerticesOnGeometricQuadrilaterals", &[VERTEX, INTEGER, Reals(3)]),
        list(44, "EdgesOnGeometricEdges", &[EDGE, INTEGER]),
        list(55, "TrianglesOnGeometricTriangles", &[TRIANGLE, INTEGER]),
        list(56, "TrianglesOnGeometricQuadrilaterals", &[TRIANGLE, INTEGER]),
        list(57, "QuadrilateralsOnGeometricTriangles", &[QUAD, INTEGER]),
        list(58, "QuadrilateralsOnGeometricQuadrilaterals", &[QUAD, INTEGER]),
        list(220, "VertexOnGeometryNode", &[Integers(6)]).obscure(),
        list(221, "VertexOnGeometryEdge", &[Integers(5), Reals(1), Vectors(1), Integers(2)]).obscure(),
        list(222, "EdgeOnGeometryEdge", &[Integers(7)]).obscure(),
        list(223, "VertexOnGeometryFace", &[Integers(5), Reals(2), Vectors(1), Integers(2)]).obscure(),
        list(224, "EdgeOnGeometryFace", &[Integers(7)]).obscure(),
        list(225, "TriangleOnGeometryFace", &[Integers(7)]).obscure(),
        list(226, "QuadrialteralOnGeometryFace", &[Integers(7)]).obscure(),
        list(227, "MeshOnGeometry", &[Integers(6), Vectors(1), Vectors(1), Integers(2)]).obscure(),
    ];
    let faults = [(31, "NearTri"), (32, "Inter"), (45, "FreeEdge"), (48, "Overlap"), (53, "BadShape"), (79, "SmallTri")]
        .map(|(code, name)| list(code, ["Fault_", name].concat(), &[INTEGER]).obscure());
    let grains = ["Vertex", "Edge", "Triangle", "Quadrilateral", "Tetrahedron", "Pyramid", "Prism", "Hexahedron"]
        .into_iter()
        .zip(230..)
        .map(|(name, code)| list(code, [name, "GrainPartitions"].concat(), &[Integers(2)]).obscure());
    let partitions = [
        one(209, "Domains", &[Integers(2)]),
        list(210, "VerticesGID", &[Integers(3)]).obscure(),
        list(228, "VerticesColour", &[INTEGER]).per(Site::Vertices),
        list(229, "VerticesGrain", &[INTEGER]).per(Site::Vertices),
        list(238, "ColorPartitions", &[Integers(2)]).obscure(),
        list(239, "TetrahedraColour", &[INTEGER]).per(Site::Shape(Tet)),
        list(240, "TetrahedraGrain", &[INTEGER]).per(Site::Shape(Tet)),
    ];
    let bamg = [
        one(TEXT, "Identifier", &[Quoted]),
        one(TEXT, "Geometry", &[Quoted]),
        one(TEXT, "MeshSupportOfVertices", &[Quoted]),
        one(TEXT, "IdentityOfMeshSupport", &[Quoted]),
        one(TEXT, "MaximalAngleOfCorner", &[Reals(1)]),
        open("hVertices", &[Reals(1)]).per(Site::Vertices),
        open("MetricVertices", &[Reals(3)]).per(Site::Vertices),
        list(TEXT, "SubDomain", &[INTEGER, EDGE, Integers(2)]).by_corner(),
        list(TEXT, "SubDomainFromMesh", &[INTEGER, TRIANGLE, Integers(2)]),
        list(29, "SubDomainFromGeom", &[Integers(3)]).or(&[Integers(4)]),
        list(TEXT, "VertexOnGeometricVertex", &[VERTEX, INTEGER]),
        list(TEXT, "VertexOnGeometricEdge", &[VERTEX, INTEGER, Reals(1)]),
        list(TEXT, "EdgeOnGeometricEdge", &[EDGE, INTEGER]),
    ];
    let mmg = [
        list(TEXT, "ParallelVertices", &[VERTEX]),
        list(TEXT, "ParallelEdges", &[EDGE]),
        list(TEXT, "ParallelTriangles", &[TRIANGLE]),
        list(TEXT, "ParallelQuadrilaterals", &[QUAD]),
        list(TEXT, "ParallelTetrahedra", &[TET]),
        list(TEXT, "ParallelTriangleCommunicators", &[Integers(2)]),
        open("ParallelCommunicatorTriangles", &[TRIANGLE, Integers(2)]),
        list(TEXT, "ParallelVertexCommunicators", &[Integers(2)]),
        open("ParallelCommunicatorVertices", &[VERTEX, Integers(2)]),
    ];
    frame.into_iter().chain(markings).chain(solutions).chain(other_cells).chain(cad_links)
        .chain(faults).chain(grains).chain(partitions).chain(bamg).chain(mmg)
}
