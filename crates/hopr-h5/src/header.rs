//! What every rank reads in full: the attributes, the shapes of the tables and the conditions.

use crate::element::PER_ELEMENT;
use crate::error::ensure;
use crate::h5::{self, Array, Entry, Item, Store};
use crate::reference::References;
use crate::{BoundaryCondition, Error, foreign};
use mesh_core::{Limits, NumberType, Values};
use std::path::Path;

#[derive(Debug)]
pub(crate) struct Header {
    pub references: References,
    pub elements: Entry,
    pub sides: Entry,
    pub coordinates: Entry,
    pub node_ids: Entry,
    pub weights: Option<Entry>,
    pub unique_sides: Option<i64>,
    pub unique_nodes: Option<i64>,
    pub conditions: Vec<BoundaryCondition>,
    /// What is wrong with the counts and shapes of the optional datasets.
    pub optional_faults: Vec<String>,
}

/// The root group of a file.
struct Root {
    entries: Vec<Entry>,
    /// The names of the members that are no datasets.
    others: Vec<String>,
    attributes: Vec<Array>,
}

impl Root {
    fn entry(&self, name: &str) -> Option<&Entry> {
        self.entries.iter().find(|entry| entry.name == name)
    }

    fn required(&self, name: &str) -> Result<&Entry, Error> {
        ensure!(
            !self.others.iter().any(|other| other == name),
            Format,
            "{name} is a group, or a link that leads to no dataset in this file"
        );
        self.entry(name).ok_or_else(|| missing(&format!("dataset {name}")))
    }

    /// Fails if the file has no elements and is known to be something else.
    fn refuse_foreign(&self, path: Option<&Path>) -> Result<(), Error> {
        let members = self.entries.iter().map(|entry| &entry.name).chain(&self.others);
        let members: Vec<_> = members.map(String::as_str).collect();
        if members.contains(&"ElemInfo") {
            return Ok(());
        }
        foreign::describe(&members, &self.attributes, path)
            .map_or(Ok(()), |what| Err(no_mesh(&what)))
    }

    fn attribute(&self, name: &str) -> Option<&Array> {
        self.attributes.iter().find(|attribute| attribute.name == name)
    }

    /// Algorithm 3.
    fn integer(&self, name: &str) -> Result<Option<i64>, Error> {
        let Some(Array { values, text, .. }) = self.attribute(name) else { return Ok(None) };
        let value = if values.len() == 1 && text.is_none() { values.integer(0) } else { None };
        ensure!(value.is_some(), Format, "the attribute {name} is not one integer");
        Ok(value)
    }

    /// A table that must be there, with `width` integers or reals in a row.
    fn table(&self, name: &str, width: u64, real: bool, count: &str) -> Result<Entry, Error> {
        let entry = self.required(name)?;
        let (shape, rows) = (&entry.shape, entry.rows());
        let (fits, expected) = match width {
            1 => (shape.len() == 1, format!("[{count}]")),
            _ => (*shape == [rows, width], format!("[{count}, {width}]")),
        };
        ensure!(fits, Format, "{name} has the shape {shape:?}; expected {expected}");
        let has_type = matches!(entry.item, Item::Number(number) if number.is_real() == real);
        ensure!(has_type, Format, "{name} must hold {}", if real { "reals" } else { "integers" });
        ensure!(
            i32::try_from(rows).is_ok(),
            Format,
            "{name} announces {rows} rows, more than the format's 32-bit indices can count"
        );
        if let Some(stated) = self.integer(count)? {
            ensure!(
                stated == rows as i64,
                Tables,
                "{count} is {stated}, but {name} has {rows} rows"
            );
        }
        Ok(entry.clone())
    }

    fn degree(&self) -> Result<References, Error> {
        ensure!(
            self.attribute("BoundaryOrder").is_none() || self.attribute("Ngeo").is_some(),
            Format,
            "this is HOPR's earlier layout (BoundaryOrder and NodeInfo instead of Ngeo and \
             GlobalNodeIDs), which is another format; make the mesh again with a current HOPR"
        );
        let degree = self.integer("Ngeo")?.ok_or_else(|| missing("attribute Ngeo"))?;
        References::new(usize::try_from(degree).unwrap_or(0)).map_err(|_| {
            let most = mesh_core::CellKind::MAX_ORDER;
            Error::Format(format!("Ngeo is {degree}; expected 1 to {most}"))
        })
    }

