//! How a file was laid out, so that it can be written the same way again.

use crate::prisms::{Mirrored, REVERSED_TYPES};
use crate::xml::Compressor;
use crate::{Container, Encoding, Version, WriteOptions};
use mesh_core::{Column, Error, Mesh, NumberType, Table, Values};

pub(crate) const TABLE: &str = "vtk/Layout";
/// The types of XML's `connectivity`, `offsets` and `types`.
const INDEX_TYPES: [NumberType; 3] = [NumberType::I32, NumberType::I32, NumberType::U8];

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub container: Container,
    pub version: Option<Version>,
    pub encoding: Encoding,
    pub compressor: Option<Compressor>,
    pub point_type: NumberType,
    pub index_types: [NumberType; 3],
    /// Cells of order 1 and 2 have Lagrange types, not the fixed ones.
    pub lagrange: bool,
    /// The type of the `material` array.
    pub material: NumberType,
    pub prisms: Mirrored,
    /// Release 1.0 read the mesh. It left prisms as they were, and took no order from component names.
    pub is_from_release_1: bool,

    // The rest holds for one reading or writing, and is not stored.
    /// Lagrange and Bezier hexahedra have the node order from before VTK 9.
    pub old_hexahedra: bool,
    pub are_prisms_chosen: bool,
    /// The mesh came from a file of this container.
    pub is_own_container: bool,
}

impl Layout {
    pub(crate) fn new(container: Container) -> Self {
        Self {
            container,
            version: None,
            encoding: if container == Container::Xml { Encoding::Raw } else { Encoding::Text },
            compressor: None,
            point_type: NumberType::F64,
            index_types: INDEX_TYPES,
            lagrange: false,
            material: NumberType::I32,
            prisms: Mirrored::new(),
            is_from_release_1: false,
            old_hexahedra: false,
            are_prisms_chosen: false,
            is_own_container: false,
        }
    }

    /// Whether cells of this type are stored as mirror images.
    pub(crate) fn mirrors(&self, cell_type: u8) -> bool {
        self.prisms.get(&cell_type) == Some(&true)
    }

    pub(crate) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let code =
            |wanted| NumberType::ALL.iter().position(|&own| own == wanted).unwrap_or(0) as u8;
        let flags = [
            self.container == Container::Xml,
            self.version == Some(Version::V5_1),
            self.encoding != Encoding::Text,
            self.encoding == Encoding::Base64,
            self.compressor.is_some(),
            self.point_type == NumberType::F32,
            self.lagrange,
        ];
        // The first column is all that release 1.0 wrote, and it still reads it.
        let mut file = flags.map(u8::from).to_vec();
        file.push(code(self.material));
        let mut more = vec![self.compressor.map_or(0, |own| own as u8), code(self.point_type)];
        more.extend(self.index_types.map(code));
        more.extend(
            self.prisms.iter().flat_map(|(&number, &is_mirrored)| [number, is_mirrored.into()]),
        );
        let columns = vec![Column::new("file", file.len(), file), Column::new("more", 1, more)];
        let mut table = Table::new(TABLE, columns);
        table.layout_only = true;
        mesh.add_table(table)
    }

    pub(crate) fn of(mesh: &Mesh) -> Option<Self> {
        let table = mesh.table(TABLE)?;
        let bytes = |name| match &table.column(name)?.values {
            Values::U8(bytes) => Some(&bytes[..]),
            _ => None,
        };
        let number_type = |code: u8| NumberType::ALL.get(usize::from(code)).copied();
        let &[xml, v5, binary, base64, compressed, single, lagrange, material] = bytes("file")?
        else {
            return None;
        };
        let mut layout = Self {
            version: (v5 == 1).then_some(Version::V5_1),
            encoding: *[Encoding::Text, Encoding::Raw, Encoding::Base64]
                .get(usize::from(binary) + usize::from(base64))?,
            compressor: (compressed == 1).then_some(Compressor::Zlib),
            point_type: if single == 1 { NumberType::F32 } else { NumberType::F64 },
            lagrange: lagrange == 1,
            material: number_type(material)?,
            is_own_container: true,
            ..Self::new(if xml == 1 { Container::Xml } else { Container::Legacy })
        };
        let Some(&[compressor, points, nodes, offsets, types, ref prisms @ ..]) = bytes("more")
        else {
            return Some(Self { is_from_release_1: true, ..layout });
        };
        layout.compressor =
            layout.compressor.and(Compressor::ALL.get(usize::from(compressor)).copied());
        layout.point_type = number_type(points)?;
        layout.index_types = [number_type(nodes)?, number_type(offsets)?, number_type(types)?];
        layout.prisms =
            prisms.as_chunks().0.iter().map(|&[number, flag]| (number, flag == 1)).collect();
        Some(layout)
    }

    /// The options first, then the file that the mesh came from, then the defaults.
    pub(crate) fn for_writing(mesh: &Mesh, options: &WriteOptions) -> Self {
        let mut layout = Self::of(mesh).unwrap_or_else(|| Self::new(Container::Xml));
        if let Some(container) = options.container.filter(|&wanted| wanted != layout.container) {
            let Self { point_type, lagrange, material, prisms, is_from_release_1, .. } = layout;
            layout = Self {
                point_type,
                lagrange,
                material,
                prisms,
                is_from_release_1,
                ..Self::new(container)
            };
        }
        if options.zlib == Some(true)
            && layout.container == Container::Xml
            && layout.encoding == Encoding::Text
        {
            layout.encoding = Encoding::Raw;
        }
        layout.version = options.version.or(layout.version);
        layout.encoding = options.encoding.unwrap_or(layout.encoding);
        if let Some(zlib) = options.zlib {
            layout.compressor = zlib.then_some(Compressor::Zlib);
        }
        layout.compressor = layout.compressor.filter(|_| layout.encoding != Encoding::Text);
        layout.old_hexahedra =
            layout.container == Container::Legacy && layout.version == Some(Version::V4_2);
        if let Some(is_mirrored) = options.mirror_prisms {
            layout.prisms = REVERSED_TYPES.map(|number| (number, is_mirrored)).into();
            layout.are_prisms_chosen = true;
        }
        layout
    }
}
