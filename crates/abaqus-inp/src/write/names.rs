//! Names that stay one parameter of a keyword line, whatever they held.

use mesh_core::{Feature, Group, LossKind, Losses};
use std::collections::HashMap;

/// Abaqus takes 80 bytes, and CalculiX needs one of them for itself.
const LONGEST: usize = 79;

/// Gives out the names of one kind of set. Letter case does not tell them apart.
#[derive(Default)]
pub(super) struct Names {
    /// The names in capitals, each with the last number that was put behind it.
    taken: HashMap<String, usize>,
}

impl Names {
    /// The group's name as it is written, in quotes if it needs them.
    pub(super) fn take(&mut self, group: &Group, losses: &mut Losses) -> String {
        let is_safe = |letter: char| {
            letter.is_alphanumeric()
                || letter == ' '
                || letter.is_ascii_graphic() && !",\"=*.".contains(letter)
        };
        let stem = match (&*group.name, group.tag) {
            ("", Some(tag)) => format!("label_{tag}"),
            ("", None) => "group".to_owned(),
            (name, _) => name.replace(|letter| !is_safe(letter), "_"),
        };
        let cut = |len: usize| &stem[..stem.floor_char_boundary(len)];
        let mut name = cut(LONGEST).to_owned();
        let first = name.to_ascii_uppercase();
        while self.taken.contains_key(&name.to_ascii_uppercase()) {
            let number = self.taken.entry(first.clone()).or_insert(1);
            *number += 1;
            let ending = format!("_{number}");
            name = format!("{}{ending}", cut(LONGEST - ending.len()));
        }
        self.taken.insert(name.to_ascii_uppercase(), 1);
        if name != group.name && !group.name.is_empty() {
            let message = format!("group {:?} is called {name:?}", group.name);
            losses.record(LossKind::Changed(Feature::Groups), message);
        }
        let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
            && name.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-".contains(letter));
        if is_word { name } else { format!("\"{name}\"") }
    }
}
