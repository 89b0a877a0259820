//! Finding the faces that two hexahedra share.

use super::adjacency::FaceAdjacency;
use super::cells::{Hex, NONE};
use super::frame::{Frame, Symmetry};
/// The unmatched faces that are compared at one node. A face that is missed stays a border, which
/// costs bits but loses nothing, and a node of huge valence cannot make the search quadratic.
const SEARCH_LIMIT: usize = 96;

/// A face that waits for its twin, in the list of its lowest node.
#[derive(Clone, Copy)]
struct Waiting {
    other_nodes: [u32; 3],
    frame: Frame,
    next: u32,
}

/// For each face, the darts that start at each of its corners: forwards, then backwards.
fn darts() -> [[[Symmetry; 2]; 4]; 6] {
    std::array::from_fn(|face| {
        Symmetry::ROUND_FACE.map(|turn| {
            let forwards = Symmetry::facing(face).then(turn);
            [forwards, forwards.then(Symmetry::looking(0, 0, 2))]
        })
    })
}

/// The places in a [`Hex`] of each face's corners, in the order of [`Symmetry::ROUND_FACE`].
const FACE_PLACES: [[usize; 4]; 6] =
    [[0, 4, 7, 3], [1, 5, 6, 2], [0, 1, 5, 4], [3, 2, 6, 7], [0, 3, 2, 1], [4, 7, 6, 5]];

/// Links hexahedra that list the same four distinct nodes round a face. Where more than two do,
/// they are paired off in order.
pub(crate) fn match_faces(hexes: &[Hex], node_count: usize) -> FaceAdjacency {
    let darts = darts();
    let mut adjacency = FaceAdjacency::unjoined(hexes.len());
    let mut first = vec![NONE; node_count];
    let mut waiting = Vec::<Waiting>::with_capacity(hexes.len());
    let mut free = NONE;
    for (index, hex) in hexes.iter().enumerate() {
        'faces: for (places, darts) in FACE_PLACES.iter().zip(&darts) {
            let nodes = [hex[places[0]], hex[places[1]], hex[places[2]], hex[places[3]]];
            let keyed = |at: usize| u64::from(nodes[at]) << 2 | at as u64;
            let at = keyed(0).min(keyed(1)).min(keyed(2).min(keyed(3))) as usize & 3;
            let lowest = nodes[at];
            let after = nodes[(at + 1) % 4];
            let opposite = nodes[at ^ 2];
            let before = nodes[(at + 3) % 4];
            let other_nodes = [opposite, after.min(before), after.max(before)];
            let frame = Frame::new(index, darts[at][usize::from(after > before)]);

            let mut previous = NONE;
            let mut current = first[lowest as usize];
            for _ in 0..SEARCH_LIMIT {
                let Some(&twin) = waiting.get(current as usize) else { break };
                if twin.other_nodes == other_nodes && twin.frame.hex() != index {
                    adjacency.glue(twin.frame, frame);
                    match waiting.get_mut(previous as usize) {
                        Some(previous) => previous.next = twin.next,
                        None => first[lowest as usize] = twin.next,
                    }
                    waiting[current as usize].next = free;
                    free = current;
                    continue 'faces;
                }
                previous = current;
                current = twin.next;
            }

            let repeats = |a| a == lowest || a == opposite;
            if repeats(after) || repeats(before) || lowest == opposite || after == before {
                continue;
            }
            let face = Waiting { other_nodes, frame, next: first[lowest as usize] };
            if let Some(slot) = waiting.get_mut(free as usize) {
                first[lowest as usize] = free;
                free = slot.next;
                *slot = face;
            } else {
                first[lowest as usize] = waiting.len() as u32;
                waiting.push(face);
            }
        }
    }
    adjacency
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn face_places_follow_the_darts() {
        assert_eq!(darts().map(|face| face.map(|[dart, _]| dart.position(0))), FACE_PLACES);
    }
}
