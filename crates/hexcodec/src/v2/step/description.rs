//! What a step holds, apart from the values of its fields.

use crate::attributes::integer::IntegerCoder;
use crate::attributes::predict::SequenceScheme;
use crate::metadata::{FIELD_KINDS, NUMBER_TYPES, read_kind, write_kind};
use crate::support::wire::{self, Reader, Writer};
use arith_coder::{Channel, Decoder, Encoder};
use foldhash::fast::FixedState;
use mesh_core::{Entity, Field, FieldBound, FieldBounds, FieldKind, Limits, NumberType};
use std::collections::HashMap;

/// The items that some fields lie on.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(in crate::v2) struct Support {
    pub(in crate::v2) entity: Entity,
    pub(in crate::v2) subset: Option<Vec<u32>>,
}

/// What the steps of one field have in common.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::v2) struct Head {
    pub(in crate::v2) name: String,
    pub(in crate::v2) support: usize,
    pub(in crate::v2) number_type: NumberType,
    kind: FieldKind,
    components: usize,
    samples: usize,
}

/// Where a field of the step comes from.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::v2) enum Origin {
    /// It is the field of the base with this number.
    Base(usize),
    Coded {
        head: usize,
        time: Option<f64>,
        step: Option<i64>,
    },
    /// It is no field, but the coordinates of nodes that have moved.
    Points {
        head: usize,
    },
}

#[derive(Debug, Default)]
pub(in crate::v2) struct Description {
    pub(in crate::v2) bounds: FieldBounds,
    pub(in crate::v2) supports: Vec<Support>,
    pub(in crate::v2) heads: Vec<Head>,
    pub(in crate::v2) fields: Vec<Origin>,
    /// The numbers of the base's tables that give way to those of the notes, in ascending order.
    pub(in crate::v2) replaced_tables: Vec<usize>,
}

impl Head {
    pub(in crate::v2) const fn width(&self) -> usize {
        self.components.saturating_mul(self.samples)
    }

    /// A field that lacks its values, its time and its step.
    pub(in crate::v2) fn blank_field(&self, support: &Support) -> Field {
        let mut field =
            Field::new(self.name.clone(), support.entity, self.components, Vec::<u8>::new());
        field.subset.clone_from(&support.subset);
        field.kind = self.kind;
        field.samples = self.samples;
        field
    }
}

impl Origin {
    pub(in crate::v2) const fn head(self) -> Option<usize> {
        match self {
            Self::Base(_) => None,
            Self::Coded { head, .. } | Self::Points { head } => Some(head),
        }
    }
}

impl Description {
    /// Finds or adds the head of each field.
    pub(in crate::v2) fn heads_of(&mut self, fields: &[Field]) -> Vec<usize> {
        let mut supports = HashMap::with_hasher(FixedState::default());
        let mut last_heads = HashMap::with_hasher(FixedState::default());
        let mut numbers = Vec::new();
        for field in fields {
            let support = *supports.entry((field.entity, &field.subset)).or_insert_with(|| {
                self.supports.push(Support { entity: field.entity, subset: field.subset.clone() });
                self.supports.len() - 1
            });
            let head = Head {
                name: field.name.clone(),
                support,
                number_type: field.values.number_type().expect("a field holds numbers"),
                kind: field.kind,
                components: field.components,
                samples: field.samples,
            };
            let last = last_heads.entry((&field.name, support)).or_insert(self.heads.len());
            if self.heads.get(*last) != Some(&head) {
                *last = self.heads.len();
                self.heads.push(head);
            }
            numbers.push(*last);
        }
        numbers
    }

    pub(in crate::v2) fn to_bytes(&self) -> Vec<u8> {
        let mut out = Writer::default();
        out.count(self.bounds.iter().count());
        for (name, bound) in self.bounds.iter() {
            out.option(name, Writer::text);
            out.flag(matches!(bound, FieldBound::Share(_)));
            out.real(bound.number());
        }
        out.count(self.supports.len());
        for support in &self.supports {
            write_support(&mut out, support);
        }
        out.count(self.heads.len());
        for head in &self.heads {
            out.text(&head.name);
            out.count(head.support);
            out.one_of(&NUMBER_TYPES, head.number_type);
            out.one_of(&FIELD_KINDS, head.kind);
            out.count(head.components);
            out.count(head.samples);
        }
        out.count(self.fields.len());
        let mut last = (None, None);
        for &origin in &self.fields {
            match origin {
                Origin::Base(number) => out.count(number << 2),
                Origin::Points { head } => out.count(head << 2 | 1),
                Origin::Coded { head, time, step } if (time.map(f64::to_bits), step) == last => {
                    out.count(head << 2 | 2)
                }
                Origin::Coded { head, time, step } => {
                    out.count(head << 2 | 3);
                    out.option(time, Writer::real);
                    out.option(step, Writer::signed);
                    last = (time.map(f64::to_bits), step);
                }
            }
        }
        out.count(self.replaced_tables.len());
        for &number in &self.replaced_tables {
            out.count(number);
        }
        out.0
    }

