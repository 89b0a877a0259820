//! What the names of an array's components say about its field.

use mesh_core::{Field, FieldKind, NumberType, Values};

/// The components of each kind of field, in the model's order.
const KINDS: [(FieldKind, &[&str]); 6] = [
    (FieldKind::Vector, &["X", "Y"]),
    (FieldKind::Vector, &["X", "Y", "Z"]),
    (FieldKind::SymmetricMatrix, &["XX", "XY", "YY"]),
    (FieldKind::SymmetricMatrix, &["XX", "XY", "YY", "XZ", "YZ", "ZZ"]),
    (FieldKind::Matrix, &["XX", "XY", "YX", "YY"]),
    (FieldKind::Matrix, &["XX", "XY", "XZ", "YX", "YY", "YZ", "ZX", "ZY", "ZZ"]),
];
/// VTK's order of a symmetric matrix.
const SYMMETRIC: [&str; 6] = ["XX", "YY", "ZZ", "XY", "YZ", "XZ"];
/// VTK has no vectors of two components, so those in the plane get a third.
const PADDED: [&str; 3] = ["X", "Y", "Z=0"];

/// How an array holds a field.
#[derive(Debug)]
pub(crate) struct Meaning {
    pub kind: FieldKind,
    pub components: usize,
    pub samples: usize,
    /// The array's component for each number in a row of the field. Any other is padding.
    sources: Vec<usize>,
    width: usize,
}

impl Meaning {
    /// `None` if the names say nothing that the model can.
    pub(crate) fn of(names: &[String]) -> Option<Self> {
        let width = names.len();
        let in_order = |kind, components: usize, samples| {
            let sources = (0..components * samples).collect();
            Self { kind, components, samples, sources, width }
        };
        if names == PADDED {
            return Some(in_order(FieldKind::Vector, 2, 1));
        }
        if KINDS[..2].iter().any(|(_, axes)| names == *axes) {
            return Some(in_order(FieldKind::Vector, width, 1));
        }
        let components = names.iter().take_while(|name| name.ends_with("@0")).count();
        if (1..width).contains(&components) {
            let samples = width / components;
            let mut kinds = [FieldKind::Plain].into_iter().chain(KINDS.map(|(kind, _)| kind));
            let kind = kinds.find(|&kind| names == sample_names(kind, components, samples))?;
            return Some(in_order(kind, components, samples));
        }
        let pairs = axis_pairs(names)?;
        KINDS[2..].iter().filter(|(_, own)| own.len() == width).find_map(|&(kind, own)| {
            let source = |wanted: &&str| {
                pairs.iter().position(|&[a, b]| {
                    wanted.chars().eq([a, b])
                        || (kind == FieldKind::SymmetricMatrix && wanted.chars().eq([b, a]))
                })
            };
            let sources = own.iter().map(source).collect::<Option<_>>()?;
            Some(Self { kind, components: width, samples: 1, sources, width })
        })
    }

    /// What VTK takes six components in the role of tensors for.
    pub(crate) fn of_symmetric_tensor() -> Option<Self> {
        Self::of(&SYMMETRIC.map(String::from))
    }

    pub(crate) fn describes(&self, field: &Field) -> bool {
        (self.kind, self.components, self.samples) == (field.kind, field.components, field.samples)
    }

    pub(crate) fn is_padded(&self) -> bool {
        self.sources.len() < self.width
    }

    /// Whether array and field have the same rows.
    pub(crate) fn is_identity(&self) -> bool {
        !self.is_padded() && self.sources.is_sorted()
    }

    /// Another program may have put something in place of the padding.
    pub(crate) fn fits(&self, array: &Values) -> bool {
        let mut padding = (self.sources.len()..array.len()).step_by(self.width);
        !self.is_padded() || padding.all(|at| array.real(at) == 0.0)
    }

    pub(crate) fn field_values(&self, array: &Values) -> Values {
        gather(array, self.width, &self.sources.iter().copied().map(Some).collect::<Vec<_>>())
    }

    pub(crate) fn array_values(&self, field: &Values) -> Values {
        let source = |component| self.sources.iter().position(|&own| own == component);
        gather(field, self.sources.len(), &(0..self.width).map(source).collect::<Vec<_>>())
    }
}

/// The names by which a field is known again; none where the number of components tells.
pub(crate) fn usual_names(field: &Field) -> Vec<String> {
    let names = match (field.kind, field.components) {
        _ if field.samples > 1 => return sample_names(field.kind, field.components, field.samples),
        (FieldKind::Vector, 2) => &PADDED[..],
        (FieldKind::SymmetricMatrix, 6) => &SYMMETRIC,
        (FieldKind::SymmetricMatrix, 3) | (FieldKind::Matrix, 4) => {
            axes(field.kind, field.components).unwrap_or_default()
        }
        _ => &[],
    };
    names.iter().copied().map(String::from).collect()
}

fn axes(kind: FieldKind, components: usize) -> Option<&'static [&'static str]> {
    let found = KINDS.iter().find(|(own, axes)| (*own, axes.len()) == (kind, components));
    found.map(|&(_, axes)| axes)
}

/// `X@0 Y@0 X@1 Y@1` and so on. Components without axes are numbered.
fn sample_names(kind: FieldKind, components: usize, samples: usize) -> Vec<String> {
    let axes = axes(kind, components);
    let name = |at: usize| match axes {
        Some(axes) => format!("{}@{}", axes[at % components], at / components),
        None => format!("{}@{}", at % components, at / components),
    };
    (0..components * samples).map(name).collect()
}

/// The two axes in which names such as `XY`, `sigma_xy` or `S12` end, if they all start alike.
fn axis_pairs(names: &[String]) -> Option<Vec<[char; 2]>> {
    let first = names.first()?;
    let stem = first.get(..first.len().checked_sub(2)?)?;
    let axis = |byte: u8| match byte.to_ascii_uppercase() {
        b'X' | b'1' => Some('X'),
        b'Y' | b'2' => Some('Y'),
        b'Z' | b'3' => Some('Z'),
        _ => None,
    };
    let pair = |name: &String| match name.strip_prefix(stem)?.as_bytes() {
        &[a, b] => Some([axis(a)?, axis(b)?]),
        _ => None,
    };
    names.iter().map(pair).collect()
}

/// From each row of `width` values, those at `sources`, and 0 for `None`.
fn gather(values: &Values, width: usize, sources: &[Option<usize>]) -> Values {
    let row = |start: usize| {
        sources.iter().map(move |source| source.map_or(0, |source| values.bits(start + source)))
    };
    let bits = (0..values.len()).step_by(width).flat_map(row);
    Values::from_bits(values.number_type().unwrap_or(NumberType::F64), bits)
}
