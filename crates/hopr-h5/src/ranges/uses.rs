//! The FEM arrays. A *use* is a corner or an edge of one element, and a *class* is the uses of the range
//! with the same nodes. Each use lists all others of its vertex or edge, and all in one order. So that
//! order is coded once for a class, and predicts each list.

use super::models::{Clusters, Repeated, code_near, code_numbers};
use super::table::Table;
use crate::build::Volume;
use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};
use foldhash::fast::FixedState;
use std::collections::HashMap;

/// An element, negative unless it is the master, and a local number with the use's sign.
type Entry = [i64; 2];

/// `tables` are in the order of [`DATASETS`](crate::tables::fem::DATASETS).
pub(super) fn code<C: Channel>(
    channel: &mut C,
    volume: &Volume,
    first: i64,
    node_ids: &[i64],
    [elements, vertices, vertex_lists, edges, edge_lists]: &mut [Table; 5],
) -> Option<()> {
    (elements.len() == 4 * volume.len()).then_some(())?;
    let [edge_row, _, vertex_row, _] = elements.row(0);
    let mut rows = [edge_row, vertex_row].map(|row| channel.raw(48, row as u64) as i64);
    for (element, shape) in volume.shapes.iter().enumerate() {
        let ends = [rows[0] + shape.edges().len() as i64, rows[1] + shape.corner_count() as i64];
        elements.settle::<C, 4>(element, [rows[0], ends[0], rows[1], ends[1]])?;
        rows = ends;
    }
    let corners = |element: usize| {
        let corners = &volume.element_nodes(element)[..volume.shapes[element].corner_count()];
        corners.iter().map(|&node| [node; 2])
    };
    let classes = Classes::new(first, volume.len(), corners);
    let numbers =
        classes.code(channel, |[node, _]| [node_ids[node as usize], 0], vertices, vertex_lists)?;
    let mut of_node = vec![0; node_ids.len()];
    for (&[node, _], number) in classes.ends.iter().zip(numbers) {
        of_node[node as usize] = number;
    }
    let sides = |element: usize| {
        let nodes = volume.element_nodes(element);
        volume.shapes[element].edges().iter().map(|ends| ends.map(|corner| nodes[corner]))
    };
    let key = |ends: [u32; 2]| {
        let [a, b] = ends.map(|node| of_node[node as usize]);
        [a.min(b), a.max(b)]
    };
    Classes::new(first, volume.len(), sides).code(channel, key, edges, edge_lists).map(drop)
}

#[derive(Clone, Copy)]
struct Use {
    class: u32,
    element: i64,
    local: i64,
    /// Whether it runs from its higher node to its lower.
    descends: bool,
}

impl Use {
    const fn is(&self, [element, local]: Entry) -> bool {
        element.wrapping_abs() == self.element && local.wrapping_abs() == self.local
    }
}

struct Classes {
    /// In the order of their rows.
    uses: Vec<Use>,
    /// The nodes of each class, by first use.
    ends: Vec<[u32; 2]>,
    /// The rows of the uses, class by class.
    by_class: Vec<u32>,
    starts: Vec<u32>,
}

impl Classes {
    fn new<I: Iterator<Item = [u32; 2]>>(
        first: i64,
        elements: usize,
        of: impl Fn(usize) -> I,
    ) -> Self {
        let mut known = HashMap::with_hasher(FixedState::default());
        let mut ends = Vec::new();
        let mut uses = Vec::new();
        for (element, number) in (0..elements).zip(first + 1..) {
            for ([a, b], local) in of(element).zip(1..) {
                let class = *known.entry([a.min(b), a.max(b)]).or_insert_with(|| {
                    ends.push([a, b]);
                    ends.len() as u32 - 1
                });
                uses.push(Use { class, element: number, local, descends: a > b });
            }
        }
        let mut starts = vec![0; ends.len() + 2];
        for own in &uses {
            starts[own.class as usize + 2] += 1;
        }
        for class in 2..starts.len() {
            starts[class] += starts[class - 1];
        }
        let mut by_class = vec![0; uses.len()];
        for (own, row) in uses.iter().zip(0..) {
            let next = &mut starts[own.class as usize + 1];
            by_class[*next as usize] = row;
            *next += 1;
        }
        Self { uses, ends, by_class, starts }
    }

