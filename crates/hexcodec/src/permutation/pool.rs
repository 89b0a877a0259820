//! The numbers that a permutation has not used yet.

use arith_coder::Channel;

/// The numbers below a bound that are not yet taken.
pub(super) struct Pool {
    /// One bit for each number, set while it is free.
    free: Vec<u64>,
    /// The free numbers in no order, and each one's place there. They are made when first needed,
    /// which is never for a file with a regular numbering.
    shuffled: Option<(Vec<u32>, Vec<u32>)>,
    len: usize,
    taken: usize,
    draws: u32,
}

/// This many draws are coded as if no number were taken.
const CHEAP_DRAWS: u32 = 64;

/// The search for the next free number gives up after this many words.
const SEARCH_WORDS: usize = 32;

impl Pool {
    pub(super) fn new(len: usize) -> Self {
        let mut free = vec![u64::MAX; len / 64];
        free.push((1 << (len % 64)) - 1);
        Self { free, shuffled: None, len, taken: 0, draws: 0 }
    }

    /// How many numbers are free.
    pub(super) const fn count(&self) -> usize {
        self.len - self.taken
    }

    #[inline(always)]
    pub(super) fn is_free(&self, number: u32) -> bool {
        self.free.get(number as usize / 64).is_some_and(|word| word >> (number % 64) & 1 == 1)
    }

    /// The first free number from `start` on, if it is near.
    #[inline(always)]
    pub(super) fn next_free(&self, start: u32) -> Option<u32> {
        let (&first, rest) = self.free.get(start as usize / 64..)?.split_first()?;
        if first >> (start % 64) != 0 {
            return Some(start + (first >> (start % 64)).trailing_zeros());
        }
        let words = rest.iter().take(SEARCH_WORDS).position(|&word| word != 0)?;
        Some((start / 64 + 1 + words as u32) * 64 + rest[words].trailing_zeros())
    }

    /// Takes a number that is free.
    #[inline(always)]
    pub(super) fn take(&mut self, number: u32) {
        self.free[number as usize / 64] &= !(1 << (number % 64));
        self.taken += 1;
        if let Some((numbers, places)) = &mut self.shuffled {
            let place = places[number as usize];
            places[numbers[numbers.len() - 1] as usize] = place;
            numbers.swap_remove(place as usize);
        }
    }

    /// Codes one of the free numbers, all being equally likely. Damage may give one that is not
    /// free.
    pub(super) fn draw(&mut self, channel: &mut impl Channel, number: u32) -> u32 {
        self.draws += 1;
        if self.draws <= CHEAP_DRAWS {
            return channel.uniform(self.len as u64, number.into()) as u32;
        }
        if self.shuffled.is_none() {
            let numbers: Vec<u32> =
                (0..self.len as u32).filter(|&number| self.is_free(number)).collect();
            let mut places = vec![0; self.len];
            for (&number, place) in numbers.iter().zip(0..) {
                places[number as usize] = place;
            }
            self.shuffled = Some((numbers, places));
        }
        let Some((numbers, places)) = &self.shuffled else { return 0 };
        let place = channel.uniform(
            numbers.len() as u64,
            places.get(number as usize).map_or(0, |&place| place.into()),
        );
        numbers.get(place as usize).copied().unwrap_or(0)
    }
}
