//! Writing a legacy file.

use super::{NO_TITLE, ROLES, TYPES, escape, metadata, strings};
use crate::array::{Array, Numbers, retyped, with_slice};
use crate::export::Export;
use crate::stored::pack_bits;
use crate::usage::{BITS, COLOURS, IDS, Place, STRINGS};
use crate::{Encoding, Version};
use bytemuck::cast_slice;
use mesh_core::{Feature, LossKind, Losses, NumberType};
use mesh_text::{ByteOrder, Number, print_rows, write_binary, write_pieces};
use std::io::{Result, Write};

struct Writer<W> {
    out: W,
    is_binary: bool,
}

/// Gives each array its type's name and at most one role, and lists what that leaves out.
pub(crate) fn fit(export: &mut Export, losses: &mut Losses) {
    // meshio knows 64 bits only as `long` in version 4.2, but in binary that has 32 on Windows.
    let prefers_long =
        export.layout.encoding == Encoding::Text && export.layout.version != Some(Version::V5_1);
    // VTK reads more, but the specification and meshio allow no more than four.
    let most_scalars = if export.layout.is_own_container { usize::MAX } else { 4 };
    for array in export.arrays_mut() {
        let name = array.name.clone();
        let mut report = |feature, what: String| {
            let message = format!("array {name:?} loses {what}, which a legacy file cannot hold");
            losses.record(LossKind::Changed(feature), message);
        };
        if array.usage.type_name == IDS {
            match retyped(&array.values, NumberType::I32) {
                Some(narrow) => array.values = narrow.into(),
                None => report(Feature::Fields, format!("the type {IDS}")),
            }
        }
        let roles = std::mem::take(&mut array.usage.roles);
        let fits = |role: &&str| {
            keyword(role, array.components).is_some()
                && (*role != "Scalars" || array.components <= most_scalars)
        };
        let kept = roles.iter().copied().find(fits);
        for role in roles.into_iter().filter(|&role| Some(role) != kept) {
            report(Feature::Fields, format!("the role {role}"));
        }
        array.usage.roles.extend(kept);
        for key in array.usage.keys.extract_if(.., |key| !metadata::holds(key)) {
            report(Feature::Tables, format!("the key {:?}", key.name));
        }
        let names = type_names(array.values.number_type());
        let own = &*array.usage.type_name;
        if !(names.contains(&own) || own == STRINGS || (own == COLOURS && kept == Some("Scalars")))
        {
            let long = names.iter().find(|name| prefers_long && name.ends_with("long"));
            array.usage.type_name = (*long.unwrap_or(&names[0])).to_owned();
        }
    }
}

/// Writes what [`fit`] has prepared.
pub(crate) fn write(export: &Export, out: impl Write) -> Result<()> {
    let mut writer = Writer { out, is_binary: export.layout.encoding != Encoding::Text };
    let is_v5 = export.layout.version == Some(Version::V5_1);
    let data = [
        ("POINT_DATA", Place::Points, export.points.rows(), &export.arrays.points),
        ("CELL_DATA", Place::Cells, export.types.len(), &export.arrays.cells),
    ];
    // VTK takes this array for ghosts only in files from before version 4.
    let mut arrays = data.iter().flat_map(|(.., arrays)| *arrays);
    let has_ghost_levels = arrays.any(|array| array.name == "vtkGhostLevels");
    let version = match (is_v5, has_ghost_levels) {
        (true, _) => "5.1",
        (false, true) => "3.0",
        (false, false) => "4.2",
    };
    let encoding = if writer.is_binary { "BINARY" } else { "ASCII" };
    let title = export.comments.first().map_or(NO_TITLE, String::as_str);
    writeln!(
        writer.out,
        "# vtk DataFile Version {version}\n{title}\n{encoding}\nDATASET UNSTRUCTURED_GRID"
    )?;
    writer.arrays(&export.arrays.whole)?;

    writeln!(writer.out, "POINTS {} {}", export.points.rows(), type_names(export.point_type)[0])?;
    writer.numbers(&export.points.values, 3)?;
    metadata::write(&mut writer.out, &export.points.usage)?;
    if is_v5 { writer.cell_arrays(export) } else { writer.cell_list(export) }?;
    writer.cell_types(&export.types)?;
    for (keyword, place, count, arrays) in data {
        let tables = || export.colour_tables.iter().filter(|table| table.place == place);
        if !arrays.is_empty() || tables().next().is_some() {
            writeln!(writer.out, "{keyword} {count}")?;
        }
        writer.arrays(arrays)?;
        for table in tables() {
            writeln!(writer.out, "LOOKUP_TABLE {} {}", escape(&table.name), table.rgba.len() / 4)?;
            writer.colours(&table.rgba, 4)?;
        }
    }
    Ok(())
}

fn type_names(number_type: NumberType) -> &'static [&'static str] {
    TYPES.iter().find(|(own, _)| *own == number_type).map_or(&["double"], |(_, names)| names)
}

fn keyword(role: &str, components: usize) -> Option<&'static str> {
    match role {
        "Scalars" => Some("SCALARS"),
        "TCoords" => Some("TEXTURE_COORDINATES"),
        _ => ROLES.iter().find(|own| (own.1, own.2) == (role, components)).map(|own| own.0),
    }
}

/// The lines that introduce an array. Without a role it must lie in a `FIELD`.
fn heading(array: &Array<Numbers>) -> String {
    let Array { components, usage, .. } = array;
    let name = escape(&array.name);
    let type_name = &usage.type_name;
    match usage.roles.first().and_then(|role| keyword(role, *components)) {
        None => format!("{name} {components} {} {type_name}", array.rows()),
        Some("SCALARS") if type_name == COLOURS => format!("COLOR_SCALARS {name} {components}"),
        Some("SCALARS") => {
            let table = if usage.colour_table.is_empty() { "default" } else { &usage.colour_table };
            format!("SCALARS {name} {type_name} {components}\nLOOKUP_TABLE {}", escape(table))
        }
        Some(keyword @ "TEXTURE_COORDINATES") => {
            format!("{keyword} {name} {components} {type_name}")
        }
        Some(keyword) => format!("{keyword} {name} {type_name}"),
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
        let nodes = |cell: usize| export.nodes(cell);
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

    fn colours(&mut self, bytes: &[u8], components: usize) -> Result<()> {
        if self.is_binary {
            return self.numbers(&bytes.to_vec().into(), components);
        }
        let fractions: Vec<_> = bytes.iter().map(|&byte| f32::from(byte) / 255.0).collect();
        self.numbers(&fractions.into(), components)
    }

    fn arrays(&mut self, arrays: &[Array<Numbers>]) -> Result<()> {
        for run in arrays.chunk_by(|a, b| a.usage.roles.is_empty() && b.usage.roles.is_empty()) {
            if run[0].usage.roles.is_empty() {
                writeln!(self.out, "FIELD FieldData {}", run.len())?;
            }
            for array in run {
                writeln!(self.out, "{}", heading(array))?;
                match (&*array.usage.type_name, array.values.bytes()) {
                    (STRINGS, Some(ended)) => strings::write(&mut self.out, ended, self.is_binary),
                    (COLOURS, Some(bytes)) => self.colours(bytes, array.components),
                    (BITS, Some(bits)) if self.is_binary => {
                        self.numbers(&pack_bits(bits).into(), 1)
                    }
                    _ => self.numbers(&array.values, array.components),
                }?;
                metadata::write(&mut self.out, &array.usage)?;
            }
        }
        Ok(())
    }
}
