//! All that a file holds beside the datasets that a format reads itself.

use super::array::{Array, Padding};
use super::outline::{Attribute, Object, Outline, Reference, Target, class};
use super::store::{Entry, Item, Store, child_path, read_all};
use crate::Error;
use crate::error::ensure;
use mesh_core::{Limits, Values};
use std::collections::{HashMap, VecDeque};

/// How deep groups may be nested.
pub(super) const DEEPEST: usize = 300;

/// What a file has beside datasets and attributes.
#[derive(Debug, Default)]
pub struct Structure {
    /// The paths of the groups that nothing else implies.
    pub empty_groups: Vec<String>,
    /// Soft and external links, each with its path.
    pub links: Vec<(String, Reference)>,
    /// The bytes before the superblock.
    pub user_block: Vec<u8>,
}

/// All that [`read_tree`] found.
#[derive(Debug, Default)]
pub struct Tree {
    /// Datasets and attributes, sorted by name.
    pub arrays: Vec<Array>,
    /// Groups, links and the user block.
    pub structure: Structure,
    /// A sentence for each thing that is not kept as it was.
    pub losses: Vec<String>,
}

/// Reads every attribute, group and link, and every dataset but those that were `read_already`.
/// A link that stands in for a `required` dataset becomes that dataset.
pub fn read_tree(
    store: &dyn Store,
    outline: &Outline,
    required: &[&str],
    read_already: &[&str],
    limits: &mut Limits,
) -> Result<Tree, Error> {
    let mut tree = Tree::default();
    let mut first_paths = HashMap::from([(outline.root, String::new())]);
    let mut groups = VecDeque::from([(String::new(), &outline.objects[&outline.root])]);
    while let Some((group, object)) = groups.pop_front() {
        ensure!(
            group.split('/').count() < DEEPEST,
            Format,
            "HDF5 groups are nested {DEEPEST} deep"
        );
        let kept_before = tree.arrays.len() + tree.structure.links.len() + groups.len();
        let entries = store.list(&group)?.0;
        let entries: HashMap<_, _> = entries.iter().map(|entry| (&*entry.name, entry)).collect();
        tree.read_attributes(store, &group, object)?;
        for (name, target) in &object.members {
            let path = child_path(&group, name);
            tree.check_name(name);
            let entry = entries.get(&*path).copied().filter(|entry| entry.item != Item::Other);
            let unread = entry.filter(|_| !read_already.contains(&&*path));
            let address = match (target, entry) {
                (Target::Object(address), _) => *address,
                (_, Some(_)) if required.contains(&&*path) => {
                    tree.losses.push(format!("the link {path:?} becomes a copy of its dataset"));
                    tree.read_dataset(store, unread, limits)?;
                    continue;
                }
                (Target::Path(reference), _) => {
                    tree.structure.links.push((path, reference.clone()));
                    continue;
                }
                (Target::Unknown, _) => {
                    tree.losses.push(format!("the link {path:?} is left out: its kind is unknown"));
                    continue;
                }
            };
            let member = &outline.objects[&address];
            let first = first_paths.entry(address).or_insert_with(|| path.clone());
            if *first != path {
                let fate = if member.is_group { "a soft link" } else { "a copy" };
                tree.losses
                    .push(format!("{path:?}, a second name of \"/{first}\", becomes {fate}"));
            }
            match entry {
                Some(entry) if !member.is_null => {
                    if *first != path {
                        limits.charge(
                            &format!("dataset {path:?}"),
                            entry.rows(),
                            entry.row_bytes(),
                        )?;
                    }
                    tree.read_dataset(store, unread, limits)?;
                    tree.read_attributes(store, &path, member)?;
                }
                _ if member.layout.is_some() => tree.leave_out(&format!("dataset {path:?}")),
                _ if !member.is_group => tree.leave_out(&format!("the named type {path:?}")),
                _ if *first == path => groups.push_back((path, member)),
                _ => {
                    let reference = Reference { file: String::new(), path: format!("/{first}") };
                    tree.structure.links.push((path, reference));
                }
            }
        }
        let kept = tree.arrays.len() + tree.structure.links.len() + groups.len();
        if kept == kept_before && !group.is_empty() {
            tree.structure.empty_groups.push(group);
        }
    }
    tree.arrays.sort_by(|a, b| (&a.owner, &a.name).cmp(&(&b.owner, &b.name)));
    tree.structure.user_block.clone_from(&outline.user_block);
    Ok(tree)
}

