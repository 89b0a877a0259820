//! Flags for Gmsh MSH files.

use meshwright::formats::gmsh::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Gmsh input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Gmsh output")]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
