use crate::h5::{Array, Padding, Text};

/// A row of `BCNames` and `BCType`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct BoundaryCondition {
    /// The name, without the blanks that fill it.
    pub name: String,
    /// BoundaryType, CurveIndex, StateIndex and PeriodicIndex.
    pub code: [i32; 4],
}

/// What a boundary type says about the sides that have it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Joining {
    /// They have no neighbour.
    Border,
    /// They are joined like sides with no condition.
    Inner,
    /// They are joined to the sides with the opposite index.
    Periodic(i32),
}

pub(crate) const PERIODIC: i32 = 1;
/// The type of an inner boundary in the specification and in PICLas.
pub(crate) const INNER: i32 = 100;
/// The type of an inner boundary in FLEXI and PyHOPE.
pub(crate) const INNER_FOR_FLEXI: i32 = 0;
/// The bytes of a name. FLEXI reads into buffers of this size.
pub(crate) const NAME_SIZE: usize = 255;

impl Joining {
    pub(crate) const fn of(code: [i32; 4]) -> Self {
        match code[0] {
            PERIODIC => Self::Periodic(code[3]),
            INNER | INNER_FOR_FLEXI => Self::Inner,
            _ => Self::Border,
        }
    }

    /// What the side across the join must have.
    pub(crate) const fn opposite(self) -> Self {
        match self {
            Self::Periodic(index) => Self::Periodic(index.wrapping_neg()),
            other => other,
        }
    }
}

impl BoundaryCondition {
    /// A condition with this name and code.
    pub fn new(name: impl Into<String>, code: [i32; 4]) -> Self {
        Self { name: name.into(), code }
    }

    pub(crate) const fn joining(&self) -> Joining {
        Joining::of(self.code)
    }

    /// The name as a file can hold it.
    pub(crate) fn stored_name(&self) -> String {
        let name = &self.name[..self.name.floor_char_boundary(NAME_SIZE)];
        name.trim_end_matches(' ').replace('\0', "_")
    }
}

/// The datasets `BCNames` and `BCType`.
pub(crate) fn datasets(conditions: &[BoundaryCondition], padding: Padding) -> [Array; 2] {
    let mut bytes = Vec::new();
    for condition in conditions {
        let end = bytes.len() + NAME_SIZE;
        bytes.extend(condition.stored_name().bytes());
        bytes.resize(end, b' ');
    }
    let names = Array {
        shape: vec![conditions.len() as u64],
        text: Some(Text { size: NAME_SIZE as u32, padding, utf8: false }),
        ..Array::dataset("BCNames", 1, bytes)
    };
    let codes: Vec<_> = conditions.iter().flat_map(|condition| condition.code).collect();
    [names, Array::dataset("BCType", 4, codes)]
}
