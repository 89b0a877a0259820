use crate::topology::Frame;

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

impl Event {
    /// The configuration of a hexahedron that has these links to the hull.
    pub(super) fn configuration(links: [Frame; 6]) -> Self {
        let faces = links.iter().filter(|link| link.exists()).count();
        let opposite_pairs =
            links.as_chunks().0.iter().filter(|[a, b]| a.exists() && b.exists()).count();
        match (faces, opposite_pairs) {
            (..=1, _) => Self::Hut,
            (2, 0) => Self::Step,
            (2, _) => Self::Roof,
            (3, 0) => Self::Corner,
            (3, _) => Self::Bridge,
            (4, 1) => Self::Gap,
            (4, _) => Self::Tunnel,
            (5, _) => Self::Pit,
            _ => Self::Den,
        }
    }
}

/// How often each [`Event`] occurred.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Occurrences([u64; Event::ALL.len()]);

impl Occurrences {
    /// The count for one event.
    pub const fn count(&self, event: Event) -> u64 {
        self.0[event as usize]
    }

    pub(super) const fn record(&mut self, event: Event) {
        self.0[event as usize] += 1;
    }

    pub(crate) fn add(&mut self, other: &Self) {
        self.0.iter_mut().zip(other.0).for_each(|(ours, theirs)| *ours += theirs);
    }
}
