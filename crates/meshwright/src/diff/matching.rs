//! Finding the numbering under which two meshes are the same.
//!
//! Positions alone cannot settle it: nodes may coincide, or lie closer than the tolerance. So the
//! match grows from cell to neighbouring cell, nearest candidate first, and steps back when stuck.

use super::DiffOptions;
use super::index::{Item, Lists, work_order};
use super::pieces::Pieces;
use super::places::Places;
use super::report::Tolerance;
use super::rotations::rotations;
use super::signature::{Signatures, Strictness, mix};
use mesh_core::{Cell, Mesh};
use std::collections::HashMap;
use std::ops::ControlFlow;

const NONE: u32 = u32::MAX;
/// Around a node with more cells than this, looking up a neighbour by its place is faster.
const CROWDED: usize = 256;
/// The search gives up after this many looks at a candidate for each item. A sound mesh needs ten.
const EFFORT: usize = 2000;

/// The second mesh's number for each node and cell of the first.
pub(super) struct Matching {
    pub nodes: Vec<u32>,
    pub cells: Vec<u32>,
    /// Whether any cell lists its nodes in another order.
    pub is_turned: bool,
}

/// Matches meshes of equal counts, or says what stands in the way.
pub(super) fn find(first: &Mesh, second: &Mesh, options: &DiffOptions) -> Result<Matching, String> {
    let signatures =
        |strictness| [first, second].map(|mesh| Signatures::new(mesh, strictness, options));
    let tolerance = Tolerance(options.tolerance);
    if !first.has_polytopes() {
        return search([first, second], signatures, tolerance)
            .map_err(|stuck| stuck.describe(first));
    }
    let cut = |mesh| Pieces::new(mesh).map_err(|error| error.to_string());
    let pieces = [cut(first)?, cut(second)?];
    let meshes = pieces.each_ref().map(|pieces| &pieces.mesh);
    let [ours, theirs] = meshes.map(|mesh| (mesh.node_count(), mesh.cell_count()));
    if ours != theirs {
        return Err("the polygons and polyhedra have other numbers of faces or corners".into());
    }
    let of_pieces = |strictness| {
        let whole = signatures(strictness);
        [0, 1].map(|side| pieces[side].signatures(&whole[side]))
    };
    let mut matching = search(meshes, of_pieces, tolerance).map_err(|mut stuck| {
        if let Item::Cell(piece) = &mut stuck.item {
            *piece = pieces[0].parents[*piece as usize];
        }
        stuck.describe(first)
    })?;
    matching.nodes.truncate(first.node_count());
    let mut cells = vec![NONE; first.cell_count()];
    for (&parent, &image) in pieces[0].parents.iter().zip(&matching.cells) {
        cells[parent as usize] = pieces[1].parents[image as usize];
    }
    Ok(Matching { cells, ..matching })
}

fn search(
    meshes: [&Mesh; 2],
    signatures: impl Fn(Strictness) -> [Signatures; 2],
    tolerance: Tolerance,
) -> Result<Matching, Stuck> {
    let order = work_order(meshes[0]);
    // Where attached data differs, a looser match lets the caller say how.
    for strictness in [Strictness::Everything, Strictness::Membership] {
        let signatures = signatures(strictness);
        if signatures[0].total() == signatures[1].total()
            && let Ok(matching) = Search::new(meshes, &signatures, tolerance).run(&order)
        {
            return Ok(matching);
        }
    }
    Search::new(meshes, &signatures(Strictness::Nothing), tolerance).run(&order)
}

/// The item beyond which a search did not get.
struct Stuck {
    item: Item,
    gave_up: bool,
}

impl Stuck {
    fn describe(&self, mesh: &Mesh) -> String {
        let at = |node: u32| &mesh.points()[node as usize][..mesh.space_dimension()];
        let item = match self.item {
            Item::Node(node) => format!("the unused node {} at {:?}", node + 1, at(node)),
            Item::Cell(number) => {
                let cell = mesh.cell(number as usize);
                format!(
                    "cell {}, a {} that starts at {:?},",
                    number + 1,
                    cell.kind,
                    at(cell.nodes[0])
                )
            }
        };
        match self.gave_up {
            true => format!("{item} was not matched: there are too many ways to try"),
            false => format!("{item} has no match"),
        }
    }
}

/// A counterpart for one item.
#[derive(Clone, Copy)]
struct Choice {
    target: u32,
    rotation: usize,
    distance: f64,
    /// A hash of the nodes that it gives. Duplicate cells are one choice, not several.
    effect: u64,
}

