//! Materials and their bindings, and the tables that carry them.

use crate::Error;
use mesh_core::{Column, Mesh, Table, Values};

const MATERIALS: &str = "vega/Materials";
const BINDINGS: &str = "vega/Regions";

/// A `*MATERIAL`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Material {
    /// Its name.
    pub name: String,
    /// `ENU`, `MOONEYRIVLIN`, or `ORTHOTROPIC` with any of its suffixes.
    pub kind: String,
    /// Its mass per volume.
    pub density: f64,
    /// The numbers after the density: for `ENU`, Young's modulus and Poisson's ratio.
    pub parameters: Vec<f64>,
}

impl Material {
    /// A material.
    pub fn new(
        name: impl Into<String>,
        kind: impl Into<String>,
        density: f64,
        parameters: Vec<f64>,
    ) -> Self {
        Self { name: name.into(), kind: kind.into(), density, parameters }
    }

    /// How many parameters the kind has, if it is known.
    pub(crate) fn parameter_count(&self) -> Option<usize> {
        Some(match &*self.kind.to_ascii_uppercase() {
            "ENU" => 2,
            "MOONEYRIVLIN" => 3,
            "ORTHOTROPIC" | "ORTHOTROPIC_N3G3R9" => 18,
            "ORTHOTROPIC_N3G3" => 9,
            "ORTHOTROPIC_N1" => 4,
            "ORTHOTROPIC_N1G1" => 5,
            "ORTHOTROPIC_N1R9" => 13,
            "ORTHOTROPIC_N1G1R9" => 14,
            _ => return None,
        })
    }

    /// Why Vega would refuse it.
    pub(crate) fn doubt(&self) -> Option<&'static str> {
        match self.parameters[..] {
            _ if self.parameter_count().is_none() => {
                Some("is of an unknown kind; it is kept as it is")
            }
            [modulus, ratio]
                if !(self.density > 0. && modulus > 0. && -1. < ratio && ratio < 0.5) =>
            {
                Some("needs a positive density and modulus, and a ratio between -1 and 0.5")
            }
            _ => None,
        }
    }
}

/// A `*REGION`: it gives the elements of a set a material. Elements in none get the last material.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Binding {
    /// The name of a group, or `allElements`.
    pub set: String,
    /// The name of a [`Material`].
    pub material: String,
}

impl Binding {
    /// A binding.
    pub fn new(set: impl Into<String>, material: impl Into<String>) -> Self {
        Self { set: set.into(), material: material.into() }
    }
}

fn values<'m>(mesh: &'m Mesh, table: &str, column: &str) -> Option<&'m Values> {
    Some(&mesh.table(table)?.column(column)?.values)
}

/// The materials of a mesh, in the file's order.
pub fn materials(mesh: &Mesh) -> Vec<Material> {
    let (Some(Values::Text(words)), Some(Values::U32(counts)), Some(Values::F64(numbers))) =
        ["names and kinds", "counts", "numbers"]
            .map(|column| values(mesh, MATERIALS, column))
            .into()
    else {
        return Vec::new();
    };
    let mut numbers = numbers.iter().copied();
    let material = |([name, kind], &count): (&[String; 2], &u32)| {
        let density = numbers.next()?;
        Some(Material::new(name, kind, density, numbers.by_ref().take(count as usize).collect()))
    };
    words.as_chunks().0.iter().zip(counts).map_while(material).collect()
}

/// The bindings of a mesh, in the file's order. A later one overrides an earlier one.
pub fn bindings(mesh: &Mesh) -> Vec<Binding> {
    let Some(Values::Text(names)) = values(mesh, BINDINGS, "sets and materials") else {
        return Vec::new();
    };
    names.as_chunks().0.iter().map(|[set, material]| Binding::new(set, material)).collect()
}

/// Replaces the materials and bindings of a mesh.
pub fn set_materials(
    mesh: &mut Mesh,
    materials: &[Material],
    bindings: &[Binding],
) -> Result<(), Error> {
    let mut tables = mesh.take_tables();
    tables.retain(|table| table.name != MATERIALS && table.name != BINDINGS);
    if !materials.is_empty() {
        let words: Vec<_> =
            materials.iter().flat_map(|m| [m.name.clone(), m.kind.clone()]).collect();
        let counts: Vec<_> = materials.iter().map(|m| m.parameters.len() as u32).collect();
        let numbers =
            materials.iter().flat_map(|m| [m.density].into_iter().chain(m.parameters.clone()));
        let columns = vec![
            Column::new("names and kinds", 2, words),
            Column::new("counts", 1, counts),
            Column::new("numbers", 1, numbers.collect::<Vec<_>>()),
        ];
        tables.push(Table::new(MATERIALS, columns));
    }
    if !bindings.is_empty() {
        let names: Vec<_> =
            bindings.iter().flat_map(|b| [b.set.clone(), b.material.clone()]).collect();
        tables.push(Table::new(BINDINGS, vec![Column::new("sets and materials", 2, names)]));
    }
    Ok(tables.into_iter().try_for_each(|table| mesh.add_table(table))?)
}
