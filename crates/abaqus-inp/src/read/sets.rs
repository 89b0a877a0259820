//! Sets and surfaces, as lists of numbers.

use super::Remarks;
use super::assembly::Instance;
use super::geometry::{Geometry, Numbering};
use crate::Error;
use crate::deck::{Card, Deck};
use crate::element::Side;
use crate::keyword::{fields, unquoted};
use mesh_core::Limits;
use mesh_text::{Scanner, parse, to_text};
use std::collections::HashMap;

type TextResult<T> = Result<T, mesh_text::Error>;

/// Each has names of its own.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Role {
    Nodes,
    Elements,
    NodeSurface,
    Surface,
}

impl Role {
    pub(super) const fn has_nodes(self) -> bool {
        matches!(self, Self::Nodes | Self::NodeSurface)
    }

    const fn noun(self) -> &'static str {
        if self.has_nodes() { "node" } else { "element" }
    }
}

pub(super) struct Set<'d> {
    pub(super) name: &'d str,
    /// The name of the instance that it belongs to, if any.
    pub(super) instance: &'d str,
    pub(super) role: Role,
    /// They may repeat.
    pub(super) members: Vec<u32>,
    /// In a surface, the side of each member; `None` for those of its sides that are free.
    pub(super) sides: Vec<Option<Side>>,
}

pub(super) struct Sets<'d, 'r> {
    deck: &'d Deck<'d>,
    geometry: &'r Geometry<'d>,
    /// The instances by their names in capitals.
    scopes: HashMap<String, usize>,
    all: Vec<Set<'d>>,
    places: HashMap<(usize, Role, String), usize>,
    limits: Limits,
    /// The members that ranges and names may still add. It keeps time and memory in proportion to the file.
    allowance: usize,
    /// An id in the present card that is not defined.
    unknown: Option<u32>,
}

impl<'d, 'r> Sets<'d, 'r> {
    pub(super) fn read(
        deck: &'d Deck,
        instances: &[Instance<'d>],
        geometry: &'r Geometry<'d>,
        limits: Limits,
        remarks: &mut Remarks,
    ) -> Result<Vec<Set<'d>>, Error> {
        let len: usize = instances.iter().flat_map(|own| &own.cards).map(|card| card.len()).sum();
        let mut sets = Self {
            deck,
            geometry,
            scopes: instances.iter().map(|own| own.name.to_ascii_uppercase()).zip(0..).collect(),
            all: Vec::new(),
            places: HashMap::new(),
            limits,
            allowance: (4 << 20) + 16 * len,
            unknown: None,
        };
        for (scope, instance) in instances.iter().enumerate() {
            for number in 0..instance.cards.len() {
                sets.add_card(instance, scope, number, remarks)?;
            }
        }
        Ok(sets.all)
    }

    fn add_card(
        &mut self,
        instance: &Instance<'d>,
        scope: usize,
        number: usize,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let deck = self.deck;
        let card = instance.cards[number];
        let keyword = &card.keyword;
        let (role, name) = match &*keyword.name {
            "NODE" => (Role::Nodes, keyword.get("NSET").unwrap_or_default()),
            "ELEMENT" => (Role::Elements, keyword.get("ELSET").unwrap_or_default()),
            "NSET" => (Role::Nodes, deck.require(card, "NSET")?),
            "ELSET" => (Role::Elements, deck.require(card, "ELSET")?),
            "SURFACE" => {
                let name = deck.require(card, "NAME")?;
                let is_derived = ["COMBINE", "CROP"].iter().any(|own| keyword.get(own).is_some());
                match keyword.word("TYPE").as_deref() {
                    None | Some("ELEMENT") if !is_derived => (Role::Surface, name),
                    Some("NODE") if !is_derived => (Role::NodeSurface, name),
                    _ => {
                        let loss = format!(
                            "the surface {name:?} lists no sides or nodes, and is left out"
                        );
                        remarks.losses.insert(loss);
                        return Ok(());
                    }
                }
            }
            _ => return Ok(()),
        };
        if name.is_empty() {
            return Ok(());
        }
        let source = match keyword.get("INSTANCE") {
            Some(name) => *self.scopes.get(&name.to_ascii_uppercase()).ok_or_else(|| {
                deck.error(card.line, format_args!("there is no instance {name:?}"))
            })?,
            None => scope,
        };
        let mut set =
            Set { name, instance: instance.name, role, members: Vec::new(), sides: Vec::new() };
        match &*keyword.name {
            "NODE" | "ELEMENT" => {
                set.members.extend(self.geometry.scopes[scope].defined[number].clone())
            }
            _ => self.read_members(card, source, &mut set, remarks)?,
        }
        if let Some(id) = self.unknown.take() {
            let noun = role.noun();
            remarks
                .losses
                .insert(format!("{name:?} lists {noun}s that are not defined, such as {id}"));
        }
        let key = (scope, role, name.to_ascii_uppercase());
        let place = *self.places.entry(key).or_insert(self.all.len());
        match self.all.get_mut(place) {
            Some(earlier) => {
                earlier.members.append(&mut set.members);
                earlier.sides.append(&mut set.sides);
            }
            None => self.all.push(set),
        }
        Ok(())
    }

