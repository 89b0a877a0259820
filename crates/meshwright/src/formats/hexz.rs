//! Compressed `.hexz` meshes.

use crate::archive::Archive;
use crate::compression::{compress_values, moves_fields};
use crate::error::Cause;
use crate::{Detail, Format, Input, Limits, Loaded, Losses, Mesh, Output};
use hexcodec::container::{MeshDecoder, SectionReader};
use mesh_core::{Feature, FieldBound, FieldBounds, LossKind, Shape};
use std::io::Write;

pub use hexcodec::{Options as WriteOptions, Precision, Profile, Version};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "hexz",
    extensions: &["hexz"],
    recognise: hexcodec::recognise,
    read,
    write,
    details: Some(details),
    faults: None,
}];

/// Choices for reading.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {}

fn read(input: &Input, options: &crate::ReadOptions) -> Result<Loaded, Cause> {
    match Archive::open(input)? {
        Some(archive) => archive.read_mesh(options),
        None => Ok(Loaded::new(read_values(input.bytes(), options)?, Vec::new())),
    }
}

fn read_values(bytes: &[u8], options: &crate::ReadOptions) -> Result<Mesh, hexcodec::Error> {
    let Ok(file) = SectionReader::open(bytes) else {
        return hexcodec::decompress(bytes, options.limits);
    };
    file.check_all()?;
    let mut decoder = MeshDecoder::default();
    decoder.progress = options.progress.scaled_to(file.size());
    decoder.mesh(&file, file.only_mesh()?, options.limits)
}

fn write(mesh: &Mesh, out: &mut Output, options: &crate::WriteOptions) -> Result<Losses, Cause> {
    let compressed = compress_values(mesh, &options.hexz)?;
    out.write_all(compressed.bytes())?;
    let mut losses = Losses::default();
    if compressed.moved_points().is_some() {
        losses.record(LossKind::Changed(Feature::Nodes), "the coordinates are rounded to a grid");
    }
    if compressed.renumbering().is_some() {
        let message = "the nodes and cells are renumbered";
        losses.record(LossKind::Changed(Feature::CellOrder), message);
    }
    if moves_fields(mesh, &options.hexz.field_bounds) {
        losses.record(LossKind::Changed(Feature::Fields), "fields are stored within a bound");
    }
    losses.append(compressed.harm().clone());
    Ok(losses)
}

/// The format that the file records. If it has none, the tables that a reader left still tell.
pub(crate) fn source_format(input: &Input, mesh: &Mesh) -> Option<&'static Format> {
    if let Ok(Some(archive)) = Archive::open(input) {
        return Format::named(archive.members().find_map(|member| member.format())?);
    }
    let summary = hexcodec::inspect(input.bytes(), Limits::new(u64::MAX)).ok()?;
    let tables = mesh.tables().iter().filter_map(|table| Some(table.name.split_once('/')?.0));
    std::iter::once(&*summary.source_format).chain(tables).find_map(Format::named)
}

/// The details of an archive whose mesh is in ranges of elements, or smaller under the general coder. It has the keys of any other.
fn plain_details(input: &Input, mesh: &Mesh) -> Vec<(String, Detail)> {
    let text = |text: &str| Detail::Text(text.to_owned());
    let total = input.bytes().len() as u64;
    let archive = Archive::open(input).ok().flatten();
    let ranges = archive.as_ref().map_or(0, |archive| archive.element_ranges().len() as u64);
    let in_ranges = archive.map_or(0, |archive| archive.bytes_in_ranges());
    let bytes = ["connectivity", "geometry", "numbering", "other_cells", "data", "spelling"]
        .map(|name| (name, 0))
        .into_iter()
        .chain((ranges > 0).then_some(("elements", in_ranges)))
        .chain([("header", total.saturating_sub(in_ranges)), ("total", total)])
        .map(|(name, bytes)| (name.to_owned(), Detail::Count(bytes)));
    let details = [
        ("version", Detail::Count(2)),
        ("source_format", text(source_format(input, mesh).map_or("", Format::name))),
        ("profile", text(if ranges > 0 { "ranges" } else { "plain" })),
        ("order", text("kept")),
        ("block_count", Detail::Count(ranges)),
        ("chunk_count", Detail::Count(ranges)),
        ("bytes", Detail::Section(bytes.collect())),
    ];
    details.map(|(name, detail)| (name.to_owned(), detail)).into()
}

/// The shares or the distances, as the flags of `compress` spell them.
fn bounds(bounds: &FieldBounds, are_shares: bool) -> Option<Detail> {
    let chosen =
        bounds.iter().filter(|(_, bound)| matches!(bound, FieldBound::Share(_)) == are_shares);
    let spell = |(name, bound): (Option<&str>, FieldBound)| match name {
        Some(name) => format!("{name}={:?}", bound.number()),
        None => format!("{:?}", bound.number()),
    };
    let spelled: Vec<String> = chosen.map(spell).collect();
    (!spelled.is_empty()).then(|| Detail::Text(spelled.join(", ")))
}

fn summary(input: &Input) -> Result<hexcodec::Summary, hexcodec::Error> {
    #[cfg(feature = "all-formats")]
    if let Ok(Some(archive)) = Archive::open(input)
        && let Some(summary) = archive.summary_of_segments()
    {
        return summary;
    }
    hexcodec::inspect(input.bytes(), Limits::new(u64::MAX))
}

fn details(input: &Input, mesh: &Mesh) -> Result<Vec<(String, Detail)>, Cause> {
    let summary = match summary(input) {
        Err(hexcodec::Error::NotOneMesh(_)) => return Ok(plain_details(input, mesh)),
        summary => summary?,
    };
    let sizes = summary.sizes;
    let count = |count: usize| Detail::Count(count as u64);
    let text = |text: &str| Detail::Text(text.to_owned());
    let rate = |bytes: usize, items: usize| {
        (items > 0).then(|| Detail::Real((8e4 * bytes as f64 / items as f64).round() / 1e4))
    };
    let bytes = [
        ("connectivity", sizes.connectivity),
        ("geometry", sizes.geometry),
        ("numbering", sizes.numbering),
        ("other_cells", sizes.other_cells),
        ("data", sizes.data),
        ("spelling", sizes.spelling),
        ("header", sizes.header),
        ("total", sizes.total()),
    ];
    let bytes = bytes.map(|(name, bytes)| (name.to_owned(), count(bytes)));
    let details = [
        ("version", Some(count(summary.version.into()))),
        (
            "source_format",
            (!summary.source_format.is_empty()).then(|| text(&summary.source_format)),
        ),
        (
            "profile",
            Some(text(if summary.profile == Profile::Paper { "paper" } else { "default" })),
        ),
        ("order", Some(text(if summary.reordered { "renumbered" } else { "kept" }))),
        ("grid_step", summary.step.map(Detail::Real)),
        ("field_error", bounds(&summary.field_bounds, true)),
        ("field_tolerance", bounds(&summary.field_bounds, false)),
        ("block_count", Some(count(summary.blocks))),
        ("chunk_count", Some(count(summary.chunks))),
        ("bytes", Some(Detail::Section(bytes.into()))),
        (
            "connectivity_bits_per_hexahedron",
            rate(sizes.connectivity, mesh.count_of_shape(Shape::Hex)),
        ),
        ("numbering_bits_per_hexahedron", rate(sizes.numbering, mesh.count_of_shape(Shape::Hex))),
        ("geometry_bits_per_node", rate(sizes.geometry, mesh.node_count())),
    ];
    Ok(details.into_iter().filter_map(|(name, detail)| Some((name.to_owned(), detail?))).collect())
}
