//! Other formats' tables as arrays.
//!
//! Entity tags become cell arrays, so that they can be seen. A table that refers to no node or cell
//! becomes one array of 32-bit integers, which every program reads and writes without rounding.

use super::{OURS, Packed};
use crate::array::{Array, Arrays, Numbers};
use mesh_core::{Column, Dependence, Entity, Error, Mesh, NumberType, Table, Values};
use std::borrow::Cow;

/// With the table's number.
const TABLE: &str = "meshwright:table:";
/// In place of a number type's position in [`NumberType::ALL`].
const TEXT: i32 = -1;

pub(crate) fn is_carried(table: &Table) -> bool {
    let is_foreign = !table.name.starts_with("vtk/") && table.as_strings().is_none();
    is_foreign && !table.layout_only && (table.is_self_contained() || is_entity_tags(table))
}

fn is_entity_tags(table: &Table) -> bool {
    let is_plain =
        |column: &Column| column.indexes.is_none() && column.values.number_type().is_some();
    table.holds_entity_tags()
        && table.dependence == Dependence::Declared
        && table.columns.iter().all(is_plain)
}

pub(super) fn pack<'a>(mesh: &'a Mesh, arrays: &mut Packed<'a>) {
    let carried = || mesh.tables().iter().filter(|table| is_carried(table));
    for (table, number) in carried().filter(|table| table.rows.is_none()).zip(1..) {
        arrays.whole.push(Array::new(format!("{TABLE}{number}"), 1, encode(table)));
    }
    for table in carried().filter(|table| table.rows.is_some()) {
        for column in &table.columns {
            let name = format!("{OURS}{}:{}", table.name.replace('/', ":"), column.name);
            let values = Numbers::Values(Cow::Borrowed(&column.values));
            arrays.cells.push(Array::new(name, column.width, values));
        }
    }
}

pub(super) fn unpack(arrays: &mut Arrays, mesh: &mut Mesh) -> Result<(), Error> {
    let mut tables = Vec::<Table>::new();
    for array in arrays.cells.extract_if(.., |array| entity_tags(&array.name).is_some()) {
        let Some((table, name)) = entity_tags(&array.name) else { continue };
        if tables.last().is_none_or(|last| last.name != table.name) {
            tables.push(table);
        }
        if let Some(table) = tables.last_mut() {
            table.columns.push(Column::new(name, array.components, array.values));
        }
    }
    arrays.whole.retain(|array| match &array.values {
        Values::I32(words) if array.name.starts_with(TABLE) => {
            decode(words).filter(is_carried).map(|table| tables.push(table)).is_none()
        }
        _ => true,
    });
    tables.into_iter().try_for_each(|table| mesh.add_table(table))
}

/// The table, still empty, and the column that an array's name stands for.
fn entity_tags(name: &str) -> Option<(Table, &str)> {
    let (format, rest) = name.strip_prefix(OURS)?.split_once(':')?;
    let (word, column) = rest.split_once(':')?;
    let mut table = Table::new(format!("{format}/{word}"), Vec::new());
    table.rows = Some(Entity::Cells);
    is_carried(&table).then_some((table, column))
}

/// The name, and for each column its name, width, type, length and values. A string is its length
/// and its characters. A 64-bit number is its low half and its high half.
fn encode(table: &Table) -> Vec<i32> {
    fn push_text(words: &mut Vec<i32>, text: &str) {
        words.push(text.chars().count() as i32);
        words.extend(text.chars().map(|c| c as i32));
    }
    let mut words = Vec::new();
    push_text(&mut words, &table.name);
    for Column { name, width, values, .. } in &table.columns {
        push_text(&mut words, name);
        let number_type = values.number_type();
        let code = NumberType::ALL.iter().position(|&own| Some(own) == number_type);
        words.extend([*width as i32, code.map_or(TEXT, |code| code as i32), values.len() as i32]);
        if let Values::Text(all) = values {
            for text in all {
                push_text(&mut words, text);
            }
            continue;
        }
        let halves = number_type.map_or(0, |own| own.size().div_ceil(4));
        for bits in (0..values.len()).map(|at| values.bits(at)) {
            words.extend(&[bits as i32, (bits >> 32) as i32][..halves]);
        }
    }
    words
}

fn decode(mut words: &[i32]) -> Option<Table> {
    fn count(words: &mut &[i32]) -> Option<usize> {
        usize::try_from(*words.split_off_first()?).ok()
    }
    fn text(words: &mut &[i32]) -> Option<String> {
        let len = count(words)?;
        words.split_off(..len)?.iter().map(|&word| char::from_u32(word as u32)).collect()
    }
    let words = &mut words;
    let mut table = Table::new(text(words)?, Vec::new());
    while !words.is_empty() {
        let name = text(words)?;
        let width = count(words)?;
        let code = *words.split_off_first()?;
        let len = count(words).filter(|len| width > 0 && len.is_multiple_of(width))?;
        let values = if code == TEXT {
            Values::Text((0..len).map(|_| text(words)).collect::<Option<_>>()?)
        } else {
            let number_type = *NumberType::ALL.get(usize::try_from(code).ok()?)?;
            let halves = number_type.size().div_ceil(4);
            let join = |number: &[i32]| {
                number.iter().rev().fold(0, |bits: u64, &half| bits << 32 | u64::from(half as u32))
            };
            let numbers = words.split_off(..len.checked_mul(halves)?)?.chunks(halves);
            Values::from_bits(number_type, numbers.map(join))
        };
        table.columns.push(Column::new(name, width, values));
    }
    Some(table)
}
