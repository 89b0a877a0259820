//! The pairs of a periodic link that lists none, as Gmsh saves transfinite and extruded surfaces.

use super::Content;
use crate::layout::EntityKey;
use crate::link::{linked_entities, translation};
use mesh_core::vector::{add, distance, dot, scale, sub};
use mesh_core::{CellSide, Mesh, Nearby};
use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap, HashSet};

/// How far a node may be from where the transform puts it, as a part of the mesh's size.
const TOLERANCE: f64 = 1e-5;

impl Content {
    /// `entities` has the elementary tag of each cell.
    pub(super) fn derive_pairs(&mut self, mesh: &Mesh, entities: &[i32]) {
        if self.links.iter().all(|link| !link.pairs.is_empty()) {
            return;
        }
        let size = mesh.bounds().map_or(0.0, |[low, high]| distance(low, high));
        let search = Search { points: mesh.points(), radius: TOLERANCE * size };
        let known = self.nodes_by_entity(mesh, entities);
        let border = LazyCell::new(|| border(mesh));
        let listed: HashSet<_> = self.links.iter().flat_map(|link| link.pairs.clone()).collect();
        let listed_images: HashSet<_> = listed.iter().map(|pair| pair[0]).collect();
        let mut unresolved = Vec::new();
        for index in 0..self.links.len() {
            if !self.links[index].pairs.is_empty() {
                continue;
            }
            let entities = self.layout.periodic[index];
            let on_border = entities[0] as usize + 1 == mesh.dimension();
            let [images, sources] = linked_entities(entities).map(|key| self.nodes_of(key, &known));
            let are_known = !images.is_empty() && !sources.is_empty();
            let pairs = match self.links[index].transform {
                Some(transform) if are_known => search.pair_all(&transform, &images, &sources),
                Some(transform) if on_border => Some(search.pair_sides(&transform, &border)),
                // The links of its ends say all about a curve of one element.
                None if images.iter().all(|node| listed_images.contains(node)) => continue,
                // A translation is believed if the links around the entity agree.
                None => search
                    .pair_all(&search.translation(&images, &sources), &images, &sources)
                    .filter(|pairs| pairs.iter().any(|pair| listed.contains(pair))),
                Some(_) => continue,
            };
            self.links[index].pairs = pairs.unwrap_or_default();
            unresolved.extend(self.links[index].pairs.is_empty().then_some(entities));
        }
        if let [[dimension, image, source], more @ ..] = &unresolved[..] {
            let noun = ["point", "curve", "surface", "volume"][*dimension as usize];
            let more = if more.is_empty() {
                String::new()
            } else {
                format!(", and so for {} more links", more.len())
            };
            self.warnings.push(format!(
                "the periodic link from {noun} {source} to {image} lists no pairs, and their nodes do not match{more}"
            ));
        }
    }

    fn nodes_by_entity(&self, mesh: &Mesh, entities: &[i32]) -> EntityNodes {
        let whole = |key: EntityKey| {
            let parent = self.layout.partitioning.pieces.get(&key).map(|piece| piece.parent);
            [Some(key), parent.filter(|parent| parent[0] == key[0])].into_iter().flatten()
        };
        let linked = self.layout.periodic.iter().flat_map(|&link| linked_entities(link));
        let mut of_cells: HashMap<_, _> = linked.map(|key| (key, Vec::new())).collect();
        for (cell, &tag) in mesh.cells().zip(entities) {
            for key in whole([cell.kind.shape().dimension() as i32, tag]) {
                of_cells.entry(key).and_modify(|nodes| nodes.extend(cell.nodes));
            }
        }
        let mut own = HashMap::<_, Vec<_>>::new();
        for (&key, node) in self.layout.node_entities.iter().zip(0..).filter(|(key, _)| key[0] < 3)
        {
            own.entry(key).or_default().push(node);
        }
        EntityNodes { of_cells, own }
    }

