//! The members of a group, in the old form of a symbol table and the new form of link messages.

use super::input::{Fault, Fields, Input, Message, text};

const HARD: u8 = 0;
const SOFT: u8 = 1;
const EXTERNAL: u8 = 64;

/// Flags of a link message, which say what fields it has.
const HAS_ORDER: u8 = 4;
const HAS_TYPE: u8 = 8;
const HAS_CHARSET: u8 = 16;

/// What a name in a group stands for.
#[derive(Clone, Debug)]
pub(crate) enum Target {
    /// The object at this address.
    Object(u64),
    Path(Reference),
    /// A kind of link that an application has defined.
    Unknown,
}

/// The target of a soft or external link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reference {
    /// Empty for the file that has the link.
    pub file: String,
    /// The path within that file.
    pub path: String,
}

impl Reference {
    /// The message for a link of this name; `None` if a string is too long.
    pub(crate) fn message(&self, name: &str) -> Option<Vec<u8>> {
        let (kind, value) = match self.file.as_str() {
            "" => (SOFT, self.path.clone()),
            file => (EXTERNAL, format!("\0{file}\0{}\0", self.path)),
        };
        let mut data = vec![1, HAS_TYPE | HAS_CHARSET | 1, kind, (!name.is_ascii()).into()];
        for string in [name, &value] {
            data.extend(u16::try_from(string.len()).ok()?.to_le_bytes());
            data.extend(string.bytes());
        }
        Some(data)
    }
}

/// How many links its group had been given before this one, if the group keeps count.
pub(super) fn creation_order(message: &Message) -> Option<u64> {
    let flags = message.data.get(1).filter(|&flags| flags & HAS_ORDER != 0)?;
    let rest = message.data.get(2 + usize::from(flags & HAS_TYPE != 0)..)?;
    rest.first_chunk().copied().map(u64::from_le_bytes)
}

pub(super) fn from_message(input: &Input, message: &Message) -> Result<(String, Target), Fault> {
    let mut fields = input.fields(message.data.clone());
    let flags = fields.skip(1).number(1)? as u8;
    let size_if = |flag: u8, size: usize| if flags & flag != 0 { size } else { 0 };
    let kind = fields.number(size_if(HAS_TYPE, 1))? as u8;
    let len =
        fields.skip(size_if(HAS_ORDER, 8) + size_if(HAS_CHARSET, 1)).count(1 << (flags & 3))?;
    let name = text(fields.take(len)?);
    if kind == HARD {
        return Ok((name, Target::Object(fields.address()?)));
    }
    let len = fields.count(2)?;
    let value = fields.take(len)?;
    let target = match (kind, value) {
        (SOFT, _) => Target::Path(Reference { file: String::new(), path: text(value) }),
        (EXTERNAL, [0, strings @ ..]) => {
            let mut strings = strings.split(|&byte| byte == 0).map(text);
            let file = strings.next().unwrap_or_default();
            Target::Path(Reference { file, path: strings.next().unwrap_or_default() })
        }
        _ => Target::Unknown,
    };
    Ok((name, target))
}

/// The members that a symbol table message, in `fields`, lists: a B-tree, with the names in a heap.
pub(super) fn from_symbol_table(
    input: &mut Input,
    fields: &mut Fields,
) -> Result<Vec<(String, Target)>, Fault> {
    const CACHES_SOFT_LINK: u64 = 2;
    let root = fields.address()?;
    let mut heap = input.head(fields.address()?, "HEAP", 32)?;
    let size = heap.skip(4).length()?;
    let names = input.bytes(heap.skip(input.length_size).address()?, size)?;
    let string_at =
        |offset: usize| names.get(offset..).map(text).ok_or("a name lies outside its heap");
    let mut members = Vec::new();
    for address in symbol_nodes(input, root)? {
        let count = input.head(address, "SNOD", 8)?.skip(2).number(2)?;
        let entry_size = input.length_size + input.address_size + 24;
        for bytes in input.bytes(address + 8, count * entry_size as u64)?.chunks(entry_size) {
            let mut entry = input.fields(bytes.to_vec());
            let name = string_at(entry.count(input.length_size)?)?;
            let mut target = Target::Object(entry.address()?);
            if entry.number(4)? == CACHES_SOFT_LINK {
                let path = string_at(entry.skip(4).count(4)?)?;
                input.charge(path.len() as u64)?;
                target = Target::Path(Reference { file: String::new(), path });
            }
            input.charge(name.len() as u64)?;
            members.push((name, target));
        }
    }
    Ok(members)
}

/// The addresses that the leaves of a version 1 B-tree hold.
fn symbol_nodes(input: &mut Input, root: u64) -> Result<Vec<u64>, Fault> {
    let mut nodes = Vec::new();
    let mut pending = vec![root];
    while let Some(address) = pending.pop() {
        let mut head = input.head(address, "TREE", 8)?;
        let list = if head.skip(1).number(1)? == 0 { &mut nodes } else { &mut pending };
        let pair_size = input.length_size + input.address_size;
        let start = address + 8 + 2 * input.address_size as u64;
        for pair in input.bytes(start, head.number(2)? * pair_size as u64)?.chunks(pair_size) {
            list.push(input.fields(pair.to_vec()).skip(input.length_size).address()?);
        }
    }
    Ok(nodes)
}
