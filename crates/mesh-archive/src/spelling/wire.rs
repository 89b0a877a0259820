//! A program as bytes.

use super::number::{Digits, Flags, Form, Notation, Style, Word};
use super::program::{Change, Exception, Found, Gap, Program, Run, Slot, Template};
use super::source::{Ids, Origin, Source};
use foldhash::fast::FixedState;
use hexcodec::container::wire::{Reader, Result, Writer};
use std::collections::HashMap;

const WHOLE_SOURCES: [Source; 11] = {
    use Source::*;
    [
        Zero, Row, Points, NodeLabels, NodeIds, Weights, CellNodes, CellLabels, CellIds, CellEnds,
        GroupTags,
    ]
};
const IDS: [Ids; 3] = [Ids::None, Ids::Nodes, Ids::Cells];
const NOTATIONS: [Notation; 3] = [Notation::Fixed, Notation::Scientific, Notation::Fortran];
const LETTERS: &[u8; 4] = b"eEdD";

/// Writes the runs, their exceptions, and all of `bytes` that they do not print.
pub(super) fn write(Found { program, lengths }: &Found, bytes: &[u8], out: &mut Writer) {
    let mut next_rows = HashMap::with_hasher(FixedState::default());
    let mut defined = 0;
    out.count(program.runs.len());
    for run in &program.runs {
        let template = &program.templates[run.template];
        out.count(run.literal_len);
        out.count(run.template);
        if run.template == defined {
            write_template(template, out);
            defined += 1;
        }
        let next_row = next_rows.insert(template.anchor, run.first_row + run.rows).unwrap_or(0);
        out.signed(run.first_row.wrapping_sub(next_row) as i64);
        out.count(run.rows);
        if template.line.is_some() {
            out.count(run.phase);
        }
        out.count(run.exceptions.len());
    }
    for run in &program.runs {
        let mut last = 0;
        for exception in &run.exceptions {
            write_exception(&exception.change, exception.at - last, out);
            last = exception.at;
        }
    }
    let mut rest = bytes;
    for (run, len) in program.runs.iter().zip(lengths) {
        out.0.extend(&rest[..run.literal_len]);
        rest = &rest[run.literal_len + len..];
    }
    out.0.extend(rest);
}

/// Leaves the reader at the literals.
pub(super) fn read(reader: &mut Reader) -> Result<Program> {
    let mut program = Program::default();
    let mut next_rows = HashMap::with_hasher(FixedState::default());
    let mut exception_counts = Vec::new();
    for _ in 0..reader.list_len()? {
        let literal_len = reader.count(usize::MAX)?;
        let number = reader.count(program.templates.len())?;
        if number == program.templates.len() {
            program.templates.push(read_template(reader)?);
        }
        let template = &program.templates[number];
        let next_row: &mut usize = next_rows.entry(template.anchor).or_default();
        let first_row = next_row.wrapping_add(reader.signed()? as usize);
        let rows = reader.count(usize::MAX - first_row)?;
        *next_row = first_row + rows;
        let phase = template.line.as_ref().map_or(Ok(0), |(len, _)| reader.count(len - 1))?;
        exception_counts.push(reader.list_len()?);
        let exceptions = Vec::new();
        program.runs.push(Run {
            literal_len,
            template: number,
            first_row,
            rows,
            phase,
            exceptions,
        });
    }
    for (run, count) in program.runs.iter_mut().zip(exception_counts) {
        let mut at = 0u64;
        for _ in 0..count {
            let head = reader.number()?;
            at = at.saturating_add(head >> 2);
            let change = match head & 3 {
                0 => Change::Gap(reader.bytes()?.into()),
                1 => Change::Text(reader.bytes()?.into()),
                2 => Change::Form(read_form(reader)?),
                _ => Change::Offset(reader.signed()?),
            };
            run.exceptions.push(Exception { at, change });
        }
    }
    Ok(program)
}

fn write_exception(change: &Change, distance: u64, out: &mut Writer) {
    let mut head = |kind: u64| out.number(distance << 2 | kind);
    match change {
        Change::Gap(bytes) | Change::Text(bytes) => {
            head(matches!(change, Change::Text(_)).into());
            out.bytes(bytes);
        }
        Change::Form(form) => {
            head(2);
            write_form(form, out);
        }
        Change::Offset(step) => {
            head(3);
            out.signed(*step);
        }
    }
}

fn write_template(template: &Template, out: &mut Writer) {
    write_source(template.anchor, out);
    out.count(template.line.as_ref().map_or(0, |(len, _)| *len));
    if let Some((_, gap)) = &template.line {
        write_gap(gap, out);
    }
    out.flag(template.is_by_kind);
    out.count(template.records.len());
    for record in &template.records {
        out.count(record.len());
        for Slot { gap, origin, form } in record {
            write_gap(gap, out);
            write_source(origin.source, out);
            out.count(origin.column);
            out.one_of(&IDS, origin.ids);
            out.signed(origin.offset);
            write_form(form, out);
        }
    }
}

