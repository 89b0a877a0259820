//! What readers and writers report besides their result.

use crate::Mesh;

/// A mesh as read from a file, with the oddities that did not stop the reader.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The mesh.
    pub mesh: Mesh,
    /// One sentence for each oddity, naming its place.
    pub warnings: Vec<String>,
    /// Those of the warnings that tell of data in the file which the mesh lacks.
    pub losses: Losses,
}

impl Loaded {
    /// A mesh with its warnings.
    pub const fn new(mesh: Mesh, warnings: Vec<String>) -> Self {
        Self { mesh, warnings, losses: Losses(Vec::new()) }
    }

    /// Records what the reader left out, as losses and as warnings.
    #[must_use]
    pub fn with_losses(mut self, losses: impl IntoIterator<Item = String>) -> Self {
        for loss in losses {
            self.warnings.push(loss.clone());
            self.losses.push(loss);
        }
        self
    }
}

/// A part of a mesh that some formats cannot hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// Node labels other than 0.
    NodeLabels,
    /// Cell labels other than 0.
    CellLabels,
    /// The file's own node ids.
    NodeIds,
    /// The file's own cell ids.
    CellIds,
    /// An order of cells that interleaves their kinds.
    CellOrder,
    /// Named groups.
    Groups,
    /// Fields.
    Fields,
    /// Periodic links.
    PeriodicLinks,
    /// The opening comments.
    Comments,
}

/// What a reader, a writer or a conversion had to leave out or change, one sentence each.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Losses(Vec<String>);

impl Losses {
    /// Records a loss.
    pub fn push(&mut self, loss: impl Into<String>) {
        self.0.push(loss.into());
    }

    /// Records the losses of an earlier step.
    pub fn append(&mut self, other: Self) {
        self.0.extend(other.0);
    }

    /// Records each of the `features` that the mesh has, as dropped.
    pub fn drop_features(&mut self, mesh: &Mesh, features: &[Feature]) {
        for feature in features {
            let filled_blocks = mesh.blocks().iter().filter(|block| !block.is_empty());
            let (present, what) = match feature {
                Feature::NodeLabels => (mesh.node_labels().as_uniform() != Some(0), "node labels"),
                Feature::CellLabels => (
                    mesh.blocks().iter().any(|block| block.labels().as_uniform() != Some(0)),
                    "cell labels",
                ),
                Feature::NodeIds => (mesh.node_ids().is_some(), "node ids"),
                Feature::CellIds => (mesh.cell_ids().is_some(), "cell ids"),
                Feature::PeriodicLinks => (!mesh.periodic_links().is_empty(), "periodic links"),
                Feature::Comments => (!mesh.comments().is_empty(), "comments"),
                Feature::CellOrder => {
                    if mesh.runs().len() > filled_blocks.count() {
                        self.push("the order of the cells changes: they are sorted by kind");
                    }
                    continue;
                }
                Feature::Groups => {
                    self.drop_named("group", mesh.groups().iter().map(|group| &*group.name));
                    continue;
                }
                Feature::Fields => {
                    self.drop_named("field", mesh.fields().iter().map(|field| &*field.name));
                    continue;
                }
            };
            if present {
                self.push(format!("{what} are dropped"));
            }
        }
    }

    /// Records, as dropped, the tables of data whose names do not start with `own_prefix`.
    pub fn drop_foreign_tables(&mut self, mesh: &Mesh, own_prefix: &str) {
        let tables =
            mesh.tables().iter().filter(|t| !t.layout_only && !t.name.starts_with(own_prefix));
        self.drop_named("table", tables.map(|table| &*table.name));
    }

    /// Records things of one sort as dropped, in one sentence that names the first few.
    pub fn drop_named<'a>(&mut self, noun: &str, names: impl IntoIterator<Item = &'a str>) {
        const NAMED: usize = 12;
        let mut names = names.into_iter();
        let shown =
            |name: &str| if name.is_empty() { "(unnamed)".into() } else { format!("{name:?}") };
        let first: Vec<_> = names.by_ref().take(NAMED).map(shown).collect();
        let list = first.join(", ");
        match (first.len(), names.count()) {
            (0, _) => {}
            (1, _) => self.push(format!("{noun} {list} is dropped")),
            (_, 0) => self.push(format!("{noun}s {list} are dropped")),
            (_, more) => self.push(format!("{noun}s {list} and {more} more are dropped")),
        }
    }

    /// Whether nothing was lost.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The sentences.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}
