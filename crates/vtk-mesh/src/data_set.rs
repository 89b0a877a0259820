//! The other things that a VTK file can hold.

/// Each with its name in XML, its name in a legacy file, and what to call it.
const OTHERS: [(&str, &str, &str); 12] = [
    ("PolyData", "POLYDATA", "poly data"),
    ("ImageData", "STRUCTURED_POINTS", "image data"),
    ("RectilinearGrid", "RECTILINEAR_GRID", "a rectilinear grid"),
    ("StructuredGrid", "STRUCTURED_GRID", "a structured grid"),
    ("ExplicitStructuredGrid", "EXPLICIT_STRUCTURED_GRID", "an explicit structured grid"),
    ("HyperTreeGrid", "HYPER_TREE_GRID", "a hyper tree grid"),
    ("Table", "TABLE", "a table"),
    ("vtkMultiBlockDataSet", "MULTIBLOCK", "a multiblock data set"),
    ("vtkPartitionedDataSet", "PARTITIONED", "a partitioned data set"),
    ("vtkPartitionedDataSetCollection", "PARTITIONED_COLLECTION", "partitioned data sets"),
    ("vtkOverlappingAMR", "OVERLAPPING_AMR", "a hierarchy of refined grids"),
    ("vtkHierarchicalBoxDataSet", "HIERARCHICAL_BOX", "a hierarchy of refined grids"),
];

/// Why a file with this type of data set is not read, if the type is known.
pub(crate) fn refusal(type_name: &str) -> Option<String> {
    let is = |name: &str| name.eq_ignore_ascii_case(type_name.trim());
    if is("PUnstructuredGrid") {
        return Some(
            "the file only lists the pieces of a parallel grid; name one of its .vtu files".into(),
        );
    }
    if is("Collection") {
        return Some(
            "the file only lists a ParaView collection; name one of its .vtu files".into(),
        );
    }
    let (.., what) =
        OTHERS.iter().find(|(xml, legacy, _)| is(xml) || is(legacy) || is(&format!("P{xml}")))?;
    Some(format!("the file holds {what} ({type_name}); only unstructured grids are supported"))
}
