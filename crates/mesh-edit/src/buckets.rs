//! Numbers sorted by a small key, in linear time.

#[derive(Debug)]
pub(crate) struct Buckets {
    /// Where the numbers of each key start, and where the last end.
    starts: Vec<u32>,
    numbers: Vec<u32>,
}

impl Buckets {
    /// From pairs of a key below `key_count` and a number. The numbers of one key keep their order.
    pub(crate) fn new(key_count: usize, pairs: impl Iterator<Item = [u32; 2]> + Clone) -> Self {
        // Two places late, so that filling a bucket moves its start to where the next one needs it.
        let mut starts = vec![0; key_count + 2];
        for [key, _] in pairs.clone() {
            starts[key as usize + 2] += 1;
        }
        for key in 1..starts.len() {
            starts[key] += starts[key - 1];
        }
        let mut numbers = vec![0; starts[key_count + 1] as usize];
        for [key, number] in pairs {
            let next = &mut starts[key as usize + 1];
            numbers[*next as usize] = number;
            *next += 1;
        }
        Self { starts, numbers }
    }

    pub(crate) fn get(&self, key: u32) -> &[u32] {
        let key = key as usize;
        &self.numbers[self.starts[key] as usize..self.starts[key + 1] as usize]
    }
}
