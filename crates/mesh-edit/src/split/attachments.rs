//! Giving the added nodes their weights, labels, groups, values and periodic partners.
//!
//! An added node has what all the old nodes have in common from which it is interpolated.

use super::nodes::{Added, Nodes, is_shared, sort_sites};
use super::template::{Part, Template};
use crate::NONE;
use crate::buckets::Buckets;
use crate::carry::{rows_of_items, set_real};
use foldhash::{HashMap, HashSet};
use mesh_core::vector::{distance, sub};
use mesh_core::{Entity, Error, Field, Mesh, PeriodicLink};
use std::cell::LazyCell;

/// Completes the `split` mesh, in which all that is attached to the old nodes has its place.
pub(super) fn extend(nodes: &Nodes<'_>, split: &mut Mesh) -> Result<(), Error> {
    let old = nodes.mesh;
    if let Some(weights) = old.weights() {
        let added = nodes.added().map(|added| added.stencil.weight(added.cell, weights));
        split.set_weights(Some(weights.iter().copied().chain(added).collect()))?;
    }
    if old.node_labels().as_uniform().is_none() {
        let common = |Added { cell, stencil }| {
            let labels = stencil.nodes(cell).map(|node| old.node_labels().get(node as usize));
            labels.reduce(|a, b| if a == b { a } else { 0 }).unwrap_or(0)
        };
        split
            .set_node_labels(old.node_labels().iter().chain(nodes.added().map(common)).collect())?;
    }
    extend_groups(nodes, split)?;
    for mut field in split.take_fields() {
        if field.entity == Entity::Nodes {
            extend_field(nodes, split, &mut field);
        }
        split.add_field(field)?;
    }
    let links = split.take_periodic_links();
    let linked = LazyCell::new(|| linked_parts(nodes, &links));
    for link in &links {
        split.add_periodic_link(extended_link(nodes, link, &linked))?;
    }
    Ok(())
}

fn extend_groups(nodes: &Nodes<'_>, split: &mut Mesh) -> Result<(), Error> {
    let old_count = nodes.mesh.node_count();
    let by_nearest = LazyCell::new(|| {
        let nearest = nodes.added().map(|added| added.cell[added.stencil.nearest()]);
        Buckets::new(old_count, nearest.zip(0..).map(<[u32; 2]>::from))
    });
    for mut group in split.take_groups() {
        if group.entity == Entity::Nodes {
            let members: HashSet<u32> = group.members.iter().copied().collect();
            let is_within = |&&index: &&u32| {
                let Added { cell, stencil } = nodes.added_at(index as usize);
                stencil.nodes(cell).all(|node| members.contains(&node))
            };
            let near = members.iter().flat_map(|&member| by_nearest.get(member));
            let mut added: Vec<_> =
                near.filter(is_within).map(|at| at + old_count as u32).collect();
            added.sort_unstable();
            group.members.append(&mut added);
        }
        split.add_group(group)?;
    }
    Ok(())
}

/// Interpolates reals. Integers take the value of the nearest node.
fn extend_field(nodes: &Nodes<'_>, split: &Mesh, field: &mut Field) {
    let width = field.width();
    let mut rows = rows_of_items(split, field);
    let added = nodes.added().zip(nodes.mesh.node_count()..);
    if let Some(subset) = &mut field.subset {
        let mut sources: Vec<_> = (0..subset.len() as u32).collect();
        for (Added { cell, stencil }, node) in added.clone() {
            if stencil.nodes(cell).all(|node| rows[node as usize] != NONE) {
                rows[node] = sources.len() as u32;
                sources.push(rows[cell[stencil.nearest()] as usize]);
                subset.push(node as u32);
            }
        }
        field.values = field.values.select(&sources, width);
    }
    for (Added { cell, stencil }, node) in added.filter(|&(_, node)| rows[node] != NONE) {
        for component in 0..width {
            let index = |node: usize| rows[node] as usize * width + component;
            let value = |position: usize| [field.values.real(index(cell[position] as usize))];
            let [value] = stencil.interpolate(cell, nodes.mesh.weights(), value);
            set_real(&mut field.values, index(node), value);
        }
    }
}

