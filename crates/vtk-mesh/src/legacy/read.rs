//! Reading a legacy file.

mod arrays;
mod geometry;

use super::{NO_TITLE, TYPES, metadata, optional, take_signature};
use crate::data_set::DataSet;
use crate::import::Grid;
use crate::layout::Layout;
use crate::stored::{Data, Stored};
use crate::usage::{STRINGS, Usage};
use crate::{Container, Encoding, Error};
use geometry::Geometry;
use mesh_core::{Entity, Limits, NumberType};
use mesh_text::{ByteOrder, Scanner, to_text};

type Result<T> = std::result::Result<T, mesh_text::Error>;

/// A type's name as [`TYPES`] spells it, with the type in which its numbers are stored.
type TypeName = (&'static str, NumberType);

struct Reader<'a> {
    text: Scanner<'a>,
    grid: Grid,
    data_set: DataSet,
    geometry: Geometry,
    /// What the arrays that follow belong to, and how many of those there are.
    owner: Option<(Entity, usize)>,
}

pub(crate) fn read(file: &[u8], limits: Limits) -> std::result::Result<Grid, Error> {
    let mut reader = Reader {
        text: Scanner::new(file),
        grid: Grid::new(Layout::new(Container::Legacy), limits),
        data_set: DataSet::Unstructured,
        geometry: Geometry::default(),
        owner: None,
    };
    reader.heading()?;
    while let (start, Some(keyword)) = (reader.text.skip_blanks(), reader.text.token()) {
        let keyword = to_text(keyword).to_ascii_uppercase();
        if !reader.geometry(&keyword, start)? {
            reader.section(&keyword, start)?;
        }
        if ["POINT_DATA", "CELL_DATA"].contains(&&*keyword) && reader.text.at_end() {
            let warning = format!("no array follows {keyword}; the file may be cut short");
            reader.grid.warnings.push(warning);
        }
    }
    reader.finish_geometry()?;
    Ok(reader.grid)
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
        let start = text.skip_blanks();
        let name = text.token().ok_or_else(|| text.expected("`UNSTRUCTURED_GRID`"))?;
        self.data_set = DataSet::named(&to_text(name)).map_err(|why| text.error_at(start, why))?;
        Ok(())
    }

    fn section(&mut self, keyword: &str, start: usize) -> Result<()> {
        match keyword {
            "POINT_DATA" => self.start_data(Entity::Nodes, self.point_count(), start)?,
            "CELL_DATA" => self.start_data(Entity::Cells, self.cell_count(), start)?,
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