    fn read_members(
        &mut self,
        card: &Card,
        scope: usize,
        set: &mut Set,
        remarks: &mut Remarks,
    ) -> Result<(), Error> {
        let deck = self.deck;
        if let Some(name) = card.keyword.get("ELSET").filter(|_| set.role == Role::Nodes) {
            let line = deck.scanner(card.line);
            let nodes = self.nodes_of_elements(name, scope, &line);
            set.members = nodes.map_err(|error| deck.locate(card.line, error))?;
        }
        let generates = card.keyword.get("GENERATE").is_some();
        deck.each_line(card, |line| match set.role {
            Role::Surface | Role::NodeSurface => self.add_surface_line(line, scope, set, remarks),
            _ if generates => self.add_range(line, scope, set),
            _ => self.add_list(line, scope, set),
        })
    }

    fn nodes_of_elements(
        &mut self,
        name: &str,
        scope: usize,
        line: &Scanner,
    ) -> TextResult<Vec<u32>> {
        let mut elements = Vec::new();
        self.add_named(name, scope, Role::Elements, line, &mut elements)?;
        let geometry = self.geometry;
        self.draw(elements.iter().map(|&own| geometry.nodes_of(own).len()).sum(), line)?;
        let mut nodes =
            Vec::from_iter(elements.iter().flat_map(|&own| geometry.nodes_of(own)).copied());
        nodes.sort_unstable();
        nodes.dedup();
        Ok(nodes)
    }

