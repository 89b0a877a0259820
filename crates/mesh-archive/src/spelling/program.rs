//! The runs of a spelling, their templates and their exceptions.

use super::number::Form;
use super::source::{Origin, Source};

/// What stands between two numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Gap {
    pub(super) bytes: Vec<u8>,
    /// Spaces follow the bytes until they and the number take this many places.
    pub(super) width: u8,
}

impl Gap {
    pub(super) const MAX_LEN: usize = 255;
}

/// One number of a record.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Slot {
    pub(super) gap: Gap,
    pub(super) origin: Origin,
    pub(super) form: Form,
}

/// How each row is printed.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Template {
    /// The array whose rows the run goes through. The next run on it most likely goes on from there.
    pub(super) anchor: Source,
    /// The numbers in a line and what ends it, if lines do not follow the records.
    pub(super) line: Option<(usize, Gap)>,
    pub(super) is_by_kind: bool,
    /// One record, or one for each kind of cell.
    pub(super) records: Vec<Vec<Slot>>,
}

impl Template {
    /// Counting one more for each record. It bounds the work of starting a run.
    pub(super) const MAX_SLOTS: usize = 4096;
}

#[derive(Clone, Debug)]
pub(super) enum Change {
    Gap(Box<[u8]>),
    Text(Box<[u8]>),
    /// The slot's form, for the rest of the run.
    Form(Form),
    /// A step of the slot's offset, for the rest of the run.
    Offset(i64),
}

#[derive(Clone, Debug)]
pub(super) struct Exception {
    /// Which of the run's numbers it applies to.
    pub(super) at: u64,
    pub(super) change: Change,
}

#[derive(Clone, Debug)]
pub(super) struct Run {
    /// The literal bytes before it.
    pub(super) literal_len: usize,
    pub(super) template: usize,
    pub(super) first_row: usize,
    pub(super) rows: usize,
    /// The numbers that its first line already has.
    pub(super) phase: usize,
    pub(super) exceptions: Vec<Exception>,
}

#[derive(Default)]
pub(super) struct Program {
    pub(super) templates: Vec<Template>,
    pub(super) runs: Vec<Run>,
}

/// A program as the encoder has it, with the bytes that each run prints.
#[derive(Default)]
pub(super) struct Found {
    pub(super) program: Program,
    pub(super) lengths: Vec<usize>,
}
