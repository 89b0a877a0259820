//! `$NodeData`, `$ElementData`, `$ElementNodeData` and `$InterpolationScheme`.

use super::{Content, Result, Source};
use crate::scheme;
use mesh_text::{Column, Scanner, Wrap};
use std::collections::{BTreeMap, HashMap, HashSet};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum On {
    Nodes,
    Elements,
    ElementNodes,
}

impl On {
    /// The name is in lower case.
    pub(super) fn of_section(name: &str) -> Option<Self> {
        match name {
            "nodedata" => Some(Self::Nodes),
            "elementdata" => Some(Self::Elements),
            "elementnodedata" => Some(Self::ElementNodes),
            _ => None,
        }
    }
}

/// Data on items that all have the same number of samples.
#[derive(Default)]
pub(super) struct Rows {
    pub tags: Vec<i64>,
    pub values: Vec<f64>,
}

/// One time step of a view.
pub(super) struct View {
    pub name: String,
    pub on: On,
    pub time: f64,
    pub step: i64,
    pub components: usize,
    /// Its place among the file's schemes.
    pub scheme: Option<usize>,
    /// By the number of samples.
    pub rows: BTreeMap<usize, Rows>,
    /// Those whose sections have been read.
    partitions: HashSet<i64>,
}

pub(super) struct Scheme {
    pub name: String,
    pub text: String,
    pub is_lagrange: bool,
}

#[derive(Default)]
pub(super) struct Views {
    pub all: Vec<View>,
    pub schemes: Vec<Scheme>,
    /// The place of the last view with each name and step.
    latest: HashMap<(String, i64), usize>,
    /// The place of the last scheme with each name.
    latest_schemes: HashMap<String, usize>,
}

impl Views {
    /// The view that a section adds to. As in Gmsh, a further partition of a step makes no new one.
    fn continued_by(&mut self, view: View, partition: i64) -> &mut View {
        let head = |view: &View| (view.on, view.time.to_bits(), view.components);
        let index = self.latest.entry((view.name.clone(), view.step)).or_insert(usize::MAX);
        let goes_on =
            |last: &View| head(last) == head(&view) && !last.partitions.contains(&partition);
        if !self.all.get(*index).is_some_and(goes_on) {
            *index = self.all.len();
            self.all.push(view);
        }
        let view = &mut self.all[*index];
        view.partitions.insert(partition);
        view
    }

    /// The scheme of a view whose samples are not values on nodes.
    pub(super) fn special_scheme(&self, view: &View) -> Option<&Scheme> {
        Some(&self.schemes[view.scheme?]).filter(|scheme| !scheme.is_lagrange)
    }
}

impl Content {
    pub(super) fn scheme(
        &mut self,
        source: &mut Source,
        section: &str,
        start: usize,
    ) -> Result<()> {
        let name = string(&mut source.text, "a scheme's name")?;
        let text = super::plain_text(source.body(section, start)?.trim_ascii_start());
        self.views.latest_schemes.insert(name.clone(), self.views.schemes.len());
        self.views.schemes.push(Scheme { name, is_lagrange: scheme::is_lagrange(&text), text });
        Ok(())
    }

    pub(super) fn view(&mut self, source: &mut Source, on: On) -> Result<()> {
        let (view, count, partition) = self.heading(&mut source.text, on)?;
        let view = self.views.continued_by(view, partition);
        if on != On::ElementNodes && source.order.is_none() {
            let Rows { tags, values } = view.rows.entry(1).or_default();
            let columns = [Column::numbers(1, tags), Column::numbers(view.components, values)];
            return source.text.rows("rows of data", count, Wrap::Free, columns);
        }
        for _ in 0..count {
            let tag = match source.order {
                Some(_) => source.number::<i32>("a tag")?.into(),
                None => source.number("a tag")?,
            };
            let start = source.mark();
            let samples = if on == On::ElementNodes {
                source.number::<u32>("a number of nodes")? as usize
            } else {
                1
            };
            if samples == 0 {
                return Err(source.error_at(start, "an element cannot have data on 0 nodes"));
            }
            let rows = view.rows.entry(samples).or_default();
            rows.tags.push(tag);
            for _ in 0..samples.saturating_mul(view.components) {
                rows.values.push(source.number("a value")?);
            }
        }
        Ok(())
    }

    /// The lists of strings, reals and integers that open a view. Returns it, its number of rows and
    /// its partition.
    pub(super) fn heading(&mut self, text: &mut Scanner, on: On) -> Result<(View, usize, i64)> {
        let count: usize = text.number("the number of strings")?;
        let strings: Vec<_> =
            (0..count).map(|_| string(text, "a view's name")).collect::<Result<_>>()?;
        let count = text.number("the number of reals")?;
        let reals: Vec<f64> = text.array("reals", count)?;
        let start = text.skip_blanks();
        let count = text.number("the number of integers")?;
        let integers = text.array::<i64>("integers", count)?;
        let &[step, components @ 1..=0xFFFF_FFFF, rows @ 0..=i64::MAX, ..] = &integers[..] else {
            let message = "expected a time step, a number of components and a number of rows";
            return Err(text.error_at(start, message));
        };
        text.end_line()?;

        let name = strings.first().cloned().unwrap_or_default();
        let scheme = strings.get(1).and_then(|name| self.views.latest_schemes.get(name).copied());
        for string in
            strings.iter().skip(1 + usize::from(scheme.is_some())).filter(|s| !s.is_empty())
        {
            self.lose(format!(
                "the string {string:?} of view {name:?} names no scheme, and is dropped"
            ));
        }
        if reals.len() > 1 {
            self.lose(format!("the reals after the time of view {name:?} are dropped"));
        }
        let view = View {
            name,
            on,
            time: reals.first().copied().unwrap_or(0.0),
            step,
            components: components as usize,
            scheme,
            rows: BTreeMap::new(),
            partitions: HashSet::new(),
        };
        Ok((view, rows as usize, integers.get(3).copied().unwrap_or(0)))
    }
}

fn string(text: &mut Scanner, what: &str) -> Result<String> {
    let is_quoted = text.peek().is_none_or(|token| token[0] == b'"');
    text.skip_blanks();
    Ok(if is_quoted { text.quoted(what)? } else { text.line() }.into_owned())
}
