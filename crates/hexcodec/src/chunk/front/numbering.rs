//! The mesh's numbers for a chunk's vertices and traversed cells.

use super::part::{Part, counting, sorted_with_places};
use crate::connectivity::front::Traversed;
use crate::metadata::{Header, Order};
use crate::permutation::{Vertices, code_fresh, code_ranks_along, code_subset, code_vertex_order};
use crate::support::threads;
use crate::topology::{Incidence, NONE};
use arith_coder::Channel;

/// Codes the node of each vertex, and the rows and turns of the `parts`. The two channels can be coded
/// side by side. The decoder's `nodes` are empty at first. `beside` runs meanwhile, and is given the
/// ranks by which cells are sorted.
pub(super) fn code_numbering<C: Channel + Send, R: Send>(
    [numbering, turns]: [&mut C; 2],
    header: &Header,
    traversed: &Traversed,
    (nodes, parts): (&mut Vec<u32>, &mut [Part]),
    beside: impl FnOnce(&[u32]) -> R + Send,
) -> R {
    let count = traversed.points.len();
    let mut ranks = counting(count);
    if header.order != Order::File {
        *nodes = code_fresh(numbering, nodes, [count, header.node_count]);
        return code_listings([numbering, turns], header, (parts, &ranks), |_| (), beside).1;
    }
    let (sorted, order) = sorted_with_places(nodes);
    let sorted = code_subset(numbering, &sorted, [count, header.node_count]);
    set_ranks(&mut ranks, &order);
    let code_order = |channel: &mut C| {
        let Traversed { points, is_on_border, edges, .. } = traversed;
        let neighbours = &Incidence::of_neighbours(edges, count);
        code_vertex_order(channel, Vertices { neighbours, points, is_on_border }, &order)
    };
    let follows_cells = !C::DECODES && are_by_first_use(parts, &ranks);
    let result = if numbering.raw(1, follows_cells.into()) == 1 {
        let (orders, result) =
            code_listings([numbering, turns], header, (parts, &counting(count)), |_| (), beside);
        let mut vertices = Vec::with_capacity(count);
        visit_by_first_use(parts, &orders, count, |vertex| {
            vertices.push(vertex);
            true
        });
        code_ranks_along(numbering, &vertices, &mut ranks);
        result
    } else if C::DECODES {
        set_ranks(&mut ranks, &code_order(turns));
        if turns.is_damaged() {
            numbering.reject();
        }
        code_listings([numbering, turns], header, (parts, &ranks), |_| (), beside).1
    } else {
        // The encoder has the ranks, so its rows need not wait for them.
        let first = |turns: &mut C| drop(code_order(turns));
        code_listings([numbering, turns], header, (parts, &ranks), first, beside).1
    };
    if !numbering.is_damaged() {
        *nodes = ranks.iter().map(|&rank| sorted[rank as usize]).collect();
    }
    result
}

/// Gives each part's cells by row, and the result of `beside`. `first` comes before the turns.
fn code_listings<C: Channel + Send, R: Send>(
    [rows, turns]: [&mut C; 2],
    header: &Header,
    (parts, ranks): (&mut [Part], &[u32]),
    first: impl FnOnce(&mut C) + Send,
    beside: impl FnOnce(&[u32]) -> R + Send,
) -> (Vec<Vec<u32>>, R) {
    let cells = parts.iter().map(Part::len).sum();
    let (row_jobs, turn_jobs): (Vec<_>, Vec<_>) =
        parts.iter_mut().map(|part| part.listing_jobs::<C>(header, ranks)).unzip();
    let code_rows = || row_jobs.into_iter().map(|job| job(rows)).collect();
    let code_turns = || {
        first(turns);
        for job in turn_jobs {
            job(turns);
        }
    };
    // The first job starts first and never waits, so the second cannot block it.
    threads::join(cells, || threads::join(cells, code_rows, code_turns).0, || beside(ranks))
}

fn set_ranks(ranks: &mut [u32], order: &[u32]) {
    for (&vertex, rank) in order.iter().zip(0..) {
        ranks[vertex as usize] = rank;
    }
}

/// Visits the vertices as they appear in the parts, whose cells come in the given `orders`, for as long
/// as `visit` says so. Tells whether it came to the end.
fn visit_by_first_use(
    parts: &[Part],
    orders: &[Vec<u32>],
    count: usize,
    mut visit: impl FnMut(u32) -> bool,
) -> bool {
    let mut is_seen = vec![false; count];
    parts.iter().zip(orders).all(|(part, order)| {
        let listed = part.listed();
        let mut vertices = order.iter().flat_map(|&cell| listed(cell as usize));
        vertices
            .all(|vertex| std::mem::replace(&mut is_seen[vertex as usize], true) || visit(vertex))
    })
}

/// Whether three quarters of the nodes are numbered as the cells first use them.
fn are_by_first_use(parts: &[Part], ranks: &[u32]) -> bool {
    let orders: Vec<_> = parts.iter().map(|part| sorted_with_places(&part.rows).1).collect();
    let mut expected = NONE;
    let mut misses = 0;
    visit_by_first_use(parts, &orders, ranks.len(), |vertex| {
        misses += usize::from(ranks[vertex as usize] != expected);
        expected = ranks[vertex as usize] + 1;
        4 * misses < ranks.len()
    })
}
