//! Flags for Physika, Vega and TetGen meshes.

use meshwright::formats::smesh::{ReadOptions, WriteOptions};

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "Physika, Vega and TetGen input")]
pub struct ReadFlags {
    /// Let includes and companion files leave the folder of the top file, by .., an absolute path or a link
    #[arg(long)]
    allow_outside_includes: bool,
    /// Make the faces in TetGen's .face file triangles of the mesh, labelled by their markers
    #[arg(long)]
    tetgen_faces: bool,
}

impl ReadFlags {
    pub fn apply(&self, options: &mut ReadOptions) {
        options.allow_outside_includes = self.allow_outside_includes;
        options.faces_as_cells = self.tetgen_faces;
    }
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
pub struct WriteFlags {}

impl WriteFlags {
    pub fn apply(&self, _options: &mut WriteOptions) {}
}
