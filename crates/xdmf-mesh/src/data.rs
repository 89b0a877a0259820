//! The arrays that `<DataItem>` elements stand for.

mod heavy;
mod slab;

use crate::convention::concatenated;
use crate::document::{Document, Id};
use crate::{Error, Open};
use heavy::HeavyFile;
use mesh_core::{Limits, NumberType, Values};
use mesh_text::{ByteOrder, Cursor, Scanner};
use slab::Slab;
use std::collections::HashMap;
use std::collections::hash_map::Entry;

/// Evaluates an expression in which `$number` is the Rust type of a [`NumberType`].
macro_rules! with_number_type {
    ($number_type:expr, $number:ident => $body:expr) => {
        with_number_type!($number_type, $number => $body; I8 i8, U8 u8, I16 i16, U16 u16, I32 i32, U32 u32, I64 i64, U64 u64, F32 f32)
    };
    ($number_type:expr, $number:ident => $body:expr; $($variant:ident $type:ty),+) => {
        match $number_type {
            $(NumberType::$variant => {
                type $number = $type;
                $body
            })+
            _ => {
                type $number = f64;
                $body
            }
        }
    };
}
use with_number_type;

/// What the numbers are for, which spares converting them twice.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    Indices,
    Coordinates,
    Any,
}

pub(crate) struct Array {
    /// Slowest first.
    pub(crate) shape: Vec<usize>,
    pub(crate) values: Values,
}

/// The same for items that are sure to have the same values.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Identity {
    Element(Id),
    Dataset(String),
}

pub(crate) fn product(shape: &[usize]) -> usize {
    shape.iter().fold(1, |count, &extent| count.saturating_mul(extent))
}

/// The files of heavy data that are open, and what may still be read from them.
pub(crate) struct Data {
    open: Open,
    files: HashMap<String, HeavyFile>,
    pub(crate) limits: Limits,
    /// The bytes of all arrays so far. Items that share their values cannot multiply a file without bound.
    delivered: u64,
    /// The bytes of the files, and those that their datasets expand to.
    available: u64,
}

impl Data {
    pub(crate) fn new(open: Open, document: &Document) -> Self {
        Self {
            open,
            files: HashMap::new(),
            limits: Limits::default(),
            delivered: 0,
            available: document.len() as u64,
        }
    }

    /// Starts on another mesh, with a fresh budget.
    pub(crate) fn renew(&mut self, limits: Limits) {
        /// A series may have a file for each step.
        const MOST_OPEN: usize = 64;
        if self.files.len() > MOST_OPEN {
            self.files.clear();
        }
        self.limits = limits;
        self.delivered = 0;
    }

    /// Counts bytes that the mesh takes for an element.
    pub(crate) fn deliver(
        &mut self,
        document: &Document,
        id: Id,
        bytes: usize,
    ) -> Result<(), Error> {
        self.delivered += bytes as u64;
        match self.delivered <= (64 << 20) + self.available.saturating_mul(32) {
            true => Ok(()),
            false => Err(document.error(id, "the same data is used over and over")),
        }
    }

    pub(crate) fn identity(document: &Document, item: Id) -> Identity {
        let node = &document[item];
        match node.word(&["Format"]).starts_with('h')
            && ["", "uniform"].contains(&&*node.word(&["ItemType", "Type"]))
        {
            true => Identity::Dataset(document.beside(item, &document.content(item))),
            false => Identity::Element(item),
        }
    }

    /// The array of the first item in an element.
    pub(crate) fn within(
        &mut self,
        document: &Document,
        id: Id,
        purpose: Purpose,
    ) -> Result<Array, Error> {
        match document.named(id, "DataItem")?.first() {
            Some(&item) => self.array(document, item, purpose),
            None => Err(document.error(id, "expected a <DataItem> in here")),
        }
    }

    pub(crate) fn array(
        &mut self,
        document: &Document,
        item: Id,
        purpose: Purpose,
    ) -> Result<Array, Error> {
        self.item(document, item, Request { purpose, slab: None, depth: 0 })
    }

    fn item(
        &mut self,
        document: &Document,
        item: Id,
        mut request: Request,
    ) -> Result<Array, Error> {
        document.check_depth(item, request.depth)?;
        let node = &document[item];
        let array = match (&*node.word(&["ItemType", "Type"]), &*node.word(&["Format"])) {
            ("hyperslab", _) => self.hyperslab(document, item, &request)?,
            ("function", _) => self.join(document, item, &request)?,
            ("" | "uniform", "" | "xml") => inline(document, item, request.purpose)?,
            ("" | "uniform", "hdf" | "hdf5" | "h5") => {
                self.dataset(document, item, &mut request)?
            }
            ("" | "uniform", "binary") => self.binary(document, item)?,
            ("" | "uniform", other) | (other, _) => {
                return Err(
                    document.unsupported(item, format_args!("{other:?} items are not supported"))
                );
            }
        };
        self.deliver(
            document,
            item,
            array.values.len() * array.values.number_type().map_or(0, NumberType::size),
        )?;
        match request.slab {
            Some(slab) => slab.cut(array).map_err(|cause| document.error(item, cause)),
            None => Ok(array),
        }
    }

