//! One small file for each variant of the format.

use crate::fixtures::Files;
use crate::grids;
use anyhow::Result;
use gamma_mesh::{ReadOptions, WriteOptions};
use mesh_core::{CellKind, Entity, Group, Labels, Mesh, Shape};

const SOLIDS: &str = "\
MeshVersionFormatted 2
Dimension 3
Vertices
11
0 0 0 0\n2 0 0 0\n2 2 0 0\n0 2 0 0\n0 0 2 1\n2 0 2 1\n2 2 2 1\n0 2 2 1\n1 1 3.5 -2\n3.25 0 1 0\n3.25 2 1 0
Hexahedra\n1\n1 2 3 4 5 6 7 8 10
Pyramids\n1\n5 6 7 8 9 20
Prisms\n1\n2 6 10 3 7 11 30
Tetrahedra\n1\n6 7 9 10 -40
End
";

const SOLUTION: &str = "\
MeshVersionFormatted 2
Dimension 3
SolAtHexahedra\n1\n4 1 2 3 4
0.1  1 2 3  11 12 22 13 23 33  1 2 3 4 5 6 7 8 9
SolAtVertices\n11\n1 1\n0\n1\n2\n3\n4\n5\n6\n7\n8\n9\n1e-300
Iterations\n12
Time\n0.75
ReferenceStrings\n2\n68 2 velocity (m/s)\n62 1 size #1
End
";

/// As the specification of 2000 would have it.
const SURFACE: &str = "\
# The boundary of a tetrahedron
MeshVersionFormatted 1
Dimension
3
# Vertices, then edges
Vertices\n4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0
Edges\n3\n1 2 5\n2 3 5\n3 1 6
Triangles\n4\n1 3 2 1\n1 2 4 2\n2 3 4 2\n3 1 4 2
Corners\n2\n1\n4
Ridges\n2\n3\n1
RequiredVertices\n1\n2
RequiredEdges\n1\n2
RequiredTriangles\n1\n4
Normals\n2\n0 0 -1\n0 -1 0
NormalAtVertices\n1\n3 1
NormalAtTriangleVertices\n2\n1 2 1\n2 3 2
Tangents\n1\n1 0 0
TangentAtVertices\n1\n2 1
TangentAtEdges\n1\n1 2 1
CrackedEdges\n1\n1 3
CrackedTriangles\n1\n2 4
AngleOfCornerBound\n37.5
BoundingBox\n0 1\n0 1\n0 1
End
";

/// As Gmsh lays it out.
const PLANAR: &str = " MeshVersionFormatted 2
 Dimension\n 3
 Vertices\n 5
    0    0    0      1\n    1    0    0      2\n    1    1    0      3\n    0    1    0      4\n    2  0.5    0      5
 Triangles\n 1\n 2 5 3 1
 Quadrilaterals\n 1\n 1 2 3 4 2
 End
";

const BAMG: &str = "\
MeshVersionFormatted 0
MaximalAngleOfCorner 50
Dimension 2
Identifier\n\"a \"\"quoted\"\" name, # and no comment\"
Geometry\n\"Vertices.mesh\"
Vertices 3\n0 0 1\n1 0 1\n0 1 2
Edges 1\n1 2 7
Triangles 1\n1 2 3 0
hVertices\n0.5 0.5 0.25
SubDomainFromMesh 1\n3 1 1 0
SubDomainFromGeom 1\n2 1 1 0
VertexOnGeometricEdge 1\n2 1 0.5
end
";

const PARMMG: &str = "\
MeshVersionFormatted 2
Dimension 3
Vertices\n4\n0 0 0 0\n1 0 0 0\n0 1 0 0\n0 0 1 0
Tetrahedra\n1\n1 2 3 4 0
RequiredTetrahedra\n1\n1
Triangles\n2\n1 3 2 0\n1 2 4 0
ParallelVertices\n1\n4
ParallelTriangleCommunicators\n2\n1 1\n3 1
ParallelCommunicatorTriangles\n2 17 0\n1 5 1
Weights\n2\n0.25 0.75
End
";

/// A Bezier triangle whose corners do not come first, with a solution of degree 1.
const REORDERED: &str = "\
MeshVersionFormatted 3
Dimension 2
BezierBasis\n1
Vertices\n6\n0 0 0\n1 0 0\n2 0 0\n0 1 0\n2 2 0\n0 2 0
TrianglesP2\n1\n1 2 3 4 5 6 1
TrianglesP2Ordering\n6\n2 0 0\n1 1 0\n0 2 0\n1 0 1\n0 1 1\n0 0 2
HOSolAtTrianglesP2\n1\n2 1 2\n1 3\n1 10 11  2 20 21  3 30 31
End
";

