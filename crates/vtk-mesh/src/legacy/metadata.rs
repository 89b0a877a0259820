//! The `METADATA` block that may follow an array: names of components, and information keys.

use super::{escape, unescape};
use crate::usage::{InformationKey, KeyForm, Usage};
use mesh_text::{ByteOrder, Error, Scanner};
use std::io::{self, Write};

/// Takes what follows the block's keyword.
pub(super) fn read(text: &mut Scanner, components: usize) -> Result<Usage, Error> {
    let mut usage = Usage::default();
    if text.keyword("COMPONENT_NAMES") {
        text.end_line()?;
        text.binary(ByteOrder::Big).claim("component names", components, 1)?;
        let names: Vec<_> = (0..components).map(|_| unescape(text.line().as_bytes())).collect();
        if names.iter().any(|name| !name.is_empty()) {
            usage.component_names = names;
        }
    }
    if super::optional(text, "INFORMATION") {
        for _ in 0..text.number::<usize>("the number of keys")? {
            usage.keys.extend(Some(read_key(text)?).filter(|key| !key.is_cache()));
        }
    }
    Ok(usage)
}

/// Only VTK knows a key's type. A list of numbers follows its length on the same line, and a list
/// of strings on the next ones.
fn read_key(text: &mut Scanner) -> Result<InformationKey, Error> {
    text.expect("NAME")?;
    let name = unescape(text.word("the name of a key")?.as_bytes());
    text.expect("LOCATION")?;
    let location = unescape(text.line().as_bytes());
    text.expect("DATA")?;
    let line = text.line();
    let words: Vec<_> = line.split_whitespace().map(|word| unescape(word.as_bytes())).collect();
    let mut strings = Vec::new();
    while !text.at_line_end() && !{ *text }.keyword("NAME") {
        strings.push(unescape(text.line().as_bytes()));
    }
    let (form, values) = match &words[..] {
        _ if !strings.is_empty() => (KeyForm::Strings, strings),
        [count, numbers @ ..] if !numbers.is_empty() && count.parse() == Ok(numbers.len()) => {
            (KeyForm::Numbers, numbers.to_vec())
        }
        _ => (KeyForm::Single, vec![words.join(" ")]),
    };
    Ok(InformationKey { name, location, form, values })
}

/// Whether a key would be read again as it is. An empty string in a list ends the block.
pub(super) fn holds(key: &InformationKey) -> bool {
    let is_word = |text: &String| !text.is_empty() && !text.eq_ignore_ascii_case("NAME");
    !key.name.is_empty() && (key.form == KeyForm::Single || key.values.iter().all(is_word))
}

pub(super) fn write(mut out: impl Write, usage: &Usage) -> io::Result<()> {
    if usage.component_names.is_empty() && usage.keys.is_empty() {
        return Ok(());
    }
    let escaped = |all: &[String]| all.iter().map(|text| escape(text)).collect::<Vec<_>>();
    writeln!(out, "METADATA")?;
    if !usage.component_names.is_empty() {
        writeln!(out, "COMPONENT_NAMES\n{}", escaped(&usage.component_names).join("\n"))?;
    }
    if !usage.keys.is_empty() {
        writeln!(out, "INFORMATION {}", usage.keys.len())?;
    }
    for InformationKey { name, location, form, values } in &usage.keys {
        writeln!(out, "NAME {} LOCATION {}", escape(name), escape(location))?;
        let mut words = escaped(values);
        if *form != KeyForm::Single {
            words.insert(0, values.len().to_string());
        }
        writeln!(out, "DATA {}", words.join(if *form == KeyForm::Strings { "\n" } else { " " }))?;
    }
    writeln!(out)
}
