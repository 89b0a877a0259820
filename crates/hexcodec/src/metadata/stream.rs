//! How the header, the description and the quantiser are stored.
//!
//! `has_groups` is false for version 1, where all arrays are in one group.

use super::codes::{NUMBER_TYPES, ORDERS, PROFILES, read_kind, write_kind};
use super::header::{Header, Method, main_hexahedra};
use crate::attributes::array::{Domain, Layout, MAX_COLUMNS, Role};
use crate::attributes::bytes::ByteCoder;
use crate::error::{Damage, Error};
use crate::prepare::Quantiser;
use crate::support::wire::{self, Reader, Writer};
use arith_coder::{Channel, Decoder, Encoder, IntegerModel};
use mesh_core::{CellKind, Limits, Mesh};

/// Pieces of usual metadata, from which version 2's model learns before it starts. That halves the
/// metadata of a plain mesh.
const PRIMER: &[u8] = b"\x0bgmsh/Format\0\0\x01\x13gmsh/ElementaryTags\x02\0\0\x01\x03tag\x01\0\0\
    \x0dgmsh/Entities\x11gmsh/NodeEntities\x0cgamma/Layout\x04gmsh\x03vtu\
    \0\0\x03vtk\0\x03\x02\x01\x06\0\x01\x01\x04\0\x01\0\0\x01\
    \x0avtk/Layout\0\0\x01\x02\x04file\x06\0\0\x04more\x01\0\0\0\
    \0\0\x05gamma\0\x03\x01\x07\x01\x01\x01\x01\0\x01\0\0\0\x01\0\0\0\x01\0\0\0\0\0\x01\
    \x0dgamma/Version\0\0\x01\x01\x04text\x01\0\0\0";

/// Stands in the place of the profile.
const FRONT: usize = 2;

pub(crate) fn encode_metadata(header: &Header, description: &[u8], has_groups: bool) -> Vec<u8> {
    let mut plain = Writer::default();
    let mut encoder = Encoder::new();
    write_header(header, &mut plain);
    if has_groups {
        write_groups(&header.arrays, &mut plain);
    }
    plain.0.extend(description);
    IntegerModel::new().code(&mut encoder, plain.0.len() as u64);
    code_bytes(&mut encoder, &plain.0, plain.0.len(), has_groups);
    encoder.finish()
}

/// The header, and the description after it. `offset` gives the stream's place in the file.
pub(crate) fn decode_metadata(
    stream: &[u8],
    offset: impl Fn() -> usize,
    has_groups: bool,
    limits: &mut Limits,
) -> Result<(Header, Vec<u8>), Error> {
    let damaged = |cause: &dyn ToString| Damage::new("metadata", cause.to_string()).at(offset());
    let mut decoder = Decoder::new(stream);
    let len = IntegerModel::new().code(&mut decoder, 0);
    // A byte of the metadata can stand for a whole empty string or column.
    limits.charge("the names and comments", len, 64)?;
    let plain = code_bytes(&mut decoder, &[], len as usize, has_groups);
    decoder.finish().map_err(|cause| damaged(&cause))?;
    let mut reader = Reader(&plain);
    let mut header = read_header(&mut reader, has_groups).map_err(|cause| damaged(&cause))?;
    if has_groups {
        read_groups(&mut header.arrays, &mut reader).map_err(|cause| damaged(&cause))?;
    }
    Ok((header, reader.0.to_vec()))
}

/// Codes the metadata's `len` plain bytes. The decoder passes none.
fn code_bytes(channel: &mut impl Channel, bytes: &[u8], len: usize, is_primed: bool) -> Vec<u8> {
    let primer = if is_primed { PRIMER.repeat(2) } else { Vec::new() };
    let mut coder = ByteCoder::new(len + primer.len());
    let mut unused = Encoder::new();
    for byte in primer {
        coder.code(&mut unused, byte);
    }
    let mut next = |at: usize| {
        (!channel.is_damaged()).then(|| coder.code(channel, bytes.get(at).copied().unwrap_or(0)))
    };
    (0..len).map_while(&mut next).collect()
}

