//! The nodes and elements of all instances.

use super::Remarks;
use super::assembly::Instance;
use super::ids::IdMap;
use super::rows::{self, Nodes};
use crate::deck::{Card, Deck};
use crate::element::{ElementType, is_no_cell, is_planar, usual_name};
use crate::{Error, tables};
use mesh_core::bridge::arrange;
use mesh_core::{Labels, Mesh};
use std::collections::HashSet;
use std::ops::Range;

/// The nodes or the elements of one instance.
pub(super) struct Numbering {
    /// Their numbers in the mesh.
    pub(super) numbers: Range<u32>,
    places: IdMap,
}

impl Numbering {
    fn new(ids: &[u32], first: usize, noun: &str, remarks: &mut Remarks) -> Result<Self, Error> {
        if ids.len() > Mesh::MAX_COUNT {
            return Err(mesh_core::Error::Invalid(format!(
                "the {noun}s do not fit 32-bit indices"
            ))
            .into());
        }
        let (places, repeated) = IdMap::new(&ids[first..]);
        let warning =
            |id| format!("{noun} {id} is defined twice; both are kept, and the id means the later");
        remarks.warnings.extend(repeated.map(warning));
        Ok(Self { numbers: first as u32..ids.len() as u32, places })
    }

    #[inline]
    pub(super) fn get(&self, id: u32) -> Option<u32> {
        self.places.get(id).map(|place| place + self.numbers.start)
    }
}

/// What the ids of one instance mean.
pub(super) struct Scope {
    pub(super) nodes: Numbering,
    pub(super) elements: Numbering,
    /// The ids of its springs, masses and the like.
    pub(super) others: HashSet<u32>,
    /// The numbers of what each of its cards defines.
    pub(super) defined: Vec<Range<u32>>,
}

struct Block<'d> {
    card: &'d Card,
    scope: usize,
    nodes: Vec<u32>,
}

/// What the mesh does not tell of the cells that were elements.
#[derive(Default)]
pub(super) struct Elements {
    pub(super) ids: Vec<u32>,
    /// For each block, the number after that of its last element, its type and that type's name.
    blocks: Vec<(u32, ElementType, String)>,
    has_own_ids: bool,
}

#[derive(Default)]
pub(super) struct Geometry<'d> {
    pub(super) nodes: Nodes,
    pub(super) elements: Elements,
    blocks: Vec<Block<'d>>,
    pub(super) scopes: Vec<Scope>,
}

impl<'d> Geometry<'d> {
    pub(super) fn add(
        &mut self,
        deck: &Deck,
        instance: &Instance<'d>,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let first_node = self.nodes.ids.len();
        let first_element = self.elements.ids.len();
        let mut others = HashSet::new();
        let mut defined = Vec::new();
        for &card in &instance.cards {
            let before = [self.nodes.ids.len(), self.elements.ids.len()].map(|len| len as u32);
            defined.push(match &*card.keyword.name {
                "NODE" if card.keyword.word("SYSTEM").is_some_and(|system| system != "R") => {
                    let message = "cylindrical and spherical coordinates are not supported";
                    return Err(deck.error(card.line, message));
                }
                "SYSTEM" if !card.data.is_empty() => {
                    let message = "*SYSTEM moves the nodes that follow, which is not supported";
                    return Err(deck.error(card.line, message));
                }
                "NODE" => {
                    self.nodes.read(deck, card)?;
                    before[0]..self.nodes.ids.len() as u32
                }
                "ELEMENT" => {
                    self.add_elements(deck, card, &mut others, remarks)?;
                    before[1]..self.elements.ids.len() as u32
                }
                _ => 0..0,
            });
        }
        instance.placement.apply(&mut self.nodes.points[first_node..]);
        self.scopes.push(Scope {
            nodes: Numbering::new(&self.nodes.ids, first_node, "node", remarks)?,
            elements: Numbering::new(&self.elements.ids, first_element, "element", remarks)?,
            others,
            defined,
        });
        Ok(())
    }

    fn add_elements(
        &mut self,
        deck: &Deck,
        card: &'d Card,
        others: &mut HashSet<u32>,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let name = deck.require(card, "TYPE")?.replace(' ', "").to_ascii_uppercase();
        let Some(element_type) = ElementType::named(&name) else {
            if !is_no_cell(&name) {
                let message = format_args!("elements of the type {name:?} are not supported");
                return Err(deck.error(card.line, message));
            }
            others.extend(rows::leading_ids(deck, card)?);
            remarks
                .losses
                .insert(format!("elements of the type {name} are no cells, and are left out"));
            return Ok(());
        };
        let width = element_type.kind.node_count();
        let rows::Elements { ids, nodes, has_extras } = rows::Elements::read(deck, card, width)?;
        if has_extras {
            remarks
                .losses
                .insert(format!("elements of the type {name} keep only their first {width} nodes"));
        }
        if !ids.is_empty() {
            rows::append(&mut self.elements.ids, ids);
            self.elements.blocks.push((self.elements.ids.len() as u32, element_type, name));
            self.blocks.push(Block { card, scope: self.scopes.len(), nodes });
        }
        Ok(())
    }

