//! Flags for HOPR HDF5 meshes.

use meshwright::formats::hopr::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "HOPR input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "HOPR output")]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
