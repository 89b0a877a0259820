use std::borrow::Cow;

/// One integer for each node or cell; 0 where the file has none.
///
/// Most meshes give every item the same label, which takes no memory here.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Labels {
    len: usize,
    /// The first label. `each` is empty exactly when all others equal it.
    common: i64,
    each: Vec<i64>,
}

impl Labels {
    /// `len` times the same label.
    pub const fn uniform(label: i64, len: usize) -> Self {
        Self { len, common: if len == 0 { 0 } else { label }, each: Vec::new() }
    }

    /// The number of items.
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no items.
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The label of an item. Panics if there is no such item.
    #[inline]
    pub fn get(&self, index: usize) -> i64 {
        assert!(index < self.len, "label {index} of {}", self.len);
        self.each.get(index).copied().unwrap_or(self.common)
    }

    /// The label that all items share, if they do. It is 0 for no items.
    pub fn as_uniform(&self) -> Option<i64> {
        self.each.is_empty().then_some(self.common)
    }

    /// All labels in order.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = i64> + Clone + '_ {
        (0..self.len).map(|index| self.get(index))
    }

    /// All labels as a slice. It is borrowed unless all items share one label.
    pub fn to_slice(&self) -> Cow<'_, [i64]> {
        match self.as_uniform() {
            Some(label) => vec![label; self.len].into(),
            None => Cow::Borrowed(&self.each),
        }
    }

    /// All labels as a vector, without a copy.
    pub fn into_vec(mut self) -> Vec<i64> {
        self.each.resize(self.len, self.common);
        self.each
    }

    /// Adds an item.
    #[inline]
    pub fn push(&mut self, label: i64) {
        if self.len == 0 {
            self.common = label;
        } else if label != self.common || !self.each.is_empty() {
            self.each.resize(self.len, self.common);
            self.each.push(label);
        }
        self.len += 1;
    }

    /// Adds the items of `other`.
    pub fn append(&mut self, other: Self) {
        if self.is_empty() {
            *self = other;
        } else if other.is_empty()
            || (self.each.is_empty() && other.as_uniform() == Some(self.common))
        {
            self.len += other.len;
        } else {
            self.each.resize(self.len, self.common);
            self.each.extend(other.iter());
            self.len += other.len;
        }
    }

    /// The labels of the given items, in that order.
    pub fn select(&self, items: &[u32]) -> Self {
        match self.as_uniform() {
            Some(label) => Self::uniform(label, items.len()),
            None => items.iter().map(|&item| self.get(item as usize)).collect(),
        }
    }
}

impl From<Vec<i64>> for Labels {
    fn from(each: Vec<i64>) -> Self {
        let common = each.first().copied().unwrap_or(0);
        if each.iter().all(|&label| label == common) {
            return Self::uniform(common, each.len());
        }
        Self { len: each.len(), common, each }
    }
}

impl FromIterator<i64> for Labels {
    fn from_iter<I: IntoIterator<Item = i64>>(labels: I) -> Self {
        let mut all = Self::default();
        labels.into_iter().for_each(|label| all.push(label));
        all
    }
}