    fn conditions(
        &self,
        store: &dyn Store,
        limits: &mut Limits,
    ) -> Result<Vec<BoundaryCondition>, Error> {
        let codes = self.table("BCType", 4, false, "nBCs")?;
        let names = self.required("BCNames")?;
        ensure!(matches!(names.item, Item::Text(_)), Format, "BCNames must hold strings");
        let (shape, count) = (&names.shape, codes.rows());
        ensure!(
            *shape == [count],
            Tables,
            "BCNames has the shape {shape:?}; BCType has {count} rows"
        );
        let names = h5::read_all(store, names, limits)?.strings();
        let codes = narrow(h5::read_all(store, &codes, limits)?.values, "BCType")?;
        let condition =
            |(name, &code): (&String, _)| BoundaryCondition::new(name.trim_end_matches(' '), code);
        Ok(names.iter().zip(codes.as_chunks().0).map(condition).collect())
    }

    fn optional_faults(&self, elements: u64) -> Vec<String> {
        let mut faults = Vec::new();
        for name in PER_ELEMENT.into_iter().chain(["ElemBarycenters", "FEMElemInfo"]) {
            if let Some(rows) = self.entry(name).map(Entry::rows).filter(|&rows| rows != elements) {
                faults.push(format!("{name} has {rows} rows for {elements} elements"));
            }
        }
        // FLEXI reads the octree arrays as soon as it sees this attribute.
        if self.integer("isMortarMesh").is_ok_and(|flag| flag == Some(1)) {
            let needed = ["ElemToTree", "xiMinMax", "TreeCoords"].into_iter();
            let absent = needed.filter(|name| self.entry(name).is_none());
            faults.extend(absent.map(|name| format!("isMortarMesh is 1, but there is no {name}")));
        }
        if let (Ok(Some(degree)), Ok(Some(trees)), Some(nodes)) =
            (self.integer("NgeoTree"), self.integer("nTrees"), self.entry("TreeCoords"))
        {
            let expected = i128::from(degree.clamp(0, 1 << 16) + 1).pow(3) * i128::from(trees);
            let found = nodes.shape.iter().fold(1i128, |n, &m| n.saturating_mul(m.into())) / 3;
            if found != expected {
                faults.push(format!(
                    "TreeCoords has {found} nodes; {trees} trees of degree {degree} have {expected}"
                ));
            }
        }
        faults
    }
}

fn missing(what: &str) -> Error {
    no_mesh(&format!("it has no {what}"))
}

fn no_mesh(reason: &str) -> Error {
    Error::Format(format!("this HDF5 file is not a HOPR mesh: {reason}"))
}

impl Header {
    pub(crate) fn read(
        store: &dyn Store,
        path: Option<&Path>,
        limits: &mut Limits,
    ) -> Result<Self, Error> {
        let (entries, others) = store.list("")?;
        let root = Root { entries, others, attributes: store.attributes("")?.0 };
        root.refuse_foreign(path)?;
        let references = root.degree()?;
        let elements = root.table("ElemInfo", 6, false, "nElems")?;
        ensure!(elements.rows() > 0, Format, "the mesh has no elements");
        let header = Self {
            references,
            sides: root.table("SideInfo", 5, false, "nSides")?,
            coordinates: root.table("NodeCoords", 3, true, "nNodes")?,
            node_ids: root.table("GlobalNodeIDs", 1, false, "nNodes")?,
            weights: root.entry("ElemWeight").cloned(),
            unique_sides: root.integer("nUniqueSides")?,
            unique_nodes: root.integer("nUniqueNodes")?,
            conditions: root.conditions(store, limits)?,
            optional_faults: root.optional_faults(elements.rows()),
            elements,
        };
        let (points, ids) = (header.coordinates.rows(), header.node_ids.rows());
        ensure!(points == ids, Tables, "NodeCoords has {points} rows, but GlobalNodeIDs has {ids}");
        for table in header.tables() {
            h5::check_claim(store, table)?;
        }
        Ok(header)
    }

    /// The tables that are divided among the ranks.
    pub(crate) const fn tables(&self) -> [&Entry; 4] {
        [&self.elements, &self.sides, &self.coordinates, &self.node_ids]
    }

    pub(crate) fn element_count(&self) -> usize {
        self.elements.rows() as usize
    }
}

/// Integers of any width as 32-bit ones.
pub(crate) fn narrow(values: Values, name: &str) -> Result<Vec<i32>, Error> {
    if let Values::I32(values) = values {
        return Ok(values);
    }
    let narrowed = (0..values.len()).map(|at| {
        values.integer(at).and_then(|value| i32::try_from(value).ok()).ok_or_else(|| {
            let value = values.real(at);
            Error::Format(format!("{name} holds {value}, which does not fit 32 bits"))
        })
    });
    narrowed.collect()
}

/// Numbers of any type as `f64`.
pub(crate) fn reals(values: Values) -> Vec<f64> {
    match h5::cast(values, NumberType::F64) {
        Values::F64(values) => values,
        other => (0..other.len()).map(|at| other.real(at)).collect(),
    }
}
