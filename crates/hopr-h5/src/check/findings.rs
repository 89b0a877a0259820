use crate::Side;
use std::collections::BTreeMap;

/// One sort of trouble with the tables.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// A short fixed name, such as `flip`.
    pub topic: &'static str,
    /// Whether the file is wrong. Otherwise it is only worth knowing.
    pub is_fault: bool,
    /// How often it occurs.
    pub count: u64,
    /// The first occurrence: where it is and what is wrong.
    pub first: String,
}

impl std::fmt::Display for Finding {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}: {}", self.topic, self.first)?;
        if self.count > 1 { write!(f, " (and {} more)", self.count - 1) } else { Ok(()) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Topic {
    Counts,
    TypeCode,
    Neighbour,
    Flip,
    Sign,
    Mortar,
    Boundary,
    OneSided,
    Periodic,
    SideNumber,
    NodeNumber,
    Coordinates,
    Gap,
    TypeZero,
}

/// In the order of [`Topic`]; those from [`Topic::Gap`] on are no faults.
const NAMES: [&str; 14] = [
    "counts",
    "type-code",
    "neighbour",
    "flip",
    "sign",
    "mortar",
    "boundary",
    "one-sided-inner-boundary",
    "periodic",
    "side-number",
    "node-number",
    "coordinates",
    "gap",
    "boundary-type-0",
];

/// For each topic a count, and the occurrence with the lowest place.
#[derive(Default)]
pub(super) struct Findings(BTreeMap<usize, (u64, u64, String)>);

impl Findings {
    pub(super) fn add(&mut self, topic: Topic, place: usize, message: impl FnOnce() -> String) {
        self.add_many(topic as usize, 1, place as u64, message);
    }

    pub(super) fn add_at(&mut self, topic: Topic, side: &Side, message: impl FnOnce() -> String) {
        let (row, element, local) = (side.row + 1, side.element + 1, side.local + 1);
        self.add(topic, row, || {
            format!("SideInfo row {row} (element {element}, side {local}): {}", message())
        });
    }

    fn add_many(&mut self, topic: usize, count: u64, place: u64, message: impl FnOnce() -> String) {
        let entry = self.0.entry(topic).or_insert((0, u64::MAX, String::new()));
        entry.0 += count;
        if place < entry.1 {
            (entry.1, entry.2) = (place, message());
        }
    }

    pub(super) fn to_words(&self) -> Vec<u64> {
        let mut words = Vec::new();
        for (&topic, (count, place, message)) in &self.0 {
            words.extend([topic as u64, *count, *place, message.len() as u64]);
            words.extend(message.bytes().map(u64::from));
        }
        words
    }

    pub(super) fn merge(messages: &[Vec<u64>]) -> Vec<Finding> {
        let mut all = Self::default();
        for mut words in messages.iter().map(Vec::as_slice) {
            while let Some((&[topic, count, place, len], rest)) = words.split_first_chunk() {
                let text;
                (text, words) = rest.split_at(len as usize);
                let bytes: Vec<_> = text.iter().map(|&byte| byte as u8).collect();
                all.add_many(topic as usize, count, place, || {
                    String::from_utf8_lossy(&bytes).into()
                });
            }
        }
        let finding = |(topic, (count, _, first))| {
            let is_fault = topic < Topic::Gap as usize;
            Finding { topic: NAMES[topic], is_fault, count, first }
        };
        all.0.into_iter().map(finding).collect()
    }
}
