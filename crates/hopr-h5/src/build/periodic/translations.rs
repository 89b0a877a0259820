//! The translations that a mesh's periodic links stand for.

use super::Images;
use crate::build::Volume;
use crate::error::counted;
use crate::vector::{Point, add, compare, cross, distance, norm, sub};
use mesh_core::{Losses, Mesh, Nearby, PeriodicLink};

/// Translations that differ by less than this part of their length are the same.
const SAME_SHIFT: f64 = 1e-6;

/// Three directions, and the sums of them that pair the edges and corners of a box.
const MOST_SHIFTS: usize = 13;

/// The mesh's links, gathered by their translation. Gmsh gives one for each surface, curve and point.
pub(super) fn translations(
    mesh: &Mesh,
    volume: &Volume,
    losses: &mut Losses,
) -> Vec<(Point, Images)> {
    let (mut links, mut turning) = (Vec::new(), 0);
    for link in mesh.periodic_links() {
        match split(link, volume) {
            Some(parts) => links.extend(parts),
            None => turning += 1,
        }
    }
    if turning > 0 {
        losses.push(format!(
            "dropped: {} by rotation or mirroring, since HOPR joins only by translation",
            counted(turning, "periodic link")
        ));
    }
    let shifts: Vec<_> = links.iter().map(|link| link.0).collect();
    let nearby = Nearby::new(&shifts, 0..shifts.len() as u32);
    let mut gathered = Vec::<(Point, Images)>::new();
    for at in 0..links.len() {
        if links[at].1.0.is_empty() {
            continue;
        }
        let (shift, mut images) = (links[at].0, Images::default());
        nearby.for_each_within(shift, SAME_SHIFT * norm(shift), |other| {
            images.0.extend(std::mem::take(&mut links[other as usize].1.0));
        });
        gathered.push((shift, images));
    }
    gathered.sort_by(|a, b| compare(&cleaned(b.0), &cleaned(a.0)));
    gathered
}

/// A link's pairs by their translation, if translations explain them. A format with one list of pairs
/// mixes up to three.
fn split(link: &PeriodicLink, volume: &Volume) -> Option<Vec<(Point, Images)>> {
    let mut parts = Vec::<(Point, Images)>::new();
    for &[image, source] in &link.pairs {
        let (Some(mut from), Some(mut to)) = (volume.number(source), volume.number(image)) else {
            continue;
        };
        let mut shift = sub(volume.point(to), volume.point(from));
        if compare(&cleaned(shift), &[0.0; 3]).is_lt() {
            (from, to, shift) = (to, from, shift.map(|x| -x));
        }
        match parts.iter().position(|part| is_same(part.0, shift)) {
            Some(at) => _ = parts[at].1.0.insert(from, to),
            None if parts.len() == MOST_SHIFTS => return None,
            None => parts.push((shift, Images([(from, to)].into()))),
        }
    }
    if parts.len() <= 1 {
        return Some(parts);
    }
    // Under a rotation, the nodes that move alike lie on a line.
    let (faces, lines): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|(_, images)| spans_a_surface(images, volume));
    let is_explained = |shift| sums(&faces).into_iter().any(|sum| is_same(shift, sum));
    let is_sound = faces.len() <= 3 && lines.iter().all(|line| is_explained(line.0));
    is_sound.then(|| faces.into_iter().chain(lines).collect())
}

fn is_same(a: Point, b: Point) -> bool {
    distance(a, b) <= SAME_SHIFT * norm(a)
}

fn spans_a_surface(images: &Images, volume: &Volume) -> bool {
    let mut points = images.0.keys().map(|&node| volume.point(node));
    let (Some(origin), Some(second)) = (points.next(), points.next()) else { return false };
    let along = sub(second, origin);
    let mut others = points.map(|point| sub(point, origin));
    others.any(|other| norm(cross(along, other)) > SAME_SHIFT * norm(along) * norm(other))
}

/// Every sum that takes each shift forwards, backwards or not at all.
fn sums(parts: &[(Point, Images)]) -> Vec<Point> {
    parts.iter().fold(vec![[0.0; 3]], |sums, &(shift, _)| {
        sums.into_iter().flat_map(|sum| [sum, add(sum, shift), sub(sum, shift)]).collect()
    })
}

/// With zeros for the components that are only rounding.
fn cleaned(shift: Point) -> Point {
    shift.map(|x| if x.abs() > SAME_SHIFT * norm(shift) { x } else { 0.0 })
}