    /// Turns the ids in the elements into numbers. An element may precede its nodes.
    pub(super) fn connect(&mut self, deck: &Deck) -> Result<(), Error> {
        for (Block { card, scope, nodes }, (end, element_type, _)) in
            self.blocks.iter_mut().zip(&self.elements.blocks)
        {
            let Numbering { numbers, places } = &self.scopes[*scope].nodes;
            if let Err(at) = places.translate(nodes, numbers.start) {
                let rows_left = (nodes.len() - at).div_ceil(element_type.kind.node_count());
                let id = self.elements.ids[*end as usize - rows_left];
                let message =
                    format_args!("element {id} uses node {}, which is not defined", nodes[at]);
                return Err(deck.error(card.line, message));
            }
            arrange(nodes, &element_type.positions());
        }
        Ok(())
    }

    /// The nodes of an element.
    pub(super) fn nodes_of(&self, element: u32) -> &[u32] {
        let block = self.elements.block_of(element);
        let (end, element_type, _) = &self.elements.blocks[block];
        let width = element_type.kind.node_count();
        let nodes = &self.blocks[block].nodes;
        &nodes[nodes.len() - (end - element) as usize * width..][..width]
    }

    pub(super) fn into_mesh(self, remarks: &mut Remarks) -> Result<(Mesh, Elements), Error> {
        let Self { nodes, mut elements, blocks, scopes } = self;
        if nodes.has_normals {
            remarks.losses.insert("the normals at nodes are left out".into());
        }
        // An instance may be moved out of its plane.
        let is_used = |&axis: &usize| nodes.points.iter().any(|point| point[axis].to_bits() != 0);
        let of_points =
            (nodes.dimension..3).rfind(is_used).map_or(nodes.dimension, |axis| axis + 1);
        let of_cells = elements.blocks.iter().map(|(_, own, _)| own.kind.dimension());
        let dimension = if nodes.ids.is_empty() { 3 } else { of_cells.fold(of_points, usize::max) };
        let mut mesh = Mesh::new(dimension, nodes.points)?;
        for (block, (_, element_type, _)) in blocks.into_iter().zip(&elements.blocks) {
            let labels = Labels::uniform(0, block.nodes.len() / element_type.kind.node_count());
            mesh.add_cells(element_type.kind, block.nodes, labels)?;
        }
        let mut are_own = |ids: &[u32], noun: &str| {
            let clash = scopes.len() > 1 && IdMap::new(ids).1.is_some();
            if clash {
                remarks
                    .warnings
                    .insert(format!("the instances share ids, so the {noun} are numbered anew"));
            }
            !clash && ids.iter().zip(1..).any(|(&id, usual)| id != usual)
        };
        if are_own(&nodes.ids, "nodes") {
            mesh.set_node_ids(Some(nodes.ids.into_iter().map(i64::from).collect()))?;
        }
        elements.has_own_ids = are_own(&elements.ids, "elements");
        Ok((mesh, elements))
    }
}

impl Elements {
    fn block_of(&self, element: u32) -> usize {
        self.blocks.partition_point(|&(end, ..)| end <= element)
    }

    pub(super) fn type_of(&self, element: u32) -> ElementType {
        self.blocks[self.block_of(element)].1
    }

    /// Gives the cells their ids and types, once the sides are among them. Those get the ids after the elements'.
    pub(super) fn annotate(self, mesh: &mut Mesh) -> Result<(), Error> {
        if self.has_own_ids {
            let highest = self.ids.iter().copied().max().map_or(0, i64::from);
            let ids = self.ids.into_iter().map(i64::from).chain(highest + 1..);
            mesh.set_cell_ids(Some(ids.take(mesh.cell_count()).collect()))?;
        }
        let is_planar = is_planar(mesh);
        let is_usual = |(_, own, name): &(_, ElementType, String)| {
            own.kind.dimension() == mesh.dimension()
                && usual_name(own.kind, is_planar).as_ref() == Some(name)
        };
        if self.blocks.iter().all(is_usual) {
            return Ok(());
        }
        let mut names = Vec::from_iter(self.blocks.iter().map(|(.., name)| name.clone()));
        names.sort();
        names.dedup();
        let mut places = Vec::with_capacity(mesh.cell_count());
        for (end, _, name) in &self.blocks {
            let place = names.partition_point(|own| own <= name);
            places.resize(*end as usize, u16::try_from(place).unwrap_or(0));
        }
        places.resize(mesh.cell_count(), 0);
        Ok(mesh.add_table(tables::types_table(&names, places))?)
    }
}
