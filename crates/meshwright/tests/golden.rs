//! Files that a release wrote must open, whole, in every later one.
//!
//! Never regenerate or edit anything under `golden/`. A new version of the format gets a folder and
//! a list of its own. A file named `FOLDER-FILE[.MODE].hexz` was made from that fixture; those
//! named `codec-…` hold generated meshes that reach the rarer streams, grids and moves.
#![cfg(feature = "all-formats")]

use crc32fast::Hasher;
use meshwright::mesh_core::{Basis, Dependence, FieldKind, Values};
use meshwright::{DiffOptions, Format, Mesh, WriteOptions};
use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden")
}

fn read(path: &Path) -> Mesh {
    meshwright::read_path(path, &Default::default()).unwrap().mesh
}

fn names() -> Vec<String> {
    let entries = fs::read_dir(folder().join("v1")).unwrap();
    let mut names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}

/// A checksum of all that a mesh holds. It spells each part out, so that the model can grow.
#[derive(Default)]
struct Digest(Hasher);

impl Digest {
    fn list(&mut self, items: impl IntoIterator<Item = impl Display>) -> &mut Self {
        items.into_iter().for_each(|item| self.0.update(format!("{item},").as_bytes()));
        self.0.update(b";");
        self
    }

    fn reals<'a>(&mut self, reals: impl IntoIterator<Item = &'a f64>) -> &mut Self {
        self.list(reals.into_iter().map(|real| real.to_bits()))
    }

    fn values(&mut self, values: &Values) -> &mut Self {
        self.list(values.number_type().map(|number_type| number_type.name()));
        match values {
            Values::Text(texts) => self.list(texts),
            _ => self.list((0..values.len()).map(|at| values.bits(at))),
        }
    }

    fn nodes_and_cells(&mut self, mesh: &Mesh) {
        self.list([mesh.space_dimension()]).list([mesh.basis() == Basis::Bezier]);
        self.reals(mesh.points().as_flattened()).reals(mesh.weights().unwrap_or_default());
        self.list(mesh.node_labels().iter()).list(mesh.node_ids().unwrap_or_default());
        self.list(mesh.blocks().iter().map(|block| block.kind()));
        for cell in mesh.cells() {
            self.list([cell.kind]).list(cell.nodes).list([cell.label]);
        }
        self.list(mesh.cell_ids().unwrap_or_default()).list(mesh.comments());
    }

    fn attachments(&mut self, mesh: &Mesh) {
        for group in mesh.groups() {
            self.list([&group.name]).list([group.entity]).list(&group.members);
            self.list(group.tag).list(group.dimension);
        }
        for field in mesh.fields() {
            let kinds = [FieldKind::Vector, FieldKind::SymmetricMatrix, FieldKind::Matrix];
            self.list([&field.name]).list([field.entity]).list(kinds.map(|own| own == field.kind));
            self.list([field.components, field.samples]).list(field.subset.iter().flatten());
            self.reals(&field.time).list(field.step).values(&field.values);
        }
        for link in mesh.periodic_links() {
            self.list(link.pairs.as_flattened()).reals(link.transform.iter().flatten());
        }
        for table in mesh.tables() {
            let dependences = [Dependence::CornerOrder, Dependence::Unknown];
            self.list([&table.name]).list(table.rows).list([table.layout_only]);
            self.list(dependences.map(|own| own == table.dependence));
            for column in &table.columns {
                self.list([&column.name]).list([column.width]).values(&column.values);
                self.list(column.indexes.map(|at| format!("{} from {}", at.entity, at.base)));
            }
        }
    }

    /// HOPR's tables are not stored but computed, so what is computed belongs to the format too.
    fn hopr_datasets(&mut self, mesh: &Mesh) {
        let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
        options.format = Format::named("hopr");
        meshwright::write(mesh, &mut bytes, &options).unwrap();
        let file = hdf5_pure::File::from_bytes(bytes).unwrap();
        let mut names = file.root().datasets().unwrap();
        names.sort();
        for name in names {
            let dataset = file.dataset(&name).unwrap();
            match dataset.read_f64() {
                Ok(numbers) => self.list([name]).reals(&numbers),
                Err(_) => self.list([name]).list(dataset.read_string().unwrap()),
            };
        }
    }
}

#[test]
fn every_file_of_version_1_is_unchanged_and_decodes_to_the_bit() {
    let line = |name: String| {
        let path = folder().join("v1").join(&name);
        let (mesh, mut digest) = (read(&path), Digest::default());
        digest.nodes_and_cells(&mesh);
        digest.attachments(&mesh);
        if name.starts_with("hopr-") && name.ends_with(".h5.hexz") {
            digest.hopr_datasets(&mesh);
        }
        let file = crc32fast::hash(&fs::read(path).unwrap());
        format!("{name}\t{file:08x}\t{:08x}", digest.0.finalize())
    };
    let (found, list) = (names().into_iter().map(line), include_str!("golden/v1.tsv"));
    assert_eq!(found.len(), list.lines().count() - 1);
    found.zip(list.lines().skip(1)).for_each(|(found, listed)| assert_eq!(found, listed));
}

#[test]
fn the_files_hold_their_fixtures() {
    let (fixtures, mut compared) = (folder().join("../../../../fixtures"), 0);
    for name in names().iter().filter(|name| !name.starts_with("codec-")) {
        let (mut source, mut options) = (name.replace(".hexz", ""), DiffOptions::default());
        options.ignore_order = name.contains(".reorder");
        if name.contains(".rounded") {
            options.tolerance = Some(1e-3);
        }
        for mode in [".paper", ".reorder", ".rounded"] {
            source = source.replace(mode, "");
        }
        let original = read(&fixtures.join(source.replacen('-', "/", 1)));
        let restored = read(&folder().join("v1").join(name));
        assert_eq!(meshwright::diff(&original, &restored, &options), [""; 0], "{name}");
        compared += 1;
    }
    assert!(compared > 30);
}
