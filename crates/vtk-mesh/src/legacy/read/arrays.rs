//! The arrays of a legacy file: those in a `FIELD`, and those that a keyword gives a role.

use super::{Reader, Result, TypeName, type_name};
use crate::array::{Array, integers};
use crate::legacy::{DISTINCT_TYPES, ROLES, optional, strings, unescape};
use crate::stored::{surplus, unpack_bits};
use crate::usage::{BITS, COLOURS, ColourTable, IDS, Place, STRINGS, Usage};
use mesh_core::{NumberType, Values};

impl Reader<'_> {
    fn name(&mut self) -> Result<String> {
        self.text.token().map(unescape).ok_or_else(|| self.text.expected("an array's name"))
    }

    fn components(&mut self) -> Result<usize> {
        let before = self.text;
        let components: u32 = self.text.number("the number of components")?;
        if components == 0 {
            Err(before.expected("at least one component"))
        } else {
            Ok(components as usize)
        }
    }

    pub(super) fn field(&mut self) -> Result<()> {
        self.name()?;
        for _ in 0..self.text.number::<usize>("the number of arrays")? {
            if self.text.keyword("NULL_ARRAY") {
                continue;
            }
            let (start, name, components) =
                (self.text.skip_blanks(), self.name()?, self.components()?);
            let rows = self.text.number("the number of rows")?;
            if let Some((entity, count)) = self.owner.filter(|(_, count)| *count > rows) {
                return Err(self.text.error_at(
                    start,
                    format_args!("array {name:?} has {rows} rows for {count} {entity}"),
                ));
            }
            let type_name = self.array_type()?;
            self.array(name, None, [components, rows], type_name)?;
        }
        Ok(())
    }

    pub(super) fn attribute(&mut self, keyword: &str, start: usize) -> Result<()> {
        let fixed = ROLES.iter().find(|(own, ..)| *own == keyword);
        let is_known = fixed.is_some()
            || ["SCALARS", "COLOR_SCALARS", "TEXTURE_COORDINATES", "LOOKUP_TABLE"]
                .contains(&keyword);
        let Some((entity, rows)) = self.owner.filter(|_| is_known) else {
            self.text.seek(start);
            let error = self.text.expected("a keyword such as `CELLS` or `POINT_DATA`");
            let is_number = mesh_text::parse::<f64>(keyword.as_bytes()).is_some();
            return Err(if is_number {
                error.with_hint("there are more rows than the count announces")
            } else {
                error
            });
        };
        let name = self.name()?;
        match (keyword, fixed) {
            (_, Some(&(_, role, components))) => {
                let type_name = self.array_type()?;
                self.array(name, Some(role), [components, rows], type_name)?;
            }
            ("COLOR_SCALARS", _) => {
                let components = self.components()?;
                self.array(name, Some("Scalars"), [components, rows], (COLOURS, NumberType::U8))?;
            }
            ("TEXTURE_COORDINATES", _) => {
                let components = self.components()?;
                let type_name = self.array_type()?;
                self.array(name, Some("TCoords"), [components, rows], type_name)?;
            }
            ("LOOKUP_TABLE", _) => {
                let count = self.text.number::<usize>("the number of colours")?.saturating_mul(4);
                let rgba = self.colours("colours", count)?;
                self.grid.usages.colour_tables.push(ColourTable {
                    place: Place::of(entity),
                    name,
                    rgba,
                });
            }
            _ => self.scalars(name, rows)?,
        }
        Ok(())
    }

    fn scalars(&mut self, name: String, rows: usize) -> Result<()> {
        // Some writers leave no blank between the type and the number of components.
        let (type_name, components) = if let Some([word @ .., digit @ b'1'..=b'4']) =
            self.text.peek()
            && let Some(type_name) = type_name(word)
        {
            self.text.token();
            (type_name, usize::from(digit - b'0'))
        } else {
            (self.array_type()?, if self.text.at_line_end() { 1 } else { self.components()? })
        };
        let has_table = optional(&mut self.text, "LOOKUP_TABLE");
        let colour_table = if has_table { self.name()? } else { String::new() };
        self.array(name, Some("Scalars"), [components, rows], type_name)?.colour_table =
            colour_table;
        Ok(())
    }

    /// Colours are bytes. Text has them as fractions of 1, which VTK rounds.
    fn colours(&mut self, what: &str, count: usize) -> Result<Vec<u8>> {
        if self.is_binary() {
            return Ok(self.bytes(what, count, 1)?.to_vec());
        }
        let fractions = self.data(what, NumberType::F32, count, |stored| stored.values(what))?;
        if (0..count).any(|at| !(0.0..=1.0).contains(&fractions.real(at))) {
            self.grid
                .losses
                .push(format!("the {what} are not all from 0 to 1, and are cut to that range"));
        }
        Ok((0..count).map(|at| (255.0 * fractions.real(at) + 0.5) as u8).collect())
    }

    fn values(
        &mut self,
        what: &str,
        count: usize,
        (name, number_type): TypeName,
    ) -> Result<Values> {
        Ok(match name {
            STRINGS => {
                let is_binary = self.is_binary();
                strings::read(&mut self.text, count, is_binary)?.into()
            }
            COLOURS => self.colours(what, count)?.into(),
            BITS if self.is_binary() => {
                unpack_bits(self.bytes(what, count.div_ceil(8), 1)?, count).into()
            }
            _ => {
                let values = self.data(what, number_type, count, |stored| stored.values(what))?;
                // Ids have 64 bits in VTK and in its XML files, and only 32 here.
                (name == IDS).then(|| integers(&values)).flatten().map_or(values, Values::from)
            }
        })
    }

    /// Takes an array's values and metadata.
    fn array(
        &mut self,
        name: String,
        role: Option<&'static str>,
        [components, rows]: [usize; 2],
        type_name: TypeName,
    ) -> Result<&mut Usage> {
        let count = components.saturating_mul(rows);
        let mut values = self.values(&format!("values of {name:?}"), count, type_name)?;
        if let Some((_, wanted)) = self.owner.filter(|&(_, wanted)| wanted < rows) {
            self.grid.losses.push(surplus(&name, wanted * components, count));
            values = values.select(&(0..wanted as u32).collect::<Vec<_>>(), components);
        }
        let mut usage = self.metadata(components)?;
        usage.roles.extend(role);
        if type_name.0 == COLOURS || DISTINCT_TYPES.contains(&type_name.0) {
            usage.type_name = type_name.0.to_owned();
        }
        let list =
            self.grid.arrays.at(self.owner.map_or(Place::Whole, |(entity, _)| Place::of(entity)));
        let place = list.len();
        list.push(Array { name, components, values, usage });
        Ok(&mut list[place].usage)
    }
}
