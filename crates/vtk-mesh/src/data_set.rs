//! The things that a VTK file can hold.

/// Those that are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataSet {
    Unstructured,
    Poly,
    Image,
    Rectilinear,
    Structured,
}

/// Each with its name in XML and its name in a legacy file.
const READ: [(DataSet, &str, &str); 5] = [
    (DataSet::Unstructured, "UnstructuredGrid", "UNSTRUCTURED_GRID"),
    (DataSet::Poly, "PolyData", "POLYDATA"),
    (DataSet::Image, "ImageData", "STRUCTURED_POINTS"),
    (DataSet::Rectilinear, "RectilinearGrid", "RECTILINEAR_GRID"),
    (DataSet::Structured, "StructuredGrid", "STRUCTURED_GRID"),
];

/// The others, with the same names and what to call them.
const OTHERS: [(&str, &str, &str); 8] = [
    ("ExplicitStructuredGrid", "EXPLICIT_STRUCTURED_GRID", "an explicit structured grid"),
    ("HyperTreeGrid", "HYPER_TREE_GRID", "a hyper tree grid"),
    ("Table", "TABLE", "a table"),
    ("vtkMultiBlockDataSet", "MULTIBLOCK", "a multiblock data set"),
    ("vtkPartitionedDataSet", "PARTITIONED", "a partitioned data set"),
    ("vtkPartitionedDataSetCollection", "PARTITIONED_COLLECTION", "partitioned data sets"),
    ("vtkOverlappingAMR", "OVERLAPPING_AMR", "a hierarchy of refined grids"),
    ("vtkHierarchicalBoxDataSet", "HIERARCHICAL_BOX", "a hierarchy of refined grids"),
];

impl DataSet {
    /// The data set of this name in either family of files, or why it is not read.
    pub(crate) fn named(type_name: &str) -> Result<Self, String> {
        let is = |name: &str| name.eq_ignore_ascii_case(type_name.trim());
        if let Some(&(own, ..)) = READ.iter().find(|(_, xml, legacy)| is(xml) || is(legacy)) {
            return Ok(own);
        } else if is("Collection") {
            return Err("the file only lists a ParaView collection; name one of its files".into());
        }
        let other =
            OTHERS.iter().find(|(xml, legacy, _)| is(xml) || is(legacy) || is(&format!("P{xml}")));
        Err(match other {
            Some((.., what)) => {
                format!("the file holds {what} ({type_name}), which is not supported")
            }
            None => {
                format!("expected a data set such as an unstructured grid, found {type_name:?}")
            }
        })
    }

    /// The data set whose pieces a parallel file of this type lists.
    pub(crate) fn of_parallel(type_name: &str) -> Option<Self> {
        let name = type_name.trim().strip_prefix(['P', 'p'])?;
        READ.iter().find(|(_, xml, _)| xml.eq_ignore_ascii_case(name)).map(|own| own.0)
    }

    pub(crate) const fn xml_name(self) -> &'static str {
        READ[self as usize].1
    }
}
