//! Builds the tree of nodes as HDF5 groups.

use crate::Error;
use crate::convention::{FULL_NAME, TAG};
use mesh_core::{Group, NumberType, Values};
use mesh_h5::{Array, Batches, Structure, Text};
use std::collections::HashSet;
use std::io::Write;

/// The rows in a batch of a long array.
pub(super) const BATCH: usize = 1 << 13;
const LONGEST_NAME: usize = 32;

/// Names that mean something to readers, wherever they stand.
const RESERVED: [&str; 10] = [
    "About",
    "FamilyName",
    "GridLocation",
    "Rind",
    "ZoneBC",
    "ZoneGridConnectivity",
    "ZoneIterativeData",
    "Unspecified",
    "Ordinal",
    "DataClass",
];

pub(super) struct Nodes<'m> {
    /// The arrays that are made as they are written.
    computed: Vec<Batches<'m>>,
    arrays: Vec<Array>,
    paths: HashSet<String>,
}

fn characters(text: &[u8]) -> Vec<i8> {
    text.iter().map(|&byte| byte as i8).collect()
}

/// What a group is called where it needs a name.
pub(super) fn stem(group: &Group) -> String {
    match (&*group.name, group.tag) {
        ("", Some(tag)) => format!("Group_{tag}"),
        ("", None) => "Group".into(),
        (name, _) => name.into(),
    }
}

impl<'m> Nodes<'m> {
    pub(super) fn new() -> Self {
        let mut nodes = Self { computed: Vec::new(), arrays: Vec::new(), paths: HashSet::new() };
        nodes.describe("", ["HDF5 MotherNode", "Root Node of HDF5 File", "MT"]);
        nodes.arrays.push(Array::dataset(" format", 1, characters(b"IEEE_LITTLE_32\0")));
        let version = format!("{:\0<33}", "HDF5 Version 1.8.0");
        nodes.arrays.push(Array::dataset(" hdf5version", 1, characters(version.as_bytes())));
        nodes
    }

    /// Older libraries crash unless the strings have just these sizes.
    fn describe(&mut self, path: &str, words: [&str; 3]) {
        for ((name, size), word) in
            [("name", 33), ("label", 33), ("type", 3)].into_iter().zip(words)
        {
            let mut bytes = word.as_bytes().to_vec();
            bytes.resize(size as usize, 0);
            let text = Some(Text::fixed_attribute(size, false));
            self.arrays.push(Array {
                owner: Some(path.into()),
                text,
                ..Array::attribute(name, true, bytes)
            });
        }
    }

    /// A valid name like the wanted one, which none of the parent's children has.
    pub(super) fn free_name(&self, parent: &str, wanted: &str) -> String {
        let is_plain = |letter: char| letter == ' ' || letter.is_ascii_graphic() && letter != '/';
        let letters =
            wanted.trim_matches(' ').chars().map(|own| if is_plain(own) { own } else { '_' });
        let plain: String = letters.take(LONGEST_NAME).collect();
        let mut name = plain.trim_end().to_owned();
        for copy in 2.. {
            let is_valid = !matches!(&*name, "" | "." | "..") && !RESERVED.contains(&&*name);
            if is_valid && !self.paths.contains(&format!("{parent}/{name}")) {
                break;
            }
            let suffix = format!("_{copy}");
            name = format!("{}{suffix}", &plain[..plain.len().min(LONGEST_NAME - suffix.len())]);
        }
        name
    }

    fn node(&mut self, parent: &str, [name, label, kind]: [&str; 3]) -> String {
        let path = format!("{parent}/{name}");
        self.describe(&path, [name, label, kind]);
        self.arrays
            .push(Array { owner: Some(path.clone()), ..Array::attribute("flags", false, vec![1]) });
        self.paths.insert(path.clone());
        path
    }

    /// Each of these calls returns the new node's path.
    pub(super) fn empty(&mut self, parent: &str, name: &str, label: &str) -> String {
        self.node(parent, [name, label, "MT"])
    }

    /// `shape` has the fastest index first. The values are `i8` for text, `i32`, `i64`, `f32` or `f64`.
    pub(super) fn add_shaped(
        &mut self,
        parent: &str,
        name: &str,
        label: &str,
        shape: &[usize],
        values: impl Into<Values>,
    ) -> String {
        let values = values.into();
        let kind = match values {
            Values::I8(_) => "C1",
            Values::I32(_) => "I4",
            Values::I64(_) => "I8",
            Values::F32(_) => "R4",
            _ => "R8",
        };
        let path = self.node(parent, [name, label, kind]);
        let shape = shape.iter().rev().map(|&extent| extent as u64).collect();
        self.arrays
            .push(Array { shape, ..Array::dataset(&format!("{}/ data", &path[1..]), 1, values) });
        path
    }

    pub(super) fn add(
        &mut self,
        parent: &str,
        name: &str,
        label: &str,
        values: impl Into<Values>,
    ) -> String {
        let values = values.into();
        self.add_shaped(parent, name, label, &[values.len()], values)
    }

    /// An array of `len` numbers, which are `f64` or `i32`, that is never in memory as a whole.
    pub(super) fn add_batches(
        &mut self,
        parent: &str,
        name: &str,
        (len, number): (usize, NumberType),
        values: impl Iterator<Item = Values> + 'm,
    ) {
        let path =
            self.node(parent, [name, "DataArray_t", if number.is_real() { "R8" } else { "I4" }]);
        self.computed.push(Batches::new(
            &format!("{}/ data", &path[1..]),
            [len, 1],
            number,
            values,
        ));
    }

    /// An array cannot be empty, and readers cut the blanks that end a text.
    pub(super) fn text(&mut self, parent: &str, name: &str, label: &str, text: &str) -> String {
        self.add(
            parent,
            name,
            label,
            characters(if text.is_empty() { " " } else { text }.as_bytes()),
        )
    }

    pub(super) fn names(&mut self, parent: &str, name: &str, names: &[String]) {
        let text: String = names.iter().map(|own| format!("{own:LONGEST_NAME$}")).collect();
        self.add_shaped(
            parent,
            name,
            "DataArray_t",
            &[LONGEST_NAME, names.len()],
            characters(text.as_bytes()),
        );
    }

    /// A list of vertex or element numbers.
    pub(super) fn list(&mut self, parent: &str, name: &str, numbers: Vec<i32>) {
        self.add_shaped(parent, name, "IndexArray_t", &[1, numbers.len()], numbers);
    }

    /// Records the name that a node stands for, unless it is the node's own.
    pub(super) fn full_name(&mut self, path: &str, name: &str) {
        if path.rsplit('/').next() != Some(name) {
            self.text(path, FULL_NAME, "Descriptor_t", name);
        }
    }

    /// Records what a node's name does not tell of its group.
    pub(super) fn title(&mut self, path: &str, group: &Group) {
        self.full_name(path, &group.name);
        if let Some(tag) = group.tag {
            self.text(path, TAG, "Descriptor_t", &tag.to_string());
        }
    }

    pub(super) fn write(self, out: &mut dyn Write) -> Result<(), Error> {
        Ok(mesh_h5::write(self.arrays, self.computed, &Structure::default(), out)?)
    }
}
