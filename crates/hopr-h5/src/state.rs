//! Where the real arrays of an HDF5 file lie, and which of them are a solver's solution.

use crate::h5::{Contiguous, Outline, Source, has_signature};
use std::io::Cursor;
use std::ops::Range;

/// A dataset of little-endian reals that lies in its file in one piece.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RealArray {
    /// Its path from the root group.
    pub name: String,
    /// Its place in the file.
    pub bytes: Range<usize>,
    /// Whether the numbers have four bytes, and not eight.
    pub is_single: bool,
    /// The numbers in a row.
    pub width: usize,
    /// A name for each column, if the array is a state's solution or of its kin; otherwise none.
    pub variables: Vec<String>,
    /// The rows are nodes of elements, with this many along each of the `axes`.
    pub extent: usize,
    /// 0 if the rows are not known to form elements.
    pub axes: usize,
}

/// The real arrays of an HDF5 file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct RealArrays {
    /// Whether FLEXI, PICLas or a relative wrote the file as a result.
    pub is_state: bool,
    /// Whether the file has `ElemInfo`, as a HOPR mesh does.
    pub has_elements: bool,
    /// In the order of the file, and without overlap. Chunked datasets are not among them.
    pub arrays: Vec<RealArray>,
}

impl RealArrays {
    /// `None` if the bytes are no HDF5 file, or a damaged one.
    pub fn find(bytes: &[u8]) -> Option<Self> {
        let outline =
            has_signature(bytes).then(|| Outline::read(&mut Cursor::new(bytes)).ok())??;
        Some(Self::of_outline(&outline, bytes.len() as u64))
    }

    /// Like [`find`](Self::find), for a file of which it reads only the metadata.
    pub fn find_in(source: &dyn Source) -> Option<Self> {
        Some(Self::of_outline(&Outline::of_source(source).ok()?, source.size()))
    }

    fn of_outline(outline: &Outline, size: u64) -> Self {
        let has_elements = outline.has_member("ElemInfo");
        let is_state = outline.has_member("DG_Solution")
            || outline.root_strings("File_Type").is_some() && !has_elements;
        let mut arrays: Vec<RealArray> = Vec::new();
        let mut datasets = outline.contiguous();
        datasets.retain(|dataset| dataset.number.is_real());
        datasets.sort_by_key(|dataset| dataset.bytes.start);
        for dataset in datasets {
            let is_apart = arrays.last().is_none_or(|last| last.bytes.end <= dataset.bytes.start);
            if is_apart && dataset.bytes.end as u64 <= size {
                arrays.push(describe(dataset, is_state.then_some(outline)));
            }
        }
        Self { is_state, has_elements, arrays }
    }
}

fn describe(dataset: Contiguous, state: Option<&Outline>) -> RealArray {
    /// No solver has more variables.
    const MOST_VARIABLES: usize = 1024;
    let Contiguous { name, bytes, number, shape } = dataset;
    let is_single = number.size() == 4;
    let width = if let [_, .., width] = shape[..] { width } else { 1 };
    let mut array =
        RealArray { name, bytes, is_single, width, variables: Vec::new(), extent: 1, axes: 0 };
    let is_solution = shape.len() == 5 || array.name.starts_with("DG_");
    let Some(outline) = state.filter(|_| is_solution && width <= MOST_VARIABLES) else {
        return array;
    };
    if let [_, grid @ .., _] = &shape[..] {
        // Two-dimensional runs have one node along the third axis.
        let extents = || grid.iter().rev().filter(|&&extent| extent > 1);
        array.extent = *extents().next().unwrap_or(&1);
        array.axes = extents().take_while(|&&extent| extent == array.extent).count();
    }
    // PICLas lists the nodes of all elements in one dimension, so that their degrees may differ.
    if let ([rows, _], Some(degree)) = (&shape[..], outline.root_byte("N")) {
        let extent = usize::from(degree) + 1;
        if rows.is_multiple_of(extent.pow(3)) {
            (array.extent, array.axes) = (extent, 3);
        }
    }
    let attribute = match &*array.name {
        "DG_Solution" => "VarNames".to_owned(),
        "DG_Source" => "VarNamesSource".to_owned(),
        "FieldData" => "VarNamesAddField".to_owned(),
        other => format!("VarNames_{other}"),
    };
    let names = outline.root_strings(&attribute).filter(|names| names.len() == width);
    let numbered = || (0..width).map(|column| format!("{}[{column}]", array.name)).collect();
    array.variables = names.unwrap_or_else(numbered);
    array
}
