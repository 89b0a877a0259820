//! Flags for Gamma/Medit meshes and solutions.

use meshwright::formats::gamma::{ReadOptions, WriteOptions};
use std::path::PathBuf;

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Gamma input")]
pub struct ReadFlags {
    /// Add the fields of this .sol or .solb file to the mesh; may be repeated
    #[arg(long, value_name = "FILE")]
    sol: Vec<PathBuf>,
    /// Drop z from a planar mesh, which makes it two-dimensional
    #[arg(long)]
    flatten: bool,
}

impl ReadFlags {
    pub fn apply(&self, options: &mut ReadOptions) {
        options.solutions.clone_from(&self.sol);
        options.flatten = self.flatten;
    }
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Gamma output")]
pub struct WriteFlags {
    /// Write version 1 to 4 [default: that of an input in the same encoding, or else 2]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(1..=4))]
    gamma_version: Option<u8>,
    /// Write the fields to this .sol or .solb file instead of into the mesh
    #[arg(long, value_name = "FILE")]
    sol_out: Option<PathBuf>,
    /// Write the names of groups as ReferenceStrings, which libMeshb reads and meshio refuses
    #[arg(long)]
    reference_strings: bool,
}

impl WriteFlags {
    pub fn apply(&self, options: &mut WriteOptions) {
        options.version = self.gamma_version;
        options.solution.clone_from(&self.sol_out);
        options.reference_strings = self.reference_strings;
    }
}
