//! How far the values of fields may be off.

use meshwright::mesh_core::{FieldBound, FieldBounds};

type Rule = (Option<String>, f64);

#[derive(clap::Args, Debug, Default)]
pub struct BoundFlags {
    /// Let each real value of a field be off by this share of its component's range over all steps.
    /// NAME= limits it to one field, and 0 keeps that exact
    #[arg(long, value_name = "[NAME=]SHARE", value_parser = rule, allow_hyphen_values = true)]
    field_error: Vec<Rule>,
    /// Like --field-error, with an absolute bound
    #[arg(long, value_name = "[NAME=]T", value_parser = rule, allow_hyphen_values = true)]
    field_tolerance: Vec<Rule>,
}

impl BoundFlags {
    pub fn bounds(&self) -> FieldBounds {
        let shares = self.field_error.iter().map(|(name, own)| (name, FieldBound::Share(*own)));
        let others =
            self.field_tolerance.iter().map(|(name, own)| (name, FieldBound::Absolute(*own)));
        let add = |all: FieldBounds, (name, bound): (&Option<String>, _)| {
            all.with(name.as_deref(), bound)
        };
        shares.chain(others).fold(FieldBounds::default(), add)
    }
}

fn rule(text: &str) -> Result<Rule, &'static str> {
    let (name, number) =
        text.rsplit_once('=').map_or((None, text), |(name, own)| (Some(name), own));
    let number = number.parse().ok().filter(|number: &f64| *number >= 0.0 && number.is_finite());
    Ok((name.map(str::to_owned), number.ok_or("expected a number that is not negative")?))
}
