//! Losses, warnings and notes on their way to Python.

use meshwright::mesh_core::LossKind;
use meshwright::{Loaded, Losses};

/// Each is `warning`, `note` or the kind of a loss, and a sentence.
pub type Remarks = Vec<(&'static str, String)>;

pub fn of_losses(losses: &Losses) -> Remarks {
    let entries = losses.entries().iter().map(|loss| (name_of(loss.kind()), loss.message()));
    let notes = losses.notes().map(|note| ("note", note));
    entries.chain(notes).map(|(kind, message)| (kind, message.to_owned())).collect()
}

/// A reader's warnings that tell of no loss.
pub fn of_oddities(loaded: &Loaded) -> Remarks {
    let is_loss = |warning: &str| loaded.losses.iter().any(|loss| loss == warning);
    let oddities = loaded.warnings.iter().filter(|warning| !is_loss(warning));
    oddities.map(|warning| ("warning", warning.clone())).collect()
}

pub fn of_reading(loaded: &Loaded) -> Remarks {
    [of_oddities(loaded), of_losses(&loaded.losses)].concat()
}

const fn name_of(kind: LossKind) -> &'static str {
    match kind {
        LossKind::Dropped(_) => "dropped",
        LossKind::Changed(_) => "changed",
        LossKind::Skipped => "skipped",
        LossKind::Unusable => "unusable",
        _ => "other",
    }
}
