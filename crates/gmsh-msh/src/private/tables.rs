//! Other formats' tables as text: the name and the number of columns, then each column's name, type,
//! width, number of values and values.
//!
//! Numbers are given by their bits. Strings are in quotes with `%` escapes, and go on in further
//! lines that start with `+`, since Gmsh breaks long lines when it saves a section that it does not know.

use crate::layout::PREFIX;
use mesh_core::{Column, NumberType, Table, Values};
use mesh_text::{Error, Scanner};
use std::io::{self, Write};

const TEXT: &str = "text";
const BYTES_IN_A_LINE: usize = 64;

pub(crate) fn is_carried(table: &Table) -> bool {
    table.is_self_contained() && !table.layout_only && !table.name.starts_with(PREFIX)
}

pub(crate) fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    write_string(&table.name, out)?;
    writeln!(out, "{}", table.columns.len())?;
    for Column { name, width, values, .. } in &table.columns {
        write_string(name, out)?;
        let number_type = values.number_type().map_or(TEXT, NumberType::name);
        writeln!(out, "{number_type} {width} {}", values.len())?;
        for index in 0..values.len() {
            match values {
                Values::Text(strings) => write_string(&strings[index], out)?,
                _ => writeln!(out, "{}", values.bits(index).cast_signed())?,
            }
        }
    }
    Ok(())
}

fn write_string(string: &str, out: &mut impl Write) -> io::Result<()> {
    write!(out, "\"")?;
    for (index, byte) in string.bytes().enumerate() {
        if index > 0 && index % BYTES_IN_A_LINE == 0 {
            write!(out, "\"\n+\"")?;
        }
        if byte.is_ascii_graphic() && !b"\"%$".contains(&byte) {
            out.write_all(&[byte])?;
        } else {
            write!(out, "%{byte:02X}")?;
        }
    }
    writeln!(out, "\"")
}

pub(crate) fn read(text: &mut Scanner) -> Result<Table, Error> {
    let name = read_string(text)?;
    let count: usize = text.number("the number of columns")?;
    Ok(Table::new(name, (0..count).map(|_| read_column(text)).collect::<Result<_, _>>()?))
}

fn read_column(text: &mut Scanner) -> Result<Column, Error> {
    let name = read_string(text)?;
    let number_type = NumberType::ALL.iter().find(|number_type| text.keyword(number_type.name()));
    if number_type.is_none() {
        text.expect(TEXT)?;
    }
    let width = text.number("a column's width")?;
    let count = text.number("the number of values")?;
    let values = match number_type {
        Some(&number_type) => {
            let bits = text.array::<i64>("values", count)?;
            Values::from_bits(number_type, bits.into_iter().map(i64::cast_unsigned))
        }
        None => Values::Text((0..count).map(|_| read_string(text)).collect::<Result<_, _>>()?),
    };
    Ok(Column::new(name, width, values))
}

fn read_string(text: &mut Scanner) -> Result<String, Error> {
    let start = text.skip_blanks();
    let mut escaped = text.quoted("a string")?.into_owned();
    while text.peek().is_some_and(|token| token.starts_with(b"+\"")) {
        let plus = text.skip_blanks();
        text.seek(plus + 1);
        escaped += &text.quoted("a string")?;
    }
    unescape(&escaped).ok_or_else(|| text.error_at(start, "this string has a wrong `%` escape"))
}

fn unescape(escaped: &str) -> Option<String> {
    let mut parts = escaped.split('%');
    let mut bytes = parts.next()?.as_bytes().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at_checked(2)?;
        bytes.push(u8::from_str_radix(digits, 16).ok()?);
        bytes.extend(rest.as_bytes());
    }
    String::from_utf8(bytes).ok()
}