    /// The nodes of an entity's cells, or else those that lie on it and on the entities around it.
    fn nodes_of(&self, key: EntityKey, known: &EntityNodes) -> Vec<u32> {
        let mut nodes = known.of_cells[&key].clone();
        let mut level = BTreeSet::from_iter(nodes.is_empty().then_some(key[1]));
        for dimension in (0..=key[0]).rev() {
            let keys = || level.iter().map(|&tag| [dimension, tag]);
            nodes.extend(keys().filter_map(|key| known.own.get(&key)).flatten());
            let around = keys().filter_map(|key| self.layout.entities.get(&key));
            level = around
                .flat_map(|entity| &entity.boundary)
                .map(|tag| tag.saturating_abs())
                .collect();
        }
        distinct(nodes)
    }
}

struct EntityNodes {
    /// For the entities that links name.
    of_cells: HashMap<EntityKey, Vec<u32>>,
    /// As the blocks of `$Nodes` have them.
    own: HashMap<EntityKey, Vec<u32>>,
}

/// The nodes of each side that meets no other, in ascending order.
fn border(mesh: &Mesh) -> HashSet<Vec<u32>> {
    let mut positions = HashMap::new();
    let nodes = |side: CellSide| {
        let cell = mesh.cell(side.cell as usize);
        let positions = positions
            .entry((cell.kind, side.side))
            .or_insert_with(|| cell.kind.side(side.side.into()).1);
        distinct(positions.iter().map(|&position| cell.nodes[position]).collect())
    };
    mesh.match_sides(mesh.dimension()).boundary().map(nodes).collect()
}

fn distinct<T: Ord>(mut items: Vec<T>) -> Vec<T> {
    items.sort_unstable();
    items.dedup();
    items
}

struct Search<'a> {
    points: &'a [[f64; 3]],
    radius: f64,
}

impl Search<'_> {
    fn image(&self, transform: &[f64; 16], node: u32, among: &Nearby) -> Option<u32> {
        let rows = transform.as_chunks().0;
        let coordinate =
            |[x, y, z, shift]: [f64; 4]| dot([x, y, z], self.points[node as usize]) + shift;
        among.nearest([0, 1, 2].map(|axis| coordinate(rows[axis])), self.radius)
    }

    /// The transform that moves the centre of the sources to that of the images.
    fn translation(&self, images: &[u32], sources: &[u32]) -> [f64; 16] {
        let centre = |nodes: &[u32]| {
            let sum =
                nodes.iter().fold([0.0; 3], |sum, &node| add(sum, self.points[node as usize]));
            scale(1.0 / nodes.len() as f64, sum)
        };
        translation(sub(centre(images), centre(sources)))
    }

    /// `None` unless each source has an image of its own, and no image is left over.
    fn pair_all(
        &self,
        transform: &[f64; 16],
        images: &[u32],
        sources: &[u32],
    ) -> Option<Vec<[u32; 2]>> {
        let among = Nearby::new(self.points, images.iter().copied());
        let pair = |&source: &u32| Some([self.image(transform, source, &among)?, source]);
        let pairs = distinct(sources.iter().map(pair).collect::<Option<_>>()?);
        pairs.iter().map(|pair| &pair[0]).eq(images).then_some(pairs)
    }

    /// The nodes of the sides that the transform puts onto other sides, for a file that does not say
    /// where the entities are.
    fn pair_sides(&self, transform: &[f64; 16], sides: &HashSet<Vec<u32>>) -> Vec<[u32; 2]> {
        let among = Nearby::new(self.points, distinct(sides.iter().flatten().copied().collect()));
        let pairs = |side: &Vec<u32>| {
            let pair = |&source: &u32| Some([self.image(transform, source, &among)?, source]);
            let pairs: Vec<_> = side.iter().map(pair).collect::<Option<_>>()?;
            let image = distinct(pairs.iter().map(|pair| pair[0]).collect());
            (image != *side && sides.contains(&image)).then_some(pairs)
        };
        distinct(sides.iter().filter_map(pairs).flatten().collect())
    }
}
