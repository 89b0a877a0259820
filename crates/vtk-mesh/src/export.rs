//! From a mesh to the arrays of a file.

use crate::array::{Array, Arrays, Numbers, retyped};
use crate::cell_types::CellTypes;
use crate::layout::Layout;
use crate::prisms::{self, Mirrored};
use crate::usage::{ColourTable, Place, Usages};
use crate::{Container, Encoding, Version, convention, legacy, polyhedra, xml};
use mesh_core::{
    Basis, CellKind, Error, Feature, Keeps, LossKind, Losses, Mesh, NumberType, Shape,
};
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
    Feature::Strings,
    Feature::PeriodicLinks,
    Feature::Comments,
    Feature::Polytopes,
])
.with_tables(convention::keeps_table);

/// The content of a file of either family.
pub(crate) struct Export<'a> {
    pub layout: Layout,
    /// Whether a reader must know the node order of VTK 9.
    pub has_new_hexahedra: bool,
    /// As the file can hold them.
    pub comments: Vec<String>,
    pub points: Array<Numbers<'a>>,
    /// The type that is declared; text in single precision keeps all its digits.
    pub point_type: NumberType,
    pub connectivity: Cow<'a, [u32]>,
    /// Where each cell's nodes start, and where the last one's end.
    pub offsets: Vec<u32>,
    pub types: Vec<u8>,
    pub faces: Option<Faces>,
    pub arrays: Arrays<Numbers<'a>>,
    pub colour_tables: Vec<ColourTable>,
}

/// The polyhedra of an XML file. A legacy file has their streams in its `connectivity`.
pub(crate) struct Faces {
    pub streams: Vec<u32>,
    /// Where each cell's stream ends, or -1.
    pub ends: Vec<i32>,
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
        return mesh.to_plain_nodes(losses);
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
        let faces = mesh.blocks().iter().filter_map(|block| block.polytopes());
        let counts = faces.map(|all| all.face_offsets().len() + all.len());
        let nodes = mesh.blocks().iter().map(|block| block.used_nodes().len() + block.len());
        let size: usize = nodes.chain(counts).sum();
        if size.max(mesh.node_count()) > i32::MAX as usize {
            return Err(Error::Unsupported(
                "the cells' node lists do not fit 32-bit offsets".into(),
            ));
        }
        let types = CellTypes::new(mesh, &layout);
        report_lesser_pyramids(mesh, &types, losses);
        let has_new_hexahedra = types.in_use().any(|(_, own, _)| own.changed_in_vtk_9());
        layout.version.get_or_insert(if has_new_hexahedra { Version::V5_1 } else { Version::V4_2 });

        let is_legacy = layout.container == Container::Legacy;
        let comments =
            if is_legacy { legacy::title(mesh.comments()) } else { xml::comments(mesh.comments()) };
        let usages = Usages::of(mesh);
        let holds_comments = comments == mesh.comments();
        let arrays =
            convention::pack(mesh, &layout, &usages, &types.numbers, holds_comments, losses);
        losses.append(KEEPS.losses(mesh));
        let (coordinates, point_type) = coordinates(mesh, &layout);
        let prism_types = types.in_use().filter(|(_, own, _)| own.kind.shape() == Shape::Prism);
        let prism_types: Vec<_> = prism_types.map(|(_, own, _)| own.number as u8).collect();
        let (connectivity, offsets) = match mesh.has_polytopes() {
            true => lists_with_polytopes(mesh, &types, is_legacy),
            false => (connectivity(mesh, &types), offsets(mesh, &types)),
        };
        let mut export = Self {
            layout,
            has_new_hexahedra,
            comments,
            points: usages.array(Place::Coordinates, "", 3, coordinates),
            point_type,
            connectivity,
            offsets,
            faces: if is_legacy { None } else { faces_of_polyhedra(mesh) },
            types: types.numbers,
            arrays,
            colour_tables: usages.colour_tables,
        };
        if !export.layout.is_from_release_1 {
            export.explain_prisms(mesh, &prism_types, losses);
        }
        let safe_name = if is_legacy { legacy::safe_name } else { xml::safe_name };
        for place in Place::OF_DATA {
            choose_names(export.arrays.at(place), safe_name, losses);
        }
        if is_legacy {
            legacy::fit(&mut export, losses)
        } else {
            xml::fit(&mut export, losses)
        }
        Ok(export)
    }

    /// The nodes of a cell, in the file's order.
    pub(crate) fn nodes(&self, cell: usize) -> &[u32] {
        &self.connectivity[self.offsets[cell] as usize..self.offsets[cell + 1] as usize]
    }

    /// The coordinates and all arrays of data.
    pub(crate) fn arrays_mut(&mut self) -> impl Iterator<Item = &mut Array<Numbers<'a>>> {
        let Arrays { points, cells, whole } = &mut self.arrays;
        [&mut self.points].into_iter().chain(points).chain(cells).chain(whole)
    }

    /// Tells the next reader and the user which way round the prisms are.
    fn explain_prisms(&mut self, mesh: &Mesh, prism_types: &[u8], losses: &mut Losses) {
        let look = |&number: &u8| {
            let cells = (0..self.types.len()).filter(|&cell| self.types[cell] == number);
            (number, prisms::look_mirrored(mesh.points(), cells.map(|cell| self.nodes(cell))))
        };
        let looks: Mirrored = prism_types.iter().map(look).collect();
        self.arrays.whole.extend(prisms::statement(&looks, &self.layout));
        prisms::advise(&looks, &self.layout, losses);
    }
}