    /// Reads only the bounds, which come first.
    pub(in crate::v2) fn read_bounds(reader: &mut Reader) -> wire::Result<FieldBounds> {
        let mut bounds = FieldBounds::default();
        for _ in 0..reader.list_len()? {
            let name = reader.option(Reader::text)?;
            let bound = if reader.flag()? { FieldBound::Share } else { FieldBound::Absolute };
            bounds = bounds.with(name.as_deref(), bound(reader.real()?));
        }
        Ok(bounds)
    }

    pub(in crate::v2) fn from_bytes(bytes: &[u8], limits: &mut Limits) -> wire::Result<Self> {
        let reader = &mut Reader(bytes);
        let bounds = Self::read_bounds(reader)?;
        let supports = list(reader, |reader| read_support(reader, limits))?;
        let heads = list(reader, |reader| {
            Ok(Head {
                name: reader.text()?,
                support: reader
                    .count(supports.len().checked_sub(1).ok_or("a field lies on nothing")?)?,
                number_type: reader.one_of(&NUMBER_TYPES)?,
                kind: reader.one_of(&FIELD_KINDS)?,
                components: reader.count(usize::MAX)?,
                samples: reader.count(usize::MAX)?,
            })
        })?;
        let mut time = None;
        let mut step = None;
        let fields = list(reader, |reader| {
            let tag = reader.count(usize::MAX)?;
            let name_len = heads.get(tag >> 2).map_or(0, |head: &Head| head.name.len());
            limits
                .charge("the name of a field", name_len as u64 + 100, 4)
                .map_err(|_| "the names of the fields are over the limit on memory")?;
            if tag & 3 == 3 {
                time = reader.option(Reader::real)?;
                step = reader.option(Reader::signed)?;
            }
            match (tag & 3, tag >> 2) {
                (0, number) => Ok(Origin::Base(number)),
                (_, head) if head >= heads.len() => Err("a field has no name"),
                (1, head) => Ok(Origin::Points { head }),
                (_, head) => Ok(Origin::Coded { head, time, step }),
            }
        })?;
        let replaced_tables = list(reader, |reader| reader.count(usize::MAX))?;
        reader.finish().map(|()| Self { bounds, supports, heads, fields, replaced_tables })
    }
}

fn list<T>(
    reader: &mut Reader,
    mut read: impl FnMut(&mut Reader) -> wire::Result<T>,
) -> wire::Result<Vec<T>> {
    (0..reader.list_len()?).map(|_| read(reader)).collect()
}

fn code_subset(channel: &mut impl Channel, items: &mut [i64]) {
    IntegerCoder::new().code(channel, &SequenceScheme { len: items.len(), stride: 1 }, items, 1);
}

fn write_support(out: &mut Writer, support: &Support) {
    match support.entity {
        Entity::Nodes => out.count(0),
        Entity::CellsOf(kind) => {
            out.count(2);
            write_kind(out, kind);
        }
        _ => out.count(1),
    }
    out.option(support.subset.as_ref(), |out, subset| {
        let mut channel = Encoder::new();
        code_subset(&mut channel, &mut subset.iter().map(|&item| item.into()).collect::<Vec<_>>());
        out.count(subset.len());
        out.bytes(&channel.finish());
    });
}

fn read_support(reader: &mut Reader, limits: &mut Limits) -> wire::Result<Support> {
    let entity = match reader.count(2)? {
        0 => Entity::Nodes,
        1 => Entity::Cells,
        _ => Entity::CellsOf(read_kind(reader)?),
    };
    let subset = reader.option(|reader| {
        let len = reader.count(u32::MAX as usize)?;
        limits
            .charge("a subset", len as u64, 16)
            .map_err(|_| "a field's subset is over the limit on memory")?;
        let mut items = vec![0; len];
        let mut channel = Decoder::new(reader.bytes()?);
        code_subset(&mut channel, &mut items);
        channel.finish().map_err(|_| "a field's subset is damaged")?;
        Ok(items.into_iter().map(|item| item as u32).collect())
    })?;
    Ok(Support { entity, subset })
}