    fn rows_of(&self, class: usize) -> &[u32] {
        &self.by_class[self.starts[class] as usize..self.starts[class + 1] as usize]
    }

    /// Gives the number of each class. `key` sorts the classes as PyHOPE numbers them.
    fn code<C: Channel>(
        &self,
        channel: &mut C,
        key: impl Fn([u32; 2]) -> [i64; 2],
        info: &mut Table,
        lists: &mut Table,
    ) -> Option<Vec<i64>> {
        (info.len() == 3 * self.uses.len()).then_some(())?;
        let classes = 0..self.ends.len();
        let number =
            |class: usize| info.row::<3>(self.rows_of(class)[0] as usize)[0].wrapping_abs();
        let mut numbers: Vec<i64> = classes.clone().map(number).collect();
        let sorted = || {
            let mut order: Vec<_> = self.ends.iter().map(|&ends| key(ends)).zip(0..).collect();
            order.sort_unstable();
            let is_tied = |rank: usize| order[rank].0[0] == order[rank.saturating_sub(1)].0[0];
            (0..order.len()).map(|rank| (order[rank].1, is_tied(rank))).collect()
        };
        code_numbers(channel, &mut numbers, |_| false, sorted);

        let start = channel.raw(48, info.get(1) as u64) as i64;
        let mut models = Models::default();
        let mut orders = Vec::new();
        let mut spans = Vec::new();
        let mut list = Vec::new();
        let mut next = 0;
        for (row, own) in self.uses.iter().enumerate() {
            let class = own.class as usize;
            let members =
                || self.rows_of(class).iter().map(|&row| self.uses[row as usize]).collect();
            if class == spans.len() {
                let order =
                    if C::DECODES { Vec::new() } else { self.order(class, start, info, lists)? };
                let first = orders.len();
                // An order is one use and its list.
                let most = (lists.len() / 2 + class + 1).saturating_sub(first);
                orders.extend(models.list(channel, members(), &order, most)?);
                spans.push(first..orders.len());
            }
            let order = &orders[spans[class].clone()];
            let is_negative = order.iter().any(|&entry| own.is(entry) && entry[1] < 0);
            let mut id = if is_negative { numbers[class].wrapping_neg() } else { numbers[class] };
            list.clear();
            list.extend(order.iter().filter(|&&entry| !own.is(entry)));
            let actual = if C::DECODES { Vec::new() } else { listed(row, start, info, lists)? };
            let actual_id = info.row::<3>(row)[0];
            if !models.is_as_ordered.code(channel, actual == list && actual_id == id) {
                id = code_near(channel, &mut models.ids, id, actual_id);
                list = models.list(channel, members(), &actual, lists.len() / 2)?;
            }
            let end = Some(next + list.len()).filter(|&end| 2 * end <= lists.len())?;
            info.settle::<C, 3>(row, [id, start + next as i64, start + end as i64])?;
            for (&entry, at) in list.iter().zip(next..) {
                lists.set_row(at, entry);
            }
            next = end;
        }
        (2 * next == lists.len()).then_some(numbers)
    }

    /// The encoder's guess at all uses of a class in their order: the first one's list, and itself.
    fn order(&self, class: usize, start: i64, info: &Table, lists: &Table) -> Option<Vec<Entry>> {
        let (&first, others) = self.rows_of(class).split_first()?;
        let own = self.uses[first as usize];
        let mut order = listed(first as usize, start, info, lists)?;
        let is_master = order.iter().all(|entry| entry[0] < 0);
        let is_negative = info.row::<3>(first as usize)[0] < 0;
        let element = if is_master { own.element } else { -own.element };
        // Another's list has it at its place, or one before if that other comes earlier.
        let mut place = usize::from(!is_master);
        for &other in others.iter().take(2) {
            let theirs = listed(other as usize, start, info, lists)?;
            let other = self.uses[other as usize];
            let seen = theirs.iter().position(|&entry| own.is(entry)).unwrap_or(0);
            let is_earlier = order.iter().take(seen).any(|&entry| other.is(entry));
            place = place.max(seen + usize::from(is_earlier));
        }
        order.insert(
            place.min(order.len()),
            [element, if is_negative { -own.local } else { own.local }],
        );
        Some(order)
    }
}

