//! The joins between zones: their nodes are merged or, if they lie apart, linked as periodic.

use super::zone::{NO_CELL, Zone, indices, location, point_set};
use super::{Report, periodic};
use crate::Error;
use crate::error::ensure;
use crate::tree::{File, Node};
use mesh_core::vector::{add, norm, sub};
use mesh_core::{Labels, Mesh};
use std::collections::{HashMap, HashSet};

/// Pairs of a donor's node and a zone's own.
type Pairs = Vec<[u32; 2]>;

/// Joins the zones of a mesh that has only nodes and cells. Returns each node's new number, if any changes.
pub(super) fn apply(
    file: &File,
    zones: &[Zone],
    mesh: &mut Mesh,
    report: &mut Report,
) -> Result<Option<Vec<u32>>, Error> {
    let by_name: HashMap<_, _> =
        zones.iter().map(|zone| ((&*zone.base.node.name, &*zone.node.name), zone)).collect();
    let mut merged = Merged::default();
    let mut periods = Vec::new();
    let mut edges = None;
    let mut widest_gap = 0f64;
    for zone in zones {
        let nodes = zone.node.all("ZoneGridConnectivity_t").flat_map(|all| &all.children);
        for join in nodes.filter(|node| node.label != "Descriptor_t") {
            let donor = file.text(join)?;
            let donor =
                by_name.get(&donor.split_once('/').unwrap_or((&zone.base.node.name, &donor)));
            let pairs = donor.map(|donor| pairs(file, mesh, [zone, donor], join)).transpose()?;
            let Some(pairs) = pairs.flatten() else {
                report.losses.push(format!(
                    "{:?} is left out: it is no one-to-one join to a zone of the file",
                    join.path
                ));
                continue;
            };
            let gap = |pair: &[u32; 2]| {
                norm(sub(mesh.points()[pair[0] as usize], mesh.points()[pair[1] as usize]))
            };
            let widest = pairs.iter().map(gap).fold(0., f64::max);
            // Not every file marks its periodic joins.
            let is_periodic = widest > 0. && {
                let edges = edges.get_or_insert_with(|| shortest_edges(mesh));
                let apart = pairs.iter().filter(|pair| gap(pair) > 0.5 * edges[pair[1] as usize]);
                2 * apart.count() >= pairs.len() || periodic::property(join).is_some()
            };
            if is_periodic {
                periods.push(periodic::link(file, join, mesh, pairs)?);
            } else {
                widest_gap = widest_gap.max(widest);
                merged.join(mesh.node_count(), &pairs);
            }
        }
    }
    let size = mesh.bounds().map_or(0., |[low, high]| norm(sub(high, low)));
    if widest_gap > 1e-12 * size {
        report.warnings.push(format!(
            "nodes that the file joins lie up to {widest_gap:.1e} apart; the first of each stays"
        ));
    }
    let new_nodes = merged.numbers();
    if let Some(new_nodes) = &new_nodes {
        *mesh = renumbered(mesh, new_nodes)?;
    }
    // Each join is listed from both sides.
    let mut seen = HashSet::new();
    for mut link in periods {
        for node in link.pairs.as_flattened_mut() {
            *node = new_nodes.as_ref().map_or(*node, |new| new[*node as usize]);
        }
        let mut key: Vec<_> = link.pairs.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
        key.sort_unstable();
        key.dedup();
        if seen.insert(key) {
            mesh.add_periodic_link(link)?;
        }
    }
    Ok(new_nodes)
}

fn pairs(
    file: &File,
    mesh: &Mesh,
    [zone, donor]: [&Zone; 2],
    join: &Node,
) -> Result<Option<Pairs>, Error> {
    if join.label == "GridConnectivity1to1_t" && zone.is_structured {
        return box_pairs(file, [zone, donor], join).map(Some);
    }
    let is_matched = join.label == "GridConnectivity1to1_t"
        || file.text_of(join, "GridConnectivityType")?.is_some_and(|kind| kind == "Abutting1to1");
    let theirs = join.child("PointListDonor").or_else(|| join.child("PointRangeDonor"));
    let Some((own, theirs)) = point_set(join).zip(theirs).filter(|_| is_matched) else {
        return Ok(None);
    };
    let on_vertices = location(file, join)? == "Vertex";
    if !on_vertices && (zone.is_structured || donor.is_structured) {
        return Ok(None);
    }
    let items = |zone: &Zone, set| match on_vertices {
        true => zone.nodes_in(file, set),
        false => zone.cells_in(&zone.spans(file, set)?, set),
    };
    let own = items(zone, own)?;
    let theirs = items(donor, theirs)?;
    ensure!(own.len() == theirs.len(), join, "it joins {} items to {}", own.len(), theirs.len());
    let pairs = theirs.into_iter().zip(own).map(<[u32; 2]>::from);
    if on_vertices {
        return Ok(Some(pairs.collect()));
    }
    let of_faces: Option<Vec<_>> = pairs.map(|faces| face_pairs(mesh, faces)).collect();
    let mut pairs = of_faces.map(|all| all.concat());
    if let Some(pairs) = &mut pairs {
        pairs.sort_unstable();
        pairs.dedup();
    }
    Ok(pairs)
}

