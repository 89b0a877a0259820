//! Flags for HOM files.

use mesh_core::Basis;
use meshwright::formats::homf::{EdgeOrder, ReadOptions, WriteOptions};

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Edges {
    Sofa,
    Barycentric,
}

impl From<Edges> for EdgeOrder {
    fn from(edges: Edges) -> Self {
        match edges {
            Edges::Sofa => Self::Sofa,
            Edges::Barycentric => Self::Barycentric,
        }
    }
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
enum Functions {
    Bezier,
    Lagrange,
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "HOM input")]
pub struct ReadFlags {
    /// Which way the edge index vectors run [default: as the points suggest]
    #[arg(long, value_name = "WAY")]
    hom_edges: Option<Edges>,
}

impl ReadFlags {
    pub fn apply(&self, options: &mut ReadOptions) {
        options.edge_order = self.hom_edges.map(EdgeOrder::from);
    }
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "HOM output")]
pub struct WriteFlags {
    /// Which way to write the edge index vectors [default: as in a HOM input, or else sofa]
    #[arg(long, value_name = "WAY")]
    hom_write_edges: Option<Edges>,
    /// The shape functions to convert to [default: those of the input]
    #[arg(long, value_name = "BASIS")]
    hom_basis: Option<Functions>,
}

impl WriteFlags {
    pub fn apply(&self, options: &mut WriteOptions) {
        options.edge_order = self.hom_write_edges.map(EdgeOrder::from).unwrap_or_default();
        options.basis = self.hom_basis.map(|functions| match functions {
            Functions::Bezier => Basis::Bezier,
            Functions::Lagrange => Basis::Lagrange,
        });
    }
}
