//! Flags for VTK files, legacy and XML.

use meshwright::formats::vtk::{Encoding, ReadOptions, Version, WriteOptions};

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "VTK input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "VTK output")]
pub struct WriteFlags {
    /// The version of a .vtk file [default: that of .vtk input, else 4.2 where it will do]
    #[arg(long, value_name = "VERSION", value_parser = ["4.2", "5.1"])]
    vtk_version: Option<String>,
    /// Store a .vtu file's arrays as base64, which keeps it valid XML
    #[arg(long, conflicts_with = "ascii")]
    base64: bool,
    /// Compress a .vtu file's arrays
    #[arg(long, conflicts_with = "ascii")]
    zlib: bool,
    /// Do not compress them, though those of .vtu input were
    #[arg(long, conflicts_with = "zlib")]
    no_zlib: bool,
    /// Orient prisms for meshio and VTK before 9.7
    #[arg(long)]
    mirror_prisms: bool,
    /// Orient them for VTK 9.7 and later, though those of VTK input were mirrored
    #[arg(long, conflicts_with = "mirror_prisms")]
    no_mirror_prisms: bool,
}

impl WriteFlags {
    pub fn apply(&self, options: &mut WriteOptions) {
        let version = |name| if name == "4.2" { Version::V4_2 } else { Version::V5_1 };
        options.version = self.vtk_version.as_deref().map(version);
        options.encoding = self.base64.then_some(Encoding::Base64);
        options.zlib = (self.zlib || self.no_zlib).then_some(self.zlib);
        options.mirror_prisms =
            (self.mirror_prisms || self.no_mirror_prisms).then_some(self.mirror_prisms);
    }
}
