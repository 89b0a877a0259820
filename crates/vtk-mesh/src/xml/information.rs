//! The `<InformationKey>` elements of an array.

use super::escape;
use crate::usage::{InformationKey, KeyForm};
use mesh_text::xml::{Element, Tree};
use std::io::{Result, Write};

/// A key that holds anything but values is left unread, and so counts as skipped.
pub(super) fn read(tree: &Tree, array: &Element) -> Vec<InformationKey> {
    let key = |element: &Element| {
        let values: Vec<_> =
            tree.named(element, "Value").map(|value| tree.content(value)).collect();
        if values.len() != element.child_count() {
            return None;
        }
        let is_number = |text: &String| mesh_text::parse::<f64>(text.as_bytes()).is_some();
        let (form, values) = match element.get("length") {
            None if values.is_empty() => (KeyForm::Single, vec![tree.content(element)]),
            _ if values.iter().all(is_number) => (KeyForm::Numbers, values),
            _ => (KeyForm::Strings, values),
        };
        let name = element.get("name")?.to_owned();
        let location = element.get("location")?.to_owned();
        element.pass_over();
        Some(InformationKey { name, location, form, values })
    };
    tree.named(array, "InformationKey").filter_map(key).filter(|key| !key.is_cache()).collect()
}

pub(super) fn write(mut out: impl Write, keys: &[InformationKey]) -> Result<()> {
    for InformationKey { name, location, form, values } in keys {
        write!(out, r#"<InformationKey name="{}" location="{}""#, escape(name), escape(location))?;
        if *form == KeyForm::Single {
            write!(out, ">{}", escape(&values.concat()))?;
        } else {
            write!(out, r#" length="{}">"#, values.len())?;
            for (index, value) in values.iter().enumerate() {
                write!(out, r#"<Value index="{index}">{}</Value>"#, escape(value))?;
            }
        }
        writeln!(out, "</InformationKey>")?;
    }
    Ok(())
}
