//! What a file says about an array besides its name and values, and the tables that keep it.

use crate::array::{Array, Numbers, retyped};
use crate::components::Meaning;
use mesh_core::{Column, Entity, Error, Mesh, NumberType, Table, Values};
use std::collections::BTreeMap;

/// Roles, type names and places in the file. Other formats do without them, and lose no value.
const ARRAYS: &str = "vtk/Arrays";
const INFORMATION: &str = "vtk/Information";
const COMPONENT_NAMES: &str = "vtk/ComponentNames";
const COLOUR_TABLES: &str = "vtk/ColourTables";
pub(crate) const DATA_TABLES: [&str; 3] = [INFORMATION, COMPONENT_NAMES, COLOUR_TABLES];

/// What an array can be used as, in XML's words.
pub(crate) const ROLES: [&str; 12] = [
    "Scalars",
    "Vectors",
    "Normals",
    "TCoords",
    "Tensors",
    "GlobalIds",
    "PedigreeIds",
    "EdgeFlag",
    "Tangents",
    WEIGHTS,
    DEGREES,
    "ProcessIds",
];
pub(crate) const WEIGHTS: &str = "RationalWeights";
pub(crate) const DEGREES: &str = "HigherOrderDegrees";

// The type names that say more than a number type does. The first three are the legacy format's.
pub(crate) const IDS: &str = "vtkIdType";
pub(crate) const BITS: &str = "bit";
pub(crate) const STRINGS: &str = "string";
pub(crate) const COLOURS: &str = "colours";

/// What an array belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Place {
    Points,
    Cells,
    Whole,
    /// The array is the points' positions, and has no name.
    Coordinates,
}

impl Place {
    const ALL: [Self; 4] = [Self::Points, Self::Cells, Self::Whole, Self::Coordinates];

    pub(crate) const OF_DATA: [Self; 3] = [Self::Points, Self::Cells, Self::Whole];

    pub(crate) fn of(entity: Entity) -> Self {
        if entity == Entity::Nodes { Self::Points } else { Self::Cells }
    }

    pub(crate) const fn word(self) -> &'static str {
        ["points", "cells", "grid", "coordinates"][self as usize]
    }

    fn column(self, name: &str, width: usize, values: impl Into<Values>) -> Column {
        Column::new(format!("{} {name}", self.word()), width, values)
    }

    fn of_column(column: &Column) -> Option<(Self, String)> {
        let (word, name) = column.name.split_once(' ')?;
        Some((Self::ALL.into_iter().find(|place| place.word() == word)?, name.to_owned()))
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Usage {
    /// A legacy file may give one role to several arrays. VTK then takes the first.
    pub roles: Vec<&'static str>,
    /// One for each component, or none. Some may be empty.
    pub component_names: Vec<String>,
    pub keys: Vec<InformationKey>,
    /// Empty if the number type says all.
    pub type_name: String,
    /// The name of its colour table, or empty.
    pub colour_table: String,
    /// How many arrays come before it.
    pub position: Option<usize>,
    /// Set for an array that the mesh holds in a type of its own choice.
    pub number_type: Option<NumberType>,
}

impl Usage {
    pub(crate) fn has_role(&self, role: &str) -> bool {
        self.roles.contains(&role)
    }
}

/// An entry of an array's `vtkInformation`, such as its unit.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct InformationKey {
    pub name: String,
    /// The class that defines the key.
    pub location: String,
    pub form: KeyForm,
    pub values: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum KeyForm {
    Single,
    Numbers,
    Strings,
}

impl KeyForm {
    const ALL: [Self; 3] = [Self::Single, Self::Numbers, Self::Strings];

    const fn word(self) -> &'static str {
        ["single", "numbers", "strings"][self as usize]
    }
}

impl InformationKey {
    /// Whether VTK computes the key from the values. A copy would go stale.
    pub(crate) fn is_cache(&self) -> bool {
        const CACHES: [&str; 3] = ["L2_NORM_RANGE", "L2_NORM_FINITE_RANGE", "COMPONENT_RANGE"];
        CACHES.iter().any(|cache| cache.eq_ignore_ascii_case(&self.name))
    }

    fn words(&self) -> Vec<String> {
        let head = [&self.name, &self.location, self.form.word()].map(String::from);
        [&head[..], &self.values].concat()
    }

    fn of_words(words: &[String]) -> Option<Self> {
        let [name, location, form, values @ ..] = words else { return None };
        let form = KeyForm::ALL.into_iter().find(|own| own.word() == form)?;
        Some(Self { name: name.clone(), location: location.clone(), form, values: values.to_vec() })
    }
}

/// A legacy file's `LOOKUP_TABLE`.
#[derive(Clone, Debug)]
pub(crate) struct ColourTable {
    pub place: Place,
    pub name: String,
    pub rgba: Vec<u8>,
}

/// The usage of each array that has any, by its place and name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usages {
    arrays: BTreeMap<(Place, String), Usage>,
    pub colour_tables: Vec<ColourTable>,
}

impl Usages {
    pub(crate) fn insert(&mut self, place: Place, name: &str, usage: Usage) {
        self.arrays.entry((place, name.to_owned())).or_insert(usage);
    }

    pub(crate) fn get(&self, place: Place, name: &str) -> Option<&Usage> {
        self.arrays.get(&(place, name.to_owned()))
    }

