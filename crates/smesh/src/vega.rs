//! Vega FEM's `.veg`: a `.smesh` of tetrahedra or cubes, with materials.
//!
//! [`read`](crate::read) reads it. Sets become groups; materials and their bindings travel in tables.
//!
//! ```
//! use smesh::vega::{self, Binding, Material};
//!
//! let text = b"*VERTICES\n4 3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n*ELEMENTS\nTET\n1 4\n1 1 2 3 4";
//! let mut mesh = smesh::read(text, &Default::default())?.mesh;
//! let rubber = Material::new("rubber", "ENU", 1100., vec![1e6, 0.45]);
//! vega::set_materials(&mut mesh, &[rubber], &[Binding::new("allElements", "rubber")])?;
//!
//! let mut out = Vec::new();
//! vega::write(&mesh, &mut out, &Default::default())?;
//! let mesh = smesh::read(&out, &Default::default())?.mesh;
//! assert_eq!(vega::materials(&mesh)[0].density, 1100.);
//! # Ok::<(), smesh::Error>(())
//! ```

mod material;

pub use material::{Binding, Material, bindings, materials, set_materials};

use crate::read::commands;
use crate::regions::Selection;
use crate::rows::scanner;
use crate::write::{linear, safe_name, write_elements, write_list, write_vertices};
use crate::{Error, WriteOptions};
use mesh_core::{CellKind, Feature, Keeps, LossKind, Losses, Mesh, Shape};
use mesh_text::{Printer, decode};
use std::collections::{HashMap, HashSet};
use std::io::Write;

const KEEPS: Keeps = crate::write::KEEPS.with_tables(|table| table.name.starts_with("vega/"));

/// The set that every mesh has without declaring it.
pub(crate) const ALL_ELEMENTS: &str = "allElements";

/// A name as Vega compares it.
pub(crate) fn key(name: &str) -> String {
    name.replace(char::is_whitespace, "")
}

/// Whether a name is that of the built-in set, which is found in any letter case.
pub(crate) fn is_all_elements(name: &str) -> bool {
    key(name).eq_ignore_ascii_case(ALL_ELEMENTS)
}

/// Whether these bytes are a `.smesh` file with a command that only Vega has.
pub fn recognise(bytes: &[u8]) -> bool {
    let is_vega =
        |text: &[u8]| ["*MATERIAL", "*SET"].iter().any(|command| scanner(text).keyword(command));
    crate::recognise(bytes)
        && decode(bytes).is_ok_and(|text| commands(&text).any(|at| is_vega(&text[at..])))
}

/// Writes a `.veg` file, and returns what it could not hold. Fails unless the solid cells are all
/// tetrahedra or all hexahedra.
pub fn write(mesh: &Mesh, mut out: impl Write, _options: &WriteOptions) -> Result<Losses, Error> {
    let mut losses = Losses::default();
    let fixed = mesh.to_fixed_shapes(&mut losses)?;
    let mesh = &*linear(&fixed, KEEPS, &mut losses)?;
    let cells = Selection::new(mesh, |dimension| dimension == 3);
    check_cells(&cells, &mut losses)?;
    cells.report_others(&mut losses, |_| false);
    write_vertices(mesh, 3, false, &mut out)?;
    write_elements(&cells, false, false, &mut out)?;
    let (mut set_names, mut material_names) = (Names::default(), Names::default());
    set_names.add(ALL_ELEMENTS, &mut losses);
    for set in cells.regions(&mut losses) {
        write_list("*SET", &set_names.add(&set.name, &mut losses), &set.members, &mut out)?;
    }
    for Material { name, kind, density, parameters } in materials(mesh) {
        let mut printer = Printer::default();
        printer.word(&kind.replace(|c: char| c == ',' || c.is_whitespace(), "_"));
        [density]
            .iter()
            .chain(&parameters)
            .for_each(|&number| _ = printer.mark(b',').word("").number(number));
        printer.end_line();
        writeln!(out, "\n*MATERIAL {}", material_names.add(&name, &mut losses))?;
        out.write_all(printer.as_bytes())?;
    }
    for Binding { set, material } in bindings(mesh) {
        let built_in = set_names.new.get(ALL_ELEMENTS).filter(|_| is_all_elements(&set));
        match (set_names.new.get(&key(&set)).or(built_in), material_names.new.get(&key(&material)))
        {
            (Some(set), Some(material)) => writeln!(out, "\n*REGION\n{set}, {material}")?,
            _ => losses.record(
                LossKind::Dropped(Feature::Tables),
                format!("the binding of {material:?} to {set:?} is dropped: one is missing"),
            ),
        }
    }
    out.flush()?;
    Ok(losses)
}

/// Names that Vega can tell apart and read in a binding.
#[derive(Default)]
struct Names {
    /// By the key of the old name.
    new: HashMap<String, String>,
    taken: HashSet<String>,
}

impl Names {
    fn add(&mut self, name: &str, losses: &mut Losses) -> String {
        let mut safe = safe_name(name, &[',', '#', '*'], &mut Losses::default());
        while !self.taken.insert(key(&safe)) {
            safe = format!("{safe}_{}", self.taken.len());
        }
        if safe != name {
            losses.record(
                LossKind::Changed(Feature::Groups),
                format!("the name {name:?} becomes {safe:?}"),
            );
        }
        self.new.entry(key(name)).or_insert_with(|| safe.clone());
        safe
    }
}

fn check_cells(cells: &Selection<'_>, losses: &mut Losses) -> Result<(), Error> {
    let mesh = cells.mesh;
    let filled =
        mesh.blocks().iter().filter(|block| !block.is_empty()).map(|block| block.kind().shape());
    let shapes: Vec<_> = filled.filter(|shape| shape.dimension() == mesh.dimension()).collect();
    match shapes[..] {
        [] | [Shape::Tet] => Ok(()),
        [Shape::Hex] => {
            if !has_equal_cubes(mesh) {
                losses.record(
                    LossKind::Unusable,
                    "Vega takes hexahedra for equal cubes along the axes, and these are not",
                );
            }
            Ok(())
        }
        _ => {
            let names: Vec<_> = shapes.iter().map(|shape| shape.name()).collect();
            let found = names.join(" and ");
            Err(Error::unsupported(format!(
                "Vega holds only tetrahedra or only hexahedra, not {found} cells"
            )))
        }
    }
}

fn has_equal_cubes(mesh: &Mesh) -> bool {
    /// Of a cube's side. Published files have six digits.
    const TOLERANCE: f64 = 1e-3;
    let Some(block) = mesh.block(CellKind::linear(Shape::Hex)) else { return true };
    let point = |node: u32| mesh.points()[node as usize];
    let side = point(block.row(0)[1])[0] - point(block.row(0)[0])[0];
    block.nodes().chunks_exact(8).all(|cell| {
        cell.iter().zip(Shape::Hex.corners()).all(|(&node, corner)| {
            let offset =
                |x: usize| point(node)[x] - point(cell[0])[x] - side * f64::from(corner[x]);
            (0..3).all(|x| offset(x).abs() < TOLERANCE * side)
        })
    })
}
