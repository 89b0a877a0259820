//! The HDF5 container: a node is a group, and its array a dataset whose name starts with a blank.

use super::{DEEPEST, Data, Node, bytes, text};
use crate::Error;
use crate::error::ensure;
use mesh_core::Limits;
use mesh_h5::{Image, Place};
use std::collections::HashSet;

pub(super) fn is_cgns(image: &Image) -> bool {
    let members = image.members(&image.root());
    members.iter().any(|(name, _)| ["CGNSLibraryVersion", " hdf5version"].contains(name))
}

pub(super) fn root(image: &Image, limits: Limits) -> Result<Node, Error> {
    let mut walk = Walk { image, limits, seen: HashSet::new() };
    walk.fill(Node::default(), &image.root(), 0)
}

struct Walk<'a> {
    image: &'a Image<'a>,
    limits: Limits,
    seen: HashSet<u64>,
}

impl Walk<'_> {
    fn fill(&mut self, mut node: Node, place: &Place, depth: usize) -> Result<Node, Error> {
        ensure!(
            self.seen.insert(place.identity()),
            node,
            "it is reached twice, or lies within itself"
        );
        ensure!(depth < DEEPEST, node, "it lies {DEEPEST} nodes deep");
        node.label = self.image.text(place, "label")?.unwrap_or_default().trim_end().to_owned();
        for (name, member) in self.image.members(place) {
            match name {
                " data" => node.data = Data::Hdf5(member),
                " file" | " path" => {
                    let words = text(&bytes(&self.image.read(&member, &mut self.limits)?));
                    node.link.get_or_insert_default()[usize::from(name == " path")] = words;
                }
                _ if name.starts_with(' ') || self.image.shape(&member).is_some() => {}
                _ => {
                    let path = format!("{}/{name}", node.path);
                    let child = Node { path, name: name.to_owned(), ..Node::default() };
                    node.children.push(self.fill(child, &member, depth + 1)?);
                }
            }
        }
        Ok(node)
    }
}
