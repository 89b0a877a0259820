//! The entities that a file declares. None may reach outside it, or make it much longer.

use crate::Error;
use memchr::{memchr2, memmem};
use mesh_core::Limits;
use mesh_text::{Scanner, to_text};
use std::collections::HashMap;

const DEEPEST: usize = 16;
const LONGEST_NAME: usize = 256;

/// The inside of the comment or CDATA section that the text starts with, and what follows it.
pub(super) fn section(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let marks = [(&b"<!--"[..], &b"-->"[..]), (b"<![CDATA[", b"]]>")];
    let (rest, end) =
        marks.into_iter().find_map(|(start, end)| Some((text.strip_prefix(start)?, end)))?;
    Some(
        memmem::find(rest, end).map_or((rest, b""), |len| (&rest[..len], &rest[len + end.len()..])),
    )
}

/// The text with its entities replaced and its declarations blanked; `None` if it has none.
pub(super) fn expand(text: &[u8], limits: &mut Limits) -> Result<Option<Vec<u8>>, Error> {
    let (values, body) = declarations(text);
    if values.is_empty() {
        return Ok(None);
    }
    let allowance = (1 << 20) + 16 * text.len();
    let mut entities = Entities { values, expanded: HashMap::new(), allowance };
    let mut out = text[..body.start].to_vec();
    // The lines stay where they were.
    out.extend(text[body.clone()].iter().filter(|byte| b"\r\n".contains(byte)));
    let replaced = entities.replace(&text[body.end..], 0, &mut out);
    replaced.map_err(|(at, cause)| Scanner::new(text).error_at(body.end + at, cause))?;
    limits.charge("the entities", (allowance - entities.allowance) as u64, 1)?;
    Ok(Some(out))
}

/// `None` stands for an entity in another file.
type Declared<'t> = HashMap<&'t [u8], Option<&'t [u8]>>;

/// The entities, and where the declaration of the document's type lies.
fn declarations(text: &[u8]) -> (Declared<'_>, std::ops::Range<usize>) {
    let mut values = Declared::new();
    let mut start = None;
    let mut depth = 0;
    let mut at = 0;
    while let Some(&byte) = text.get(at) {
        let rest = &text[at..];
        if let Some((_, after)) = section(rest) {
            at = text.len() - after.len();
            continue;
        }
        match (byte, start) {
            (b'<', None) if rest.starts_with(b"<!DOCTYPE") => (start, depth) = (Some(at), 1),
            (b'<', None) if !rest.starts_with(b"<?") => break,
            (b'<', Some(_)) => {
                depth += 1;
                if let Some((name, value)) = rest.strip_prefix(b"<!ENTITY").and_then(declaration) {
                    values.entry(name).or_insert(value);
                }
            }
            (b'>', Some(start)) if depth == 1 => return (values, start..at + 1),
            (b'>', Some(_)) => depth -= 1,
            (b'"' | b'\'', Some(_)) => {
                at += 1 + memchr::memchr(byte, &rest[1..]).unwrap_or(rest.len())
            }
            _ => {}
        }
        at += 1;
    }
    Default::default()
}

fn declaration(text: &[u8]) -> Option<(&[u8], Option<&[u8]>)> {
    let text = text.trim_ascii_start();
    let (name, rest) =
        text.split_at(text.iter().take(LONGEST_NAME).position(u8::is_ascii_whitespace)?);
    match rest.trim_ascii_start() {
        [quote @ (b'"' | b'\''), rest @ ..] => {
            Some((name, Some(&rest[..memchr::memchr(*quote, rest)?])))
        }
        _ => Some((name, None)),
    }
}

struct Entities<'t> {
    values: Declared<'t>,
    /// Each is expanded once, so time is bounded as well as length.
    expanded: HashMap<&'t [u8], Vec<u8>>,
    allowance: usize,
}

impl<'t> Entities<'t> {
    /// An error comes with its offset in the text.
    fn replace(
        &mut self,
        text: &'t [u8],
        depth: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), (usize, String)> {
        let mut rest = text;
        while let Some(at) = memchr2(b'&', b'<', rest) {
            out.extend(&rest[..at]);
            rest = &rest[at..];
            let end = rest
                .iter()
                .take(LONGEST_NAME)
                .position(|&byte| byte == b';')
                .filter(|_| rest[0] == b'&');
            let len =
                match end.map(|end| &rest[1..end]).filter(|name| self.values.contains_key(name)) {
                    Some(name) => {
                        self.append(name, depth, out)
                            .map_err(|cause| (text.len() - rest.len(), cause))?;
                        name.len() + 2
                    }
                    None => {
                        let len = section(rest).map_or(1, |(_, after)| rest.len() - after.len());
                        out.extend(&rest[..len]);
                        len
                    }
                };
            rest = &rest[len..];
        }
        out.extend(rest);
        Ok(())
    }

    fn append(&mut self, name: &'t [u8], depth: usize, out: &mut Vec<u8>) -> Result<(), String> {
        let shown = to_text(name);
        if !self.expanded.contains_key(name) {
            let outside = || format!("the entity {shown:?} is in another file, which is not read");
            let value = self.values[name].ok_or_else(outside)?;
            if depth == DEEPEST {
                return Err(format!("the entity {shown:?} holds itself, or lies {DEEPEST} deep"));
            }
            let mut own = Vec::new();
            self.replace(value, depth + 1, &mut own).map_err(|(_, cause)| cause)?;
            self.expanded.insert(name, own);
        }
        let value = &self.expanded[name];
        let left = self.allowance.checked_sub(value.len());
        self.allowance = left.ok_or("the entities expand to many times the length of the file")?;
        out.extend(value);
        Ok(())
    }
}
