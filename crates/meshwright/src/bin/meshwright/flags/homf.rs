//! Flags for HOM files.

use meshwright::formats::homf::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "HOM input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "HOM output")]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
