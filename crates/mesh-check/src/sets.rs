/// Disjoint sets of numbers, each named by its lowest.
pub(crate) struct Sets(Vec<u32>);

impl Sets {
    pub(crate) fn new(len: usize) -> Self {
        Self((0..len).map(|item| item as u32).collect())
    }

    #[inline]
    pub(crate) fn find(&mut self, mut item: u32) -> u32 {
        while self.0[item as usize] != item {
            let grandparent = self.0[self.0[item as usize] as usize];
            self.0[item as usize] = grandparent;
            item = grandparent;
        }
        item
    }

    #[inline]
    pub(crate) fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.find(a), self.find(b));
        self.0[a.max(b) as usize] = a.min(b);
    }
}