fn write_header(header: &Header, writer: &mut Writer) {
    match header.method {
        Method::Front => writer.count(FRONT),
        _ => writer.one_of(&PROFILES, header.profile),
    }
    writer.one_of(&ORDERS, header.order);
    writer.text(&header.source_format);
    writer.flag(header.is_quantised);
    writer.count(header.space_dimension);
    writer.count(header.node_count);
    writer.count(header.kinds.len());
    for &(kind, count) in &header.kinds {
        write_kind(writer, kind);
        writer.count(count);
    }
    writer.count(header.arrays.len());
    for layout in &header.arrays {
        writer.one_of(&NUMBER_TYPES, layout.number_type);
        writer.count(layout.width);
        match layout.domain {
            Domain::Free => {
                writer.count(0);
                writer.count(layout.rows);
            }
            Domain::Nodes => writer.count(1),
            Domain::Cells(position) => writer.count(2 + position),
        }
    }
}

fn read_header(reader: &mut Reader, has_groups: bool) -> wire::Result<Header> {
    let (profile, method) = if has_groups {
        let number = reader.count(FRONT)?;
        PROFILES.get(number).map_or((PROFILES[0], Method::Front), |&one| (one, Method::Hexahedra))
    } else {
        (reader.one_of(&PROFILES)?, Method::Version1)
    };
    let order = reader.one_of(&ORDERS)?;
    let source_format = reader.text()?;
    let is_quantised = reader.flag()?;
    let space_dimension = reader.count(3)?;
    let node_count = reader.count(Mesh::MAX_COUNT)?;
    let mut kinds = Vec::<(CellKind, usize)>::new();
    for _ in 0..reader.list_len()? {
        let kind = read_kind(reader)?;
        let count = reader.count(Mesh::MAX_COUNT)?;
        if kinds.iter().any(|&(other, _)| other == kind) || (count > 0 && node_count == 0) {
            return Err("a kind of cell is listed twice, or has no nodes to use");
        }
        kinds.push((kind, count));
    }
    let mut arrays = Vec::new();
    for _ in 0..reader.list_len()? {
        let number_type = reader.one_of(&NUMBER_TYPES)?;
        let width = reader.count(usize::MAX)?;
        let (domain, rows) = match reader.count(1 + kinds.len())? {
            0 => (Domain::Free, reader.count(usize::MAX)?),
            1 => (Domain::Nodes, node_count),
            number => (Domain::Cells(number - 2), kinds[number - 2].1),
        };
        if width == 0 || (domain != Domain::Free && width > MAX_COLUMNS) {
            return Err("an array has an impossible width");
        }
        arrays.push(Layout { domain, number_type, width, rows, group: 0, role: Role::Other });
    }
    let hexahedra = main_hexahedra(kinds.iter().copied()).filter(|_| method != Method::Front);
    let header = Header {
        profile,
        order,
        source_format,
        is_quantised,
        space_dimension,
        node_count,
        kinds,
        method,
        hexahedra,
        arrays,
    };
    if method == Method::Front && !header.suits_front() {
        return Err("its cells are not those of an advancing front");
    }
    Ok(header)
}

/// For each array: 0 for the first group, 1 for the newest, 2 for a new one, 3 for a field's new one.
fn write_groups(layouts: &[Layout], writer: &mut Writer) {
    let mut newest = 0;
    for layout in layouts {
        writer.count(match layout.group {
            0 => 0,
            group if group == newest => 1,
            _ => 2 + usize::from(layout.role == Role::Field),
        });
        newest = newest.max(layout.group);
    }
}

fn read_groups(layouts: &mut [Layout], reader: &mut Reader) -> wire::Result<()> {
    let mut newest = (0, Role::Other);
    for layout in layouts {
        match reader.count(3)? {
            0 => continue,
            1 => {}
            2 => newest = (newest.0 + 1, Role::Other),
            _ => newest = (newest.0 + 1, Role::Field),
        }
        (layout.group, layout.role) = newest;
    }
    Ok(())
}

/// Codes the grid of a quantised mesh, with which the geometry stream starts.
pub(crate) fn code_quantiser(
    header: &Header,
    channel: &mut impl Channel,
    quantiser: Option<Quantiser>,
) -> Option<Quantiser> {
    header.is_quantised.then(|| quantiser.unwrap_or_default().code(channel, header.space_dimension))
}
