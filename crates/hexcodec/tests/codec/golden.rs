//! Files that a release wrote must open, whole, in every later one.
//!
//! Never regenerate or edit a file under `golden/`, or its line in the list. A new version of the
//! format gets a folder and a list of its own. `golden/README.md` says what the files hold.

use crc32fast::Hasher;
use mesh_core::{Basis, Dependence, FieldKind, Limits, Mesh, Values};
use std::fmt::Display;
use std::fs;
use std::path::Path;

/// A checksum of all that a mesh holds. It spells each part out, so that the model can grow.
#[derive(Default)]
struct Digest(Hasher);

impl Digest {
    fn list(&mut self, items: impl IntoIterator<Item = impl Display>) -> &mut Self {
        for item in items {
            self.0.update(format!("{item},").as_bytes());
        }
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
}

/// A file's line in the list: its name, its checksum and that of its mesh.
fn line_of(path: &Path) -> String {
    let name = path.file_name().unwrap().display();
    let bytes = fs::read(path).unwrap();
    let mesh = hexcodec::decompress(&bytes, Limits::default())
        .unwrap_or_else(|error| panic!("{name}: {error}"));
    let mut digest = Digest::default();
    digest.nodes_and_cells(&mesh);
    digest.attachments(&mesh);
    format!("{name}\t{:08x}\t{:08x}", crc32fast::hash(&bytes), digest.0.finalize())
}

#[test]
fn every_file_of_version_1_is_unchanged_and_decodes_to_the_bit() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden/v1");
    let mut paths: Vec<_> =
        fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let listed: Vec<_> = include_str!("../golden/v1.tsv").lines().skip(1).collect();
    assert_eq!(paths.len(), listed.len());
    for (path, listed) in paths.iter().zip(listed) {
        assert_eq!(line_of(path), listed);
    }
}
