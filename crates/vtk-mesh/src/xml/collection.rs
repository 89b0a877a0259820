//! ParaView's collections, `.pvd`: lists of files, each with its time.

use super::{escape, recognise};
use crate::Error;
use mesh_text::xml::Tree;
use std::io::Write;

/// What a `.pvd` file lists.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Collection {
    /// Each file's time, if it has one, and its path from the collection's folder.
    pub files: Vec<(Option<f64>, String)>,
}

impl Collection {
    /// Whether the bytes start as a collection does.
    pub fn recognise(bytes: &[u8]) -> bool {
        let head = mesh_text::decode_head(bytes);
        let first = |word: &[u8]| {
            head.windows(word.len()).take(1 << 14).position(|own| own.eq_ignore_ascii_case(word))
        };
        let is_listing = |at: usize| first(b"<Piece").is_none_or(|piece| at < piece);
        recognise(&head) && first(b"<Collection").is_some_and(is_listing)
    }

    /// Reads a collection from memory.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let text = mesh_text::decode(bytes)?;
        let tree = Tree::parse(&text)?;
        let list = tree.child(tree.child(tree.document(), "VTKFile")?, "Collection")?;
        let mut files = Vec::new();
        for entry in tree.children(list, "DataSet") {
            let file = entry.get("file").ok_or_else(|| tree.error(entry, "it names no file"))?;
            let time = entry.get("timestep").map(|text| {
                let time = text.trim().parse().ok().filter(|time: &f64| time.is_finite());
                time.ok_or_else(|| tree.error(entry, format_args!("{text:?} is no time")))
            });
            files.push((time.transpose()?, file.to_owned()));
        }
        Ok(Self { files })
    }

    /// Writes the collection.
    pub fn write(&self, mut out: impl Write) -> Result<(), Error> {
        writeln!(out, "<?xml version=\"1.0\"?>")?;
        writeln!(out, "<VTKFile type=\"Collection\" version=\"0.1\">\n  <Collection>")?;
        for (time, file) in &self.files {
            let time = time.map_or(String::new(), |time| format!(" timestep=\"{time:?}\""));
            writeln!(out, "    <DataSet{time} part=\"0\" file=\"{}\"/>", escape(file))?;
        }
        Ok(writeln!(out, "  </Collection>\n</VTKFile>")?)
    }
}
