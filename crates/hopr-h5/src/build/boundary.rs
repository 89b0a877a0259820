//! The boundary conditions that a mesh's groups or labels ask for, and the options that set them.

use super::volume::{Ring, SideIndex};
use super::{Network, Volume};
use crate::condition::{INNER, INNER_FOR_FLEXI, Joining, PERIODIC};
use crate::error::{counted, ensure};
use crate::{BoundaryCondition, Error, Solver, WriteOptions};
use mesh_core::{Entity, Group, Losses, Mesh};
use std::collections::BTreeMap;

/// A group of faces on its way to becoming a condition.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub name: String,
    /// `None` leaves the code to what the sides turn out to be.
    pub code: Option<[i32; 4]>,
    faces: Vec<Ring>,
}

#[derive(Clone, Debug)]
pub(crate) struct Boundary {
    pub(super) drafts: Vec<Draft>,
    /// The type that inner boundaries get.
    pub(super) inner_type: i32,
    /// The code for border sides in no group, if one is stated.
    pub(super) default_code: Option<[i32; 4]>,
}

/// The name for border sides in no group.
pub(super) const DEFAULT_NAME: &str = "default";

fn faces(mesh: &Mesh, group: &Group) -> Vec<Ring> {
    let cells = group.members.iter().map(|&cell| mesh.cell(cell as usize));
    let faces = cells.filter(|cell| cell.kind.shape().dimension() == 2);
    faces.map(|face| Ring::new(face.corners().iter().copied())).collect()
}

fn numbered(number: i64) -> String {
    format!("BC_{number}")
}

impl Boundary {
    /// One draft for each group of faces or, if there is none, for each label on faces but 0.
    ///
    /// `codes` are the rows of a HOPR file's `BCType`, which the groups' tags count. Without them the
    /// drafts are sorted by name, so that tags make no difference.
    pub(crate) fn new(mesh: &Mesh, codes: Option<&[[i32; 4]]>) -> Self {
        let mut drafts = Vec::new();
        for (group, place) in mesh.groups().iter().zip(1..) {
            let faces = if group.entity == Entity::Cells { faces(mesh, group) } else { continue };
            if !faces.is_empty() || group.dimension == Some(2) {
                let row = group.tag.and_then(|tag| usize::try_from(tag).ok()?.checked_sub(1));
                let code = codes.zip(row).and_then(|(codes, row)| codes.get(row)).copied();
                let name = match group.name.as_str() {
                    "" if code.is_none() => numbered(group.tag.unwrap_or(place)),
                    name => name.to_owned(),
                };
                drafts.push(Draft { name, code, faces });
            }
        }
        if codes.is_none() {
            drafts.sort_by(|a, b| a.name.cmp(&b.name));
        }
        if drafts.is_empty() {
            let mut by_label = BTreeMap::<i64, Vec<Ring>>::new();
            for block in mesh.blocks().iter().filter(|b| b.kind().shape().dimension() == 2) {
                let corners = block.kind().shape().corner_count();
                for (row, label) in block.labels().iter().enumerate().filter(|row| row.1 != 0) {
                    let face = Ring::new(block.row(row)[..corners].iter().copied());
                    by_label.entry(label).or_default().push(face);
                }
            }
            let draft = |(label, faces)| Draft { name: numbered(label), code: None, faces };
            drafts.extend(by_label.into_iter().map(draft));
        }
        Self { drafts, inner_type: INNER, default_code: None }
    }

    /// The stated code of a BCID.
    pub(crate) fn code(&self, condition: u32) -> Option<[i32; 4]> {
        self.drafts.get((condition as usize).wrapping_sub(1))?.code
    }

    /// How each draft is stated to be joined.
    pub(crate) fn joinings(&self) -> impl Iterator<Item = Option<Joining>> {
        self.drafts.iter().map(|draft| draft.code.map(Joining::of))
    }

    /// The drafts as they are, for a mesh all of whose codes are stated.
    pub(super) fn stated(&self) -> Vec<BoundaryCondition> {
        let condition = |d: &Draft| BoundaryCondition::new(&*d.name, d.code.unwrap_or_default());
        self.drafts.iter().map(condition).collect()
    }

    /// The highest periodic index that is stated.
    pub(super) fn highest_period(&self) -> i32 {
        let index = |joining| match joining {
            Some(Joining::Periodic(index)) => i32::saturating_abs(index),
            _ => 0,
        };
        self.joinings().map(index).max().unwrap_or(0)
    }