    /// The name of the array that VTK takes for this role.
    pub(crate) fn active(&self, place: Place, role: &str) -> Option<&str> {
        let all =
            self.arrays.iter().filter(|((own, _), usage)| *own == place && usage.has_role(role));
        all.min_by_key(|(_, usage)| usage.position).map(|((_, name), _)| &**name)
    }

    /// An array to write, with as much of its usage as still fits its values.
    pub(crate) fn array<'a>(
        &self,
        place: Place,
        name: &str,
        components: usize,
        values: impl Into<Numbers<'a>>,
    ) -> Array<Numbers<'a>> {
        let mut array = Array::<Numbers>::new(name, components, values);
        self.restore(place, &mut array);
        array
    }

    pub(crate) fn restore(&self, place: Place, array: &mut Array<Numbers>) {
        let Some(mut usage) = self.get(place, &array.name).cloned() else { return };
        if let Some(values) = usage.number_type.and_then(|wanted| retyped(&array.values, wanted)) {
            array.values = values.into();
        }
        if usage.component_names.len() != array.components {
            usage.component_names.clear();
        }
        let fits = match (&*usage.type_name, array.values.bytes()) {
            (IDS, _) => array.values.number_type() == NumberType::I64,
            (BITS, bytes) => bytes.is_some_and(|bytes| bytes.iter().all(|&byte| byte < 2)),
            (COLOURS, bytes) => bytes.is_some(),
            (other, _) => other != STRINGS,
        };
        if !fits {
            usage.type_name.clear();
        }
        array.usage = usage;
    }

    pub(crate) fn attach(self, mesh: &mut Mesh) -> Result<(), Error> {
        let [mut arrays, mut information, mut names] = [const { Vec::new() }; 3];
        for ((place, name), mut usage) in self.arrays {
            usage.keys.sort();
            information.extend(usage.keys.iter().map(|key| place.column(&name, 1, key.words())));
            let mut words = vec![
                usage.position.map_or(String::new(), |position| position.to_string()),
                usage.roles.join(" "),
                usage.type_name,
                usage.number_type.map_or("", NumberType::name).to_owned(),
                usage.colour_table,
            ];
            // The field's kind tells other formats all that these names say.
            if Meaning::of(&usage.component_names).is_some() {
                words.append(&mut usage.component_names);
            } else if !usage.component_names.is_empty() {
                names.push(place.column(&name, 1, usage.component_names));
            }
            arrays.push(place.column(&name, 1, words));
        }
        let colours = self.colour_tables.into_iter();
        let colours = colours.map(|table| table.place.column(&table.name, 4, table.rgba)).collect();
        let tables = [
            (ARRAYS, arrays),
            (INFORMATION, information),
            (COMPONENT_NAMES, names),
            (COLOUR_TABLES, colours),
        ];
        for (name, columns) in tables.into_iter().filter(|(_, columns)| !columns.is_empty()) {
            let mut table = Table::new(name, columns);
            table.layout_only = name == ARRAYS;
            mesh.add_table(table)?;
        }
        Ok(())
    }

    pub(crate) fn of(mesh: &Mesh) -> Self {
        let mut usages = Self::default();
        for table in mesh.tables().iter().filter(|table| table.name.starts_with("vtk/")) {
            for column in &table.columns {
                usages.load(&table.name, column);
            }
        }
        usages
    }

    fn load(&mut self, table: &str, column: &Column) -> Option<()> {
        match (table, &column.values) {
            (COLOUR_TABLES, Values::U8(rgba)) if column.width == 4 => {
                let (place, name) = Place::of_column(column)?;
                self.colour_tables.push(ColourTable { place, name, rgba: rgba.clone() });
            }
            (INFORMATION, Values::Text(words)) => {
                self.entry(column)?.keys.extend(InformationKey::of_words(words));
            }
            (COMPONENT_NAMES, Values::Text(names)) => {
                self.entry(column)?.component_names.clone_from(names);
            }
            (ARRAYS, Values::Text(words)) => {
                let [position, roles, type_name, number_type, colour_table, names @ ..] =
                    &words[..]
                else {
                    return None;
                };
                let usage = self.entry(column)?;
                usage.position = position.parse().ok();
                usage.roles = roles_in(roles);
                usage.type_name.clone_from(type_name);
                usage.number_type =
                    NumberType::ALL.iter().copied().find(|t| t.name() == number_type);
                usage.colour_table.clone_from(colour_table);
                usage.component_names.extend_from_slice(names);
            }
            // Release 1.0 kept an array's name, role and component names in the layout.
            (crate::layout::TABLE, Values::Text(words)) => {
                let [name, role, names @ ..] = &words[..] else { return None };
                let place = if column.name == "cells" { Place::Cells } else { Place::Points };
                let usage = self.arrays.entry((place, name.clone())).or_default();
                usage.roles = roles_in(role);
                usage.component_names = names.to_vec();
            }
            _ => {}
        }
        Some(())
    }

    fn entry(&mut self, column: &Column) -> Option<&mut Usage> {
        Some(self.arrays.entry(Place::of_column(column)?).or_default())
    }
}

fn roles_in(words: &str) -> Vec<&'static str> {
    ROLES.into_iter().filter(|role| words.split(' ').any(|word| word == *role)).collect()
}
