//! Verifies the tables against each other and against the coordinates.
//!
//! There is one algorithm for any number of ranks, and it finds the same for all: a rank judges its
//! own rows, and sends what concerns another's elements or numbers to that rank.

mod findings;
mod messages;
mod numbers;
mod pairs;
mod rows;

pub use findings::Finding;

use crate::error::ensure;
use crate::{Error, Part};
use findings::{Findings, Topic};

impl Part {
    /// Checks a part that is the whole mesh. No findings means that the tables are sound.
    pub fn check(&self) -> Result<Vec<Finding>, Error> {
        let parts = self.partition().parts();
        ensure!(parts == 1, Options, "one part of {parts} cannot be checked without the others");
        self.check_with(Ok)
    }

    /// Checks the mesh together with the ranks that hold the other parts; all get all findings.
    ///
    /// `exchange` is called the same number of times on every rank. It takes one message for each
    /// rank, this one included, and returns the message that each rank had for this one.
    pub fn check_with(
        &self,
        mut exchange: impl FnMut(Vec<Vec<u64>>) -> Result<Vec<Vec<u64>>, Error>,
    ) -> Result<Vec<Finding>, Error> {
        let mut findings = Findings::default();
        if self.rank() == 0 {
            for fault in &self.header.optional_faults {
                findings.add(Topic::Counts, 0, || fault.clone());
            }
        }
        self.elements().for_each(|element| rows::check(self, &element, &mut findings));
        pairs::check(self, &mut exchange, &mut findings)?;
        numbers::check_sides(self, &mut exchange, &mut findings)?;
        numbers::check_nodes(self, &mut exchange, &mut findings)?;
        let all = exchange(vec![findings.to_words(); self.partition().parts()])?;
        Ok(Findings::merge(&all))
    }
}
