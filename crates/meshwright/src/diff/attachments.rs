//! Comparing groups, fields, periodic links and tables.

use super::Part;
use super::report::{Report, Tolerance};
use mesh_core::{Field, Group, Mesh, PeriodicLink, Table, Values};
use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt::Display;

pub(super) fn compare(first: &Mesh, second: &Mesh, report: &mut Report) {
    let (meshes, options) = ([first, second], report.options);
    if options.compares(Part::Groups) {
        let groups = meshes.map(|mesh| {
            let mut groups: Vec<_> = mesh.groups().iter().collect();
            groups.sort_by_key(|group| (group.dimension, group.tag));
            groups
        });
        let name = |group: &Group| match group.tag {
            Some(tag) if group.name.is_empty() => format!("group {tag}"),
            _ => format!("group {:?}", group.name),
        };
        pair_by_name(groups, name, compare_groups, report);
    }
    if options.compares(Part::Fields) {
        let name = |field: &Field| format!("field {:?} on {}", field.name, field.entity);
        pair_by_name(
            meshes.map(|mesh| mesh.fields().iter().collect()),
            name,
            compare_fields,
            report,
        );
    }
    if options.compares(Part::Periodic) {
        let [ours, theirs] = meshes.map(Mesh::periodic_links);
        if report.value("the number of periodic links", ours.len(), theirs.len()) {
            for (number, (a, b)) in (1..).zip(ours.iter().zip(theirs)) {
                compare_links(&format!("periodic link {number}"), [a, b], report);
            }
        }
    }
    if options.compares(Part::Tables) {
        let tables = meshes.map(|mesh| mesh.tables().iter().filter(|t| !t.layout_only).collect());
        pair_by_name(tables, |table| format!("table {:?}", table.name), compare_tables, report);
    }
}

/// Compares the n-th thing of each name in one list with the n-th of that name in the other.
fn pair_by_name<T>(
    lists: [Vec<&T>; 2],
    name: impl Fn(&T) -> String,
    compare: fn(&str, [&T; 2], &mut Report),
    report: &mut Report,
) {
    let mut by_name = BTreeMap::<_, [Vec<&T>; 2]>::new();
    for (side, list) in lists.into_iter().enumerate() {
        list.into_iter()
            .for_each(|thing| by_name.entry(name(thing)).or_default()[side].push(thing));
    }
    for (name, [ours, theirs]) in by_name {
        if ours.is_empty() || theirs.is_empty() {
            let side = if ours.is_empty() { "second" } else { "first" };
            report.lines.push(format!("{name} is only in the {side} mesh"));
        } else if report.value(&format!("occurrences of {name}"), ours.len(), theirs.len()) {
            ours.into_iter().zip(theirs).for_each(|(a, b)| compare(&name, [a, b], report));
        }
    }
}

fn compare_groups(name: &str, [a, b]: [&Group; 2], report: &mut Report) {
    compare_stated(&format!("{name}, its tag"), [a.tag, b.tag], report);
    compare_stated(&format!("{name}, its dimension"), [a.dimension, b.dimension], report);
    if report.value(&format!("{name}, its kind of member"), a.entity, b.entity) {
        let lists = [a, b].map(|group| &group.members[..]);
        compare_lists(&format!("{name}, member"), lists, |member| (member + 1).to_string(), report);
    }
}

fn compare_fields(name: &str, [a, b]: [&Field; 2], report: &mut Report) {
    report.value(&format!("{name}, its kind"), a.kind, b.kind);
    compare_stated(&format!("{name}, its time"), [a.time, b.time], report);
    compare_stated(&format!("{name}, its step"), [a.step, b.step], report);
    let shapes = [a, b].map(|field| (field.components, field.samples));
    if !report.value(&format!("{name}, its components and samples"), shapes[0], shapes[1]) {
        return;
    }
    let [(our_items, ours), (their_items, theirs)] =
        [a, b].map(|field| rows_of(field, report.options.ignore_order));
    let show = |item: &u32| (item + 1).to_string();
    if compare_lists(&format!("{name}, item"), [&our_items, &their_items], show, report) {
        let bounds = &report.options.field_bounds;
        let tolerances = match bounds.of(&a.name).next() {
            Some(_) => bounds
                .tolerances(a)
                .into_iter()
                .map(|most| Tolerance((most > 0.0).then_some(most)))
                .collect(),
            None => vec![Tolerance(report.options.tolerance)],
        };
        compare_within(name, [&ours, &theirs], a.width(), &tolerances, report);
    }
}