/// The nodes of two faces that a shift carries onto each other.
fn face_pairs(mesh: &Mesh, faces: [u32; 2]) -> Option<Pairs> {
    const MOST_NODES: usize = 256;
    if faces.contains(&NO_CELL) {
        return None;
    }
    let [theirs, own] = faces.map(|face| {
        let cell = mesh.cell(face as usize);
        mesh.polytope(cell).map_or(cell.nodes, |polygon| polygon.nodes())
    });
    if theirs.len() != own.len() || own.len() > MOST_NODES {
        return None;
    }
    let point = |node: u32| mesh.points()[node as usize];
    let centre = |nodes: &[u32]| {
        nodes
            .iter()
            .fold([0.; 3], |sum, &node| add(sum, point(node)))
            .map(|x| x / nodes.len() as f64)
    };
    let shift = sub(centre(theirs), centre(own));
    let radius = norm(sub(point(own[0]), centre(own)));
    let partner = |&node: &u32| {
        let gap = |other: u32| norm(sub(point(other), add(point(node), shift)));
        let nearest = theirs.iter().copied().min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
        (gap(nearest) <= 1e-3 * radius).then_some([nearest, node])
    };
    own.iter().map(partner).collect()
}

/// Entry `a = ±b` of the transform: a step along the zone's axis `a` is one along or against the donor's `b`.
fn box_pairs(file: &File, [zone, donor]: [&Zone; 2], join: &Node) -> Result<Pairs, Error> {
    let own = zone.corners(file, join.require("PointRange")?)?;
    let [start, _] = donor.corners(file, join.require("PointRangeDonor")?)?;
    let transform =
        join.child("Transform").map_or(Ok(vec![1, 2, 3]), |node| file.integers(node))?;
    ensure!(
        transform.len() >= zone.rank && transform.iter().all(|axis| (-3..=3).contains(axis)),
        join,
        "its Transform is not valid"
    );
    let nodes = zone.nodes_in_box(own, join)?;
    donor.node_at(start, join)?;
    let pair = |(index, node): ([i64; 3], u32)| {
        let mut theirs = start;
        for (axis, &to) in transform[..zone.rank].iter().enumerate().filter(|entry| *entry.1 != 0) {
            theirs[to.unsigned_abs() as usize - 1] += to.signum() * (index[axis] - own[0][axis]);
        }
        Ok([donor.node_at(theirs, join)?, node])
    };
    indices(own).zip(nodes).map(pair).collect()
}

/// The shortest edge at each corner, but for collapsed ones.
fn shortest_edges(mesh: &Mesh) -> Vec<f64> {
    let mut shortest = vec![f64::INFINITY; mesh.node_count()];
    let mut visit = |ends: [u32; 2]| {
        let [a, b] = ends.map(|node| node as usize);
        let length = norm(sub(mesh.points()[a], mesh.points()[b]));
        if length > 0. {
            shortest[a] = shortest[a].min(length);
            shortest[b] = shortest[b].min(length);
        }
    };
    for cell in mesh.cells() {
        match mesh.polytope(cell) {
            Some(polytope) => polytope.edges().for_each(&mut visit),
            None => cell
                .kind
                .shape()
                .edges()
                .iter()
                .for_each(|ends| visit(ends.map(|corner| cell.nodes[corner]))),
        }
    }
    shortest
}

/// Sets of nodes that are one. Each node points at an earlier one of its set, and the first at itself.
#[derive(Default)]
struct Merged(Vec<u32>);

impl Merged {
    fn first(&mut self, mut node: u32) -> u32 {
        while self.0[node as usize] != node {
            self.0[node as usize] = self.0[self.0[node as usize] as usize];
            node = self.0[node as usize];
        }
        node
    }

    fn join(&mut self, node_count: usize, pairs: &[[u32; 2]]) {
        self.0.extend(self.0.len() as u32..node_count as u32);
        for pair in pairs {
            let [a, b] = pair.map(|node| self.first(node));
            self.0[a.max(b) as usize] = a.min(b);
        }
    }

    fn numbers(mut self) -> Option<Vec<u32>> {
        let mut count = 0;
        for node in 0..self.0.len() {
            let earlier = self.0[node] as usize;
            self.0[node] = if earlier == node { count } else { self.0[earlier] };
            count += u32::from(earlier == node);
        }
        (count as usize != self.0.len()).then_some(self.0)
    }
}

fn renumbered(mesh: &Mesh, new_nodes: &[u32]) -> Result<Mesh, Error> {
    let mut points = Vec::new();
    for (&point, &new) in mesh.points().iter().zip(new_nodes) {
        if new as usize == points.len() {
            points.push(point);
        }
    }
    let mut joined = Mesh::new(mesh.space_dimension(), points)?;
    let new = |node: u32| new_nodes[node as usize];
    for run in mesh.runs() {
        let block = &mesh.blocks()[run.block()];
        let labels = Labels::uniform(0, run.rows().len());
        match block.polytopes() {
            Some(polytopes) => joined.add_polytopes(polytopes.select(run.rows(), new), labels)?,
            None => {
                let nodes = run.rows().flat_map(|row| block.row(row)).map(|&node| new(node));
                joined.add_cells(block.kind(), nodes.collect(), labels)?;
            }
        }
    }
    Ok(joined)
}
