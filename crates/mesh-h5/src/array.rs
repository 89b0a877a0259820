use mesh_core::{NumberType, Values};

/// What fills a fixed-length string.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Padding {
    /// A NUL ends it.
    Terminated,
    /// NULs fill it.
    Nulls,
    /// Blanks fill it.
    Spaces,
}

/// An HDF5 string type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Text {
    /// The bytes in each string; 0 if their length varies.
    pub size: u32,
    /// What fills a string of fixed length.
    pub padding: Padding,
    /// Whether it is marked as UTF-8 rather than ASCII.
    pub utf8: bool,
}

impl Text {
    /// The type of strings whose length varies.
    pub const fn variable(utf8: bool) -> Self {
        Self { size: 0, padding: Padding::Terminated, utf8 }
    }

    /// The type of a fixed-length attribute. Its padding matters only if it ends in a blank.
    pub const fn fixed_attribute(size: u32, utf8: bool) -> Self {
        Self { size, padding: Padding::Nulls, utf8 }
    }
}

/// A whole dataset or attribute.
#[derive(Clone, Debug, PartialEq)]
pub struct Array {
    /// A dataset's path, or an attribute's name.
    pub name: String,
    /// For an attribute, the path of what carries it.
    pub owner: Option<String>,
    /// Empty for a scalar.
    pub shape: Vec<u64>,
    /// Fixed-length strings are their bytes; the others are [`Values::Text`].
    pub values: Values,
    /// The type of its strings, if it holds text.
    pub text: Option<Text>,
}

impl Array {
    /// A dataset of rows of `width` numbers, one-dimensional if that is 1.
    pub fn dataset(name: &str, width: usize, values: impl Into<Values>) -> Self {
        let values = values.into();
        let rows = (values.len() / width) as u64;
        let shape = if width == 1 { vec![rows] } else { vec![rows, width as u64] };
        Self { name: name.to_owned(), owner: None, shape, values, text: None }
    }

    /// An attribute of the root group with one value, as a scalar or as an array of one.
    pub fn attribute(name: &str, scalar: bool, values: impl Into<Values>) -> Self {
        let (owner, shape) = (Some(String::new()), if scalar { vec![] } else { vec![1] });
        Self { name: name.to_owned(), owner, shape, values: values.into(), text: None }
    }

    /// Whether it is the dataset at this path.
    pub fn is_dataset(&self, name: &str) -> bool {
        self.owner.is_none() && self.name == name
    }

    /// Whether both stand for the same thing in a file.
    pub fn same_place(&self, other: &Self) -> bool {
        self.name == other.name && self.owner == other.owner
    }

    /// Whether it is text that [`Self::strings`] does not give byte for byte.
    pub fn has_odd_text(&self) -> bool {
        let strings = self.strings();
        let is_cut = match &self.values {
            Values::U8(bytes) if self.text.is_some() => {
                !bytes.iter().copied().filter(|&byte| byte != 0).eq(strings.concat().bytes())
            }
            _ => false,
        };
        is_cut || strings.iter().any(|string| string.contains(char::REPLACEMENT_CHARACTER))
    }

    /// The strings without their filling. Bytes that are not UTF-8 are taken as Latin-1.
    pub fn strings(&self) -> Vec<String> {
        let decode = |bytes: &[u8]| {
            let bytes = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
            let latin1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect();
            str::from_utf8(bytes).map_or_else(latin1, str::to_owned)
        };
        match (&self.values, self.text) {
            (Values::Text(strings), _) => strings.clone(),
            (Values::U8(bytes), Some(Text { size: size @ 1.., .. })) => {
                bytes.chunks(size as usize).map(decode).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Converts integers to integers and reals to reals, as `as` does. Anything else stays as it is.
pub fn cast(values: Values, to: NumberType) -> Values {
    let all = 0..values.len();
    match values.number_type() {
        Some(from) if from == to || from.is_real() != to.is_real() => values,
        Some(NumberType::F64) => all.map(|at| values.real(at) as f32).collect::<Vec<_>>().into(),
        Some(NumberType::F32) => all.map(|at| values.real(at)).collect::<Vec<_>>().into(),
        Some(_) => Values::from_bits(to, all.map(|at| values.bits(at))),
        None => values,
    }
}
