//! From this format's tables back to blocks.

use super::{Block, Body};
use crate::PREFIX;
use crate::keyword::{Count, Keyword, Part, Role, code};
use crate::solution::{Header, samples};
use mesh_core::{Basis, Column, Feature, LossKind, Losses, Mesh, Table, Values};
use std::borrow::Cow;

/// The blocks of the tables whose keywords are `wanted`, apart from those written elsewhere.
/// One that is dropped leaves a gap, so that the others keep their places.
pub(super) fn blocks<'m>(
    mesh: &'m Mesh,
    is_binary: bool,
    losses: &mut Losses,
    wanted: impl Fn(&Keyword) -> bool,
) -> Vec<Option<Block<'m>>> {
    let (mut blocks, mut malformed, mut unwritable) = (Vec::new(), Vec::new(), Vec::new());
    for table in mesh.tables() {
        let Some(name) = table.name.strip_prefix(PREFIX) else { continue };
        let unknown = || Cow::Owned(Keyword::opaque(None, name.to_owned()));
        let keyword = Keyword::named(name).map_or_else(unknown, Cow::Borrowed);
        if !wanted(&keyword) || is_written_elsewhere(mesh, table, &keyword) {
            continue;
        }
        let block = block(table, keyword, mesh.space_dimension());
        match &block {
            Some(block) if can_write(block, is_binary) => {}
            Some(_) => unwritable.push(name),
            None => malformed.push(&*table.name),
        }
        blocks.push(block.filter(|block| can_write(block, is_binary)));
    }
    losses.record_dropped(Feature::Tables, "malformed table", malformed);
    for name in unwritable {
        let encoding = if is_binary { "binary code" } else { "known form in text" };
        losses.record(
            LossKind::Dropped(Feature::Tables),
            format!("block {name} is dropped: it has no {encoding}"),
        );
    }
    blocks
}

fn is_written_elsewhere(mesh: &Mesh, table: &Table, keyword: &Keyword) -> bool {
    match (keyword.role, keyword.code) {
        (Role::Ordering(kind), _) => mesh.block(kind).is_some(),
        (Role::SamplePlaces(kind), _) => table.layout_only && !samples::uses_places(mesh, kind),
        (_, Some(code::PRECISION | code::REFERENCE_STRINGS)) => true,
        (_, Some(code::BEZIER_BASIS)) => mesh.basis() == Basis::Bezier,
        _ => table.layout_only && keyword.role == Role::Opaque,
    }
}

fn can_write(block: &Block<'_>, is_binary: bool) -> bool {
    match block.body {
        Body::Text(_) => !is_binary,
        Body::Raw(..) => is_binary,
        _ => !is_binary || block.keyword.code.is_some(),
    }
}

/// `None` if the table does not have the form that its keyword calls for.
fn block<'m>(
    table: &'m Table,
    mut keyword: Cow<'static, Keyword>,
    dimension: usize,
) -> Option<Block<'m>> {
    let (first, mut header) = (table.columns.first()?, Vec::new());
    let mut count = first.rows();
    let body = match (keyword.role, &first.values) {
        (Role::Opaque, Values::Text(text)) => Body::Text(text.first()?),
        (Role::Opaque, Values::U8(bytes)) => {
            let Values::I32(form) = &table.column("form")?.values else { return None };
            let &[code, integer, real, is_big_endian] = &form[..] else { return None };
            keyword.to_mut().code = Some(code);
            // Bytes in the other order fit no version.
            Body::Raw(
                bytes,
                if is_big_endian == 0 { [integer as usize, real as usize] } else { [0; 2] },
            )
        }
        (Role::ByteFlow, Values::U8(bytes)) => Body::Bytes(bytes),
        (Role::Solution(_), _) => {
            header = Header::of_table(table, keyword.role, dimension)?.numbers();
            Body::Columns(table.columns[..1].into())
        }
        (Role::Records | Role::ByteFlow | Role::Ordering(_) | Role::SamplePlaces(_), _) => {
            let mut records = [&*keyword.record].into_iter().chain(keyword.other_record);
            records.find(|record| has_form(&table.columns, record, dimension))?;
            if keyword.count == Count::One && count != 1 {
                return None;
            }
            count = count.checked_sub((keyword.role == Role::ByteFlow).into())?;
            Body::Columns(table.columns[..].into())
        }
        _ => return None,
    };
    Some(Block { keyword, count, header, body })
}

fn has_form(columns: &[Column], record: &[Part], dimension: usize) -> bool {
    let fits = |(column, part): (&Column, &Part)| {
        let number_type = column.values.number_type();
        column.width == part.width(dimension)
            && column.rows() == columns[0].rows()
            && number_type.is_none() == part.is_text()
            && number_type.is_none_or(|number_type| number_type.is_real() == part.is_real())
    };
    columns.len() == record.len() && columns.iter().zip(record).all(fits)
}