    fn hyperslab(
        &mut self,
        document: &Document,
        item: Id,
        request: &Request,
    ) -> Result<Array, Error> {
        let [selection, source] = document.named(item, "DataItem")?[..] else {
            return Err(
                document.error(item, "a hyperslab needs two items: the selection and the data")
            );
        };
        let selection = self.item(document, selection, request.inner(Purpose::Indices))?;
        let numbers = indices(selection.values).map_err(|cause| document.error(item, cause))?;
        let slab = Slab::new(&Vec::from_iter(numbers.into_iter().map(|own| own as usize)));
        let slab =
            slab.ok_or_else(|| document.error(item, "expected starts, strides and counts"))?;
        self.item(document, source, Request { slab: Some(slab), ..request.inner(request.purpose) })
    }

    /// `JOIN($0, $1)` makes vectors of scalars. No other function is known.
    fn join(&mut self, document: &Document, item: Id, request: &Request) -> Result<Array, Error> {
        let function = document[item].word(&["Function"]).replace(' ', "");
        let items = document.named(item, "DataItem")?;
        let argument =
            |name: &str| items.get(name.strip_prefix('$')?.parse::<usize>().ok()?).copied();
        let list = function.strip_prefix("join(").and_then(|rest| rest.strip_suffix(')'));
        let Some(arguments) =
            list.and_then(|list| list.split(',').map(argument).collect::<Option<Vec<_>>>())
        else {
            return Err(document
                .unsupported(item, format_args!("the function {function:?} is not supported")));
        };
        let read = |&own: &Id| Ok(self.item(document, own, request.inner(request.purpose))?.values);
        let columns = arguments.iter().map(read).collect::<Result<Vec<_>, Error>>()?;
        interleaved(columns)
            .ok_or_else(|| document.error(item, "the arrays that are joined differ in length"))
    }

    fn file(&mut self, document: &Document, item: Id, name: &str) -> Result<&mut HeavyFile, Error> {
        match self.files.entry(document.beside(item, name)) {
            Entry::Occupied(file) => Ok(file.into_mut()),
            Entry::Vacant(place) => {
                let bytes = (self.open)(place.key());
                let bytes = bytes.map_err(|error| {
                    document.error(item, format_args!("cannot open {name:?}: {error}"))
                })?;
                self.available += bytes.len() as u64;
                Ok(place.insert(HeavyFile::new(bytes)))
            }
        }
    }

    /// The content is `file:path`, to which OpenGeoSys adds `|starts:strides:counts:extents`.
    fn dataset(
        &mut self,
        document: &Document,
        item: Id,
        request: &mut Request,
    ) -> Result<Array, Error> {
        let content = document.content(item);
        let own =
            content.rsplit_once('|').and_then(|(place, slab)| Some((place, Slab::parse(slab)?)));
        let place = own.as_ref().map_or(&*content, |(place, _)| place);
        let is_drive = place.as_bytes().get(1) == Some(&b':') && place.matches(':').count() > 1;
        let colon = place.match_indices(":/").map(|(at, _)| at).find(|&at| at > 1 || !is_drive);
        let Some(colon) = colon.or_else(|| place.rfind(':')) else {
            return Err(document.error(
                item,
                format_args!("expected a file, a colon and a dataset, found {content:?}"),
            ));
        };
        let name = place[..colon].trim();
        let path = place[colon + 1..].trim();
        let mut limits = self.limits;
        let file = self.file(document, item, name)?;
        let entry = file.entry(path).map_err(|error| error.in_file(name))?;
        let entry = entry.ok_or_else(|| {
            document.error(item, format_args!("{name:?} has no numbers at {path:?}"))
        })?;
        let shape = Vec::from_iter(entry.shape.iter().map(|&extent| extent as usize));
        let declared = document.numbers(item, "Dimensions")?;
        let slab = match own {
            Some((_, slab)) => Some(slab),
            None if product(&declared) > product(&shape) => {
                let message = format_args!(
                    "the extents {declared:?} are announced, but {path:?} has {shape:?}"
                );
                return Err(document.error(item, message));
            }
            None => request.slab.take_if(|slab| slab.rank() == shape.len()),
        };
        let (rows, rest) = match slab {
            Some(slab) => slab.by_rows(&shape).map_err(|cause| document.error(item, cause))?,
            None => (0..entry.rows(), None),
        };
        let expanded = file.note_expansion(&entry);
        let array = file
            .read(&entry, rows, request.purpose, &mut limits)
            .map_err(|error| error.in_file(name))?;
        self.available = self.available.saturating_add(expanded);
        self.limits = limits;
        let mut array = match rest {
            Some(slab) => {
                self.deliver(document, item, 8 * array.values.len())?;
                slab.cut(array).map_err(|cause| document.error(item, cause))?
            }
            None => array,
        };
        if !declared.is_empty() && product(&declared) == array.values.len() {
            array.shape = declared;
        }
        Ok(array)
    }

