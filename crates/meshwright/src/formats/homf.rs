//! HOM files.

use crate::{Detail, Format};
pub use homf::{EdgeOrder, ReadOptions, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "homf",
    extensions: &["hom", "homf"],
    recognise: homf::recognise,
    read: |input, options| Ok(homf::read(input.bytes(), &options.homf)?),
    write: |mesh, out, options| Ok(homf::write(mesh, out, &options.homf)?),
    details: Some(|_, mesh| Ok(homf::edge_order(mesh).map(describe).into_iter().collect())),
    faults: Some(|input, _| Ok(list_fault(input.bytes()).into_iter().collect())),
}];

fn list_fault(bytes: &[u8]) -> Option<String> {
    let mut options = ReadOptions::default();
    options.verify_lists = true;
    let error = homf::read(bytes, &options).err()?;
    error.to_string().lines().next().map(str::to_owned)
}

fn describe(order: EdgeOrder) -> (String, Detail) {
    let name = if order == EdgeOrder::Sofa { "sofa" } else { "barycentric" };
    ("edge_order".to_owned(), Detail::Text(name.to_owned()))
}
