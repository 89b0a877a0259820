//! Datasets and attributes that are not what would be computed, each as a table `hopr/NAME`.
//!
//! | column | |
//! |---|---|
//! | `values` | All of it; or |
//! | `changes` | for each number that is not the computed one, the count of those that are since the last such, and the difference of the bit patterns. |
//! | `form` | Number type, string size + 1 or 0, padding, UTF-8, and the shape. Left out for plain rows of numbers. |
//! | `owner` | For an attribute, the path of what carries it. |

use crate::Error;
use crate::element::PER_ELEMENT;
use crate::h5::{Array, Batches, Padding, Text, cast};
use crate::tables::{COMPUTED, is_computed_attribute};
use mesh_core::{Column, Dependence, Entity, Mesh, NumberType, Table, Values};

pub(crate) const PREFIX: &str = "hopr/";

/// Datasets that name no element, side or node.
const SELF_CONTAINED: [&str; 3] = ["VV", "nElems_IJK", "TreeCoords"];

/// The tables for the `arrays` of a file, with so many elements and cells in its mesh.
pub(super) fn tables(arrays: Vec<Array>, computed: &[Array], counts: [usize; 2]) -> Vec<Table> {
    let table = |array: Array| match computed.iter().find(|other| other.same_place(&array)) {
        Some(computed) if same(computed, &array) => None,
        Some(computed) => Some(changed(&array, computed).unwrap_or_else(|| whole(array, counts))),
        None => Some(whole(array, counts)),
    };
    arrays.into_iter().filter_map(table).collect()
}

/// Like [`tables`] for one of the long datasets, which need not be computed as a whole.
pub(super) fn long_table(array: Array, computed: Batches, counts: [usize; 2]) -> Option<Table> {
    if (&array.shape, array.values.number_type()) != (&computed.shape, Some(computed.number)) {
        return tables(vec![array], &[computed.into_array()], counts).pop();
    }
    let mut changes = Changes::default();
    let mut first = 0;
    for batch in computed.values {
        let is_same = match (&array.values, &batch) {
            (Values::I32(own), Values::I32(batch)) => own[first..].starts_with(batch),
            (Values::F64(own), Values::F64(batch)) => {
                own[first..].iter().zip(batch).all(|(a, b)| a.to_bits() == b.to_bits())
            }
            _ => false,
        };
        if !is_same {
            changes.add(&array.values, first, &batch);
        }
        first += batch.len();
    }
    (!changes.pairs.is_empty()).then(|| changes.into_table(&array, None))
}

/// The column `changes`.
#[derive(Default)]
struct Changes {
    pairs: Vec<i64>,
    next: usize,
}

impl Changes {
    /// Compares the `values` from `first` on with the computed ones.
    fn add(&mut self, values: &Values, first: usize, computed: &Values) {
        for at in first..first + computed.len() {
            let difference = values.bits(at).wrapping_sub(computed.bits(at - first));
            if difference != 0 {
                self.pairs.extend([(at - self.next) as i64, difference as i64]);
                self.next = at + 1;
            }
        }
    }

    fn into_table(self, array: &Array, form: Option<Column>) -> Table {
        let columns = [Column::new("changes", 2, self.pairs)].into_iter().chain(form);
        let mut table = named(array, columns.collect());
        table.layout_only = true;
        table
    }
}

/// Equality, with a short cut for the large tables.
fn same(a: &Array, b: &Array) -> bool {
    match (&a.values, &b.values) {
        (Values::I32(x), Values::I32(y)) => a.shape == b.shape && x == y,
        (Values::F64(x), Values::F64(y)) => {
            a.shape == b.shape && x.iter().map(|x| x.to_bits()).eq(y.iter().map(|y| y.to_bits()))
        }
        _ => a == b,
    }
}

fn form(array: &Array) -> Column {
    let number =
        array.values.number_type().and_then(|own| NumberType::ALL.iter().position(|&t| t == own));
    let text =
        array.text.map_or([0; 3], |t| [u64::from(t.size) + 1, t.padding as u64, t.utf8.into()]);
    Column::new("form", 1, [&[number.unwrap_or(0) as u64], &text[..], &array.shape].concat())
}

