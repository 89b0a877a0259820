//! From a mesh to the arrays of a file.

use crate::array::{Array, Arrays, Numbers};
use crate::cell_type::{CellType, Family};
use crate::layout::Layout;
use crate::{Container, Encoding, Version, convention, legacy, xml};
use mesh_core::{Basis, Error, Feature, Keeps, LossKind, Losses, Mesh, NumberType, Shape};
use std::borrow::Cow;
use std::collections::HashMap;

const KEEPS: Keeps = Keeps::new(&[
    Feature::BezierBasis,
    Feature::Weights,
    Feature::NodeLabels,
    Feature::CellLabels,
    Feature::NodeIds,
    Feature::CellIds,
    Feature::CellOrder,
    Feature::Groups,
    Feature::Fields,
    Feature::PeriodicLinks,
    Feature::Comments,
])
.with_tables(|table| table.name.starts_with("vtk/"));

/// The content of a file of either family.
pub(crate) struct Export<'a> {
    pub layout: Layout,
    /// Whether a reader must know the node order of VTK 9.
    pub has_new_hexahedra: bool,
    /// As the file can hold them.
    pub comments: Vec<String>,
    pub points: Numbers<'a>,
    /// The type that is declared; text in single precision keeps all its digits.
    pub point_type: NumberType,
    pub connectivity: Cow<'a, [u32]>,
    /// Where each cell's nodes start, and where the last one's end.
    pub offsets: Vec<u32>,
    pub types: Vec<u8>,
    pub arrays: Arrays<Numbers<'a>>,
}

/// VTK has weights only on Bezier cells in XML, and no curved Bezier pyramids or incomplete cells.
pub(crate) fn in_a_basis_of_vtk<'a>(
    mesh: &'a Mesh,
    container: Container,
    losses: &mut Losses,
) -> Result<Cow<'a, Mesh>, Error> {
    let mut kinds =
        mesh.blocks().iter().filter(|block| !block.is_empty()).map(|block| block.kind());
    let lacks_bezier =
        kinds.any(|kind| kind.is_incomplete() || (kind.shape() == Shape::Pyr && kind.order() > 1));
    let is_rational = mesh.weights().is_some();
    if lacks_bezier || (is_rational && container == Container::Legacy) {
        return mesh.to_plain_lagrange(losses);
    }
    let mut mesh = Cow::Borrowed(mesh);
    if is_rational && mesh.basis() != Basis::Bezier {
        losses.append(mesh.to_mut().convert_basis(Basis::Bezier)?);
    }
    Ok(mesh)
}

impl<'a> Export<'a> {
    pub(crate) fn new(
        mesh: &'a Mesh,
        mut layout: Layout,
        losses: &mut Losses,
    ) -> Result<Self, Error> {
        let is_legacy = layout.container == Container::Legacy;
        let types = cell_types(mesh, &layout, losses);
        let has_new_hexahedra =
            types.iter().zip(mesh.blocks()).any(|(own, b)| own.changed_in_vtk_9() && !b.is_empty());
        layout.version.get_or_insert(if has_new_hexahedra { Version::V5_1 } else { Version::V4_2 });
        let size =
            mesh.blocks().iter().map(|block| block.nodes().len() + block.len()).sum::<usize>();
        if size.max(mesh.node_count()) > i32::MAX as usize {
            return Err(Error::Unsupported(
                "the cells' node lists do not fit 32-bit offsets".into(),
            ));
        }

        let comments =
            if is_legacy { legacy::title(mesh.comments()) } else { xml::comments(mesh.comments()) };
        let mut arrays = convention::pack(mesh, &layout, comments == mesh.comments(), losses);
        losses.append(KEEPS.losses(mesh));
        let safe_name = if is_legacy { legacy::safe_name } else { xml::safe_name };
        for list in [&mut arrays.points, &mut arrays.cells, &mut arrays.whole] {
            choose_names(list, safe_name, losses);
        }
        let (points, point_type) = points(mesh, &layout);
        let mut export = Self {
            connectivity: connectivity(mesh, &types),
            offsets: mesh_text::zeroed(mesh.cell_count() + 1),
            types: Vec::with_capacity(mesh.cell_count()),
            layout,
            has_new_hexahedra,
            comments,
            points,
            point_type,
            arrays,
        };
        let mut end = 0;
        for run in mesh.runs() {
            let CellType { number, positions, .. } = &types[run.block()];
            export.types.resize(run.cells().end, *number as u8);
            for offset in &mut export.offsets[1..][run.cells()] {
                end += positions.len() as u32;
                *offset = end;
            }
        }
        Ok(export)
    }
}