fn read_template(reader: &mut Reader) -> Result<Template> {
    let anchor = read_source(reader)?;
    let line = match reader.count(u32::MAX as usize)? {
        0 => None,
        len => Some((len, read_gap(reader)?)),
    };
    let is_by_kind = reader.flag()?;
    let slot = |reader: &mut Reader| {
        let gap = read_gap(reader)?;
        let origin = Origin {
            source: read_source(reader)?,
            column: reader.count(usize::MAX)?,
            ids: reader.one_of(&IDS)?,
            offset: reader.signed()?,
        };
        Ok(Slot { gap, origin, form: read_form(reader)? })
    };
    let mut records = Vec::new();
    for _ in 0..reader.list_len()? {
        records.push((0..reader.list_len()?).map(|_| slot(reader)).collect::<Result<_>>()?);
    }
    if records.iter().map(|record: &Vec<_>| 1 + record.len()).sum::<usize>() > Template::MAX_SLOTS {
        return Err("a template is too long");
    }
    Ok(Template { anchor, line, is_by_kind, records })
}

fn write_gap(gap: &Gap, out: &mut Writer) {
    out.bytes(&gap.bytes);
    out.count(gap.width.into());
}

fn read_gap(reader: &mut Reader) -> Result<Gap> {
    let len = reader.count(Gap::MAX_LEN)?;
    Ok(Gap { bytes: reader.take(len)?.to_vec(), width: read_byte(reader)? })
}

fn read_byte(reader: &mut Reader) -> Result<u8> {
    Ok(reader.count(u8::MAX.into())? as u8)
}

fn write_source(source: Source, out: &mut Writer) {
    let numbers: &[usize] = match source {
        Source::CellList(list) => &[17, list],
        Source::Members(group) => &[11, group],
        Source::Values(field) => &[12, field],
        Source::Subset(field) => &[13, field],
        Source::Pairs(link) => &[14, link],
        Source::Column(table, column) => &[15, table, column],
        Source::Derived(place) => &[16, place],
        whole => return out.one_of(&WHOLE_SOURCES, whole),
    };
    for &number in numbers {
        out.count(number);
    }
}

fn read_source(reader: &mut Reader) -> Result<Source> {
    let number = reader.count(17)?;
    let mut place = || reader.count(usize::MAX);
    Ok(match number {
        17 => Source::CellList(place()?),
        11 => Source::Members(place()?),
        12 => Source::Values(place()?),
        13 => Source::Subset(place()?),
        14 => Source::Pairs(place()?),
        15 => Source::Column(place()?, place()?),
        16 => Source::Derived(place()?),
        _ => WHOLE_SOURCES[number],
    })
}

fn write_form(form: &Form, out: &mut Writer) {
    let style = match *form {
        Form::Integer => return out.count(0),
        Form::Real(style) => style,
        Form::Binary(Word { size, is_real, is_big_endian }) => {
            let number_type = size.ilog2() as usize + if is_real { 2 } else { 0 };
            return out.count(2 + 2 * number_type + usize::from(is_big_endian));
        }
    };
    out.count(1);
    out.count(match style.digits {
        Digits::Shortest => 0,
        Digits::ShortestSingle => 1,
        Digits::Significant(len) => 2 + 2 * usize::from(len),
        Digits::Decimals(places) => 3 + 2 * usize::from(places),
    });
    if let Notation::General { low, high } = style.notation {
        for number in [3, low, high] {
            out.count(number.into());
        }
    } else {
        out.one_of(&NOTATIONS, style.notation);
    }
    let letter = LETTERS.iter().position(|&letter| letter == style.letter).unwrap_or(0);
    out.count(4 * (usize::from(style.exponent_digits) - 1) + letter);
    out.count(style.flags.0.into());
}

fn read_form(reader: &mut Reader) -> Result<Form> {
    match reader.count(13)? {
        0 => return Ok(Form::Integer),
        1 => {}
        number => {
            let number_type = number / 2 - 1;
            let is_real = number_type >= 4;
            let size = 1 << (number_type - if is_real { 2 } else { 0 });
            return Ok(Form::Binary(Word { size, is_real, is_big_endian: number % 2 == 1 }));
        }
    }
    let digits = match reader.count(3 + 2 * Style::MAX_DIGITS)? as u8 {
        0 => Digits::Shortest,
        1 => Digits::ShortestSingle,
        2 => return Err("a style has no digits"),
        even if even % 2 == 0 => Digits::Significant(even / 2 - 1),
        odd => Digits::Decimals(odd / 2 - 1),
    };
    let notation = match reader.count(3)? {
        3 => Notation::General { low: read_byte(reader)?, high: read_byte(reader)? },
        number => NOTATIONS[number],
    };
    let exponent = reader.count(15)?;
    let exponent_digits = exponent as u8 / 4 + 1;
    let flags = Flags(reader.count(127)? as u8);
    Ok(Form::Real(Style {
        digits,
        notation,
        letter: LETTERS[exponent % 4],
        exponent_digits,
        flags,
    }))
}
