//! How a file was laid out, so that it can be written the same way again.

use crate::array::Array;
use crate::{Container, Encoding, Version, WriteOptions};
use mesh_core::{Column, Entity, Error, Mesh, NumberType, Table, Values};
use std::collections::BTreeMap;

const TABLE: &str = "vtk/Layout";

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub container: Container,
    pub version: Option<Version>,
    pub encoding: Encoding,
    pub zlib: bool,
    /// The points are declared in single precision.
    pub single: bool,
    /// Cells of order 1 and 2 have Lagrange types, not the fixed ones.
    pub lagrange: bool,
    /// The type of the `material` array.
    pub material: NumberType,
    /// The role and then the component names of arrays, by whether they are on cells and by name.
    uses: BTreeMap<(bool, String), Vec<String>>,
}

impl Layout {
    pub(crate) fn new(container: Container) -> Self {
        Self {
            container,
            version: None,
            encoding: if container == Container::Xml { Encoding::Raw } else { Encoding::Text },
            zlib: false,
            single: false,
            lagrange: false,
            material: NumberType::I32,
            uses: BTreeMap::new(),
        }
    }

    pub(crate) fn remember<V>(&mut self, entity: Entity, array: &Array<V>) {
        if !array.role.is_empty() || !array.component_names.is_empty() {
            let words = [&array.role].into_iter().chain(&array.component_names).cloned();
            self.uses.insert((entity != Entity::Nodes, array.name.clone()), words.collect());
        }
    }

    pub(crate) fn restore<V>(&self, entity: Entity, array: &mut Array<V>) {
        let words = self.uses.get(&(entity != Entity::Nodes, array.name.clone()));
        if let Some((role, names)) = words.and_then(|words| words.split_first()) {
            array.role.clone_from(role);
            if names.len() == array.components {
                array.component_names = names.to_vec();
            }
        }
    }

    pub(crate) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let flags = [
            self.container == Container::Xml,
            self.version == Some(Version::V5_1),
            self.encoding != Encoding::Text,
            self.encoding == Encoding::Base64,
            self.zlib,
            self.single,
            self.lagrange,
        ];
        let mut numbers = flags.map(u8::from).to_vec();
        numbers
            .push(NumberType::ALL.iter().position(|&own| own == self.material).unwrap_or(0) as u8);
        let mut table = Table::new(TABLE, vec![Column::new("file", numbers.len(), numbers)]);
        for ((on_cells, name), words) in self.uses {
            let words: Vec<_> = [name].into_iter().chain(words).collect();
            table.columns.push(Column::new(if on_cells { "cells" } else { "points" }, 1, words));
        }
        table.layout_only = true;
        mesh.add_table(table)
    }

    fn of(mesh: &Mesh) -> Option<Self> {
        let (file, uses) = mesh.table(TABLE)?.columns.split_first()?;
        let Values::U8(numbers) = &file.values else { return None };
        let &[xml, v5, binary, base64, zlib, single, lagrange, material] = &numbers[..] else {
            return None;
        };
        let use_of = |column: &Column| match &column.values {
            Values::Text(words) => {
                Some(((column.name == "cells", words.first()?.clone()), words[1..].to_vec()))
            }
            _ => None,
        };
        Some(Self {
            container: if xml == 1 { Container::Xml } else { Container::Legacy },
            version: (v5 == 1).then_some(Version::V5_1),
            encoding: *[Encoding::Text, Encoding::Raw, Encoding::Base64]
                .get(usize::from(binary) + usize::from(base64))?,
            zlib: zlib == 1,
            single: single == 1,
            lagrange: lagrange == 1,
            material: *NumberType::ALL.get(usize::from(material))?,
            uses: uses.iter().filter_map(use_of).collect(),
        })
    }

    /// The options first, then the file that the mesh came from, then the defaults.
    pub(crate) fn for_writing(mesh: &Mesh, options: &WriteOptions) -> Self {
        let mut layout = Self::of(mesh).unwrap_or_else(|| Self::new(Container::Xml));
        if let Some(container) = options.container.filter(|&wanted| wanted != layout.container) {
            let Self { encoding, zlib, version, .. } = Self::new(container);
            layout = Self { container, encoding, zlib, version, ..layout };
        }
        if options.zlib == Some(true)
            && layout.container == Container::Xml
            && layout.encoding == Encoding::Text
        {
            layout.encoding = Encoding::Raw;
        }
        layout.version = options.version.or(layout.version);
        layout.encoding = options.encoding.unwrap_or(layout.encoding);
        layout.zlib = options.zlib.unwrap_or(layout.zlib) && layout.encoding != Encoding::Text;
        layout
    }
}
