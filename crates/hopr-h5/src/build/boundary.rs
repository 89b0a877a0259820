//! The boundary conditions that a mesh's groups or labels ask for, and the options that set them.

use super::volume::Ring;
use crate::codes::Codes;
use crate::condition::{INNER, INNER_FOR_FLEXI, Joining, PERIODIC};
use crate::error::ensure;
use crate::{BoundaryCondition, Error, Solver, WriteOptions};
use mesh_core::{Entity, Group, Mesh};
use std::collections::BTreeMap;

/// A group of faces on its way to becoming a condition.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub name: String,
    /// `None` leaves the code to what the sides turn out to be.
    pub code: Option<[i32; 4]>,
    /// Whether an option has set the code. If not, it is that of a HOPR file.
    pub is_chosen: bool,
    pub faces: Vec<Ring>,
}

#[derive(Clone, Debug)]
pub(crate) struct Boundary {
    pub(super) drafts: Vec<Draft>,
    pub(super) solver: Option<Solver>,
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
    /// Without the `codes` of a HOPR file the drafts are sorted by name, so that tags make no difference.
    pub(crate) fn new(mesh: &Mesh, codes: Option<Codes>) -> Self {
        let mut drafts = Vec::new();
        for (group, place) in mesh.groups().iter().zip(1..) {
            let faces = if group.entity == Entity::Cells { faces(mesh, group) } else { continue };
            if !faces.is_empty() || group.dimension == Some(2) {
                let code = codes.and_then(|codes| codes.find(group));
                let name = match group.name.as_str() {
                    "" if code.is_none() => numbered(group.tag.unwrap_or(place)),
                    name => name.to_owned(),
                };
                drafts.push(Draft { name, code, is_chosen: false, faces });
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
            let draft = |(label, faces)| Draft {
                name: numbered(label),
                code: None,
                is_chosen: false,
                faces,
            };
            drafts.extend(by_label.into_iter().map(draft));
        }
        Self { drafts, solver: None, default_code: None }
    }

    /// The type that inner boundaries get.
    pub(super) fn inner_type(&self) -> i32 {
        if self.solver == Some(Solver::Flexi) { INNER_FOR_FLEXI } else { INNER }
    }

    /// The stated code of a BCID.
    pub(crate) fn code(&self, condition: u32) -> Option<[i32; 4]> {
        self.draft(condition)?.code
    }

    /// The draft of a BCID.
    pub(super) fn draft(&self, condition: u32) -> Option<&Draft> {
        self.drafts.get((condition as usize).wrapping_sub(1))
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
                self.drafts[index].code = Some(*code);
                self.drafts[index].is_chosen = true;
            }
        }
        for [from, to] in &options.periodic {
            self.pair(&[self.find(from)?, self.find(to)?])?;
        }
        self.solver = options.solver;
        if self.solver.is_some() {
            let inner_type = self.inner_type();
            let codes = self.drafts.iter_mut().filter_map(|draft| draft.code.as_mut());
            for code in codes.filter(|code| Joining::of(**code) == Joining::Inner) {
                code[0] = inner_type;
            }
        }
        Ok(())
    }

    /// Makes two sets of drafts a periodic pair, unless they are one already.
    fn pair(&mut self, ends: &[Vec<usize>; 2]) -> Result<(), Error> {
        let [from, to] = [0, 1].map(|end| &self.drafts[ends[end][0]]);
        ensure!(ends[0] != ends[1], Options, "{:?} cannot be periodic with itself", from.name);
        let index = match [from, to].map(|draft| draft.code.map(Joining::of)) {
            [Some(own @ Joining::Periodic(index)), Some(other)] if other == own.opposite() => index,
            _ => self.highest_period().saturating_add(1),
        };
        for (drafts, index) in ends.iter().zip([index, index.wrapping_neg()]) {
            for &at in drafts {
                let Draft { name, code, is_chosen, .. } = &mut self.drafts[at];
                let [_, curve, state, _] = code.unwrap_or_default();
                let periodic = Some([PERIODIC, curve, state, index]);
                ensure!(
                    !*is_chosen || *code == periodic,
                    Options,
                    "{name:?} cannot be in this periodic pair: another option has set its code"
                );
                *code = periodic;
                *is_chosen = true;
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
}