/// An edge or a face of the old mesh, as a part of a cell that has it.
struct Linked<'a> {
    cell: &'a [u32],
    template: &'a Template,
    part: &'a Part,
}

/// The edges and faces all of whose corners are images, by their first corner.
fn linked_parts<'a>(nodes: &Nodes<'a>, links: &[PeriodicLink]) -> HashMap<u32, Vec<Linked<'a>>> {
    let mut is_image = vec![false; nodes.mesh.node_count()];
    for &[image, _] in links.iter().flat_map(|link| &link.pairs) {
        is_image[image as usize] = true;
    }
    let mut linked = HashMap::<_, Vec<_>>::default();
    let has_image = |corners: &[u32]| corners.iter().any(|&node| is_image[node as usize]);
    for cell in nodes.mesh.cells().filter(|cell| has_image(cell.corners())) {
        let template = &nodes.templates[cell.block];
        for part in template.parts.iter().filter(|part| is_shared(cell, part)) {
            if part.corners.iter().all(|&corner| is_image[cell.nodes[corner] as usize]) {
                let first = cell.nodes[part.corners[0]];
                linked.entry(first).or_default().push(Linked { cell: cell.nodes, template, part });
            }
        }
    }
    linked
}

/// Pairs the nodes inside each two edges or faces whose corners the link pairs.
fn extended_link(
    nodes: &Nodes<'_>,
    link: &PeriodicLink,
    linked: &HashMap<u32, Vec<Linked<'_>>>,
) -> PeriodicLink {
    let point = |node: u32| nodes.mesh.points()[node as usize];
    let mut sources = HashMap::<u32, Vec<u32>>::default();
    for &[image, source] in &link.pairs {
        sources.entry(image).or_default().push(source);
    }
    let mut extended = link.clone();
    let mut known: HashSet<[u32; 2]> = link.pairs.iter().copied().collect();
    for &[image, source] in &link.pairs {
        // One list may mix several translations, so each corner takes the one most like this pair's.
        let shift = sub(point(image), point(source));
        let source_of = |node: u32| {
            let miss = |&source: &u32| distance(sub(point(node), point(source)), shift);
            sources.get(&node)?.iter().copied().min_by(|a, b| miss(a).total_cmp(&miss(b)))
        };
        for own in linked.get(&image).into_iter().flatten() {
            let pairs = own.pairs(nodes, source_of).unwrap_or_default();
            extended.pairs.extend(pairs.into_iter().filter(|&pair| known.insert(pair)));
        }
    }
    extended
}

impl Linked<'_> {
    /// Each node inside with its source, if the corners' sources make an edge or a face too.
    fn pairs(
        &self,
        nodes: &Nodes<'_>,
        source_of: impl Fn(u32) -> Option<u32>,
    ) -> Option<Vec<[u32; 2]>> {
        let Self { cell, template, part } = *self;
        // The node at each site, with the sites in ascending order.
        let inside = |node: &dyn Fn(usize) -> u32| {
            let corners: Vec<_> = part.corners.iter().map(|&corner| node(corner)).collect();
            if (1..corners.len()).any(|at| corners[..at].contains(&corners[at])) {
                return None;
            }
            let mut sites = Vec::new();
            sort_sites(template, part, node, &mut sites);
            let found = nodes.inside(&corners, sites.len())?;
            let mut by_site: Vec<_> = sites.into_iter().zip(found.iter().copied()).collect();
            by_site.sort_unstable();
            Some(by_site)
        };
        let mut sources = [NONE; 8];
        for &corner in &part.corners {
            sources[corner] = source_of(cell[corner])?;
        }
        let images = inside(&|corner| cell[corner])?;
        let sources = inside(&|corner| sources[corner])?;
        Some(images.into_iter().zip(sources).map(|(image, source)| [image.1, source.1]).collect())
    }
}
