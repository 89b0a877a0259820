//! HDF5 files put together by hand, for what the product's writer would not write by itself.

use anyhow::{Context, Result};
use hdf5_pure::{
    AttrValue, CharacterSet, DType, Datatype, File, FileBuilder, LibVer, StringPadding,
};
use std::collections::BTreeMap;

pub enum Data {
    Integers(Vec<i32>),
    Reals(Vec<f64>),
    Names(Vec<u8>),
}

#[derive(Default)]
pub struct Raw {
    pub attributes: BTreeMap<String, AttrValue>,
    pub datasets: BTreeMap<String, (Vec<u64>, Data)>,
    /// Whether to store 64-bit integers and call the names null-padded.
    pub like_pyhope: bool,
}

impl Raw {
    pub fn parse(bytes: Vec<u8>) -> Result<Self> {
        let file = File::from_bytes(bytes)?;
        let mut raw =
            Self { attributes: file.root().attrs()?.into_iter().collect(), ..Self::default() };
        for name in file.root().datasets()? {
            let dataset = file.dataset(&name)?;
            let data = match dataset.dtype()? {
                DType::I32 => Data::Integers(dataset.read_i32()?),
                DType::F64 => Data::Reals(dataset.read_f64()?),
                _ => Data::Names(dataset.read_raw()?),
            };
            raw.datasets.insert(name, (dataset.shape()?, data));
        }
        Ok(raw)
    }

    pub fn count(&mut self, name: &str, value: usize) {
        self.attributes.insert(name.to_owned(), AttrValue::I32Array(vec![value as i32]));
    }

    /// Sets a dataset whose rows have the shape `row`.
    pub fn set(&mut self, name: &str, row: &[u64], data: Data) {
        let len = match &data {
            Data::Integers(values) => values.len(),
            Data::Reals(values) => values.len(),
            Data::Names(bytes) => bytes.len() / 255,
        };
        let rows = len as u64 / row.iter().product::<u64>();
        self.datasets.insert(name.to_owned(), ([&[rows], row].concat(), data));
    }

    pub fn integers(&mut self, name: &str) -> Result<&mut Vec<i32>> {
        match self.datasets.get_mut(name) {
            Some((_, Data::Integers(values))) => Some(values),
            _ => None,
        }
        .with_context(|| format!("no integers in {name}"))
    }

    pub fn reals(&mut self, name: &str) -> Result<&mut Vec<f64>> {
        match self.datasets.get_mut(name) {
            Some((_, Data::Reals(values))) => Some(values),
            _ => None,
        }
        .with_context(|| format!("no reals in {name}"))
    }

    pub fn finish(self) -> Result<Vec<u8>> {
        let mut file = FileBuilder::new();
        file.with_libver_bounds(LibVer::Earliest, LibVer::V18);
        self.attributes.into_iter().for_each(|(name, value)| file.set_attr(&name, value));
        for (name, (shape, data)) in self.datasets {
            let dataset = file.create_dataset(&name).with_shape(&shape);
            match data {
                Data::Integers(values) if self.like_pyhope => {
                    dataset.with_i64_data(&values.into_iter().map(i64::from).collect::<Vec<_>>())
                }
                Data::Integers(values) => dataset.with_i32_data(&values),
                Data::Reals(values) => dataset.with_f64_data(&values),
                Data::Names(bytes) => {
                    let padding = if self.like_pyhope {
                        StringPadding::NullPad
                    } else {
                        StringPadding::SpacePad
                    };
                    let name =
                        Datatype::String { size: 255, padding, charset: CharacterSet::Ascii };
                    dataset.with_raw_data(name, bytes, shape[0])
                }
            };
        }
        Ok(file.finish()?)
    }
}
