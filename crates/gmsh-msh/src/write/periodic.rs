//! The entities of periodic links. Gmsh links whole entities, and in version 2 knows only those that
//! have elements. So a link from another format is laid on the cells that it maps onto each other.

use super::groups::Physicals;
use super::stretches::{FreshTags, Stretch, or_zero};
use crate::Version;
use crate::layout::Layout;
use crate::link::translation;
use mesh_core::vector::{distance, norm, sub};
use mesh_core::{Losses, Mesh, PeriodicLink};
use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Translations that differ by less than this part of their length are the same.
const SAME_SHIFT: f64 = 1e-6;

/// A format with one list of pairs mixes the translations of a box: three, each in two senses.
const MOST_SHIFTS: usize = 6;

type Shift = [f64; 3];

/// A link as the file has it.
pub(super) struct Link<'a> {
    /// The dimension, the image's tag and the source's.
    pub entities: [i32; 3],
    pub transform: Option<[f64; 16]>,
    pub pairs: Cow<'a, [[u32; 2]]>,
}

/// The cells of lower dimension that the mesh's links map onto each other.
pub(super) struct Sides<'a> {
    mesh: &'a Mesh,
    /// By link.
    matches: Vec<Vec<Match>>,
    /// Cells that differ in it need different entities. Empty if all have class 0.
    pub class_of_cell: Vec<u32>,
}

struct Match {
    /// The image and the source.
    cells: [u32; 2],
    /// The translation, if the link states no transform and one does for these cells.
    shift: Option<Shift>,
}

impl Match {
    fn shift_key(&self) -> Option<[u64; 3]> {
        self.shift.map(|shift| shift.map(f64::to_bits))
    }
}

impl<'a> Sides<'a> {
    pub(super) fn find(mesh: &'a Mesh, layout: &Layout, groups: &Physicals) -> Self {
        let mut sides = Self { mesh, matches: Vec::new(), class_of_cell: Vec::new() };
        if layout.periodic.len() == mesh.periodic_links().len() {
            return sides;
        }
        let candidates = Candidates::new(mesh);
        sides.matches = mesh.periodic_links().iter().map(|link| candidates.matches(link)).collect();
        sides.class_of_cell = vec![0; mesh.cell_count()];
        let mut classes = HashMap::new();
        for (link, found) in
            sides.matches.iter().enumerate().flat_map(|(at, all)| all.iter().map(move |m| (at, m)))
        {
            for end in [0, 1] {
                let [own, other] = [end, 1 - end].map(|end| found.cells[end] as usize);
                let partner =
                    (or_zero(&layout.cell_entities, other), or_zero(&groups.set_of_cell, other));
                let key = (sides.class_of_cell[own], link, found.shift_key(), end, partner);
                let next = classes.len() as u32 + 1;
                sides.class_of_cell[own] = *classes.entry(key).or_insert(next);
            }
        }
        sides
    }

    /// The stretches are in the mesh's order, and have their entities.
    pub(super) fn into_links(
        self,
        layout: &Layout,
        stretches: &[Stretch],
        fresh: &mut FreshTags,
        version: Version,
        losses: &mut Losses,
    ) -> Vec<Link<'a>> {
        let links = self.mesh.periodic_links();
        if self.matches.is_empty() {
            let as_it_came = |(link, &entities): (&'a PeriodicLink, _)| Link {
                entities,
                transform: link.transform,
                pairs: Cow::Borrowed(&link.pairs),
            };
            return links.iter().zip(&layout.periodic).map(as_it_came).collect();
        }
        if version == Version::V2_2 && self.matches.iter().all(Vec::is_empty) {
            losses.note(
                "Gmsh finds periodic nodes without boundary cells only under --msh-version 4.1",
            );
        }
        let split = |(link, matches): (_, &Vec<Match>)| self.split(link, matches, stretches, fresh);
        links.iter().zip(&self.matches).flat_map(split).collect()
    }

    /// A link for each two entities that match, and one on made-up entities for the pairs left over.
    fn split(
        &self,
        link: &PeriodicLink,
        matches: &[Match],
        stretches: &[Stretch],
        fresh: &mut FreshTags,
    ) -> Vec<Link<'a>> {
        let pairs = Pairs::new(self.mesh, link);
        let entity = |cell: u32| {
            stretches[stretches.partition_point(|s| s.cells().end <= cell as usize)].entity
        };
        let mut parts = BTreeMap::<_, (Option<Shift>, BTreeSet<usize>)>::new();
        for found in matches {
            let [[dimension, image], [_, source]] = found.cells.map(entity);
            let (_, places) =
                parts.entry([dimension, image, source]).or_insert((found.shift, BTreeSet::new()));
            places.extend(pairs.between(found));
        }
        let mut left_over: BTreeSet<_> = (0..link.pairs.len()).collect();
        for place in parts.values().flat_map(|(_, places)| places) {
            left_over.remove(place);
        }
        let made_up = (parts.is_empty() || !left_over.is_empty()).then(|| {
            let dimension = self.mesh.dimension().saturating_sub(1) as i32;
            ([dimension, fresh.next(dimension), fresh.next(dimension)], (None, left_over))
        });
        let part = |(entities, (shift, places)): (_, (Option<Shift>, BTreeSet<usize>))| Link {
            entities,
            transform: link.transform.or(shift.map(translation)),
            pairs: places.into_iter().map(|place| link.pairs[place]).collect(),
        };
        parts.into_iter().chain(made_up).map(part).collect()
    }
}

