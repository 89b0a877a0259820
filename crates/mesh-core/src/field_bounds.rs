//! How far the real values of fields may move, for the compressor and for comparisons.

use crate::error::require;
use crate::{Entity, Error, Field, Mesh};
use std::collections::BTreeMap;

/// How far a value may be from the original.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum FieldBound {
    /// This share of its component's range over all steps.
    Share(f64),
    /// This distance.
    Absolute(f64),
}

/// Bounds on the errors of fields. The default allows none.
///
/// A bound that names a field takes the place of those for all fields. Where several apply, the
/// tightest holds, and 0 means exact. Integers, NaN and infinities are always exact.
///
/// ```
/// use mesh_core::{Entity, Field, FieldBound, FieldBounds, Mesh};
///
/// let mut bounds = FieldBounds::default().with(None, FieldBound::Share(0.25));
/// let mut step = Mesh::new(1, vec![[0.; 3]])?;
/// for pressure in [1., 9.] {
///     step.take_fields();
///     step.add_field(Field::new("p", Entity::Nodes, 1, vec![pressure]))?;
///     bounds.observe(&step);
/// }
/// bounds.check_names()?;
/// assert_eq!(bounds.tolerances(&step.fields()[0]), [2.]);
/// # Ok::<(), mesh_core::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct FieldBounds {
    rules: Vec<(Option<String>, FieldBound)>,
    /// The least and greatest finite value of each component, by name and by whether on nodes.
    ranges: BTreeMap<(String, bool), Vec<[f64; 2]>>,
}

const EMPTY_RANGE: [f64; 2] = [f64::INFINITY, f64::NEG_INFINITY];

impl FieldBound {
    /// The share or the distance.
    pub const fn number(self) -> f64 {
        let (Self::Share(number) | Self::Absolute(number)) = self;
        number
    }

    /// The distance that this allows in a component whose finite values span `least` to `greatest`.
    pub fn tolerance(self, [least, greatest]: [f64; 2]) -> f64 {
        let tolerance = match self {
            Self::Absolute(distance) => distance,
            Self::Share(_) if greatest <= least => 0.0,
            Self::Share(share) if (greatest - least).is_finite() => share * (greatest - least),
            Self::Share(share) => share * greatest - share * least,
        };
        tolerance.min(f64::MAX)
    }
}

impl FieldBounds {
    /// Adds a bound for the fields of one name, or for all.
    #[must_use]
    pub fn with(mut self, name: Option<&str>, bound: FieldBound) -> Self {
        self.rules.push((name.map(str::to_owned), bound));
        self
    }

    /// Whether no bound was given.
    pub const fn is_empty(&self) -> bool {
        self.rules.is_empty()
    }

    /// The bounds as they were given.
    pub fn iter(&self) -> impl Iterator<Item = (Option<&str>, FieldBound)> {
        self.rules.iter().map(|(name, bound)| (name.as_deref(), *bound))
    }

    /// The bounds that apply to the fields of this name.
    pub fn of(&self, name: &str) -> impl Iterator<Item = FieldBound> {
        let key = self.iter().any(|(other, _)| other == Some(name)).then_some(name);
        self.iter().filter(move |(other, _)| *other == key).map(|(_, bound)| bound)
    }

    /// Notes the names and ranges of a mesh's fields. For a series, call it with every step first.
    pub fn observe(&mut self, mesh: &Mesh) {
        if self.is_empty() {
            return;
        }
        for field in mesh.fields() {
            let ranges = self.ranges.entry(key_of(field)).or_default();
            ranges.resize(ranges.len().max(field.components), EMPTY_RANGE);
            for sample in field.to_f64().chunks_exact(field.components) {
                for ([least, greatest], &value) in ranges.iter_mut().zip(sample) {
                    if value.is_finite() {
                        *least = least.min(value);
                        *greatest = greatest.max(value);
                    }
                }
            }
        }
    }

    /// Fails if a bound is negative or not finite.
    pub fn check_numbers(&self) -> Result<(), Error> {
        for (_, bound) in self.iter() {
            let number = bound.number();
            require!(
                number >= 0.0 && number.is_finite(),
                "a bound on fields must be finite and not negative, but one is {number}"
            );
        }
        Ok(())
    }

    /// Fails if a bound names none of the fields that were [observed](Self::observe).
    pub fn check_names(&self) -> Result<(), Error> {
        let mut names: Vec<&str> = self.ranges.keys().map(|(name, _)| name.as_str()).collect();
        names.dedup();
        for name in self.iter().filter_map(|(name, _)| name) {
            require!(
                names.contains(&name),
                "a bound names the field {name:?}, but the fields are {names:?}"
            );
        }
        Ok(())
    }

    /// How far each component of an [observed](Self::observe) field may move; 0 if it stays exact.
    pub fn tolerances(&self, field: &Field) -> Vec<f64> {
        let is_real = field.values.number_type().is_some_and(|number| number.is_real());
        let ranges = self.ranges.get(&key_of(field)).map_or(&[][..], Vec::as_slice);
        let tolerance = |component: usize| {
            let range = ranges.get(component).copied().unwrap_or(EMPTY_RANGE);
            let allowed = self.of(&field.name).map(|bound| bound.tolerance(range));
            allowed.reduce(f64::min).filter(|_| is_real).unwrap_or(0.0)
        };
        (0..field.components).map(tolerance).collect()
    }
}

fn key_of(field: &Field) -> (String, bool) {
    (field.name.clone(), field.entity == Entity::Nodes)
}