fn named(array: &Array, mut columns: Vec<Column>) -> Table {
    columns.extend(array.owner.iter().map(|owner| Column::new("owner", 1, vec![owner.clone()])));
    Table::new(format!("{PREFIX}{}", array.name), columns)
}

/// The table of the differences, if both have the same shape and sort of number.
fn changed(array: &Array, computed: &Array) -> Option<Table> {
    let (values, number) = (&array.values, array.values.number_type()?);
    let base = cast(computed.values.clone(), number);
    if (&array.shape, values.len(), Some(number))
        != (&computed.shape, base.len(), base.number_type())
    {
        return None;
    }
    let mut changes = Changes::default();
    changes.add(values, 0, &base);
    Some(changes.into_table(array, Some(form(array)).filter(|own| *own != form(computed))))
}

fn whole(array: Array, [elements, cells]: [usize; 2]) -> Table {
    let (name, rows) = (array.name.as_str(), array.shape.first().map_or(1, |&rows| rows as usize));
    let width = (array.values.len() / rows.max(1)).max(1);
    let is_plain = array.text.is_none() && array.shape == plain_shape(name, rows, width);
    let mut table = named(&array, if is_plain { vec![] } else { vec![form(&array)] });
    let mut values = array.values;
    if array.owner.is_some() {
        table.layout_only = is_computed_attribute(name) || name.contains("Version");
    } else if let Some(number) = values.number_type()
        && is_plain
        && rows == elements
        && PER_ELEMENT.contains(&name)
    {
        // The faces, which follow the elements, get zeros.
        let bits = (0..cells * width).map(|at| if at < values.len() { values.bits(at) } else { 0 });
        (values, table.rows) = (Values::from_bits(number, bits), Some(Entity::Cells));
        if matches!(name, "Elem_IJK" | "xiMinMax") {
            table.dependence = Dependence::CornerOrder;
        }
    } else if COMPUTED.contains(&name) || name == "VV" {
        table.layout_only = true;
    } else if !SELF_CONTAINED.contains(&name) && array.text.is_none() {
        table.dependence = Dependence::Unknown;
    }
    table.columns.push(Column::new("values", width, values));
    table
}

/// The shape of an array that has no `form`.
fn plain_shape(name: &str, rows: usize, width: usize) -> Vec<u64> {
    match (name, width) {
        ("xiMinMax", 6) => vec![rows as u64, 2, 3],
        (_, 1) => vec![rows as u64],
        _ => vec![rows as u64, width as u64],
    }
}

/// Whether the table holds what the file had in place of something that is computed from coordinates.
pub(crate) fn follows_positions(table: &Table) -> bool {
    let name = table.name.strip_prefix(PREFIX);
    table.column("owner").is_none() && matches!(name, Some("NodeCoords" | "ElemBarycenters"))
}

/// Of the datasets and attributes that are not computed, those that still hold once the elements are
/// sorted afresh and perhaps turned, and those that do not.
pub(crate) fn after_rebuild(mesh: &Mesh, is_turned: bool) -> (Vec<Kept<'_>>, Vec<Kept<'_>>) {
    let all = mesh.tables().iter().filter_map(Kept::new).filter(|kept| !kept.is_correction());
    let (lasting, mut void): (Vec<_>, Vec<_>) = all.partition(|kept| match kept.table.dependence {
        Dependence::Declared => true,
        Dependence::CornerOrder => !is_turned,
        _ => false,
    });
    let is_among =
        |list: &[Kept], name: &str| list.iter().any(|k| k.owner.is_none() && k.name == name);
    let is_gone = |name: &str| {
        is_among(&void, name) || (PER_ELEMENT.contains(&name) && !is_among(&lasting, name))
    };
    // A solver that finds one of these goes on to read the dataset that belongs with it.
    let is_orphan = |kept: &Kept| match (kept.owner.map(String::as_str), kept.name) {
        (None, "nElems_IJK") => is_gone("Elem_IJK"),
        (Some(""), "isMortarMesh") => {
            let is_set = kept
                .table
                .column("values")
                .is_some_and(|c| !c.values.is_empty() && c.values.integer(0) == Some(1));
            is_set && (is_gone("xiMinMax") || is_gone("ElemToTree"))
        }
        (Some(owner), _) => owner != "ElemWeight" && is_gone(owner),
        _ => false,
    };
    let (orphans, lasting): (Vec<_>, _) = lasting.iter().partition(|kept| is_orphan(kept));
    void.extend(orphans);
    (lasting, void)
}

