//! Where new nodes, or new cells, come from.

use crate::buckets::Buckets;
use foldhash::HashSet;
use std::cell::OnceCell;

/// Each new item has an old one as its *parent*, whose values it takes. An *heir* also stands for its
/// parent: it takes the label, the groups and the place in tables.
#[derive(Debug)]
pub(crate) struct Lineage {
    pub old_count: usize,
    pub parents: Vec<u32>,
    /// The heirs come first.
    pub heir_count: usize,
    /// Pairs of an old item and a new one that stands for it as well as for its parent.
    pub aliases: Vec<[u32; 2]>,
    heirs: OnceCell<Buckets>,
}

impl Lineage {
    /// Every item is an heir.
    pub(crate) const fn new(old_count: usize, parents: Vec<u32>) -> Self {
        let heir_count = parents.len();
        Self { old_count, parents, heir_count, aliases: Vec::new(), heirs: OnceCell::new() }
    }

    pub(crate) fn unchanged(count: usize) -> Self {
        Self::new(count, (0..count as u32).collect())
    }

    pub(crate) const fn with_heir_count(mut self, heir_count: usize) -> Self {
        self.heir_count = heir_count;
        self
    }

    pub(crate) fn with_aliases(mut self, aliases: Vec<[u32; 2]>) -> Self {
        self.aliases = aliases;
        self
    }

    pub(crate) const fn has_only_heirs(&self) -> bool {
        self.heir_count == self.parents.len()
    }

    /// The value of each item's parent.
    pub(crate) fn select<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.parents.iter().map(|&parent| values[parent as usize]).collect()
    }

    /// The new items that stand for an old one.
    pub(crate) fn heirs(&self, old: u32) -> &[u32] {
        let all = self.heirs.get_or_init(|| {
            let own = self.parents[..self.heir_count].iter().zip(0..).map(|(&old, new)| [old, new]);
            Buckets::new(self.old_count, own.chain(self.aliases.iter().copied()))
        });
        all.get(old)
    }

    /// The heirs of a set of items.
    pub(crate) fn follow(&self, members: &[u32]) -> Vec<u32> {
        let mut heirs = Vec::with_capacity(members.len());
        for &member in members {
            heirs.extend_from_slice(self.heirs(member));
        }
        if !self.aliases.is_empty() {
            let mut seen = HashSet::default();
            heirs.retain(|&heir| seen.insert(heir));
        }
        // A set that was listed in order stays so; any other order may mean something.
        if members.is_sorted() {
            heirs.sort_unstable();
        }
        heirs
    }
}
