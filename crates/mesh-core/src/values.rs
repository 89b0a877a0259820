use std::borrow::Cow;

macro_rules! number_types {
    ($($variant:ident $type:ident $bits:ident),+) => {
        /// The type in which a file stores an array.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum NumberType {
            $(#[doc = concat!("`", stringify!($type), "`")] $variant,)+
        }

        impl NumberType {
            /// Every type: the integers from narrow to wide, then the reals.
            // HOPR's tables in version 1 of `.hexz` store a type as its place here.
            pub const ALL: &[NumberType] = &[$(Self::$variant),+];

            /// The Rust name, such as `f32`.
            pub const fn name(self) -> &'static str {
                match self { $(Self::$variant => stringify!($type),)+ }
            }

            /// The size of one number in bytes.
            pub const fn size(self) -> usize {
                match self { $(Self::$variant => size_of::<$type>(),)+ }
            }
        }

        /// An array in the type that its file gave it. Equality is to the bit, so NaN equals itself.
        #[derive(Clone, Debug)]
        #[non_exhaustive]
        pub enum Values {
            $(#[doc = concat!("`", stringify!($type), "` numbers.")] $variant(Vec<$type>),)+
            /// Strings. Only a [`Column`](crate::Column) can hold them.
            Text(Vec<String>),
        }

        $(impl From<Vec<$type>> for Values {
            fn from(values: Vec<$type>) -> Self { Self::$variant(values) }
        })+

        impl Values {
            /// Numbers from the bit patterns that [`bits`](Self::bits) gives.
            pub fn from_bits(number_type: NumberType, bits: impl IntoIterator<Item = u64>) -> Self {
                let bits = bits.into_iter();
                match number_type {
                    $(NumberType::$variant => Self::$variant(
                        bits.map(|b| $type::from_ne_bytes((b as $bits).to_ne_bytes())).collect(),
                    ),)+
                }
            }

            /// The type of the numbers; `None` for text.
            pub const fn number_type(&self) -> Option<NumberType> {
                match self { $(Self::$variant(_) => Some(NumberType::$variant),)+ Self::Text(_) => None }
            }

            /// The number of values.
            pub fn len(&self) -> usize {
                match self { $(Self::$variant(v) => v.len(),)+ Self::Text(v) => v.len() }
            }

            /// A number's bit pattern, with signed integers sign-extended; 0 for text.
            #[inline]
            pub fn bits(&self, index: usize) -> u64 {
                match self {
                    $(Self::$variant(v) => $bits::from_ne_bytes(v[index].to_ne_bytes()) as u64,)+
                    Self::Text(_) => 0,
                }
            }

            /// A number as the nearest f64; NaN for text.
            #[inline]
            pub fn real(&self, index: usize) -> f64 {
                match self { $(Self::$variant(v) => v[index] as f64,)+ Self::Text(_) => f64::NAN }
            }

            /// The given rows of `width` values, in that order.
            pub fn select(&self, rows: &[u32], width: usize) -> Self {
                match self {
                    $(Self::$variant(v) => Self::$variant(select_rows(v, rows, width)),)+
                    Self::Text(v) => Self::Text(select_rows(v, rows, width)),
                }
            }
        }
    };
}

number_types!(
    I8 i8 i8, U8 u8 u8, I16 i16 i16, U16 u16 u16, I32 i32 i32, U32 u32 u32, I64 i64 i64, U64 u64 u64,
    F32 f32 u32, F64 f64 u64
);

impl NumberType {
    /// Whether this is `f32` or `f64`.
    pub const fn is_real(self) -> bool {
        matches!(self, Self::F32 | Self::F64)
    }
}

impl Values {
    /// Whether there are no values.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Every number as the nearest f64, borrowed if that is their type; NaN for text.
    pub fn to_f64(&self) -> Cow<'_, [f64]> {
        match self {
            Self::F64(all) => Cow::Borrowed(all),
            _ => (0..self.len()).map(|index| self.real(index)).collect(),
        }
    }

    /// Whether [`real`](Self::real) gives every number exactly.
    pub fn fits_reals(&self) -> bool {
        match self {
            Self::I64(all) => all.iter().all(|&value| value as f64 as i128 == value.into()),
            Self::U64(all) => all.iter().all(|&value| value as f64 as i128 == value.into()),
            _ => true,
        }
    }

    /// An integer as i64; `None` for reals, for text and for a u64 that is too large.
    #[inline]
    pub fn integer(&self, index: usize) -> Option<i64> {
        match self {
            Self::F32(_) | Self::F64(_) | Self::Text(_) => None,
            Self::U64(values) => values[index].try_into().ok(),
            _ => Some(self.bits(index) as i64),
        }
    }
}

impl From<Vec<String>> for Values {
    fn from(values: Vec<String>) -> Self {
        Self::Text(values)
    }
}

impl PartialEq for Values {
    fn eq(&self, other: &Self) -> bool {
        if let (Self::Text(ours), Self::Text(theirs)) = (self, other) {
            return ours == theirs;
        }
        self.number_type() == other.number_type()
            && self.len() == other.len()
            && (0..self.len()).all(|index| self.bits(index) == other.bits(index))
    }
}

pub(crate) fn select_rows<T: Clone>(values: &[T], rows: &[u32], width: usize) -> Vec<T> {
    let mut selected = Vec::with_capacity(rows.len() * width);
    for &row in rows {
        selected.extend_from_slice(&values[row as usize * width..][..width]);
    }
    selected
}

/// Compares reals to the bit.
pub(crate) fn same_reals(ours: &[f64], theirs: &[f64]) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(a, b)| a.to_bits() == b.to_bits())
}