    fn binary(&mut self, document: &Document, item: Id) -> Result<Array, Error> {
        let node = &document[item];
        if !["", "raw"].contains(&&*node.word(&["Compression"])) {
            return Err(document.unsupported(item, "compressed binary items are not supported"));
        }
        let shape = document.numbers(item, "Dimensions")?;
        let number = declared_type(document, item, 4)?;
        let start = document.numbers(item, "Seek")?.first().copied().unwrap_or(0);
        let order =
            if node.word(&["Endian"]) == "big" { ByteOrder::Big } else { ByteOrder::Little };
        let name = document.content(item);
        let mut cursor = Cursor::new(self.file(document, item, &name)?.bytes(), order);
        cursor.seek(start);
        let values = with_number_type!(number, T => cursor.array::<T>("numbers", product(&shape)).map(Values::from));
        Ok(Array { shape, values: values.map_err(|error| Error::from(error).in_file(name))? })
    }
}

struct Request {
    purpose: Purpose,
    /// The part that is wanted, unless the reader has taken care of that.
    slab: Option<Slab>,
    depth: usize,
}

impl Request {
    const fn inner(&self, purpose: Purpose) -> Self {
        Self { purpose, slab: None, depth: self.depth + 1 }
    }
}

/// `size` holds for an item that states no precision.
fn declared_type(document: &Document, item: Id, size: usize) -> Result<NumberType, Error> {
    let name = document[item].word(&["NumberType", "DataType"]);
    let size = document.numbers(item, "Precision")?.first().copied().unwrap_or(size);
    let (letter, size) = match &*name {
        "" | "float" => ('f', size),
        "double" => ('f', 8),
        "int" => ('i', size),
        "uint" => ('u', size),
        "char" => ('i', 1),
        "uchar" => ('u', 1),
        "short" => ('i', 2),
        "ushort" => ('u', 2),
        _ => ('?', size),
    };
    let found =
        NumberType::ALL.iter().find(|own| own.name().starts_with(letter) && own.size() == size);
    let lack = || {
        document
            .unsupported(item, format_args!("{name:?} numbers of {size} bytes are not supported"))
    };
    found.copied().ok_or_else(lack)
}

/// Text keeps all its digits, unless it says that it has single precision and is no coordinate.
fn inline(document: &Document, item: Id, purpose: Purpose) -> Result<Array, Error> {
    let number = match purpose {
        Purpose::Indices => NumberType::U32,
        Purpose::Coordinates => NumberType::F64,
        Purpose::Any => declared_type(document, item, 8)?,
    };
    let mut shape = document.numbers(item, "Dimensions")?;
    let holder = document.children(item)?.first().copied().unwrap_or(item);
    let plain = document.without_markup(holder);
    let mut scanner = plain.as_deref().map_or_else(|| document.scanner(holder), Scanner::new);
    if shape.is_empty() {
        let mut ahead = scanner;
        shape.push(std::iter::from_fn(|| ahead.token()).count());
    }
    let count = product(&shape);
    let values =
        with_number_type!(number, T => scanner.array::<T>("numbers", count).map(Values::from));
    let values = values.and_then(|values| match scanner.at_end() {
        true => Ok(values),
        false => Err(scanner
            .error(format_args!("there are more than the {count} numbers that are announced"))),
    });
    let failed = |error: mesh_text::Error| match plain {
        Some(_) => document.error(item, error.message()),
        None => document.locate(holder, error),
    };
    Ok(Array { shape, values: values.map_err(failed)? })
}

/// Rows with a value of each column; `None` if those differ in length.
pub(crate) fn interleaved(columns: Vec<Values>) -> Option<Array> {
    let rows = columns.first()?.len();
    let width = columns.len();
    (columns.iter().all(|column| column.len() == rows) && rows * width <= u32::MAX as usize)
        .then_some(())?;
    let order =
        (0..rows).flat_map(|row| (0..width).map(move |column| (column * rows + row) as u32));
    Some(Array {
        shape: vec![rows, width],
        values: concatenated(columns).select(&Vec::from_iter(order), 1),
    })
}

/// PETSc stores its indices as reals.
pub(crate) fn indices(values: Values) -> Result<Vec<u32>, String> {
    if let Values::U32(indices) = values {
        return Ok(indices);
    }
    let index = |at: usize| {
        let value = values.real(at);
        Some(value as u32)
            .filter(|&own| f64::from(own) == value)
            .ok_or_else(|| format!("{value} is no index"))
    };
    (0..values.len()).map(index).collect()
}
