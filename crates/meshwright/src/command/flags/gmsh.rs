//! Flags for Gmsh MSH files.

use meshwright::formats::gmsh::{ReadOptions, Version, WriteOptions};

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Gmsh input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Gmsh output")]
pub struct WriteFlags {
    /// The MSH version [default: that of MSH input, else 4.1]
    #[arg(long, value_name = "VERSION", value_parser = ["2.2", "4.1"])]
    msh_version: Option<String>,
}

impl WriteFlags {
    pub fn apply(&self, options: &mut WriteOptions) {
        let version = |name| if name == "2.2" { Version::V2_2 } else { Version::V4_1 };
        options.version = self.msh_version.as_deref().map(version);
    }
}
