//! Listing the markup that reading has left out.

use crate::usage::ROLES;
use mesh_text::xml::{Element, Reading, Tree};
use std::collections::BTreeSet;

/// The attributes that are read, and the ranges, which follow from the values.
const ATTRIBUTES: [&str; 27] = [
    "type",
    "version",
    "byte_order",
    "header_type",
    "compressor",
    "encoding",
    "NumberOfPoints",
    "NumberOfCells",
    "NumberOfVerts",
    "NumberOfLines",
    "NumberOfPolys",
    "NumberOfStrips",
    "Extent",
    "WholeExtent",
    "Origin",
    "Spacing",
    "Direction",
    "Source",
    "GhostLevel",
    "NumberOfComponents",
    "NumberOfTuples",
    "Name",
    "format",
    "offset",
    "IdType",
    "RangeMin",
    "RangeMax",
];
const MOST_NAMED: usize = 12;

/// One sentence for each sort of element or attribute below `root` that was not read.
pub(super) fn losses(tree: &Tree, root: &Element) -> Vec<String> {
    let mut skipped = BTreeSet::new();
    let mut open = vec![root];
    while let Some(element) = open.pop() {
        let tag = &element.name;
        for (name, value) in &element.attributes {
            // Writers of poly data too announce that there are no lines or strips.
            let is_empty_count = name.starts_with("NumberOf") && value.trim() == "0";
            if !is_known(name) && !is_empty_count {
                skipped.insert(format!("the attribute {name} of <{tag}> is ignored"));
            }
        }
        if element.has_more_text {
            skipped.insert(format!("a second stretch of text in <{tag}> is ignored"));
        }
        for child in tree.all_children(element) {
            match child.reading.get() {
                Reading::Skipped => {
                    let name = child.get("Name").map_or(String::new(), |name| format!(" {name:?}"));
                    skipped.insert(format!(
                        "the element <{}>{name} in <{tag}> is ignored",
                        child.name
                    ));
                }
                Reading::Entered => open.push(child),
                Reading::Done => {}
            }
        }
    }
    let more = skipped.len().saturating_sub(MOST_NAMED);
    let rest = (more > 0).then(|| format!("{more} more sorts of markup are ignored"));
    skipped.into_iter().take(MOST_NAMED).chain(rest).collect()
}

fn is_known(attribute: &str) -> bool {
    let lower = attribute.to_ascii_lowercase();
    ["componentname", "xmlns", "xsi:"].iter().any(|start| lower.starts_with(start))
        || ATTRIBUTES.iter().chain(&ROLES).any(|own| own.eq_ignore_ascii_case(attribute))
}
