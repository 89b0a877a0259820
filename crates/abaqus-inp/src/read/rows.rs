//! The data lines of nodes and elements.
//!
//! Long stretches whose lines are all like the first are read in bulk. All else, faults included, is
//! read a line at a time.

use crate::Error;
use crate::deck::{Card, Deck};
use mesh_text::{Column, Scanner, Wrap};

/// Fewer bytes than this do not repay counting their lines.
const BULK: usize = 2048;

pub(super) fn append<T>(all: &mut Vec<T>, mut more: Vec<T>) {
    if all.is_empty() { *all = more } else { all.append(&mut more) }
}

fn count(byte: u8, text: &[u8]) -> usize {
    memchr::memchr_iter(byte, text).count()
}

/// Reads the fields of a line, after its id if it `has_id`, and counts them. An empty field leaves its
/// number as it is.
pub(super) fn reals(
    line: Scanner,
    has_id: bool,
    numbers: &mut [f64],
) -> Result<usize, mesh_text::Error> {
    let mut scanner = line.with_separator(b',');
    if has_id {
        scanner.token();
    }
    let mut taken = 0;
    loop {
        let rest = scanner.rest();
        if scanner.at_end() {
            return Ok(taken);
        }
        let commas = count(b',', &rest[..rest.len() - scanner.rest().len()]);
        taken += commas.saturating_sub(usize::from(has_id || taken > 0));
        let Some(number) = numbers.get_mut(taken) else {
            return Err(scanner.expected("the end of the line"));
        };
        *number = scanner.number("a number")?;
        taken += 1;
    }
}

#[derive(Default)]
pub(super) struct Nodes {
    pub(super) ids: Vec<u32>,
    pub(super) points: Vec<[f64; 3]>,
    /// The most coordinates that a node has.
    pub(super) dimension: usize,
    pub(super) has_normals: bool,
}

impl Nodes {
    pub(super) fn read(&mut self, deck: &Deck, card: &Card) -> Result<(), Error> {
        for &span in &card.data {
            if self.read_in_bulk(deck.scanner(span).rest().trim_ascii()).is_none() {
                deck.each_line_of(span, |line| self.read_line(line))?;
            }
        }
        Ok(())
    }

    fn read_in_bulk(&mut self, text: &[u8]) -> Option<()> {
        text.get(BULK)?;
        let mut scanner = Scanner::new(text).with_separator(b',');
        let dimension =
            Some(count(b',', { scanner }.raw_line())).filter(|own| (1..=3).contains(own))?;
        let rows = count(b'\n', text) + 1;
        // The scanner does not see empty fields, which stand for 0.
        (count(b',', text) == rows * dimension).then_some(())?;
        let mut ids = Vec::new();
        let mut points = Vec::new();
        let columns = [Column::numbers(1, &mut ids), Column::points(dimension, &mut points)];
        scanner.rows("nodes", rows, Wrap::Lines, columns).ok().filter(|()| scanner.at_end())?;
        append(&mut self.ids, ids);
        append(&mut self.points, points);
        self.dimension = self.dimension.max(dimension);
        Some(())
    }

    fn read_line(&mut self, line: Scanner) -> Result<(), mesh_text::Error> {
        let mut fields = line.with_separator(b',');
        if fields.at_end() {
            return Ok(());
        }
        self.ids.push(fields.number("the id of a node")?);
        let mut numbers = [0.; 6];
        let given = reals(line, true, &mut numbers)?;
        let text = line.rest().trim_ascii_end();
        let commas_before = |is_next: fn(&u8) -> bool| {
            text.windows(2).any(|pair| pair[0] == b',' && is_next(&pair[1]))
        };
        if given == 0 {
            return Err(fields.expected("a coordinate"));
        } else if !text.contains(&b'.')
            && (given > 3
                && commas_before(u8::is_ascii_digit)
                && commas_before(|&next| next == b' '))
        {
            return Err(
                line.error("this looks like a decimal comma, and the format needs a decimal point")
            );
        } else if (4..6).contains(&given) && !text.contains(&b'.') {
            return Err(line.error(format_args!("expected up to 3 coordinates, found {given}")));
        }
        self.has_normals |= numbers[3..] != [0.; 3];
        self.dimension = self.dimension.max(given.min(3));
        self.points.push([numbers[0], numbers[1], numbers[2]]);
        Ok(())
    }
}

