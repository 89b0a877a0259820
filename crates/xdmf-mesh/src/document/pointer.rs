//! As much of XPointer and XPath as XDMF files use: paths of names, with positions and tests of attributes.

use super::{Document, Id};
use crate::Error;

#[derive(Default)]
pub(super) struct Step<'p> {
    /// It follows `//`.
    is_at_any_depth: bool,
    /// `*` stands for any.
    name: &'p str,
    filters: Vec<Filter<'p>>,
}

enum Filter<'p> {
    /// Counted from 1.
    Position(usize),
    Last,
    /// One of the lists must hold as a whole.
    AnyOf(Vec<Vec<Test<'p>>>),
}

enum Test<'p> {
    Name(&'p str),
    Attribute(&'p str, Option<&'p str>),
}

/// The pieces between the marks that are in neither quotes nor brackets.
fn split<'p>(text: &'p str, mark: &str) -> Vec<&'p str> {
    let mut pieces = Vec::new();
    let mut start = 0;
    let mut quote = None;
    let mut depth = 0isize;
    for (at, letter) in text.char_indices() {
        if quote.is_none() && depth == 0 && at >= start && text[at..].starts_with(mark) {
            pieces.push(&text[start..at]);
            start = at + mark.len();
        }
        match (letter, quote) {
            ('"' | '\'', None) => quote = Some(letter),
            (_, Some(own)) if own == letter => quote = None,
            ('[', None) => depth += 1,
            (']', None) => depth -= 1,
            _ => {}
        }
    }
    pieces.push(&text[start..]);
    pieces
}

fn is_name(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|letter| letter.is_alphanumeric() || "_-".contains(letter))
}

fn test(text: &str) -> Option<Test<'_>> {
    let text = text.trim();
    if let Some(name) = text.strip_prefix("self::") {
        return is_name(name).then_some(Test::Name(name));
    }
    let text = text.strip_prefix('@')?;
    let Some((name, value)) = text.split_once('=') else {
        return is_name(text).then_some(Test::Attribute(text, None));
    };
    let within = |quote| value.trim().strip_prefix(quote)?.strip_suffix(quote);
    is_name(name.trim())
        .then_some(Test::Attribute(name.trim(), Some(within('"').or(within('\''))?)))
}

fn filter(text: &str) -> Option<Filter<'_>> {
    let text = text.trim_end().strip_suffix(']')?.trim();
    if text == "last()" {
        return Some(Filter::Last);
    }
    let all = |text| split(text, " and ").into_iter().map(test).collect::<Option<_>>();
    let tests =
        || split(text, " or ").into_iter().map(all).collect::<Option<_>>().map(Filter::AnyOf);
    text.parse().ok().map(Filter::Position).or_else(tests)
}

/// `None` if the pointer is faulty, or has more than is supported.
pub(super) fn parse(pointer: &str) -> Option<Vec<Step<'_>>> {
    const LONGEST: usize = 1024;
    let pointer = Some(pointer.trim()).filter(|own| own.len() <= LONGEST)?;
    let within = |scheme| pointer.strip_prefix(scheme)?.strip_suffix(')');
    if let Some(positions) = within("element(") {
        let step = |position: &str| {
            Some(Step {
                name: "*",
                filters: vec![Filter::Position(position.parse().ok()?)],
                ..Step::default()
            })
        };
        return positions.strip_prefix('/')?.split('/').map(step).collect();
    }
    let path = within("xpointer(").unwrap_or(pointer).trim();
    let mut steps = Vec::new();
    let mut is_at_any_depth = false;
    for piece in split(path.strip_prefix('/').unwrap_or(path), "/") {
        if piece.is_empty() {
            is_at_any_depth = true;
            continue;
        }
        let parts = split(piece, "[");
        let name = Some(parts[0].trim()).filter(|&name| name == "*" || is_name(name))?;
        let filters = parts[1..].iter().copied().map(filter).collect::<Option<_>>()?;
        steps.push(Step { is_at_any_depth: std::mem::take(&mut is_at_any_depth), name, filters });
    }
    Some(steps).filter(|steps| !steps.is_empty())
}

/// The elements that the steps lead to from `root`, in the file's order. The pointer is that of `origin`.
pub(super) fn follow(
    document: &Document,
    origin: Id,
    root: Id,
    steps: &[Step],
) -> Result<Vec<Id>, Error> {
    let mut found = vec![root];
    for step in steps {
        let mut parents = std::mem::take(&mut found);
        while let Some(parent) = parents.pop() {
            let children = &document[parent].children;
            document.visit(origin, 1 + children.len() / 8)?;
            if step.is_at_any_depth {
                parents
                    .extend(children.iter().filter(|&&child| !document[child].children.is_empty()));
            }
            found.extend(step.choose(document, children));
        }
        found.sort_unstable();
        found.dedup();
    }
    Ok(found)
}

impl Step<'_> {
    fn choose(&self, document: &Document, children: &[Id]) -> Vec<Id> {
        let is_named = |&child: &Id| self.name == "*" || document[child].is(self.name);
        let mut chosen = Vec::from_iter(children.iter().copied().filter(is_named));
        let holds = |child: Id, test: &Test| match *test {
            Test::Name(name) => document[child].is(name),
            Test::Attribute(name, value) => {
                document[child].get(name).is_some_and(|own| value.is_none_or(|value| own == value))
            }
        };
        for filter in &self.filters {
            match filter {
                Filter::Position(place) => {
                    chosen = Vec::from_iter(chosen.get(place.wrapping_sub(1)).copied())
                }
                Filter::Last => chosen = Vec::from_iter(chosen.pop()),
                Filter::AnyOf(lists) => {
                    chosen.retain(|&child| {
                        lists.iter().any(|all| all.iter().all(|test| holds(child, test)))
                    });
                }
            }
        }
        chosen
    }
}
