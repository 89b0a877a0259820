//! A k-d tree whose shape and answers depend on nothing but its points.

pub(super) type Point = [f64; 3];

const LEAF_LEN: usize = 16;

/// A search gives up after this many leaves, so that no set of points makes it slow.
const MOST_LEAVES: u32 = 128;

/// Moves the half of `items` that is lower along their longest extent to the front.
pub(super) fn halve<'a>(items: &'a mut [u32], points: &[Point]) -> [&'a mut [u32]; 2] {
    let axis = longest_axis(items, points);
    let middle = items.len() / 2;
    items.select_nth_unstable_by(middle, |&a, &b| {
        points[a as usize][axis].total_cmp(&points[b as usize][axis]).then(a.cmp(&b))
    });
    items.split_at_mut(middle).into()
}

pub(super) fn longest_axis(items: &[u32], points: &[Point]) -> usize {
    let [low, high] = bounds(items, points);
    let extent = |axis: usize| high[axis] - low[axis];
    (1..3).fold(0, |best, axis| if extent(axis) > extent(best) { axis } else { best })
}

/// Puts neighbours near each other.
pub(super) fn sort_in_space(items: &mut [u32], points: &[Point]) {
    if items.len() <= LEAF_LEN {
        return items.sort_unstable();
    }
    for half in halve(items, points) {
        sort_in_space(half, points);
    }
}

fn bounds(items: &[u32], points: &[Point]) -> [Point; 2] {
    let mut low = [f64::INFINITY; 3];
    let mut high = [f64::NEG_INFINITY; 3];
    for &item in items {
        for (axis, &x) in points[item as usize].iter().enumerate() {
            low[axis] = if x < low[axis] { x } else { low[axis] };
            high[axis] = if x > high[axis] { x } else { high[axis] };
        }
    }
    [low, high]
}

struct Node {
    bounds: [Point; 2],
    least_rank: u32,
    /// A leaf's number, or the place of the second child. The first child is the next node.
    link: u32,
    is_leaf: bool,
}

struct Leaf {
    coordinates: [[f64; LEAF_LEN]; 3],
    ranks: [u32; LEAF_LEN],
}

/// Finds the nearest of the items that come early enough in a list. An item's *rank* is its place.
pub(super) struct Tree {
    nodes: Vec<Node>,
    leaves: Vec<Leaf>,
}

/// The best so far in ascending order: the top bits of the squared distance, above the rank.
struct Search<const N: usize> {
    centre: Point,
    rank_limit: u32,
    best: [i64; N],
    leaves_left: u32,
}

const RANK_MASK: i64 = 0xff_ffff;

impl Tree {
    pub(super) fn new(list: &[u32], points: &[Point]) -> Self {
        let points: Vec<Point> = list.iter().map(|&item| points[item as usize]).collect();
        let mut tree = Self { nodes: Vec::new(), leaves: Vec::new() };
        tree.grow(&mut (0..list.len() as u32).collect::<Vec<_>>(), &points);
        tree
    }

    fn grow(&mut self, ranks: &mut [u32], points: &[Point]) {
        let place = self.nodes.len();
        let is_leaf = ranks.len() <= LEAF_LEN;
        self.nodes.push(Node {
            bounds: bounds(ranks, points),
            least_rank: ranks.iter().copied().min().unwrap_or(u32::MAX),
            link: self.leaves.len() as u32,
            is_leaf,
        });
        if is_leaf {
            let mut leaf = Leaf { coordinates: [[0.0; _]; _], ranks: [u32::MAX; _] };
            for (slot, &rank) in ranks.iter().enumerate() {
                leaf.ranks[slot] = rank;
                for (axis, &x) in points[rank as usize].iter().enumerate() {
                    leaf.coordinates[axis][slot] = x;
                }
            }
            return self.leaves.push(leaf);
        }
        let [first, second] = halve(ranks, points);
        self.grow(first, points);
        self.nodes[place].link = self.nodes.len() as u32;
        self.grow(second, points);
    }

    /// The ranks below `rank_limit` of up to `N` items, the nearest to `centre` first.
    #[inline(always)]
    pub(super) fn nearest<const N: usize>(
        &self,
        centre: Point,
        rank_limit: usize,
        pending: &mut Vec<(i64, u32)>,
    ) -> impl Iterator<Item = usize> + use<N> {
        let rank_limit = rank_limit as u32;
        let mut search =
            Search { centre, rank_limit, best: [i64::MAX; N], leaves_left: MOST_LEAVES };
        pending.clear();
        pending.push((0, 0));
        while let Some((gap, place)) = pending.pop() {
            let node = &self.nodes[place as usize];
            if gap >= search.best[N - 1] & !RANK_MASK || node.least_rank >= rank_limit {
                continue;
            } else if !node.is_leaf {
                let first = (search.gap(&self.nodes[place as usize + 1]), place + 1);
                let second = (search.gap(&self.nodes[node.link as usize]), node.link);
                pending.extend(if first.0 <= second.0 { [second, first] } else { [first, second] });
                continue;
            }
            search.scan(&self.leaves[node.link as usize]);
            if search.leaves_left == 0 {
                break;
            }
        }
        let found = search.best.into_iter().take_while(|&key| key != i64::MAX);
        found.map(|key| (key & RANK_MASK) as usize)
    }
}

impl<const N: usize> Search<N> {
    #[inline(always)]
    fn gap(&self, node: &Node) -> i64 {
        let [low, high] = &node.bounds;
        let along = |axis: usize| {
            let below = low[axis] - self.centre[axis];
            let above = self.centre[axis] - high[axis];
            let gap = if below > above { below } else { above };
            if gap > 0.0 { gap * gap } else { 0.0 }
        };
        (along(0) + along(1) + along(2)).to_bits() as i64 & !RANK_MASK
    }

    #[inline(always)]
    fn scan(&mut self, leaf: &Leaf) {
        self.leaves_left -= 1;
        let mut keys = [0; LEAF_LEN];
        let mut entering = 0u32;
        for (slot, key) in keys.iter_mut().enumerate() {
            let along = |axis: usize| leaf.coordinates[axis][slot] - self.centre[axis];
            let square = along(0) * along(0) + along(1) * along(1) + along(2) * along(2);
            let rank = leaf.ranks[slot];
            *key = square.to_bits() as i64 & !RANK_MASK | i64::from(rank);
            entering |= u32::from((rank < self.rank_limit) & (*key < self.best[N - 1])) << slot;
        }
        while entering != 0 {
            let key = keys[entering.trailing_zeros() as usize % LEAF_LEN];
            entering &= entering - 1;
            // An insertion without branches.
            let before = self.best;
            self.best[0] = before[0].min(key);
            for place in 1..N {
                self.best[place] = before[place].min(before[place - 1].max(key));
            }
        }
    }
}
