//! Ascending lists of numbers.

/// A set of numbers that tells the rank of each at once.
pub(super) struct Ranks {
    words: Vec<u64>,
    before: Vec<u32>,
}

impl Ranks {
    /// The numbers are below `bound`.
    pub(super) fn new(numbers: impl Iterator<Item = u32>, bound: usize) -> Self {
        let mut words = vec![0u64; bound.div_ceil(64)];
        numbers.for_each(|number| words[number as usize / 64] |= 1 << (number % 64));
        let add =
            |sum: &mut u32, word: &u64| Some(std::mem::replace(sum, *sum + word.count_ones()));
        Self { before: words.iter().scan(0, add).collect(), words }
    }

    #[inline(always)]
    pub(super) fn rank(&self, number: u32) -> u32 {
        let word = number as usize / 64;
        self.before[word] + (self.words[word] & ((1 << (number % 64)) - 1)).count_ones()
    }

    pub(super) fn to_vec(&self) -> Vec<u32> {
        let mut numbers =
            Vec::with_capacity(self.before.last().map_or(0, |&sum| sum as usize + 64));
        for (&word, place) in self.words.iter().zip(0u32..) {
            let mut bits = word;
            while bits != 0 {
                numbers.push(64 * place + bits.trailing_zeros());
                bits &= bits - 1;
            }
        }
        numbers
    }
}

/// How many of the numbers are below `bound`, in time that grows with the logarithm of the answer.
pub(super) fn count_below(numbers: &[u32], bound: u32) -> usize {
    let mut reach = 1;
    while numbers.get(reach).is_some_and(|&number| number < bound) {
        reach *= 2;
    }
    reach / 2 + numbers[reach / 2..reach.min(numbers.len())].partition_point(|&own| own < bound)
}

/// The places of a list, sorted by what stands there. Equal numbers keep their order.
pub(super) fn places_in_order(list: &[u32]) -> Vec<u32> {
    let mut places = Vec::from_iter(0..list.len() as u32);
    places.sort_by_key(|&place| list[place as usize]);
    places
}

/// The members of a group or a subset, sorted so that each chunk finds its own quickly.
pub(super) struct SortedList<'a> {
    members: std::borrow::Cow<'a, [u32]>,
    /// Where each stood; empty if the list was sorted.
    places: Vec<u32>,
}

impl<'a> SortedList<'a> {
    pub(super) fn new(list: &'a [u32]) -> Self {
        if list.is_sorted() {
            return Self { members: list.into(), places: Vec::new() };
        }
        let places = places_in_order(list);
        Self { members: places.iter().map(|&place| list[place as usize]).collect(), places }
    }

    /// For each member that is among the ascending `items`: its place there, and its place in the list.
    pub(super) fn within(&self, items: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let mut found = (Vec::new(), Vec::new());
        let mut at = 0;
        let mut item = 0;
        while let (Some(&member), Some(&next)) = (self.members.get(at), items.get(item)) {
            if member == next {
                found.extend([(item as u32, self.places.get(at).copied().unwrap_or(at as u32))]);
                at += 1;
            } else if member < next {
                at += count_below(&self.members[at..], next);
            } else {
                item += count_below(&items[item..], member);
            }
        }
        found
    }
}
