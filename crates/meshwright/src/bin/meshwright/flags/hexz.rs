//! Flags for compressed `.hexz` meshes.

use meshwright::formats::hexz::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Compressed input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default)]
#[group(skip)]
#[command(next_help_heading = "Compressed output")]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
