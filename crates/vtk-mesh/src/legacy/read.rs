//! Reading a legacy file.

mod arrays;

use super::{NO_TITLE, TYPES, metadata, optional, take_signature};
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::{Data, Stored};
use crate::usage::{Place, STRINGS, Usage};
use crate::{Container, Encoding, Version, data_set};
use mesh_core::{Entity, NumberType};
use mesh_text::{ByteOrder, Scanner, to_text};

type Result<T> = std::result::Result<T, mesh_text::Error>;

/// A type's name as [`TYPES`] spells it, with the type in which its numbers are stored.
type TypeName = (&'static str, NumberType);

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
    // VTK writes no section for cells if there are none.
    if missing == ["CELLS", "CELL_TYPES"] {
        missing.clear();
        if reader.owner.is_none() {
            let warning = "there is no CELLS section; the file holds only points, or is cut short";
            reader.grid.warnings.push(warning.into());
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
        grid.layout.old_hexahedra = text.number::<f64>("the version")? < 5.0;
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
        if let Some(refusal) = text.peek().and_then(|word| data_set::refusal(&to_text(word))) {
            return Err(text.error_at({ *text }.skip_blanks(), refusal));
        }
        text.expect("UNSTRUCTURED_GRID")
    }

    fn section(&mut self, keyword: &str, start: usize) -> Result<()> {
        match keyword {
            "POINTS" => {
                let count: usize = self.text.number("the number of points")?;
                let number_type = self.number_type()?;
                self.grid.layout.point_type = number_type;
                self.grid.points =
                    self.data("coordinates", number_type, count.saturating_mul(3), Stored::points)?;
                let usage = self.metadata(3)?;
                if usage != Usage::default() {
                    self.grid.usages.insert(Place::Coordinates, "", usage);
                }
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

    fn number_type(&mut self) -> Result<NumberType> {
        let before = self.text;
        match self.array_type()? {
            (STRINGS, _) => Err(before.expected("a type of numbers")),
            (_, number_type) => Ok(number_type),
        }
    }

    fn array_type(&mut self) -> Result<TypeName> {
        let found = self.text.peek().and_then(type_name);
        let found = found.ok_or_else(|| self.text.expected("a type such as `double`"))?;
        self.text.token();
        Ok(found)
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
        if self.metadata(1)? != Usage::default() {
            self.grid.losses.push(format!("the metadata of the {what} are ignored"));
        }
        Ok(indices)
    }

    fn cells(&mut self, start: usize) -> Result<()> {
        self.grid.cells_at = start;
        let count = self.text.number("the number of cells")?;
        let size = self.text.number("the size of the cell list")?;
        if optional(&mut self.text, "OFFSETS") {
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

    fn metadata(&mut self, components: usize) -> Result<Usage> {
        let is_there = optional(&mut self.text, "METADATA");
        if is_there { metadata::read(&mut self.text, components) } else { Ok(Usage::default()) }
    }
}

fn type_name(word: &[u8]) -> Option<TypeName> {
    let is_word = |name: &str| name.as_bytes().eq_ignore_ascii_case(word);
    if is_word(STRINGS) || is_word("utf8_string") {
        return Some((STRINGS, NumberType::U8));
    }
    let mut all = TYPES.iter().flat_map(|&(own, names)| names.iter().map(move |&name| (name, own)));
    all.find(|(name, _)| is_word(name))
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
