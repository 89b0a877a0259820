//! The translations that a mesh's periodic links stand for.

use super::images::Images;
use crate::Error;
use crate::build::Volume;
use crate::error::counted;
use crate::vector::{Point, add, compare, cross, distance, norm, sub};
use mesh_core::{Feature, LossKind, Losses, Mesh, Nearby, PeriodicLink};

/// Translations that differ by less than this part of their length are the same.
const SAME_SHIFT: f64 = 1e-6;

/// Three directions, and the sums of them that pair the edges and corners of a box.
const MOST_SHIFTS: usize = 13;

/// What the links with one translation say together.
#[derive(Default)]
pub(super) struct Translation {
    pub shift: Point,
    pub images: Images,
    /// Whether a link states the translation but lists no nodes.
    pub lacks_pairs: bool,
}

/// The mesh's links, gathered by their translation. Gmsh gives one for each surface, curve and point.
pub(super) fn translations(
    mesh: &Mesh,
    volume: &Volume,
    losses: &mut Losses,
) -> Result<Vec<Translation>, Error> {
    let mut links = Vec::new();
    let mut turning = Vec::new();
    for link in mesh.periodic_links() {
        match split(link, volume) {
            Some(parts) => links.extend(parts),
            None => turning.push(link),
        }
    }
    if !turning.is_empty() {
        let what = format!("{} by rotation or mirroring", counted(turning.len(), "periodic link"));
        if turning.iter().all(|link| link.pairs.is_empty()) {
            return Err(Error::unsupported(format!(
                "the mesh has {what} and no node pairs, but HOPR joins only by translation"
            )));
        }
        losses.record(
            LossKind::Dropped(Feature::PeriodicLinks),
            format!("dropped: {what}, since HOPR joins only by translation"),
        );
    }
    let shifts: Vec<_> = links.iter().map(|link| link.shift).collect();
    let nearby = Nearby::new(&shifts, 0..shifts.len() as u32);
    let mut is_gathered = vec![false; links.len()];
    let mut gathered = Vec::new();
    for (at, &shift) in shifts.iter().enumerate() {
        if is_gathered[at] {
            continue;
        }
        let mut all = std::mem::take(&mut links[at]);
        nearby.for_each_within(shift, SAME_SHIFT * norm(shift), |other| {
            let link = std::mem::take(&mut links[other as usize]);
            is_gathered[other as usize] = true;
            all.images.0.extend(link.images.0);
            all.lacks_pairs |= link.lacks_pairs;
        });
        gathered.push(all);
    }
    // A node that is its own image, as on an axis, makes nothing periodic.
    gathered.retain(|translation| translation.shift != [0.0; 3]);
    gathered.sort_by(|a, b| compare(&cleaned(b.shift), &cleaned(a.shift)));
    Ok(gathered)
}

/// The shift of an affine map, if it does nothing else.
fn stated_shift(matrix: &[f64; 16]) -> Option<Point> {
    let is_as_identity = |at: usize| (matrix[at] - f64::from(at / 4 == at % 4)).abs() <= SAME_SHIFT;
    (0..12)
        .filter(|at| at % 4 < 3)
        .all(is_as_identity)
        .then_some([matrix[3], matrix[7], matrix[11]])
}

fn points_backwards(shift: Point) -> bool {
    compare(&cleaned(shift), &[0.0; 3]).is_lt()
}

/// A link's pairs by their translation, if translations explain them. A format with one list of pairs
/// mixes up to three.
fn split(link: &PeriodicLink, volume: &Volume) -> Option<Vec<Translation>> {
    let stated = link.transform.as_ref().map(stated_shift);
    if let Some(shift) = stated.filter(|_| link.pairs.is_empty()) {
        let shift =
            shift.map(|shift| if points_backwards(shift) { shift.map(|x| -x) } else { shift })?;
        return Some(vec![Translation { shift, images: Images::default(), lacks_pairs: true }]);
    }
    let mut parts = Vec::<Translation>::new();
    for &[image, source] in &link.pairs {
        let (Some(mut from), Some(mut to)) = (volume.number(source), volume.number(image)) else {
            continue;
        };
        let mut shift = sub(volume.point(to), volume.point(from));
        if points_backwards(shift) {
            (from, to, shift) = (to, from, shift.map(|x| -x));
        }
        match parts.iter().position(|part| is_same(part.shift, shift)) {
            Some(at) => _ = parts[at].images.0.insert(from, to),
            None if parts.len() == MOST_SHIFTS => return None,
            None => parts.push(Translation {
                shift,
                images: Images([(from, to)].into()),
                lacks_pairs: false,
            }),
        }
    }
    // A mirror may move a flat surface as a translation does; points and lines prove nothing.
    if stated == Some(None)
        && !matches!(&parts[..], [part] if spans_a_surface(&part.images, volume))
    {
        return None;
    }
    if parts.len() <= 1 {
        return Some(parts);
    }
    // Under a rotation, the nodes that move alike lie on a line.
    let (faces, lines): (Vec<_>, Vec<_>) =
        parts.into_iter().partition(|part| spans_a_surface(&part.images, volume));
    let shifts: Vec<_> = faces.iter().map(|face| face.shift).collect();
    let is_sound = faces.len() <= 3 && lines.iter().all(|line| is_sum_of(&shifts, line.shift));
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

/// Whether `shift` is a sum that takes each of `parts` forwards, backwards or not at all.
pub(super) fn is_sum_of(parts: &[Point], shift: Point) -> bool {
    let sums = parts.iter().fold(vec![[0.0; 3]], |sums, &part| {
        sums.into_iter().flat_map(|sum| [sum, add(sum, part), sub(sum, part)]).collect()
    });
    sums.into_iter().any(|sum| is_same(shift, sum))
}

/// With zeros for the components that are only rounding.
fn cleaned(shift: Point) -> Point {
    shift.map(|x| if x.abs() > SAME_SHIFT * norm(shift) { x } else { 0.0 })
}
