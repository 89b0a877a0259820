//! Reading a legacy file.

use super::{NO_TITLE, ROLES, TYPES, take_signature, unescape};
use crate::array::Array;
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::{Data, Stored, unpack_bits};
use crate::{Container, Encoding, Version};
use mesh_core::{Entity, NumberType};
use mesh_text::{ByteOrder, Scanner, to_text};

type Result<T> = std::result::Result<T, mesh_text::Error>;

struct Reader<'a> {
    text: Scanner<'a>,
    grid: Grid,
    /// What the arrays that follow belong to, and how many of those there are.
    owner: Option<(Entity, usize)>,
}

pub(crate) fn read(file: &[u8]) -> Result<Grid> {
    let grid = Grid::new(Layout::new(Container::Legacy));
    let mut reader = Reader { text: Scanner::new(file), grid, owner: None };
    reader.heading()?;
    let mut missing = vec!["POINTS", "CELLS", "CELL_TYPES"];
    while let (start, Some(keyword)) = (reader.text.skip_blanks(), reader.text.token()) {
        let keyword = to_text(keyword).to_ascii_uppercase();
        if ["POINTS", "CELLS", "CELL_TYPES"].contains(&&*keyword) && !missing.contains(&&*keyword) {
            return Err(reader.text.error_at(start, format_args!("{keyword} comes a second time")));
        }
        missing.retain(|word| *word != keyword);
        reader.section(&keyword, start)?;
        if ["POINT_DATA", "CELL_DATA"].contains(&&*keyword) && reader.text.at_end() {
            let warning = format!("no array follows {keyword}; the file may be cut short");
            reader.grid.warnings.push(warning);
        }
    }
    match missing.first() {
        Some(word) => Err(reader
            .text
            .error(format_args!("there is no {word} section; the file may be cut short"))),
        None => Ok(reader.grid),
    }
}

impl<'a> Reader<'a> {
    fn heading(&mut self) -> Result<()> {
        let (text, grid) = (&mut self.text, &mut self.grid);
        if !take_signature(text) {
            return Err(
                text.error_at(0, "expected `# vtk DataFile Version` or a <VTKFile> element")
            );
        }
        text.expect("Version")?;
        grid.old_hexahedra = text.number::<f64>("the version")? < 5.0;
        text.raw_line();
        let is_encoding = |mut line: Scanner| {
            (line.keyword("ASCII") || line.keyword("BINARY")) && line.keyword("DATASET")
        };
        if !is_encoding(*text) {
            while { *text }.at_line_end() && !text.rest().is_empty() {
                text.raw_line();
            }
            let title = to_text(text.raw_line()).trim_end().to_owned();
            grid.comments.extend((title != NO_TITLE).then_some(title));
        }
        if text.keyword("BINARY") {
            grid.layout.encoding = Encoding::Raw;
        } else if !text.keyword("ASCII") {
            return Err(text.expected("`ASCII` or `BINARY`"));
        }
        text.expect("DATASET")?;
        text.expect("UNSTRUCTURED_GRID")
            .map_err(|error| error.with_hint("only unstructured grids are supported"))
    }

    fn section(&mut self, keyword: &str, start: usize) -> Result<()> {
        match keyword {
            "POINTS" => {
                let count: usize = self.text.number("the number of points")?;
                let number_type = self.number_type()?;
                self.grid.layout.single = number_type == NumberType::F32;
                self.grid.points =
                    self.data("coordinates", number_type, count.saturating_mul(3), Stored::points)?;
                self.metadata(3)?;
            }
            "CELLS" => self.cells(start)?,
            "CELL_TYPES" => {
                let count = self.text.number("the number of cell types")?;
                self.grid.types = self.indices("cell types", NumberType::I32, count)?;
            }
            "POINT_DATA" => self.start_data(Entity::Nodes, self.grid.points.len(), start)?,
            "CELL_DATA" => self.start_data(Entity::Cells, self.grid.ends.len(), start)?,
            "FIELD" => self.field()?,
            _ => self.attribute(keyword, start)?,
        }
        Ok(())
    }

    fn is_binary(&self) -> bool {
        self.grid.layout.encoding != Encoding::Text
    }

    /// Takes a keyword that may be missing, without wandering into binary data that is there instead.
    fn optional(&mut self, keyword: &str) -> bool {
        let mut ahead = self.text.until(self.text.offset() + 256);
        let is_there = ahead.keyword(keyword);
        self.text.seek(ahead.offset());
        is_there
    }

