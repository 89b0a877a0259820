//! The mesh's numbers for a chunk's vertices and traversed cells.

use super::part::{Part, counting, sorted_with_places};
use crate::connectivity::front::Traversed;
use crate::metadata::{Header, Order};
use crate::permutation::{Vertices, code_fresh, code_ranks_along, code_subset, code_vertex_order};
use crate::support::threads;
use crate::topology::Incidence;
use arith_coder::Channel;

/// Codes the node of each vertex and the rows of the `parts` in `numbering`, and their turns in
/// `turns`. The decoder's `nodes` are empty at first. `beside` runs meanwhile, and is given the
/// ranks by which cells are sorted.
pub(super) fn code_numbering<C: Channel + Send, R: Send>(
    [numbering, turns]: [&mut C; 2],
    header: &Header,
    traversed: &Traversed,
    (nodes, parts): (&mut Vec<u32>, &mut [Part]),
    beside: impl FnOnce(&[u32]) -> R + Send,
) -> R {
    let count = traversed.points.len();
    let code_listings = |numbering: &mut C, parts: &mut [Part], ranks: &[u32]| {
        let code = |part: &mut Part| part.code_listing_apart([numbering, turns], header, ranks);
        let cells = || parts.iter_mut().map(code).collect::<Vec<_>>();
        threads::join(traversed.cells.len(), cells, || beside(ranks))
    };
    let mut ranks = counting(count);
    if header.order != Order::File {
        *nodes = code_fresh(numbering, nodes, [count, header.node_count]);
        return code_listings(numbering, parts, &ranks).1;
    }
    let (sorted, mut order) = sorted_with_places(nodes);
    let sorted = code_subset(numbering, &sorted, [count, header.node_count]);
    set_ranks(&mut ranks, &order);
    let follows_cells = !C::DECODES && are_by_first_use(parts, &ranks);
    let result = if numbering.raw(1, follows_cells.into()) == 1 {
        let (orders, result) = code_listings(numbering, parts, &counting(count));
        code_ranks_along(numbering, &by_first_use(parts, &orders, count), &mut ranks);
        result
    } else {
        let Traversed { points, is_on_border, edges, .. } = traversed;
        let neighbours = &Incidence::of_neighbours(edges, count);
        order = code_vertex_order(numbering, Vertices { neighbours, points, is_on_border }, &order);
        set_ranks(&mut ranks, &order);
        code_listings(numbering, parts, &ranks).1
    };
    if !numbering.is_damaged() {
        *nodes = ranks.iter().map(|&rank| sorted[rank as usize]).collect();
    }
    result
}

fn set_ranks(ranks: &mut [u32], order: &[u32]) {
    for (&vertex, rank) in order.iter().zip(0..) {
        ranks[vertex as usize] = rank;
    }
}

/// The vertices as they appear in the parts, whose cells come in the given `orders`.
fn by_first_use(parts: &[Part], orders: &[Vec<u32>], count: usize) -> Vec<u32> {
    let mut is_seen = vec![false; count];
    let mut vertices = Vec::with_capacity(count);
    for (part, order) in parts.iter().zip(orders) {
        let listed = part.listed();
        for vertex in order.iter().flat_map(|&cell| listed(cell as usize)) {
            if !std::mem::replace(&mut is_seen[vertex as usize], true) {
                vertices.push(vertex);
            }
        }
    }
    vertices
}

/// Whether most nodes are numbered as the cells first use them.
fn are_by_first_use(parts: &[Part], ranks: &[u32]) -> bool {
    let orders: Vec<_> = parts.iter().map(|part| sorted_with_places(&part.rows).1).collect();
    let vertices = by_first_use(parts, &orders, ranks.len());
    let follows = |pair: &&[u32]| ranks[pair[0] as usize] + 1 == ranks[pair[1] as usize];
    4 * vertices.windows(2).filter(follows).count() > 3 * vertices.len()
}