/// The items that have a row, and the rows.
fn rows_of(field: &Field, sorted: bool) -> (Vec<u32>, Cow<'_, Values>) {
    let mut rows: Vec<_> = (0..(field.values.len() / field.width()) as u32).collect();
    match &field.subset {
        Some(subset) if sorted => {
            rows.sort_by_key(|&row| subset[row as usize]);
            let items = rows.iter().map(|&row| subset[row as usize]).collect();
            (items, Cow::Owned(field.values.select(&rows, field.width())))
        }
        subset => (subset.clone().unwrap_or(rows), Cow::Borrowed(&field.values)),
    }
}

fn compare_links(name: &str, [a, b]: [&PeriodicLink; 2], report: &mut Report) {
    let show = |pair: &[u32; 2]| format!("{:?}", pair.map(|node| node + 1));
    compare_lists(&format!("{name}, pair"), [&a.pairs, &b.pairs], show, report);
    let [ours, theirs] =
        [a, b].map(|link| Values::from(link.transform.map_or(Vec::new(), Vec::from)));
    compare_values(&format!("{name}, its transform"), [&ours, &theirs], 4, report);
}

fn compare_tables(name: &str, [a, b]: [&Table; 2], report: &mut Report) {
    report.value(&format!("{name}, its rows"), a.rows, b.rows);
    let [ours, theirs] = [a, b].map(|t| t.columns.iter().map(|c| &c.name).collect::<Vec<_>>());
    if !report.value(&format!("{name}, its columns"), ours, theirs) {
        return;
    }
    for (a, b) in a.columns.iter().zip(&b.columns) {
        let name = format!("{name}, column {:?}", a.name);
        report.value(&format!("{name}, what it indexes"), a.indexes, b.indexes);
        if report.value(&format!("{name}, its width"), a.width, b.width) {
            compare_values(&name, [&a.values, &b.values], a.width, report);
        }
    }
}

fn compare_stated(what: &str, values: [Option<impl Display>; 2], report: &mut Report) {
    let [ours, theirs] = values.map(|value| value.map_or("none".into(), |value| value.to_string()));
    if ours != theirs {
        report.lines.push(format!("{what}: {ours} against {theirs}"));
    }
}

/// Compares lists of node or cell numbers, as sets if order is ignored. Returns whether they agree.
fn compare_lists<T: Ord + Clone>(
    what: &str,
    lists: [&[T]; 2],
    show: impl Fn(&T) -> String,
    report: &mut Report,
) -> bool {
    let [mut ours, mut theirs] = lists.map(Cow::Borrowed);
    if report.options.ignore_order {
        ours.to_mut().sort_unstable();
        theirs.to_mut().sort_unstable();
    }
    let show = |at: usize| [show(&ours[at]), show(&theirs[at])];
    report.value(&format!("{what} count"), ours.len(), theirs.len())
        && report.items(what, ours.len(), |at| ours[at] != theirs[at], show).is_none()
}

fn compare_values(name: &str, values: [&Values; 2], width: usize, report: &mut Report) {
    compare_within(name, values, width, &[Tolerance(report.options.tolerance)], report);
}

/// The tolerances repeat along each row.
fn compare_within(
    name: &str,
    [a, b]: [&Values; 2],
    width: usize,
    tolerances: &[Tolerance],
    report: &mut Report,
) {
    let is_loose = tolerances.iter().any(|tolerance| tolerance.0.is_some());
    let types = [a, b].map(Values::number_type);
    let are_real = types.iter().all(|t| t.is_some_and(|t| t.is_real()));
    // Within a tolerance, single and double precision can be the same values.
    if types[0] != types[1] && !(are_real && is_loose) {
        let names = types.map(|t| Some(t.map_or("text", |t| t.name())));
        return compare_stated(&format!("{name}, its type"), names, report);
    }
    if !report.value(&format!("{name}, its number of values"), a.len(), b.len()) {
        return;
    }
    let differs = |at: usize| match (a, b) {
        (Values::Text(a), Values::Text(b)) => a[at] != b[at],
        _ if are_real && is_loose => {
            !tolerances[at % tolerances.len()].accepts(a.real(at), b.real(at))
        }
        _ => a.bits(at) != b.bits(at),
    };
    let columns = |row: usize| row * width..(row + 1) * width;
    let show = |values: &Values, row: usize| {
        let one = |at: usize| match (values, values.integer(at)) {
            (Values::Text(all), _) => format!("{:?}", all[at]),
            (_, Some(integer)) => integer.to_string(),
            _ => format!("{:?}", values.real(at)),
        };
        columns(row).map(one).collect::<Vec<_>>().join(" ")
    };
    let (what, rows) = (format!("{name}, row"), a.len() / width);
    report.items(&what, rows, |row| columns(row).any(differs), |row| [show(a, row), show(b, row)]);
}