/// A table that [`tables`] made.
#[derive(Clone, Copy)]
pub(crate) struct Kept<'a> {
    pub table: &'a Table,
    pub name: &'a str,
    pub owner: Option<&'a String>,
}

impl<'a> Kept<'a> {
    pub(crate) fn new(table: &'a Table) -> Option<Self> {
        table.column("values").or(table.column("changes"))?;
        let owner = table.column("owner").and_then(|column| match &column.values {
            Values::Text(owners) => owners.first(),
            _ => None,
        });
        Some(Self { table, name: table.name.strip_prefix(PREFIX)?, owner })
    }

    /// Whether it stands in for something that is computed.
    fn is_correction(&self) -> bool {
        match self.owner {
            Some(owner) => owner.is_empty() && is_computed_attribute(self.name),
            None => COMPUTED.contains(&self.name) || self.table.column("changes").is_some(),
        }
    }

    /// Puts the dataset or attribute among the `arrays`, whose first `computed` may be what it
    /// corrects. `cells` are the numbers of the cells that are the elements.
    pub(crate) fn restore(
        &self,
        arrays: &mut Vec<Array>,
        computed: usize,
        cells: &[u32],
    ) -> Result<(), Error> {
        let place = arrays[..computed]
            .iter()
            .position(|a| a.name == self.name && a.owner.as_ref() == self.owner);
        let array = self.array(place.map(|place| &arrays[place]), cells).ok_or_else(|| {
            Error::invalid(format!("the table {:?} does not fit the mesh", self.table.name))
        })?;
        match place {
            Some(place) => arrays[place] = array,
            None => arrays.push(array),
        }
        Ok(())
    }

    fn array(&self, computed: Option<&Array>, cells: &[u32]) -> Option<Array> {
        let mut array = match self.table.column("values") {
            Some(Column { values, width, .. }) => {
                let follows = self.table.rows == Some(Entity::Cells);
                let values = if follows { values.select(cells, *width) } else { values.clone() };
                let shape = plain_shape(self.name, values.len() / width, *width);
                let (name, owner) = (self.name.to_owned(), self.owner.cloned());
                Array { name, owner, shape, values, text: None }
            }
            None => computed?.clone(),
        };
        if let Some(Values::U64(form)) = self.table.column("form").map(|column| &column.values) {
            let (&[number, size, padding, utf8], shape) = form.split_first_chunk()?;
            let padding =
                *[Padding::Terminated, Padding::Nulls, Padding::Spaces].get(padding as usize)?;
            let size = size.checked_sub(1).map(u32::try_from).transpose().ok()?;
            array.text = size.map(|size| Text { size, padding, utf8: utf8 != 0 });
            array.values = cast(array.values, *NumberType::ALL.get(number as usize)?);
            array.shape = shape.to_vec();
        }
        if let Some(Values::I64(changes)) =
            self.table.column("changes").map(|column| &column.values)
        {
            let mut bits: Vec<_> =
                (0..array.values.len()).map(|at| array.values.bits(at)).collect();
            let mut next = 0usize;
            for &[gap, difference] in changes.as_chunks().0 {
                let at = next.checked_add(usize::try_from(gap).ok()?)?;
                *bits.get_mut(at)? = bits.get(at)?.wrapping_add(difference as u64);
                next = at + 1;
            }
            array.values = Values::from_bits(array.values.number_type()?, bits);
        }
        let per_item = array.text.map_or(1, |text| u64::from(text.size).max(1));
        let len = array.shape.iter().try_fold(per_item, |len, &n| len.checked_mul(n))?;
        (len == array.values.len() as u64).then_some(array)
    }
}
