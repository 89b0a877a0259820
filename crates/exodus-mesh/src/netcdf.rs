//! The variables of a netCDF file, in either container.

pub(crate) mod classic;
pub(crate) mod write;

use crate::Error;
use crate::error::ensure;
use mesh_core::{Limits, Values};
use mesh_h5::{Image, Place};
use std::cell::Cell;
use std::collections::BTreeMap;

/// Whether the bytes start a classic netCDF file, or are a whole HDF5 file with Exodus's dimensions.
pub fn recognise(bytes: &[u8]) -> bool {
    let is_exodus = |image: Image| {
        let members = image.members(&image.root());
        ["num_dim", "num_nodes"].iter().all(|wanted| members.iter().any(|(name, _)| name == wanted))
    };
    classic::has_signature(bytes)
        || mesh_h5::has_signature(bytes) && Image::new(bytes).is_ok_and(is_exodus)
}

enum Storage {
    Classic(classic::Variable),
    Hdf5(Place),
}

struct Variable {
    shape: Vec<usize>,
    storage: Storage,
    is_read: Cell<bool>,
}

pub(crate) struct File<'a> {
    bytes: &'a [u8],
    image: Option<Image<'a>>,
    pub(crate) title: String,
    variables: BTreeMap<String, Variable>,
    limits: Cell<Limits>,
}

/// The text up to a NUL, without the blanks that fill it.
fn text(bytes: &[u8]) -> String {
    let cut = bytes.split(|&byte| byte == 0).next().unwrap_or_default();
    mesh_text::to_text(cut).trim_end_matches(' ').to_owned()
}

impl<'a> File<'a> {
    pub(crate) fn open(bytes: &'a [u8], limits: Limits) -> Result<Self, Error> {
        let mut file = Self {
            bytes,
            image: None,
            title: String::new(),
            variables: BTreeMap::new(),
            limits: Cell::new(limits),
        };
        if classic::has_signature(bytes) {
            let header = classic::Header::read(bytes)?;
            file.title = header.title;
            for (name, variable) in header.variables {
                file.add(name, variable.shape.clone(), Storage::Classic(variable));
            }
        } else if mesh_h5::has_signature(bytes) {
            let image = Image::new(bytes)?;
            file.title =
                image.text(&image.root(), "title")?.unwrap_or_default().trim_end().to_owned();
            for (name, place) in image.members(&image.root()) {
                let is_dimension =
                    image.text(&place, "CLASS")?.is_some_and(|own| own == "DIMENSION_SCALE");
                if let Some(shape) = image.shape(&place).filter(|_| !is_dimension) {
                    let shape = shape.iter().map(|&extent| extent.try_into().unwrap_or(usize::MAX));
                    file.add(name.to_owned(), shape.collect(), Storage::Hdf5(place));
                }
            }
            file.image = Some(image);
        } else {
            return Err(Error::Container(
                "this is no Exodus file: it is neither netCDF nor HDF5".into(),
            ));
        }
        Ok(file)
    }

    /// A variable without values is as good as none.
    fn add(&mut self, name: String, shape: Vec<usize>, storage: Storage) {
        if !shape.contains(&0) {
            self.variables.insert(name, Variable { shape, storage, is_read: Cell::new(false) });
        }
    }

    /// The extents of a variable, slowest first.
    pub(crate) fn shape(&self, name: &str) -> Option<&[usize]> {
        self.variables.get(name).map(|variable| &*variable.shape)
    }

    /// The names that start so, each with the rest of it.
    pub(crate) fn starting_with(&self, start: &'a str) -> impl Iterator<Item = (&str, &str)> {
        let names = self.variables.range(start.to_owned()..).map(|(name, _)| name);
        names.map_while(move |name| Some((&**name, name.strip_prefix(start)?)))
    }

    pub(crate) fn unread(&self) -> impl Iterator<Item = &str> {
        self.variables.iter().filter(|(_, own)| !own.is_read.get()).map(|(name, _)| &**name)
    }

    pub(crate) fn element_type(&self, name: &str) -> Result<Option<String>, Error> {
        match (self.variables.get(name).map(|variable| &variable.storage), &self.image) {
            (Some(Storage::Classic(variable)), _) => Ok(variable.element_type.clone()),
            (Some(Storage::Hdf5(place)), Some(image)) => Ok(image.text(place, "elem_type")?),
            _ => Ok(None),
        }
    }

    /// All values of a variable; none if it is missing.
    pub(crate) fn values(&self, name: &str) -> Result<Values, Error> {
        let variable = self.variables.get(name).inspect(|variable| variable.is_read.set(true));
        match (variable.map(|variable| &variable.storage), &self.image) {
            (Some(Storage::Classic(variable)), _) => Ok(variable.values(self.bytes)),
            (Some(Storage::Hdf5(place)), Some(image)) => {
                let mut limits = self.limits.get();
                let values = image.read(place, &mut limits)?;
                self.limits.set(limits);
                Ok(values)
            }
            _ => Ok(Values::U8(Vec::new())),
        }
    }

    pub(crate) fn integers(&self, name: &str) -> Result<Vec<i64>, Error> {
        match self.values(name)? {
            Values::I64(wide) => Ok(wide),
            Values::I32(narrow) => Ok(narrow.into_iter().map(i64::from).collect()),
            other => {
                let integers: Option<_> = (0..other.len()).map(|at| other.integer(at)).collect();
                integers.ok_or_else(|| Error::variable(name, "it does not hold integers"))
            }
        }
    }

    /// Numbers of `count` things from 1, as indices from 0.
    pub(crate) fn indices(&self, name: &str, noun: &str, count: usize) -> Result<Vec<u32>, Error> {
        fn convert<T: Copy + Into<i64>>(numbers: Vec<T>, count: usize) -> Result<Vec<u32>, i64> {
            let is_wrong = |number: T| (number.into() as u64).wrapping_sub(1) >= count as u64;
            // Without an early exit the common case compiles to vector instructions.
            if numbers.iter().fold(false, |bad, &number| bad | is_wrong(number)) {
                return Err(numbers.into_iter().find(|&own| is_wrong(own)).map_or(0, T::into));
            }
            Ok(numbers.into_iter().map(|number| number.into() as u32 - 1).collect())
        }
        let indices = match self.values(name)? {
            Values::I32(numbers) => convert(numbers, count),
            Values::I64(numbers) => convert(numbers, count),
            _ => convert(self.integers(name)?, count),
        };
        indices.map_err(|wrong| {
            Error::variable(name, format!("it uses {noun} {wrong}, but there are {count}"))
        })
    }

    pub(crate) fn reals(&self, name: &str) -> Result<Vec<f64>, Error> {
        match self.values(name)? {
            Values::F64(reals) => Ok(reals),
            other => {
                ensure!(other.number_type().is_some(), name, "it does not hold numbers");
                Ok(other.to_f64().into_owned())
            }
        }
    }

    /// The rows of a variable of characters.
    pub(crate) fn strings(&self, name: &str) -> Result<Vec<String>, Error> {
        let width = self.shape(name).and_then(<[_]>::last).map_or(1, |&width| width);
        match self.values(name)? {
            Values::U8(bytes) => Ok(bytes.chunks(width).map(text).collect()),
            Values::Text(strings) => Ok(strings),
            _ => Err(Error::variable(name, "it does not hold text")),
        }
    }
}