fn is_same(a: Shift, b: Shift) -> bool {
    distance(a, b) <= SAME_SHIFT * norm(a)
}

/// The pairs of one link. A node may be the image in several.
struct Pairs<'a> {
    mesh: &'a Mesh,
    link: &'a PeriodicLink,
    /// Their places in the link, by image.
    places: BTreeMap<u32, Vec<usize>>,
}

impl<'a> Pairs<'a> {
    fn new(mesh: &'a Mesh, link: &'a PeriodicLink) -> Self {
        let mut places = BTreeMap::<_, Vec<_>>::new();
        for (place, pair) in link.pairs.iter().enumerate() {
            places.entry(pair[0]).or_default().push(place);
        }
        Self { mesh, link, places }
    }

    fn of_image(&self, node: u32) -> impl Iterator<Item = usize> {
        self.places.get(&node).into_iter().flatten().copied()
    }

    fn shift(&self, place: usize) -> Shift {
        let [image, source] = self.link.pairs[place].map(|node| self.mesh.points()[node as usize]);
        sub(image, source)
    }

    /// For each of the nodes, the pair that moves it most nearly by `shift`.
    fn nearest(&self, nodes: &[u32], shift: Shift) -> Option<Vec<usize>> {
        let miss = |&place: &usize| distance(self.shift(place), shift);
        nodes
            .iter()
            .map(|&node| self.of_image(node).min_by(|a, b| miss(a).total_cmp(&miss(b))))
            .collect()
    }

    /// The pairs of the nodes of two cells that match.
    fn between(&self, found: &Match) -> impl Iterator<Item = usize> {
        let [image, source] = found.cells.map(|cell| self.mesh.cell(cell as usize).nodes);
        image.iter().flat_map(|&node| self.of_image(node)).filter(move |&place| {
            source.contains(&self.link.pairs[place][1])
                && found.shift.is_none_or(|shift| is_same(shift, self.shift(place)))
        })
    }
}

/// The cells of lower dimension than the mesh.
struct Candidates<'a> {
    mesh: &'a Mesh,
    /// By their corners in ascending order.
    cells: BTreeMap<Vec<u32>, u32>,
}

impl<'a> Candidates<'a> {
    fn new(mesh: &'a Mesh) -> Self {
        let cells = (0..mesh.dimension()).flat_map(|dimension| mesh.cells_of_dimension(dimension));
        let cells = cells
            .map(|(cell, shape, nodes)| (sorted(nodes[..shape.corner_count()].to_vec()), cell));
        Self { mesh, cells: cells.collect() }
    }

    /// The matches of the highest dimension that has any.
    fn matches(&self, link: &PeriodicLink) -> Vec<Match> {
        let pairs = Pairs::new(self.mesh, link);
        let mut shifts = Vec::new();
        let mut matches = Vec::new();
        for (&lowest, places) in &pairs.places {
            for (corners, &image) in self.cells.range(vec![lowest]..vec![lowest + 1]) {
                for shift in places.iter().map(|&place| pairs.shift(place)) {
                    let Some(chosen) = pairs.nearest(corners, shift) else { continue };
                    let sources =
                        sorted(chosen.iter().map(|&place| link.pairs[place][1]).collect());
                    let Some(&source) = self.cells.get(&sources).filter(|&&cell| cell != image)
                    else {
                        continue;
                    };
                    let is_translation = link.transform.is_none()
                        && corners.len() > 1
                        && chosen.iter().all(|&place| is_same(shift, pairs.shift(place)));
                    let shift = is_translation.then(|| first_like(shift, &mut shifts)).flatten();
                    matches.push(Match { cells: [image, source], shift });
                }
            }
        }
        // In a list that mixes translations, a corner can take another one than its neighbours.
        let shifted: BTreeSet<_> =
            matches.iter().filter_map(|found| found.shift.and(Some(found.cells[0]))).collect();
        matches.retain(|found| found.shift.is_some() || !shifted.contains(&found.cells[0]));
        let dimension = |cell: u32| self.mesh.cell(cell as usize).kind.shape().dimension();
        let highest = matches.iter().map(|found| dimension(found.cells[0])).max();
        matches.retain(|found| found.cells.iter().all(|&cell| Some(dimension(cell)) == highest));
        matches
    }
}

/// The one of the `known` shifts that this is but for rounding. A new one is added while there is room.
fn first_like(shift: Shift, known: &mut Vec<Shift>) -> Option<Shift> {
    let like = known.iter().copied().find(|&other| is_same(other, shift));
    if like.is_none() && known.len() < MOST_SHIFTS {
        known.push(shift);
        return Some(shift);
    }
    like
}

fn sorted(mut nodes: Vec<u32>) -> Vec<u32> {
    nodes.sort_unstable();
    nodes
}
