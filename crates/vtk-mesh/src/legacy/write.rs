//! Writing a legacy file.

use super::{NO_TITLE, ROLES, TYPES, escape};
use crate::array::{Array, Numbers, with_slice};
use crate::export::Export;
use crate::{Encoding, Version};
use bytemuck::cast_slice;
use mesh_core::NumberType;
use mesh_text::{ByteOrder, Number, print_rows, write_binary, write_pieces};
use std::io::{Result, Write};

struct Writer<W> {
    out: W,
    is_binary: bool,
}

pub(crate) fn write(export: &Export, out: impl Write) -> Result<()> {
    let mut writer = Writer { out, is_binary: export.layout.encoding != Encoding::Text };
    let is_v5 = export.layout.version == Some(Version::V5_1);
    let (version, encoding) =
        (if is_v5 { "5.1" } else { "4.2" }, if writer.is_binary { "BINARY" } else { "ASCII" });
    let title = export.comments.first().map_or(NO_TITLE, String::as_str);
    writeln!(
        writer.out,
        "# vtk DataFile Version {version}\n{title}\n{encoding}\nDATASET UNSTRUCTURED_GRID"
    )?;
    writer.arrays(&export.arrays.whole)?;

    let (points, cells) = (export.points.len() / 3, export.types.len());
    writeln!(writer.out, "POINTS {points} {}", type_name(export.point_type))?;
    writer.numbers(&export.points, 3)?;
    if is_v5 { writer.cell_arrays(export) } else { writer.cell_list(export) }?;
    writer.cell_types(&export.types)?;
    for (keyword, count, arrays) in
        [("POINT_DATA", points, &export.arrays.points), ("CELL_DATA", cells, &export.arrays.cells)]
    {
        if !arrays.is_empty() {
            writeln!(writer.out, "{keyword} {count}")?;
            writer.arrays(arrays)?;
        }
    }
    Ok(())
}

fn type_name(number_type: NumberType) -> &'static str {
    TYPES.iter().find(|(own, _)| *own == number_type).map_or("double", |(_, names)| names[0])
}

/// The lines that introduce an array with a role; `None` if it goes into a `FIELD`.
fn attribute_heading(array: &Array<Numbers>) -> Option<String> {
    let (name, components, type_name) =
        (escape(&array.name), array.components, type_name(array.values.number_type()));
    match (&*array.role, components) {
        ("Scalars", 1..=4) => {
            Some(format!("SCALARS {name} {type_name} {components}\nLOOKUP_TABLE default"))
        }
        ("TCoords", 1..=3) => Some(format!("TEXTURE_COORDINATES {name} {components} {type_name}")),
        found => {
            let (keyword, ..) =
                ROLES.iter().find(|&&(_, role, components)| (role, components) == found)?;
            Some(format!("{keyword} {name} {type_name}"))
        }
    }
}

impl<W: Write> Writer<W> {
    fn numbers(&mut self, numbers: &Numbers, components: usize) -> Result<()> {
        if !self.is_binary {
            return numbers.print(&mut self.out, components);
        }
        with_slice!(numbers, |slice| write_binary(&mut self.out, slice, ByteOrder::Big))?;
        writeln!(self.out)
    }

    fn cell_arrays(&mut self, export: &Export) -> Result<()> {
        let (offsets, nodes) = (&export.offsets, &export.connectivity);
        writeln!(self.out, "CELLS {} {}\nOFFSETS vtktypeint64", offsets.len(), nodes.len())?;
        self.wide_indices(offsets)?;
        writeln!(self.out, "CONNECTIVITY vtktypeint64")?;
        self.wide_indices(nodes)
    }

    /// VTK and meshio agree on no name for a 32-bit type in this version.
    fn wide_indices(&mut self, indices: &[u32]) -> Result<()> {
        if !self.is_binary {
            return Numbers::Integers(cast_slice(indices)).print(&mut self.out, 1);
        }
        self.widened(indices, |index| u64::from(index).to_be())
    }

    fn widened<T: Copy + Sync, Wide: Number>(
        &mut self,
        all: &[T],
        widen: impl Fn(T) -> Wide + Sync,
    ) -> Result<()> {
        write_pieces(&mut self.out, all.len(), size_of::<Wide>(), |range, piece| {
            piece.extend(all[range].iter().map(|&number| widen(number)));
        })?;
        writeln!(self.out)
    }

    fn cell_list(&mut self, export: &Export) -> Result<()> {
        let (cells, all) = (export.types.len(), &*export.connectivity);
        let nodes =
            |cell: usize| &all[export.offsets[cell] as usize..export.offsets[cell + 1] as usize];
        writeln!(self.out, "CELLS {cells} {}", cells + all.len())?;
        if !self.is_binary {
            return print_rows(&mut self.out, cells, |cell, line| {
                line.number(nodes(cell).len()).indices(nodes(cell), 0).end_line();
            });
        }
        write_pieces(&mut self.out, cells, 4 + 4 * all.len() / cells.max(1), |range, piece| {
            for nodes in range.map(nodes) {
                piece.push((nodes.len() as u32).to_be());
                piece.extend(nodes.iter().map(|node| node.to_be()));
            }
        })?;
        writeln!(self.out)
    }

    fn cell_types(&mut self, types: &[u8]) -> Result<()> {
        writeln!(self.out, "CELL_TYPES {}", types.len())?;
        if !self.is_binary {
            return print_rows(&mut self.out, types.len(), |cell, line| {
                line.number(types[cell]).end_line()
            });
        }
        self.widened(types, |number| i32::from(number).to_be())
    }

    fn arrays(&mut self, arrays: &[Array<Numbers>]) -> Result<()> {
        let headed: Vec<_> = arrays.iter().map(|array| (attribute_heading(array), array)).collect();
        for run in headed.chunk_by(|a, b| a.0.is_none() && b.0.is_none()) {
            if run[0].0.is_none() {
                writeln!(self.out, "FIELD FieldData {}", run.len())?;
            }
            for (heading, Array { name, components, values, component_names, .. }) in run {
                let (rows, type_name) =
                    (values.len() / components, type_name(values.number_type()));
                let in_field = || format!("{} {components} {rows} {type_name}", escape(name));
                writeln!(self.out, "{}", heading.clone().unwrap_or_else(in_field))?;
                self.numbers(values, *components)?;
                if !component_names.is_empty() {
                    let names: Vec<_> = component_names.iter().map(|name| escape(name)).collect();
                    writeln!(self.out, "METADATA\nCOMPONENT_NAMES\n{}\n", names.join("\n"))?;
                }
            }
        }
        Ok(())
    }
}
