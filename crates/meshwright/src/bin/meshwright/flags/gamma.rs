//! Flags for Gamma/Medit meshes and solutions.

use meshwright::formats::gamma::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Gamma input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Gamma output")]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