fn written(mesh: &Mesh, binary_version: Option<u8>) -> Result<Vec<u8>> {
    let (mut options, mut bytes) = (WriteOptions::default(), Vec::new());
    (options.binary, options.version) = (binary_version.is_some(), binary_version);
    gamma_mesh::write(mesh, &mut bytes, &options)?;
    Ok(bytes)
}

pub(super) fn all() -> Result<Files> {
    let read = |text: &str| gamma_mesh::read(text.as_bytes(), &ReadOptions::default());
    let texts = [
        ("solids.mesh", SOLIDS),
        ("solids.sol", SOLUTION),
        ("surface.mesh", SURFACE),
        ("planar.mesh", PLANAR),
        ("bamg.mesh", BAMG),
        ("parmmg.mesh", PARMMG),
        ("bezier.mesh", REORDERED),
    ];
    let mut files: Files = texts.map(|(name, text)| (name.to_owned(), text.into())).into();
    let mut solids = read(SOLIDS)?.mesh;
    for version in 1..=4 {
        files.push((format!("solids_v{version}.meshb"), written(&solids, Some(version))?));
        files.push((format!("big_endian_v{version}.meshb"), big_endian(version)));
    }
    files.push(("solids.solb".to_owned(), written(&read(SOLUTION)?.mesh, Some(2))?));
    files.push(("curved.mesh".to_owned(), written(&curved()?, None)?));
    files.push(("every_order.meshb".to_owned(), written(&every_order()?, Some(2))?));
    let mut group = Group::new("walls & roof", Entity::Cells, vec![1]);
    group.tag = Some(20);
    solids.add_group(group)?;
    files.push(("named.mesh".to_owned(), written(&solids, None)?));
    Ok(files)
}

fn curved() -> Result<Mesh> {
    let mut mesh = grids::tetrahedra([1; 3], |point| point)?;
    mesh.change_order(2)?;
    // On a grid, so that rounding in the change of order does not show.
    let on_grid = |point: &[f64; 3]| grids::bend(point.map(|x| (2. * x).round() / 2.));
    mesh.set_points(mesh.points().iter().map(on_grid).collect())?;
    Ok(mesh)
}

/// A cell of each shape and order, all on one lattice.
fn every_order() -> Result<Mesh> {
    let points = (0..125).map(|n| [n % 5, n / 5 % 5, n / 25].map(f64::from)).collect();
    let mut mesh = Mesh::new(3, points)?;
    for (shape, order) in
        Shape::ALL[1..].iter().flat_map(|&shape| (1..=4).map(move |order| (shape, order)))
    {
        let kind = CellKind::new(shape, order)?;
        let nodes = kind.lattice().into_iter().map(|[i, j, k]| u32::from(i + 5 * j + 25 * k));
        mesh.add_cells(kind, nodes.collect(), Labels::uniform(order as i64, 1))?;
    }
    Ok(mesh)
}

/// A triangle, put together byte by byte, since the writer has only the other byte order.
fn big_endian(version: u8) -> Vec<u8> {
    let tail =
        |number: i64, is_wide: bool| number.to_be_bytes()[if is_wide { 0 } else { 4 }..].to_vec();
    let integers =
        |numbers: &[i64]| numbers.iter().flat_map(|&n| tail(n, version == 4)).collect::<Vec<_>>();
    let real = |x: f32| {
        if version == 1 { x.to_be_bytes().to_vec() } else { f64::from(x).to_be_bytes().to_vec() }
    };
    let vertices = [(0., 0., 1), (1.5, 0., -2), (0., 0.25, 3)]
        .map(|(x, y, label)| [real(x), real(y), integers(&[label])].concat());
    let blocks = [
        (3, tail(2, false)),
        (4, [integers(&[3]), vertices.concat()].concat()),
        (6, integers(&[1, 1, 2, 3, 9])),
        (54, Vec::new()),
    ];
    let mut bytes = [tail(1, false), tail(version.into(), false)].concat();
    for (code, body) in blocks {
        let end = bytes.len() + 4 + tail(0, version >= 3).len() + body.len();
        bytes.extend(
            [tail(code, false), tail(if code == 54 { 0 } else { end as i64 }, version >= 3), body]
                .concat(),
        );
    }
    bytes
}