    /// Sets the codes that the options give.
    pub(crate) fn apply(&mut self, options: &WriteOptions) -> Result<(), Error> {
        let mut given = vec![false; self.drafts.len()];
        for BoundaryCondition { name, code } in &options.conditions {
            ensure!(
                code[0] != PERIODIC || code[3] != 0,
                Options,
                "{name:?} is given the periodic type 1, which needs a periodic index other than 0"
            );
            let found = self.find(name);
            if found.is_err() && name == DEFAULT_NAME && Joining::of(*code) == Joining::Border {
                self.default_code = Some(*code);
                continue;
            }
            for index in found? {
                (self.drafts[index].code, given[index]) = (Some(*code), true);
            }
        }
        for [from, to] in &options.periodic {
            self.pair(&[self.find(from)?, self.find(to)?], &mut given)?;
        }
        if let Some(solver) = options.solver {
            self.inner_type = if solver == Solver::Flexi { INNER_FOR_FLEXI } else { INNER };
            let codes = self.drafts.iter_mut().filter_map(|draft| draft.code.as_mut());
            codes.filter(|code| Joining::of(**code) == Joining::Inner).for_each(|code| {
                code[0] = self.inner_type;
            });
        }
        Ok(())
    }

    /// Makes two sets of drafts a periodic pair, unless they are one already.
    fn pair(&mut self, ends: &[Vec<usize>; 2], given: &mut [bool]) -> Result<(), Error> {
        let [from, to] = [0, 1].map(|end| &self.drafts[ends[end][0]]);
        ensure!(ends[0] != ends[1], Options, "{:?} cannot be periodic with itself", from.name);
        let index = match [from, to].map(|draft| draft.code.map(Joining::of)) {
            [Some(own @ Joining::Periodic(index)), Some(other)] if other == own.opposite() => index,
            _ => self.highest_period().saturating_add(1),
        };
        for (drafts, index) in ends.iter().zip([index, index.wrapping_neg()]) {
            for &at in drafts {
                let Draft { name, code, .. } = &mut self.drafts[at];
                let [_, curve, state, _] = code.unwrap_or_default();
                let periodic = Some([PERIODIC, curve, state, index]);
                ensure!(
                    !given[at] || *code == periodic,
                    Options,
                    "{name:?} cannot be in this periodic pair: another option has set its code"
                );
                (*code, given[at]) = (periodic, true);
            }
        }
        Ok(())
    }

    /// The drafts with this name; failing that in any letter case, as FLEXI matches; or this number.
    fn find(&self, name: &str) -> Result<Vec<usize>, Error> {
        const LISTED: usize = 20;
        let by_number = name.parse().map(numbered).unwrap_or_default();
        let tests: [&dyn Fn(&str) -> bool; 3] =
            [&|own| own == name, &|own| own.eq_ignore_ascii_case(name), &|own| own == by_number];
        for test in tests {
            let found: Vec<_> =
                (0..self.drafts.len()).filter(|&at| test(&self.drafts[at].name)).collect();
            if !found.is_empty() {
                return Ok(found);
            }
        }
        let names: Vec<_> =
            self.drafts.iter().take(LISTED).map(|d| format!("{:?}", d.name)).collect();
        let known = match self.drafts.len() {
            0 => "the mesh has no groups or labels of faces".to_owned(),
            1..=LISTED => format!("the mesh has {}", names.join(", ")),
            count => format!("the mesh has {} and {} more", names.join(", "), count - LISTED),
        };
        Err(Error::Options(format!("there is no boundary named {name:?}; {known}")))
    }

    /// Gives each face's condition to the side that it looks out of, or else to the one it looks into.
    /// Of two drafts on one side, the one with a stated code wins, and then the smaller.
    pub(super) fn tag(&self, volume: &Volume, network: &mut Network, losses: &mut Losses) {
        let mut on_face = vec![false; volume.points.len()];
        let corners =
            self.drafts.iter().flat_map(|draft| &draft.faces).flat_map(|face| face.iter());
        corners
            .filter_map(|&node| volume.number(node))
            .for_each(|node| on_face[node as usize] = true);
        let is_marked = |node: &u32| on_face[*node as usize];
        let near = (0..volume.len()).filter(|&at| volume.element_nodes(at).iter().any(is_marked));
        let sides = near.flat_map(|element| volume.sides_of(element));
        let index = SideIndex::new(volume, sides.filter(|&s| volume.ring(s).iter().all(is_marked)));

        let mut order: Vec<_> = self.drafts.iter().zip(1..).collect();
        order.sort_by_key(|(draft, _)| (draft.code.is_none(), draft.faces.len()));
        for (draft, condition) in order {
            let (mut stray, mut taken, mut rival) = (0, 0, 0);
            for face in &draft.faces {
                let side = face.map(|node| volume.number(node)).and_then(|face| {
                    index.facing(volume, &face.reversed()).or_else(|| index.facing(volume, &face))
                });
                match side.map(|(side, _)| &mut network.side_mut(side).condition) {
                    None => stray += 1,
                    Some(own) if *own == 0 || *own == condition => *own = condition,
                    Some(own) => (taken, rival) = (taken + 1, *own),
                }
            }
            let name = &draft.name;
            if stray > 0 {
                losses
                    .push(format!("{name:?} loses {} found on no element", counted(stray, "face")));
            }
            if taken > 0 {
                let rival = &self.drafts[rival as usize - 1].name;
                losses.push(format!(
                    "a side has one boundary condition, so {name:?} loses {} to groups such as {rival:?}", counted(taken, "face")
                ));
            }
        }
    }
}