/// The list of the use in this row. `start` is the file's number of the first row of `lists`.
fn listed(row: usize, start: i64, info: &Table, lists: &Table) -> Option<Vec<Entry>> {
    let [_, first, end] = info.row(row);
    let [first, end] = [first, end].map(|at| usize::try_from(at.checked_sub(start)?).ok());
    let end = end.filter(|&end| end <= lists.len() / 2)?;
    Some((first?..end).map(|at| lists.row(at)).collect())
}

#[derive(Default)]
struct Models {
    is_as_ordered: BitModel,
    ids: IntegerModel,
    /// By the number of members.
    lengths: [Repeated; 9],
    is_member: [BitModel; 4],
    /// By the number of members that are left.
    picks: [SymbolModel<8>; 9],
    far_picks: IntegerModel,
    elements: Clusters,
    locals: [SymbolModel<16>; 16],
    odd_locals: IntegerModel,
    is_master: [BitModel; 2],
    is_negative: [BitModel; 5],
}

impl Models {
    /// Codes a list of at most `most` entries, each one of the `members` or else spelled out.
    fn list(
        &mut self,
        channel: &mut impl Channel,
        mut members: Vec<Use>,
        actual: &[Entry],
        most: usize,
    ) -> Option<Vec<Entry>> {
        let count = members.len();
        let len = self.lengths[count.min(8)].code(channel, actual.len() as i64 - count as i64);
        let len =
            usize::try_from(len.wrapping_add(count as i64)).ok().filter(|&len| len <= most)?;
        let mut list: Vec<Entry> = Vec::new();
        let mut was_member = true;
        let mut last_local = members[0].local as usize;
        // Whether a use that descends is positive, once a member has shown it.
        let mut is_reversed = None;
        for at in 0..len {
            let entry = actual.get(at).copied().unwrap_or_default();
            let place = members.iter().position(|member| member.is(entry));
            let context = 2 * usize::from(len - at > members.len()) + usize::from(was_member);
            was_member =
                !members.is_empty() && self.is_member[context].code(channel, place.is_some());
            let (element, local, is_negative) = if was_member {
                let place = place.unwrap_or(0);
                let mut pick = self.picks[members.len().min(8)].code(channel, place.min(7));
                if pick == 7 {
                    let further = self.far_picks.code(channel, place.saturating_sub(7) as u64);
                    pick = pick.saturating_add(further.try_into().ok()?);
                }
                let member = (pick < members.len()).then(|| members.remove(pick))?;
                let known = is_reversed.map_or(0, |_| 2);
                let context = known + usize::from(member.descends != is_reversed.unwrap_or(false));
                let is_negative = self.is_negative[context].code(channel, entry[1] < 0);
                is_reversed = Some(is_negative != member.descends);
                (member.element, member.local, is_negative)
            } else {
                let [element, _] = self.elements.code(channel, at.min(3), entry[0].wrapping_abs());
                let local = entry[1].unsigned_abs();
                let mut coded =
                    self.locals[last_local].code(channel, local.min(15) as usize) as u64;
                if coded == 15 {
                    coded = self.odd_locals.code(channel, local);
                }
                (element, coded as i64, self.is_negative[4].code(channel, entry[1] < 0))
            };
            last_local = (local as u64).min(15) as usize;
            let is_master = self.is_master[at.min(1)].code(channel, entry[0] >= 0);
            let signed =
                |number: i64, negates| if negates { number.wrapping_neg() } else { number };
            list.push([signed(element, !is_master), signed(local, is_negative)]);
            (!channel.is_damaged()).then_some(())?;
        }
        Some(list)
    }
}