    fn number_type(&mut self) -> Result<NumberType> {
        let found =
            TYPES.iter().find(|(_, names)| names.iter().any(|name| self.text.keyword(name)));
        found
            .map(|(number_type, _)| *number_type)
            .ok_or_else(|| self.text.expected("a type such as `double`"))
    }

    /// Binary data starts on the next line.
    fn bytes(&mut self, what: &str, count: usize, size: usize) -> Result<&'a [u8]> {
        self.text.end_line()?;
        let mut cursor = self.text.binary(ByteOrder::Big);
        let bytes = cursor.records(what, count, size)?;
        self.text.seek(cursor.offset());
        Ok(bytes)
    }

    fn data<T>(
        &mut self,
        what: &str,
        number_type: NumberType,
        count: usize,
        take: impl FnOnce(&mut Stored<'a>) -> Result<T>,
    ) -> Result<T> {
        let (mut data, start) = (Data::Text(self.text), self.text.offset());
        if self.is_binary() {
            data = Data::Bytes(
                self.bytes(what, count, number_type.size())?.into(),
                ByteOrder::Big,
                start,
            );
        }
        let mut stored = Stored { data, number_type, count };
        let taken = take(&mut stored)?;
        if let Data::Text(text) = stored.data {
            self.text = text;
        }
        Ok(taken)
    }

    fn indices(&mut self, what: &str, number_type: NumberType, count: usize) -> Result<Vec<u32>> {
        let indices = self.data(what, number_type, count, |stored| stored.indices(what))?;
        self.metadata(1)?;
        Ok(indices)
    }

    fn cells(&mut self, start: usize) -> Result<()> {
        self.grid.cells_at = start;
        let count = self.text.number("the number of cells")?;
        let size = self.text.number("the size of the cell list")?;
        if self.optional("OFFSETS") {
            self.grid.layout.version = Some(Version::V5_1);
            let number_type = self.number_type()?;
            self.grid.ends = self.indices("offsets", number_type, count)?;
            if count > 0 && self.grid.ends.remove(0) != 0 {
                return Err(self.text.error_at(start, "the cells' offsets must start at 0"));
            }
            self.text.expect("CONNECTIVITY")?;
            let number_type = self.number_type()?;
            self.grid.connectivity = self.indices("point numbers", number_type, size)?;
            return Ok(());
        }
        let mut list = self.indices("numbers of the cell list", NumberType::I32, size)?;
        let ends = remove_counts(&mut list).filter(|ends| ends.len() == count);
        let mismatch = || {
            self.text.error_at(
                start,
                format_args!("the list of {size} numbers does not hold exactly {count} cells"),
            )
        };
        (self.grid.ends, self.grid.connectivity) = (ends.ok_or_else(mismatch)?, list);
        Ok(())
    }

    fn start_data(&mut self, entity: Entity, count: usize, start: usize) -> Result<()> {
        let stated: usize = self.text.number("the number of rows")?;
        if stated != count {
            return Err(self.text.error_at(
                start,
                format_args!("there is data for {stated} {entity}, but the file has {count}"),
            ));
        }
        self.owner = Some((entity, count));
        Ok(())
    }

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

    fn field(&mut self) -> Result<()> {
        self.name()?;
        for _ in 0..self.text.number::<usize>("the number of arrays")? {
            if self.text.keyword("NULL_ARRAY") {
                continue;
            }
            let (start, name, components) =
                (self.text.skip_blanks(), self.name()?, self.components()?);
            let rows = self.text.number("the number of rows")?;
            if let Some((entity, count)) = self.owner.filter(|(_, count)| *count != rows) {
                return Err(self.text.error_at(
                    start,
                    format_args!("array {name:?} has {rows} rows for {count} {entity}"),
                ));
            }
            let type_name = self.text;
            self.text.token();
            self.array(name, "", [components, rows], type_name)?;
        }
        Ok(())
    }

    fn attribute(&mut self, keyword: &str, start: usize) -> Result<()> {
        let fixed = ROLES.iter().find(|(own, ..)| *own == keyword);
        let is_known = fixed.is_some()
            || ["SCALARS", "COLOR_SCALARS", "TEXTURE_COORDINATES", "LOOKUP_TABLE"]
                .contains(&keyword);
        let Some((_, rows)) = self.owner.filter(|_| is_known) else {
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
        let colours = Scanner::new(if self.is_binary() { b"unsigned_char" } else { b"float" });
        match keyword {
            "COLOR_SCALARS" => {
                self.components().and_then(|n| self.array(name, "Scalars", [n, rows], colours))
            }
            "LOOKUP_TABLE" => {
                let count = self.text.number::<usize>("the number of colours")?.saturating_mul(4);
                let number_type = if self.is_binary() { NumberType::U8 } else { NumberType::F32 };
                self.grid.losses.push(format!("the colour table {name:?} is dropped"));
                self.data("colours", number_type, count, |stored| stored.values("colours"))
                    .map(drop)
            }
            _ => {
                let stated =
                    (keyword == "TEXTURE_COORDINATES").then(|| self.components()).transpose()?;
                let (type_name, _) = (self.text, self.text.token());
                let (role, components) = match (fixed, stated) {
                    (Some(&(_, role, components)), _) => (role, components),
                    (None, Some(components)) => ("TCoords", components),
                    (None, None) => ("Scalars", self.scalar_components()?),
                };
                self.array(name, role, [components, rows], type_name)
            }
        }
    }

    fn scalar_components(&mut self) -> Result<usize> {
        let components = if self.text.at_line_end() { 1 } else { self.components()? };
        if self.optional("LOOKUP_TABLE") {
            self.name()?;
        }
        Ok(components)
    }

    /// Takes an array's values. `type_name` stands before the name of their type.
    fn array(
        &mut self,
        name: String,
        role: &str,
        [components, rows]: [usize; 2],
        mut type_name: Scanner<'a>,
    ) -> Result<()> {
        let (count, what) = (components.saturating_mul(rows), format!("values of {name:?}"));
        if type_name.keyword("string") || type_name.keyword("utf8_string") {
            self.grid.losses.push(format!("array {name:?} holds strings, and is dropped"));
            self.skip_strings(count)?;
            return self.metadata(components).map(drop);
        }
        let values = if self.is_binary() && type_name.keyword("bit") {
            unpack_bits(self.bytes(&what, count.div_ceil(8), 1)?, count).into()
        } else {
            let here = std::mem::replace(&mut self.text, type_name);
            let number_type = self.number_type()?;
            self.text = here;
            self.data(&what, number_type, count, |stored| stored.values(&what))?
        };
        let (role, component_names) = (role.to_owned(), self.metadata(components)?);
        let arrays = &mut self.grid.arrays;
        let list =
            if let Some((entity, _)) = self.owner { arrays.on(entity) } else { &mut arrays.whole };
        list.push(Array { name, components, values, role, component_names });
        Ok(())
    }

    fn skip_strings(&mut self, count: usize) -> Result<()> {
        self.text.end_line()?;
        let mut cursor = self.text.binary(ByteOrder::Big);
        cursor.claim("strings", count, 1)?;
        if !self.is_binary() {
            (0..count).for_each(|_| _ = self.text.raw_line());
            return Ok(());
        }
        for _ in 0..count {
            // The two highest bits say how many bytes the length has.
            let first: u8 = cursor.number("the length of a string")?;
            let rest = cursor.records("bytes of a length", (8 >> (first >> 6)) - 1, 1)?;
            let len =
                rest.iter().fold(u64::from(first & 0x3F), |len, &byte| len << 8 | u64::from(byte));
            cursor.records("bytes of a string", len as usize, 1)?;
        }
        self.text.seek(cursor.offset());
        Ok(())
    }

    /// Takes the block that may follow an array, and returns the names of the components.
    fn metadata(&mut self, components: usize) -> Result<Vec<String>> {
        let mut names = Vec::new();
        if !self.optional("METADATA") {
            return Ok(names);
        }
        if self.text.keyword("COMPONENT_NAMES") {
            self.text.end_line()?;
            self.text.binary(ByteOrder::Big).claim("component names", components, 1)?;
            names.extend((0..components).map(|_| unescape(self.text.line().as_bytes())));
        }
        if self.text.keyword("INFORMATION") {
            for _ in 0..self.text.number::<usize>("the number of keys")? {
                self.text.expect("NAME")?;
                self.text.raw_line();
                self.text.expect("DATA")?;
                self.text.raw_line();
                while !self.text.at_line_end() && !{ self.text }.keyword("NAME") {
                    self.text.raw_line();
                }
            }
        }
        Ok(names)
    }
}

/// Takes the count out from before each cell's nodes, and returns where each cell then ends.
fn remove_counts(list: &mut Vec<u32>) -> Option<Vec<u32>> {
    let (mut ends, mut from, mut to) = (Vec::new(), 0, 0);
    while let Some(&count) = list.get(from) {
        let end = (from + 1).checked_add(count as usize).filter(|&end| end <= list.len())?;
        list.copy_within(from + 1..end, to);
        (from, to) = (end, to + count as usize);
        ends.push(u32::try_from(to).ok()?);
    }
    list.truncate(to);
    Some(ends)
}
