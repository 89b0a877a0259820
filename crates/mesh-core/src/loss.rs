//! What readers and writers report besides their result.

use crate::{Feature, Mesh};
use std::fmt;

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
        Self { mesh, warnings, losses: Losses { entries: Vec::new(), notes: Vec::new() } }
    }

    /// Records what the reader left out, as losses and as warnings.
    #[must_use]
    pub fn with_losses(mut self, losses: impl IntoIterator<Item = String>) -> Self {
        for loss in losses {
            self.warnings.push(loss.clone());
            self.losses.record(LossKind::Skipped, loss);
        }
        self
    }
}

/// What sort of thing a [`Loss`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LossKind {
    /// This part of the mesh is left out, wholly or partly.
    Dropped(Feature),
    /// This part of the mesh is there, but rounded, renamed, reordered or approximated.
    Changed(Feature),
    /// A reader left something of its file out of the mesh.
    Skipped,
    /// The output has a fault for which the program that it is meant for may refuse it.
    Unusable,
    /// Recorded by [`Losses::push`] or [`Losses::drop_named`], which state no kind.
    Other,
}

/// One thing that was left out or changed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Loss {
    kind: LossKind,
    message: String,
}

impl Loss {
    /// What a program can match on.
    pub const fn kind(&self) -> LossKind {
        self.kind
    }

    /// One sentence for a person. Its words may change between releases.
    pub fn message(&self) -> &str {
        &self.message
    }
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// What a reader, a writer or a conversion had to leave out or change, and its notes to the user.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Losses {
    entries: Vec<Loss>,
    notes: Vec<String>,
}

impl Losses {
    /// Records a loss.
    pub fn record(&mut self, kind: LossKind, message: impl Into<String>) {
        self.entries.push(Loss { kind, message: message.into() });
    }

    /// Records things of one sort as dropped, in one sentence that names the first few.
    pub fn record_dropped<'a>(
        &mut self,
        feature: Feature,
        noun: &str,
        names: impl IntoIterator<Item = &'a str>,
    ) {
        if let Some(message) = dropped_by_name(noun, names) {
            self.record(LossKind::Dropped(feature), message);
        }
    }

    /// Records advice that is no loss, such as a choice that another program would want otherwise.
    pub fn note(&mut self, note: impl Into<String>) {
        self.notes.push(note.into());
    }

    /// Records the losses and notes of another step.
    pub fn append(&mut self, other: Self) {
        self.entries.extend(other.entries);
        self.notes.extend(other.notes);
    }

    /// Like [`record`](Self::record), with the kind [`LossKind::Other`].
    pub fn push(&mut self, loss: impl Into<String>) {
        self.record(LossKind::Other, loss);
    }

    /// Like [`record_dropped`](Self::record_dropped), with the kind [`LossKind::Other`].
    pub fn drop_named<'a>(&mut self, noun: &str, names: impl IntoIterator<Item = &'a str>) {
        if let Some(message) = dropped_by_name(noun, names) {
            self.record(LossKind::Other, message);
        }
    }

    /// Whether nothing was lost. There may still be notes.
    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// The sentence of each loss.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = &str> {
        self.entries.iter().map(Loss::message)
    }

    /// The losses with their kinds.
    pub fn entries(&self) -> &[Loss] {
        &self.entries
    }

    /// The notes.
    pub fn notes(&self) -> impl ExactSizeIterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }
}

fn dropped_by_name<'a>(noun: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    const NAMED: usize = 12;
    let mut names = names.into_iter();
    let shown = |name: &str| if name.is_empty() { "(unnamed)".into() } else { format!("{name:?}") };
    let first: Vec<_> = names.by_ref().take(NAMED).map(shown).collect();
    let list = first.join(", ");
    match (first.len(), names.count()) {
        (0, _) => None,
        (1, _) => Some(format!("{noun} {list} is dropped")),
        (_, 0) => Some(format!("{noun}s {list} are dropped")),
        (_, more) => Some(format!("{noun}s {list} and {more} more are dropped")),
    }
}
