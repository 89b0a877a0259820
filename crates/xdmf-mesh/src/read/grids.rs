//! Finds the grids that have cells, and sorts them into steps.

use super::Reader;
use crate::Error;
use crate::data::Purpose;
use crate::document::Id;
use std::collections::{BTreeSet, HashMap};

/// A uniform grid.
pub(super) struct Grid {
    pub(super) id: Id,
    pub(super) topology: Id,
    pub(super) geometry: Id,
    /// It is one of a spatial collection.
    pub(super) is_piece: bool,
    pub(super) is_timeless: bool,
}

#[derive(Default)]
pub(super) struct Grids {
    /// Those that belong to every step.
    pub(super) timeless: Vec<Grid>,
    /// There is at least one, though there may be no time.
    pub(super) steps: Vec<Vec<Grid>>,
    pub(super) times: Vec<f64>,
    pub(super) losses: BTreeSet<String>,
}

/// A time, and how often its collection has had that time before.
#[derive(Clone, Copy)]
struct Moment(f64, usize);

struct Walk<'r> {
    reader: Reader<'r>,
    found: Vec<(Option<Moment>, Grid)>,
}

impl Grids {
    pub(super) fn find(reader: Reader) -> Result<Self, Error> {
        let document = reader.document;
        let root = document.root()?;
        let mut walk = Walk { reader, found: Vec::new() };
        for domain in document.named(root, "Domain")? {
            for child in document.children(domain)? {
                walk.element(child, None, false, 0)?;
            }
        }
        if walk.found.is_empty() {
            return Err(
                document.error(root, "there is no <Grid> with a <Topology> and a <Geometry>")
            );
        }
        let order = |a: &Moment, b: &Moment| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1));
        let mut moments = Vec::from_iter(walk.found.iter().filter_map(|(moment, _)| *moment));
        moments.sort_by(order);
        moments.dedup_by(|a, b| order(a, b).is_eq());
        let mut grids = Self { losses: walk.reader.losses, ..Self::default() };
        grids.times = moments.iter().map(|moment| moment.0).collect();
        grids.steps.resize_with(moments.len().max(1), Vec::new);
        for (moment, grid) in walk.found {
            match moment {
                Some(own) => grids.steps
                    [moments.partition_point(|other| order(other, &own).is_lt())]
                .push(grid),
                None => grids.timeless.push(grid),
            }
        }
        Ok(grids)
    }
}

impl Walk<'_> {
    fn element(
        &mut self,
        id: Id,
        moment: Option<Moment>,
        is_piece: bool,
        depth: usize,
    ) -> Result<(), Error> {
        let document = self.reader.document;
        let node = &document[id];
        if !node.is("Grid") {
            // These may be there only to be referred to.
            if !["DataItem", "Topology", "Geometry", "Time"].iter().any(|own| node.is(own)) {
                self.reader.leave_out(id);
            }
            return Ok(());
        }
        document.check_depth(id, depth)?;
        // A grid takes far more than an element does.
        document.visit(id, 16)?;
        let children = document.children(id)?;
        let first = |name| children.iter().copied().find(|&child| document[child].is(name));
        let times = self.times(id)?;
        let moment = moment.or(times.first().map(|&time| Moment(time, 0)));
        match &*node.word(&["GridType", "Type"]) {
            "collection" if node.word(&["CollectionType"]) == "temporal" => {
                self.series(id, &children, depth)
            }
            "subset" => {
                self.reader.leave_out(id);
                Ok(())
            }
            _ => match (first("Topology"), first("Geometry"), first("Grid")) {
                (_, _, Some(_)) => children
                    .iter()
                    .try_for_each(|&child| self.element(child, moment, true, depth + 1)),
                (Some(topology), Some(geometry), _) => {
                    self.found.push((
                        moment,
                        Grid { id, topology, geometry, is_piece, is_timeless: moment.is_none() },
                    ));
                    Ok(())
                }
                (None, None, _) if first("Attribute").is_none() => Ok(()),
                _ => Err(document.error(id, "a grid needs a <Topology> and a <Geometry>")),
            },
        }
    }

    /// A step without a time has its number.
    fn series(&mut self, id: Id, children: &[Id], depth: usize) -> Result<(), Error> {
        let listed = self.times(id)?;
        let mut repeats = HashMap::<_, usize>::new();
        let mut number = 0;
        for &child in children {
            let mut moment = None;
            if self.reader.document[child].is("Grid") {
                let time = self
                    .time_within(child)?
                    .or(listed.get(number).copied())
                    .unwrap_or(number as f64);
                let before =
                    repeats.entry(time.to_bits()).and_modify(|count| *count += 1).or_insert(0);
                moment = Some(Moment(time, *before));
                number += 1;
            }
            self.element(child, moment, false, depth + 1)?;
        }
        Ok(())
    }

    /// A grid's own time, or else that of its first piece.
    fn time_within(&mut self, grid: Id) -> Result<Option<f64>, Error> {
        if let Some(&time) = self.times(grid)?.first() {
            return Ok(Some(time));
        }
        let Some(&piece) = self.reader.document.named(grid, "Grid")?.first() else {
            return Ok(None);
        };
        Ok(self.times(piece)?.first().copied())
    }

    /// The time of a grid, or those of its steps.
    fn times(&mut self, grid: Id) -> Result<Vec<f64>, Error> {
        let document = self.reader.document;
        let Some(&time) = document.named(grid, "Time")?.first() else { return Ok(Vec::new()) };
        if document[time].get("Value").is_some() {
            return document.numbers(time, "Value");
        }
        let values = self
            .reader
            .data
            .within(document, time, Purpose::Coordinates)?
            .values
            .to_f64()
            .into_owned();
        match (&*document[time].word(&["TimeType", "Type"]), &values[..]) {
            ("hyperslab", &[start, stride, _]) => Ok((0..document.named(grid, "Grid")?.len())
                .map(|step| start + stride * step as f64)
                .collect()),
            _ => Ok(values),
        }
    }
}

impl Reader<'_> {
    pub(super) fn leave_out(&mut self, id: Id) {
        let node = &self.document[id];
        let name = node.get("Name").map_or(String::new(), |name| format!(" {name:?}"));
        self.losses.insert(format!("the element <{}>{name} is left out", node.name()));
    }
}