/// The best choice for one item among those not tried yet.
struct Contest<'a> {
    best: Option<Choice>,
    tried: &'a [u64],
}

impl Contest<'_> {
    /// Breaks once no candidate can be better.
    fn offer(&mut self, choice: Choice) -> ControlFlow<()> {
        if self.tried.contains(&choice.effect) {
            return ControlFlow::Continue(());
        }
        if self.best.is_none_or(|best| choice.distance < best.distance) {
            self.best = Some(choice);
        }
        if choice.distance == 0.0 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

struct Search<'a> {
    meshes: [&'a Mesh; 2],
    signatures: &'a [Signatures; 2],
    tolerance: Tolerance,
    /// By block of the first mesh.
    rotations: Vec<Vec<Vec<usize>>>,
    cells_by_node: Lists,
    places: Places<'a>,
    image: Vec<u32>,
    node_is_taken: Vec<bool>,
    cell_is_taken: Vec<bool>,
    /// The first mesh's nodes in the order in which they got an image.
    trail: Vec<u32>,
    effort: usize,
}

impl<'a> Search<'a> {
    fn new(meshes: [&'a Mesh; 2], signatures: &'a [Signatures; 2], tolerance: Tolerance) -> Self {
        let [first, second] = meshes;
        Self {
            rotations: first.blocks().iter().map(|block| rotations(block.kind())).collect(),
            cells_by_node: Lists::cells_by_node(second),
            places: Places::new(second.points(), &signatures[1].nodes),
            image: vec![NONE; first.node_count()],
            node_is_taken: vec![false; second.node_count()],
            cell_is_taken: vec![false; second.cell_count()],
            trail: Vec::new(),
            effort: 0,
            meshes,
            signatures,
            tolerance,
        }
    }

    fn run(mut self, order: &[Item]) -> Result<Matching, Stuck> {
        // Each choice that stands, with the length of the trail before it.
        let mut made = Vec::<(Choice, usize)>::with_capacity(order.len());
        let mut tried = HashMap::<usize, Vec<u64>>::new();
        let mut deepest = 0;
        while let Some(&item) = order.get(made.len()) {
            deepest = deepest.max(made.len());
            if self.effort > EFFORT * (order.len() + 1000) {
                return Err(Stuck { item: order[deepest], gave_up: true });
            }
            let mut contest =
                Contest { best: None, tried: tried.get(&made.len()).map_or(&[], |t| t) };
            let _ = self.hold(item, &mut contest);
            if let Some(choice) = contest.best {
                made.push((choice, self.trail.len()));
                self.apply(item, choice);
                continue;
            }
            tried.remove(&made.len());
            let Some((choice, mark)) = made.pop() else {
                return Err(Stuck { item: order[deepest], gave_up: false });
            };
            self.undo(order[made.len()], choice, mark);
            tried.entry(made.len()).or_default().push(choice.effect);
        }
        let mut cells = vec![NONE; self.cell_is_taken.len()];
        for (item, (choice, _)) in order.iter().zip(&made) {
            if let Item::Cell(cell) = *item {
                cells[cell as usize] = choice.target;
            }
        }
        let is_turned = made.iter().any(|(choice, _)| choice.rotation != 0);
        Ok(Matching { nodes: self.image, cells, is_turned })
    }

    /// Offers the contest every counterpart that fits the choices so far.
    fn hold(&mut self, item: Item, contest: &mut Contest) -> ControlFlow<()> {
        let number = match item {
            Item::Cell(number) => number,
            Item::Node(node) => {
                return self.for_free_nodes_near(node, |_, target, distance| {
                    contest.offer(Choice { target, rotation: 0, distance, effect: target.into() })
                });
            }
        };
        let cell = self.meshes[0].cell(number as usize);
        let images = cell.nodes.iter().map(|&node| self.image[node as usize]);
        let crowd = |image: &u32| self.cells_by_node.get(*image as usize).len();
        let anchor = images.filter(|&image| image != NONE).min_by_key(crowd);
        let open = cell.nodes.iter().find(|&&node| self.image[node as usize] == NONE);
        match (anchor, open) {
            (Some(anchor), _) if open.is_none() || crowd(&anchor) <= CROWDED => {
                self.offer_cells_at(anchor, number, cell, contest)
            }
            _ => self.for_free_nodes_near(*open.unwrap_or(&cell.nodes[0]), |search, near, _| {
                search.offer_cells_at(near, number, cell, contest)
            }),
        }
    }

    fn for_free_nodes_near(
        &mut self,
        node: u32,
        mut visit: impl FnMut(&mut Self, u32, f64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (point, signature) = self.place(0, node);
        let mut visit_bucket = |search: &mut Self, bucket| {
            let is_taken = |node| search.node_is_taken[node as usize];
            let untaken = search.places.buckets.untaken(bucket, is_taken);
            search.effort += usize::from(untaken.is_empty());
            for at in untaken {
                search.effort += 1;
                let near = search.places.buckets.at(at);
                if let Some(distance) = search.node_distance(node, near) {
                    visit(search, near, distance)?;
                }
            }
            ControlFlow::Continue(())
        };
        let own = self.places.bucket(point, signature);
        visit_bucket(self, own)?;
        if let Some(tolerance) = self.tolerance.0 {
            for bucket in self.places.near(point, signature, tolerance) {
                if bucket != own {
                    visit_bucket(self, bucket)?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    fn offer_cells_at(
        &mut self,
        anchor: u32,
        number: u32,
        cell: Cell,
        contest: &mut Contest,
    ) -> ControlFlow<()> {
        let signature = self.signatures[0].cells[number as usize];
        for at in self.cells_by_node.untaken(anchor as usize, |c| self.cell_is_taken[c as usize]) {
            self.effort += 1;
            let target = self.cells_by_node.at(at);
            let other = self.meshes[1].cell(target as usize);
            if self.cell_is_taken[target as usize]
                || other.kind != cell.kind
                || self.signatures[1].cells[target as usize] != signature
            {
                continue;
            }
            for (rotation, positions) in self.rotations[cell.block].iter().enumerate() {
                let images = positions.iter().map(|&position| other.nodes[position]);
                if let Some(distance) = self.cell_distance(cell, images.clone()) {
                    let effect = images.map(u64::from).fold(0, mix);
                    contest.offer(Choice { target, rotation, distance, effect })?;
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// How far the cell's open nodes are from these images; `None` if they cannot be its images.
    fn cell_distance(&self, cell: Cell, images: impl Iterator<Item = u32> + Clone) -> Option<f64> {
        let pairs = cell.nodes.iter().copied().zip(images);
        let distance =
            pairs.clone().try_fold(0.0, |sum, (node, image)| match self.image[node as usize] {
                NONE => Some(sum + self.node_distance(node, image)?),
                known => (known == image).then_some(sum),
            })?;
        // A corner that is repeated on one side must be repeated on the other.
        let open = pairs.filter(|&(node, _)| self.image[node as usize] == NONE);
        let agrees = |(a, b)| open.clone().all(|(c, d)| (a == c) == (b == d));
        open.clone().all(agrees).then_some(distance)
    }

    fn node_distance(&self, node: u32, image: u32) -> Option<f64> {
        let ((ours, our_signature), (theirs, their_signature)) =
            (self.place(0, node), self.place(1, image));
        let is_open = !self.node_is_taken[image as usize] && our_signature == their_signature;
        self.tolerance.distance(ours, theirs).filter(|_| is_open)
    }

    fn place(&self, side: usize, node: u32) -> ([f64; 3], u64) {
        (self.meshes[side].points()[node as usize], self.signatures[side].nodes[node as usize])
    }

    fn apply(&mut self, item: Item, choice: Choice) {
        let mut assign = |node: u32, image: u32| {
            if self.image[node as usize] == NONE {
                self.image[node as usize] = image;
                self.node_is_taken[image as usize] = true;
                self.trail.push(node);
            }
        };
        match item {
            Item::Node(node) => assign(node, choice.target),
            Item::Cell(number) => {
                let cell = self.meshes[0].cell(number as usize);
                let other = self.meshes[1].cell(choice.target as usize);
                let positions = &self.rotations[cell.block][choice.rotation];
                cell.nodes
                    .iter()
                    .zip(positions)
                    .for_each(|(&node, &at)| assign(node, other.nodes[at]));
                self.cell_is_taken[choice.target as usize] = true;
            }
        }
    }

    fn undo(&mut self, item: Item, choice: Choice, mark: usize) {
        for node in self.trail.split_off(mark) {
            let image = std::mem::replace(&mut self.image[node as usize], NONE);
            self.node_is_taken[image as usize] = false;
            let (point, signature) = self.place(1, image);
            self.places.buckets.rewind(self.places.bucket(point, signature));
        }
        if let Item::Cell(_) = item {
            self.cell_is_taken[choice.target as usize] = false;
            let nodes = self.meshes[1].cell(choice.target as usize).nodes;
            nodes.iter().for_each(|&node| self.cells_by_node.rewind(node as usize));
        }
    }
}