impl Tree {
    fn leave_out(&mut self, what: &str) {
        self.losses.push(format!("{what} is left out: it holds neither plain numbers nor text"));
    }

    fn note_odd_text(&mut self, what: &str) {
        self.losses.push(format!("{what} is not plain UTF-8 text, and is not kept exactly"));
    }

    fn check_name(&mut self, name: &str) {
        if name.contains(char::REPLACEMENT_CHARACTER) {
            self.note_odd_text(&format!("the name {name:?}"));
        }
    }

    fn read_dataset(
        &mut self,
        store: &dyn Store,
        entry: Option<&Entry>,
        limits: &mut Limits,
    ) -> Result<(), Error> {
        let Some(entry) = entry else { return Ok(()) };
        let array = read_all(store, entry, limits)?;
        if matches!(array.values, Values::Text(_)) && array.has_odd_text() {
            self.note_odd_text(&format!("dataset {:?}", entry.name));
        }
        self.arrays.push(array);
        Ok(())
    }

    fn read_attributes(
        &mut self,
        store: &dyn Store,
        owner: &str,
        object: &Object,
    ) -> Result<(), Error> {
        let what = |name: &str| match owner {
            "" => format!("attribute {name:?}"),
            _ => format!("attribute {name:?} of {owner:?}"),
        };
        if object.has_comment {
            self.losses.push(format!("the comment on \"/{owner}\" is left out"));
        }
        let (arrays, mut others) = store.attributes(owner)?;
        let mut unread: HashMap<_, _> = object.attributes.iter().collect();
        for mut array in arrays {
            let attribute = unread.remove(&array.name);
            if attribute.is_some_and(|attribute| attribute.is_null) {
                others.push(array.name);
                continue;
            }
            if !fit(&mut array, attribute) {
                let what = what(&array.name);
                self.losses
                    .push(format!("{what} keeps its values, but perhaps not its type or shape"));
            }
            self.check_name(&array.name);
            if array.has_odd_text() {
                self.note_odd_text(&what(&array.name));
            }
            self.arrays.push(array);
        }
        others.extend(unread.into_keys().cloned());
        others.sort();
        others.dedup();
        for name in others {
            self.leave_out(&what(&name));
        }
        Ok(())
    }
}

/// Gives an attribute's values the shape and padding that the file states. Returns whether they
/// then are what the file has.
fn fit(array: &mut Array, attribute: Option<&Attribute>) -> bool {
    let Some(attribute @ Attribute { shape: Some(shape), .. }) = attribute else {
        // Its message is shared among objects and was not followed. A single value needs none.
        return array.shape.iter().all(|&extent| extent == 1);
    };
    let count = |shape: &[u64]| shape.iter().try_fold(1u64, |count, &n| count.checked_mul(n));
    if count(shape) != count(&array.shape) {
        return false;
    }
    array.shape.clone_from(shape);
    if let (Some(text), Values::U8(bytes)) = (&mut array.text, &array.values) {
        // Only where there are blanks does it matter whether they are filling.
        let is_filled = bytes.chunks(text.size.max(1) as usize).any(|item| item.ends_with(b" "));
        if attribute.is_space_padded && is_filled {
            text.padding = Padding::Spaces;
        }
    }
    match attribute.datatype {
        Some((class::INTEGER | class::REAL, size)) => {
            array.values.number_type().is_some_and(|number| number.size() == size)
        }
        Some((class, _)) => matches!(class, class::STRING | class::VARIABLE),
        None => true,
    }
}
