//! Typed access to what remeshers say about a surface.

use crate::PREFIX;
use mesh_core::{Column, Mesh, Shape};

/// The corners, ridges, required entities, normals, tangents and cracks of a mesh from a Gamma file.
///
/// All numbers count from 0: nodes as in the mesh, cells within the block of their shape, normals and
/// tangents within their lists. Rows that name nothing, of which the reader warns, are left out.
#[derive(Clone, Copy, Debug)]
pub struct Markings<'m>(&'m Mesh);

impl<'m> Markings<'m> {
    /// The markings in a mesh's tables.
    pub const fn of(mesh: &'m Mesh) -> Self {
        Self(mesh)
    }

    /// The nodes at which the surface has a corner.
    pub fn corners(self) -> Vec<u32> {
        self.rows::<1>("Corners", None).into_flattened()
    }

    /// The edges along which the surface has a crease.
    pub fn ridges(self) -> Vec<u32> {
        self.rows::<1>("Ridges", None).into_flattened()
    }

    /// The cells of this shape, or the nodes for [`Shape::Point`], that a remesher must keep.
    pub fn required(self, shape: Shape) -> Vec<u32> {
        self.rows::<1>(&format!("Required{}", plural(shape)), None).into_flattened()
    }

    /// Pairs of edges, triangles or quadrilaterals that face each other across a crack.
    pub fn cracks(self, shape: Shape) -> Vec<[u32; 2]> {
        self.rows(&format!("Cracked{}", plural(shape)), None)
    }

    /// The list of normals; z is 0 in two dimensions.
    pub fn normals(self) -> Vec<[f64; 3]> {
        self.vectors("Normals")
    }

    /// Pairs of a node and its normal.
    pub fn normals_at_nodes(self) -> Vec<[u32; 2]> {
        self.rows("NormalAtVertices", Some(self.normals().len()))
    }

    /// A triangle or quadrilateral, one of its corners and the normal there, as the specification has
    /// them. Empty if the block may instead list the normals of each cell, as libMeshb has it.
    pub fn normals_at_corners(self, shape: Shape) -> Vec<[u32; 3]> {
        let keyword = match shape {
            Shape::Tri => "NormalAtTriangleVertices",
            Shape::Quad => "NormalAtQuadrilateralVertices",
            _ => return Vec::new(),
        };
        self.rows(keyword, Some(self.normals().len()))
    }

    /// The list of tangents; z is 0 in two dimensions.
    pub fn tangents(self) -> Vec<[f64; 3]> {
        self.vectors("Tangents")
    }

    /// Pairs of a node and its tangent.
    pub fn tangents_at_nodes(self) -> Vec<[u32; 2]> {
        self.rows("TangentAtVertices", Some(self.tangents().len()))
    }

    /// An edge, one of its ends and the tangent there: the specification's `TangentAtEdges`.
    pub fn tangents_at_edge_ends(self) -> Vec<[u32; 3]> {
        self.rows("TangentAtEdges", Some(self.tangents().len()))
    }

    /// The angle, in degrees, beyond which edges or faces meet in a corner or ridge.
    pub fn corner_angle(self) -> Option<f64> {
        let angle = self.reals("AngleOfCornerBound").or(self.reals("MaximalAngleOfCorner"))?;
        angle.first().copied()
    }

    /// The least and the greatest coordinates, as the file states them.
    pub fn bounding_box(self) -> Option<[[f64; 3]; 2]> {
        let bounds = self.reals("BoundingBox")?;
        Some([0, 1].map(|end| [0, 2, 4].map(|axis| bounds.get(axis + end).copied().unwrap_or(0.))))
    }

    /// The columns of each block with this keyword whose meaning is clear.
    fn blocks(self, keyword: &str) -> impl Iterator<Item = &'m [Column]> {
        let tables = self.0.tables().iter().filter(move |table| {
            table.name.strip_prefix(PREFIX) == Some(keyword)
                && table.dependence != mesh_core::Dependence::Unknown
        });
        tables.map(|table| &table.columns[..]).filter(|columns| !columns.is_empty())
    }

    fn reals(self, keyword: &str) -> Option<Vec<f64>> {
        let values = &self.blocks(keyword).next()?[0].values;
        Some((0..values.len()).map(|at| values.real(at)).collect())
    }

    fn vectors(self, keyword: &str) -> Vec<[f64; 3]> {
        let reals = self.reals(keyword).unwrap_or_default();
        let vectors = reals.chunks_exact(self.0.space_dimension());
        vectors
            .map(|vector| [0, 1, 2].map(|axis| vector.get(axis).copied().unwrap_or(0.)))
            .collect()
    }

    /// The sound rows of `N` indices. `last` bounds the last of each, if the mesh does not.
    fn rows<const N: usize>(self, keyword: &str, last: Option<usize>) -> Vec<[u32; N]> {
        let row = |columns: &[Column], row: usize| {
            let mut indices = Vec::with_capacity(N);
            for column in columns.iter().filter(|column| row < column.rows()) {
                let count = column.indexes.map_or(usize::MAX, |to| self.0.count(to.entity));
                for at in row * column.width..(row + 1) * column.width {
                    let index = u32::try_from(column.values.integer(at)?.checked_sub(1)?).ok();
                    indices.push(index.filter(|&index| (index as usize) < count)?);
                }
            }
            let indices: [u32; N] = indices.try_into().ok()?;
            last.is_none_or(|count| (indices[N - 1] as usize) < count).then_some(indices)
        };
        let blocks = self.blocks(keyword);
        blocks
            .flat_map(|columns| (0..columns[0].rows()).filter_map(move |n| row(columns, n)))
            .collect()
    }
}

const fn plural(shape: Shape) -> &'static str {
    [
        "Vertices",
        "Edges",
        "Triangles",
        "Quadrilaterals",
        "Tetrahedra",
        "Pyramids",
        "Prisms",
        "Hexahedra",
    ][shape as usize]
}
