//! The header of a group, a dataset or a named datatype.

use super::attribute::{self, Attribute};
use super::input::{Checksum, Fault, Input, Message};
use super::link::{self, Target};
use super::{contiguous, dense};
use mesh_core::NumberType;
use std::collections::BTreeMap;

/// The types of message.
const DATASPACE: u64 = 0x01;
const LINK_INFO: u64 = 0x02;
const DATATYPE: u64 = 0x03;
const LINK: u64 = 0x06;
const LAYOUT: u64 = 0x08;
const ATTRIBUTE: u64 = 0x0c;
const COMMENT: u64 = 0x0d;
const CONTINUATION: u64 = 0x10;
const SYMBOL_TABLE: u64 = 0x11;
const ATTRIBUTE_INFO: u64 = 0x15;

#[derive(Debug, Default)]
pub(crate) struct Object {
    pub is_group: bool,
    pub members: BTreeMap<String, Target>,
    /// The messages of those members that have one.
    pub link_messages: BTreeMap<String, Message>,
    pub attributes: BTreeMap<String, Attribute>,
    /// Only a dataset has one.
    pub layout: Option<Message>,
    pub dataspace: Option<Message>,
    /// The body of its datatype message; empty if it has none of its own.
    pub datatype: Vec<u8>,
    /// Whether its dataspace says that there is no value.
    pub is_null: bool,
    pub has_comment: bool,
    pub shape: Vec<u64>,
    /// The type of its numbers, if they are little-endian and have four or eight bytes.
    pub number: Option<NumberType>,
    /// Where its values start in the file, if they are contiguous.
    pub start: Option<u64>,
}

impl Object {
    pub(crate) fn creation_order(&self, member: &str) -> Option<u64> {
        link::creation_order(self.link_messages.get(member)?)
    }

    pub(super) fn read(input: &mut Input, address: u64) -> Result<Self, Fault> {
        let mut object = Self::default();
        let mut links = Vec::new();
        let mut attributes = Vec::new();
        for (kind, message) in messages(input, address)? {
            let mut fields = input.fields(message.data.clone());
            object.is_group |= matches!(kind, LINK_INFO | LINK | SYMBOL_TABLE);
            if kind == DATATYPE {
                object.datatype.clone_from(&message.data);
            }
            match kind {
                DATASPACE => {
                    let shape = attribute::shape(&mut fields)?;
                    object.is_null = shape.is_none();
                    object.shape = shape.unwrap_or_default();
                    object.dataspace = Some(message);
                }
                DATATYPE => object.number = contiguous::number_type(&message.data),
                LAYOUT => {
                    object.start = contiguous::start(input, &message.data)?;
                    object.layout = Some(message);
                }
                COMMENT => object.has_comment = true,
                LINK => links.push(message),
                ATTRIBUTE => attributes.push(message),
                SYMBOL_TABLE => object.members.extend(link::from_symbol_table(input, &mut fields)?),
                // Both have the greatest index of creation if the first flag says so.
                LINK_INFO => {
                    let has_index = fields.skip(1).count(1)? & 1;
                    links.extend(dense::messages(input, fields.skip(8 * has_index), 4..11)?);
                }
                ATTRIBUTE_INFO => {
                    let has_index = fields.skip(1).count(1)? & 1;
                    attributes.extend(dense::messages(input, fields.skip(2 * has_index), 0..8)?);
                }
                _ => {}
            }
        }
        for message in links {
            let (name, target) = link::from_message(input, &message)?;
            object.members.insert(name.clone(), target);
            object.link_messages.insert(name, message);
        }
        for message in attributes {
            let (name, attribute) = Attribute::read(input, message)?;
            object.attributes.insert(name, attribute);
        }
        Ok(object)
    }
}

/// The messages of a header with their types, but for those that are stored elsewhere.
fn messages(input: &mut Input, address: u64) -> Result<Vec<(u64, Message)>, Fault> {
    const SHARED: u64 = 2;
    let mut head = input.head(address, "", 40)?;
    let is_new = head.bytes.starts_with(b"OHDR");
    // A message starts with its type, size and flags, and then some bytes of no interest.
    let (type_size, spare, size) = if is_new {
        let flags = head.skip(5).count(1)?;
        let times_and_limits = 16 * (flags >> 5 & 1) + 4 * (flags >> 4 & 1);
        let size = head.skip(times_and_limits).number(1 << (flags & 3))?;
        (1, 2 * (flags >> 2 & 1), size.saturating_add(4))
    } else {
        if head.number(1)? != 1 {
            return Err(format!("expected an object's header at byte {}", input.base + address));
        }
        let size = head.skip(7).number(4)?;
        head.skip(4);
        (2, 3, size)
    };
    let (checksum, frame) = if is_new { (Checksum::Last, 4) } else { (Checksum::None, 0) };
    let mut messages = Vec::new();
    let mut pending = vec![(address, size.saturating_add(head.at as u64), head.at)];
    while let Some((address, len, start)) = pending.pop() {
        let (block, bytes) = input.block(address, len, checksum)?;
        let end = bytes.len() - frame;
        let mut fields = input.fields(bytes);
        fields.skip(start);
        while fields.at + type_size + 3 + spare <= end {
            let kind = fields.number(type_size)?;
            let size = fields.count(2)?;
            let flags = fields.number(1)?;
            let first = fields.skip(spare).at;
            let message = Message::new(block, &fields.bytes[..end], first..first + size)?;
            fields.skip(size);
            if kind == CONTINUATION {
                let mut next = input.fields(message.data);
                pending.push((next.address()?, next.length()?, frame));
            } else if flags & SHARED == 0 {
                messages.push((kind, message));
            }
        }
    }
    Ok(messages)
}