/// By block of the mesh.
fn cell_types(mesh: &Mesh, layout: &Layout, losses: &mut Losses) -> Vec<CellType> {
    let family = match mesh.basis() {
        Basis::Bezier => Family::Bezier,
        _ if layout.lagrange => Family::Lagrange,
        _ => Family::Fixed,
    };
    let is_old = layout.container == Container::Legacy && layout.version == Some(Version::V4_2);
    let of_block = |block: &mesh_core::CellBlock| {
        let cell_type = CellType::of_kind(block.kind(), family, is_old);
        if cell_type.kind != block.kind() && !block.is_empty() {
            let (count, ours, theirs) = (block.len(), block.kind(), cell_type.kind);
            losses.record(
                LossKind::Changed(Feature::Cells),
                format!("{count} {ours} cells become {theirs}, since VTK has no such pyramid"),
            );
        }
        cell_type
    };
    mesh.blocks().iter().map(of_block).collect()
}

fn connectivity<'a>(mesh: &'a Mesh, types: &[CellType]) -> Cow<'a, [u32]> {
    let is_plain = |block: usize| {
        types[block].kind == mesh.blocks()[block].kind() && types[block].positions.is_sorted()
    };
    if let [run] = mesh.runs()
        && is_plain(run.block())
    {
        return Cow::Borrowed(mesh.blocks()[run.block()].nodes());
    }
    let mut nodes = Vec::with_capacity(mesh.blocks().iter().map(|block| block.nodes().len()).sum());
    for cell in mesh.cells() {
        nodes.extend(types[cell.block].positions.iter().map(|&position| cell.nodes[position]));
    }
    Cow::Owned(nodes)
}

fn points<'a>(mesh: &'a Mesh, layout: &Layout) -> (Numbers<'a>, NumberType) {
    let coordinates = mesh.points().as_flattened();
    let is_single = |x: &f64| f64::from(*x as f32).to_bits() == x.to_bits();
    match (layout.single, layout.encoding) {
        (true, Encoding::Text) => (Numbers::Reals(coordinates), NumberType::F32),
        (true, _) if coordinates.iter().all(is_single) => {
            (coordinates.iter().map(|&x| x as f32).collect::<Vec<_>>().into(), NumberType::F32)
        }
        _ => (Numbers::Reals(coordinates), NumberType::F64),
    }
}

/// VTK keeps only one array of each name.
fn choose_names(arrays: &mut [Array<Numbers>], safe_name: fn(&str) -> String, losses: &mut Losses) {
    let mut uses = HashMap::<String, usize>::new();
    for array in arrays {
        let stem = if array.name.is_empty() { "field".into() } else { safe_name(&array.name) };
        let mut name = stem.clone();
        while uses.contains_key(&name) {
            let count = uses.entry(stem.clone()).and_modify(|count| *count += 1).or_default();
            name = format!("{stem}_{count}");
        }
        uses.insert(name.clone(), 1);
        if name != array.name {
            losses.record(
                LossKind::Changed(Feature::Fields),
                format!("array {:?} is renamed {name:?}", array.name),
            );
        }
        array.name = name;
        array.component_names.iter_mut().for_each(|name| *name = safe_name(name));
    }
}