/// The elements of one card, with the ids of their nodes.
#[derive(Default)]
pub(super) struct Elements {
    pub(super) ids: Vec<u32>,
    pub(super) nodes: Vec<u32>,
    /// Some have more nodes than their type, such as that which orients a beam.
    pub(super) has_extras: bool,
}

impl Elements {
    /// Rows wrap anywhere, until they have `width` nodes.
    pub(super) fn read(deck: &Deck, card: &Card, width: usize) -> Result<Self, Error> {
        let mut elements = Self::default();
        for &span in &card.data {
            let text = deck.scanner(span).rest().trim_ascii();
            if elements.missing(width) > 0 || elements.read_in_bulk(text, width).is_none() {
                deck.each_line_of(span, |line| elements.read_line(line, width))?;
            }
        }
        match (elements.missing(width), elements.ids.last()) {
            (missing @ 1.., Some(id)) => Err(deck.error(
                card.line,
                format_args!(
                    "element {id} has {} of its {width} nodes; the file may be cut short",
                    width - missing
                ),
            )),
            _ => Ok(elements),
        }
    }

    fn missing(&self, width: usize) -> usize {
        self.ids.len() * width - self.nodes.len()
    }

    fn read_in_bulk(&mut self, text: &[u8], width: usize) -> Option<()> {
        text.get(BULK)?;
        let mut scanner = Scanner::new(text).with_separator(b',');
        let mut first = scanner;
        (0..=width).try_for_each(|_| first.token().map(drop))?;
        let lines_in_row = count(b'\n', &text[..first.offset()]) + 1;
        first.at_line_end().then_some(())?;
        let rows = (count(b'\n', text) + 1) / lines_in_row;
        let wrap = if lines_in_row == 1 { Wrap::Lines } else { Wrap::Free };
        let mut ids = Vec::new();
        let mut nodes = Vec::new();
        let columns = [Column::numbers(1, &mut ids), Column::numbers(width, &mut nodes)];
        scanner.rows("elements", rows, wrap, columns).ok().filter(|()| scanner.at_end())?;
        append(&mut self.ids, ids);
        append(&mut self.nodes, nodes);
        Some(())
    }

    fn read_line(&mut self, line: Scanner, width: usize) -> Result<(), mesh_text::Error> {
        let mut fields = line.with_separator(b',');
        let starts_row = self.missing(width) == 0;
        if starts_row && !fields.at_end() {
            self.ids.push(fields.number("the id of an element")?);
        }
        while !fields.at_end() {
            let place = fields.offset();
            let node = fields.number("the id of a node")?;
            if self.missing(width) > 0 {
                self.nodes.push(node);
            } else if starts_row || node == 0 {
                self.has_extras |= node != 0;
            } else {
                let id = self.ids.last().copied().unwrap_or(0);
                let message =
                    format_args!("element {id} does not have the {width} nodes of its type");
                return Err(fields.error_at(place, message));
            }
        }
        Ok(())
    }
}

/// The first number of each line that continues no other.
pub(super) fn leading_ids(deck: &Deck, card: &Card) -> Result<Vec<u32>, Error> {
    const FULL_LINE: usize = 16;
    let mut ids = Vec::new();
    let mut continues = false;
    deck.each_line(card, |line| {
        if !continues {
            ids.extend(line.with_separator(b',').token().and_then(mesh_text::parse::<u32>));
        }
        continues = count(b',', line.rest()) >= FULL_LINE;
        Ok(())
    })?;
    Ok(ids)
}
