//! Where the steps of a file lie, so that some can be read without the others.

use super::views::On;
use super::{Content, Result, Source, end_section, is_of_view, read_without, section_name};
use crate::Error;
use mesh_core::Loaded;
use mesh_text::Scanner;
use std::collections::{HashMap, HashSet};
use std::ops::Range;

/// The steps of a file's views. It holds none of their values.
#[derive(Debug)]
pub struct Outline {
    /// The name, time and step of each section of a view that has steps.
    views: Vec<(String, f64, i64)>,
    /// Those sections, each with its place among them, and the copies of the mesh.
    sections: Vec<(Range<usize>, Option<usize>)>,
    spans: Vec<(String, Range<usize>, Option<usize>)>,
}

impl Outline {
    /// Passes over a file, and calls `progress` after each section. `None` if the file is faulty,
    /// for which [`read`](crate::read()) gives the reason.
    pub fn new(bytes: &[u8], progress: impl FnMut()) -> Option<Self> {
        Self::of_text(&mesh_text::decode(bytes).ok()?, progress).ok()
    }

    /// The name, time and step of each section of a view. A view whose times and steps are all 0 is
    /// left out, and always read.
    pub fn views(&self) -> impl Iterator<Item = (&str, f64, i64)> {
        self.views.iter().map(|(name, time, step)| (name.as_str(), *time, *step))
    }

    /// Each section of any view: its name, where it lies in the text, and its place among the
    /// [`views`](Self::views) if it has one.
    pub fn spans(&self) -> impl Iterator<Item = (&str, Range<usize>, Option<usize>)> {
        self.spans.iter().map(|(name, bytes, place)| (name.as_str(), bytes.clone(), *place))
    }

    /// Reads the same file's mesh, with the [`views`](Self::views) whose places are `wanted`.
    pub fn read(&self, bytes: &[u8], wanted: impl Fn(usize) -> bool) -> Result<Loaded, Error> {
        let skipped = self.sections.iter().filter(|(_, view)| !view.is_some_and(&wanted));
        read_without(&mesh_text::decode(bytes)?, skipped.map(|(bytes, _)| bytes.clone()))
    }

    fn of_text(text: &[u8], mut progress: impl FnMut()) -> Result<Self> {
        let mut source = Source::new(Scanner::new(text));
        let mut found = Vec::new();
        let mut firsts = HashMap::new();
        let mut has_restarted = false;
        while !source.text.at_end() {
            let start = source.text.offset();
            let name = section_name(&source.text)?;
            let lower = name.to_ascii_lowercase();
            source.text.raw_line();
            let heading = |on| Content::default().heading(&mut source.text, on);
            let view = On::of_section(&lower).map(heading).transpose()?;
            let body = source.body(&name, start)?;
            end_section(&mut source.text, &name)?;
            let bytes = start..source.text.skip_blanks();
            has_restarted |= lower == "meshformat" && firsts.contains_key("elements");
            if let Some((view, ..)) = view {
                found.push((bytes, Some((view.name, view.time, view.step))));
            } else if has_restarted && !is_of_view(&lower) && firsts.get(&lower) == Some(&body) {
                found.push((bytes, None));
            } else {
                firsts.entry(lower).or_insert(body);
            }
            progress();
        }
        let views = found.iter().filter_map(|(_, view)| view.as_ref());
        let timed = views.filter(|(_, time, step)| *time != 0.0 || *step != 0);
        let timed: HashSet<String> = timed.map(|(name, ..)| name.clone()).collect();
        let mut outline = Self { views: Vec::new(), sections: Vec::new(), spans: Vec::new() };
        for (bytes, view) in found {
            if let Some((name, ..)) = &view {
                let place = timed.contains(name).then_some(outline.views.len());
                outline.spans.push((name.clone(), bytes.clone(), place));
            }
            if view.as_ref().is_none_or(|(name, ..)| timed.contains(name)) {
                outline.sections.push((bytes, view.is_some().then_some(outline.views.len())));
                outline.views.extend(view);
            }
        }
        Ok(outline)
    }
}
