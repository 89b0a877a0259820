//! What compressing and inspecting tell their caller.

use crate::options::Profile;
use mesh_core::Mesh;

/// Where the bytes of a file went.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sizes {
    /// All that rebuilds the cells of the highest dimension, up to numbering. Where they are listed
    /// node by node, it includes their numbering. Version 1 counts only hexahedra here.
    pub connectivity: usize,
    /// The coordinates of all nodes.
    pub geometry: usize,
    /// The file's order of those cells and their nodes, and the turn of each cell.
    pub numbering: usize,
    /// The node lists of all other cells.
    pub other_cells: usize,
    /// Labels, ids, groups, fields and tables.
    pub data: usize,
    /// Counts, names, comments, the directory and the checksums.
    pub header: usize,
    /// The part of `data` that holds real-valued fields. Version 1 does not keep it apart, and gives 0.
    pub fields: usize,
    /// What turns the values into the bytes of the original file.
    pub spelling: usize,
    /// Files of an archive that are under the general coder.
    pub plain: usize,
}

impl Sizes {
    /// All but connectivity, geometry and numbering.
    pub const fn other(&self) -> usize {
        self.other_cells + self.data + self.header + self.spelling + self.plain
    }

    /// The size of the file.
    pub const fn total(&self) -> usize {
        self.connectivity + self.geometry + self.numbering + self.other()
    }
}

impl std::ops::AddAssign for Sizes {
    fn add_assign(&mut self, other: Self) {
        self.connectivity += other.connectivity;
        self.geometry += other.geometry;
        self.numbering += other.numbering;
        self.other_cells += other.other_cells;
        self.data += other.data;
        self.header += other.header;
        self.fields += other.fields;
        self.spelling += other.spelling;
        self.plain += other.plain;
    }
}

/// What a file says about itself.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Summary {
    /// The version of the format.
    pub version: u8,
    /// The profile that coded it.
    pub profile: Profile,
    /// Whether the mesh was renumbered.
    pub reordered: bool,
    /// The step of the grid, if the coordinates were quantised.
    pub step: Option<f64>,
    /// See [`Options::source_format`](crate::Options::source_format).
    pub source_format: String,
    /// The number of parts that were coded side by side.
    pub blocks: usize,
    /// The number of parts that decode alone.
    pub chunks: usize,
    /// Where the bytes went.
    pub sizes: Sizes,
    /// The bounds within which fields were stored.
    pub field_bounds: mesh_core::FieldBounds,
}

/// How [`Options::reorder`](crate::Options::reorder) renumbered a mesh. All numbers start from 0.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Renumbering {
    /// For each node of the stored mesh, its number in the original.
    pub nodes: Vec<u32>,
    /// For each cell of the stored mesh, its number in the original.
    pub cells: Vec<u32>,
}

impl Renumbering {
    /// The one that leaves every node and cell of the mesh in its place.
    pub(crate) fn identity(mesh: &Mesh) -> Self {
        let [nodes, cells] =
            [mesh.node_count(), mesh.cell_count()].map(|len| (0..len as u32).collect());
        Self { nodes, cells }
    }

    /// The mesh in this order, without the file's own ids.
    pub(crate) fn apply(&self, original: &Mesh) -> Result<Mesh, mesh_core::Error> {
        let mut mesh = original.clone();
        mesh.set_node_ids(None)?;
        mesh.set_cell_ids(None)?;
        mesh.reorder_nodes(&self.nodes)?;
        mesh.reorder_cells(&self.cells)?;
        Ok(mesh)
    }
}

/// A `.hexz` file, and what making it did to the mesh.
#[derive(Clone, Debug)]
pub struct Compressed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) sizes: Sizes,
    pub(crate) renumbering: Option<Renumbering>,
    pub(crate) moved_points: Option<Vec<[f64; 3]>>,
    pub(crate) inverted_cells: Vec<u32>,
    pub(crate) occurrences: Option<Occurrences>,
}

impl Compressed {
    /// The file's contents.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// The file's contents, owned.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Where the bytes went.
    pub const fn sizes(&self) -> Sizes {
        self.sizes
    }

    /// The renumbering, if one was allowed.
    pub const fn renumbering(&self) -> Option<&Renumbering> {
        self.renumbering.as_ref()
    }

    /// Where the original's nodes will come back, if they were quantised.
    pub fn moved_points(&self) -> Option<&[[f64; 3]]> {
        self.moved_points.as_deref()
    }

    /// The original's cells whose corner Jacobians all had one sign, and no longer do once
    /// quantised.
    pub fn inverted_cells(&self) -> &[u32] {
        &self.inverted_cells
    }

    /// How often each configuration and join occurred, under [`Profile::Paper`].
    pub const fn occurrences(&self) -> Option<&Occurrences> {
        self.occurrences.as_ref()
    }
}

macro_rules! events {
    ($($(#[$doc:meta])* $event:ident $name:literal,)+) => {
        /// Something that happens while the paper's profile walks a mesh.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        #[non_exhaustive]
        pub enum Event {
            $($(#[$doc])* $event,)+
        }

        impl Event {
            /// The configurations, then the joins, then the ways to start.
            pub const ALL: &[Event] = &[$(Self::$event),+];

            /// A name in lower case, such as `local_edge_join`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$event => $name,)+ }
            }
        }
    };
}

events! {
    /// A hexahedron has one face on the hull.
    Hut "hut",
    /// It has two opposite faces on the hull, which takes a join.
    Roof "roof",
    /// It has two adjacent faces on the hull.
    Step "step",
    /// It has the three faces at a vertex on the hull.
    Corner "corner",
    /// It has three faces in a U on the hull.
    Bridge "bridge",
    /// It has four faces in a ring on the hull.
    Tunnel "tunnel",
    /// It has four faces on the hull, and the free two are adjacent.
    Gap "gap",
    /// It has five faces on the hull.
    Pit "pit",
    /// It has all six faces on the hull.
    Den "den",
    /// A free vertex is already on the hull.
    VertexJoin "vertex_join",
    /// A free edge is already on the hull, and both its ends are known.
    KnownEdgeJoin "known_edge_join",
    /// A free edge is already on the hull, and one of its ends is known.
    LocalEdgeJoin "local_edge_join",
    /// A free edge is already on the hull, and neither end is known.
    GlobalEdgeJoin "global_edge_join",
    /// A hexahedron touches nothing before it. It is the paper's first hut, on the initial hull.
    NewComponent "new_component",
    /// The hull is closed, and a hexahedron touches it along an edge.
    EdgeConnected "edge_connected",
    /// The hull is closed, and a hexahedron touches it at a vertex.
    VertexConnected "vertex_connected",
}

/// How often each [`Event`] occurred.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Occurrences([u64; Event::ALL.len()]);

impl Occurrences {
    /// The count for one event.
    pub const fn count(&self, event: Event) -> u64 {
        self.0[event as usize]
    }

    pub(crate) const fn record(&mut self, event: Event) {
        self.0[event as usize] += 1;
    }

    pub(crate) fn add(&mut self, other: &Self) {
        for (ours, theirs) in self.0.iter_mut().zip(other.0) {
            *ours += theirs;
        }
    }
}