fn report_lesser_pyramids(mesh: &Mesh, types: &CellTypes, losses: &mut Losses) {
    for (block, cell_type, count) in types.in_use() {
        let (ours, theirs) = (mesh.blocks()[block].kind(), cell_type.kind);
        if ours != theirs {
            let message =
                format!("{count} {ours} cells become {theirs}, since VTK has no such pyramid");
            losses.record(LossKind::Changed(Feature::Cells), message);
        }
    }
}

fn connectivity<'a>(mesh: &'a Mesh, types: &CellTypes) -> Cow<'a, [u32]> {
    if let [run] = mesh.runs() {
        let block = &mesh.blocks()[run.block()];
        if types.in_use().all(|(_, own, _)| own.kind == block.kind() && own.positions.is_sorted()) {
            return Cow::Borrowed(block.nodes());
        }
    }
    let mut nodes = Vec::with_capacity(mesh.blocks().iter().map(|block| block.nodes().len()).sum());
    for (number, cell) in mesh.cells().enumerate() {
        let positions = &types.of(number, cell.block).positions;
        nodes.extend(positions.iter().map(|&position| cell.nodes[position]));
    }
    Cow::Owned(nodes)
}

fn offsets(mesh: &Mesh, types: &CellTypes) -> Vec<u32> {
    let mut offsets = mesh_text::zeroed(mesh.cell_count() + 1);
    let mut end = 0;
    for run in mesh.runs() {
        // The types of one block differ in width only if some are lesser pyramids.
        let is_even = mesh.blocks()[run.block()].kind().shape() != Shape::Pyr;
        let width = |cell| types.of(cell, run.block()).positions.len() as u32;
        let first = width(run.cells().start);
        for (offset, cell) in offsets[1..][run.cells()].iter_mut().zip(run.cells()) {
            end += if is_even { first } else { width(cell) };
            *offset = end;
        }
    }
    offsets
}

/// The connectivity and the offsets, where cells of one kind differ in size.
fn lists_with_polytopes(
    mesh: &Mesh,
    types: &CellTypes,
    is_legacy: bool,
) -> (Cow<'static, [u32]>, Vec<u32>) {
    let mut nodes = Vec::new();
    let mut offsets = vec![0];
    for (number, cell) in mesh.cells().enumerate() {
        match mesh.polytope(cell) {
            Some(own) if is_legacy && cell.kind == CellKind::POLYHEDRON => {
                polyhedra::write_stream(own, &mut nodes);
            }
            Some(_) => nodes.extend_from_slice(&mesh.corners_of(cell)),
            None => {
                let positions = &types.of(number, cell.block).positions;
                nodes.extend(positions.iter().map(|&position| cell.nodes[position]));
            }
        }
        offsets.push(nodes.len() as u32);
    }
    (nodes.into(), offsets)
}

fn faces_of_polyhedra(mesh: &Mesh) -> Option<Faces> {
    let all = mesh.block(CellKind::POLYHEDRON)?.polytopes().filter(|all| !all.is_empty())?;
    let mut faces = Faces { streams: Vec::new(), ends: vec![-1; mesh.cell_count()] };
    for (polyhedron, cell) in all.iter().zip(mesh.cell_numbers(all.kind())) {
        polyhedra::write_stream(polyhedron, &mut faces.streams);
        faces.ends[cell as usize] = faces.streams.len() as i32;
    }
    Some(faces)
}

/// The coordinates in the type that they came in, if that still holds them, and the type to declare.
fn coordinates<'a>(mesh: &'a Mesh, layout: &Layout) -> (Numbers<'a>, NumberType) {
    let reals = Numbers::Reals(mesh.points().as_flattened());
    match layout.point_type {
        NumberType::F32 if layout.encoding == Encoding::Text => (reals, NumberType::F32),
        wanted => {
            retyped(&reals, wanted).map_or((reals, NumberType::F64), |own| (own.into(), wanted))
        }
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
            let message = format!("array {:?} is renamed {name:?}", array.name);
            losses.record(LossKind::Changed(Feature::Fields), message);
        }
        array.name = name;
        let names: Vec<_> =
            array.usage.component_names.iter().map(|name| safe_name(name)).collect();
        if names != array.usage.component_names {
            let message = format!("components of array {:?} are renamed", array.name);
            losses.record(LossKind::Changed(Feature::Fields), message);
        }
        array.usage.component_names = names;
    }
}
