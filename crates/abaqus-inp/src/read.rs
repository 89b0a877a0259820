//! From the cards of a deck to a mesh.

mod assembly;
mod geometry;
mod groups;
mod ids;
mod rows;
mod sets;

use crate::deck::Deck;
use crate::{Error, ReadOptions};
use geometry::Geometry;
use mesh_core::Loaded;
use mesh_text::FileBytes;
use sets::Sets;
use std::collections::BTreeSet;
use std::io;

/// What the reader has to say. A sentence is said once, however many instances give cause for it.
#[derive(Default)]
struct Remarks {
    warnings: BTreeSet<String>,
    losses: BTreeSet<String>,
}

/// Reads a file that is in memory. `open` gives the content of each file that it includes.
pub fn read_with_includes(
    bytes: &[u8],
    options: &ReadOptions,
    open: impl Fn(&str) -> io::Result<FileBytes>,
) -> Result<Loaded, Error> {
    let mut limits = options.limits;
    let deck = Deck::load(bytes, &mut limits, &open)?;
    if deck.cards.iter().all(|card| card.keyword.name != "NODE") {
        let message = "there is no *NODE, so this is no mesh of Abaqus or CalculiX; \
                       AVS UCD files, which also end in .inp, are not read";
        return Err(mesh_core::Error::Invalid(message.into()).into());
    }
    let mut remarks = Remarks { losses: deck.losses.clone(), ..Remarks::default() };
    if deck.cards.iter().all(|card| card.keyword.name != "ELEMENT") {
        remarks.warnings.insert("there is no *ELEMENT; the file may be cut short".into());
    }
    let instances = assembly::instances(&deck, &mut limits, &mut remarks)?;
    let mut geometry = Geometry::default();
    for instance in &instances {
        geometry.add(&deck, instance, &mut remarks)?;
    }
    geometry.connect(&deck)?;
    let sets = Sets::read(&deck, &instances, &geometry, limits, &mut remarks)?;
    let (mut mesh, elements) = geometry.into_mesh(&mut remarks)?;
    groups::add(sets, &mut mesh)?;
    elements.annotate(&mut mesh)?;

    let mut comments = deck.comments.clone();
    for card in deck.cards.iter().filter(|card| card.keyword.name == "HEADING") {
        deck.each_line(card, |mut line| {
            comments.push(crate::keyword::comment(line.raw_line()));
            Ok(())
        })?;
    }
    mesh.set_comments(comments);
    let skipped = Vec::from_iter(deck.skipped.iter().map(|name| format!("*{name}")));
    let skipped = listed(&skipped).map(|list| format!("these keywords are left out: {list}"));
    let losses = Vec::from_iter(remarks.losses);
    let more =
        losses.len().checked_sub(LISTED + 1).map(|n| format!("{} more things are left out", n + 1));
    let losses = losses.into_iter().take(LISTED).chain(more).chain(skipped);
    let losses = losses.map(|loss| mesh_text::printable(&loss));
    Ok(Loaded::new(mesh, Vec::from_iter(remarks.warnings)).with_losses(losses))
}

const LISTED: usize = 12;

/// The first few names, if there are any.
fn listed(names: &[String]) -> Option<String> {
    let first = names[..names.len().min(LISTED)].join(", ");
    match names.len() {
        0 => None,
        1..=LISTED => Some(first),
        count => Some(format!("{first} and {} more", count - LISTED)),
    }
}