    fn numbering(&self, scope: usize, role: Role) -> &'r Numbering {
        let scope = &self.geometry.scopes[scope];
        if role.has_nodes() { &scope.nodes } else { &scope.elements }
    }

    fn draw(&mut self, members: usize, line: &Scanner) -> TextResult<()> {
        let charged = self.limits.charge("the sets", members as u64, size_of::<u32>() as u64);
        charged.map_err(|error| line.error(error))?;
        let left = self.allowance.checked_sub(members);
        self.allowance =
            left.ok_or_else(|| line.error("the sets repeat the same members over and over"))?;
        Ok(())
    }

    fn add_id(&mut self, id: u32, scope: usize, role: Role, members: &mut Vec<u32>) {
        match self.numbering(scope, role).get(id) {
            Some(number) => members.push(number),
            None if !role.has_nodes() && self.geometry.scopes[scope].others.contains(&id) => {}
            None => self.unknown = self.unknown.or(Some(id)),
        }
    }

    /// Adds what a field names: an id or an earlier set, perhaps after an instance and a dot.
    fn add_named(
        &mut self,
        name: &str,
        scope: usize,
        role: Role,
        line: &Scanner,
        members: &mut Vec<u32>,
    ) -> TextResult<()> {
        /// The most dots that are tried as the end of an instance's name.
        const DOTS: usize = 8;
        let role = if role.has_nodes() { Role::Nodes } else { Role::Elements };
        let key = name.to_ascii_uppercase();
        let qualified = key.match_indices('.').take(DOTS).filter_map(|(dot, _)| {
            Some((*self.scopes.get(&key[..dot]).filter(|_| dot > 0)?, &key[dot + 1..]))
        });
        for (scope, name) in Vec::from_iter([(scope, &*key)].into_iter().chain(qualified)) {
            if let Some(id) = parse(name.as_bytes()) {
                self.add_id(id, scope, role, members);
                return Ok(());
            } else if let Some(&place) = self.places.get(&(scope, role, name.to_owned())) {
                self.draw(self.all[place].members.len(), line)?;
                members.extend(&self.all[place].members);
                return Ok(());
            }
        }
        let noun = role.noun();
        Err(line.error(format_args!("{name:?} is neither an id nor an earlier set of {noun}s")))
    }

    fn add_list(&mut self, line: Scanner, scope: usize, set: &mut Set) -> TextResult<()> {
        let mut numbers = line.with_separator(b',');
        if line.rest().iter().all(|byte| byte.is_ascii_digit() || b", \t".contains(byte)) {
            while !numbers.at_end() {
                self.add_id(numbers.number("an id")?, scope, set.role, &mut set.members);
            }
            return Ok(());
        }
        let text = to_text(line.rest());
        let mut names = fields(&text).map(unquoted).filter(|name| !name.is_empty());
        names.try_for_each(|name| self.add_named(&name, scope, set.role, &line, &mut set.members))
    }

    /// A range may have gaps.
    fn add_range(&mut self, line: Scanner, scope: usize, set: &mut Set) -> TextResult<()> {
        let mut numbers = line.with_separator(b',');
        if numbers.at_end() {
            return Ok(());
        }
        let first: u32 = numbers.number("the first id")?;
        let last: u32 = numbers.number("the last id")?;
        let step: u32 = if numbers.at_end() { 1 } else { numbers.number("the step")? };
        numbers.end_line()?;
        if last < first || step == 0 {
            return Err(line.error("a range must rise, by a step of at least 1"));
        }
        let numbering = self.numbering(scope, set.role);
        let count = ((last - first) / step) as usize + 1;
        self.draw(count.min(numbering.numbers.len()), &line)?;
        if count <= numbering.numbers.len() {
            set.members
                .extend((first..=last).step_by(step as usize).filter_map(|id| numbering.get(id)));
        } else {
            let Geometry { nodes, elements, .. } = self.geometry;
            let ids = if set.role.has_nodes() { &nodes.ids } else { &elements.ids };
            let is_listed =
                |id: u32| (first..=last).contains(&id) && (id - first).is_multiple_of(step);
            set.members
                .extend(numbering.numbers.clone().filter(|&own| is_listed(ids[own as usize])));
        }
        Ok(())
    }

    fn add_surface_line(
        &mut self,
        line: Scanner,
        scope: usize,
        set: &mut Set,
        remarks: &mut Remarks,
    ) -> TextResult<()> {
        let text = to_text(line.rest());
        let mut fields = fields(&text).map(unquoted);
        let Some(name) = fields.next().filter(|name| !name.is_empty()) else { return Ok(()) };
        if set.role == Role::NodeSurface {
            return self.add_named(&name, scope, set.role, &line, &mut set.members);
        }
        let label = fields.next().unwrap_or_default().to_ascii_uppercase();
        let mut elements = Vec::new();
        self.add_named(&name, scope, set.role, &line, &mut elements)?;
        // A side becomes a cell, which takes far more memory than a member.
        self.draw(16 * elements.len(), &line)?;
        for element in elements {
            let element_type = self.geometry.elements.type_of(element);
            let side = match element_type.side(&label) {
                None if label.is_empty() => element_type.is_structural().then_some(Side::Front),
                None if element_type.kind.dimension() == 1
                    || ["INTERIOR", "EDGE"].contains(&&*label) =>
                {
                    let name = set.name;
                    remarks
                        .losses
                        .insert(format!("the sides {label} of the surface {name:?} are left out"));
                    continue;
                }
                None => {
                    let id = self.geometry.elements.ids[element as usize];
                    return Err(line.error(format_args!("element {id} has no side {label:?}")));
                }
                side => side,
            };
            set.members.push(element);
            set.sides.push(side);
        }
        Ok(())
    }
}
