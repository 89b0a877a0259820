//! Abaqus and CalculiX input files.

use crate::Format;
use crate::labels::well_known::write_labelled;

pub use abaqus_inp::{ReadOptions, WriteOptions};

pub(super) const FORMATS: &[Format] = &[Format {
    name: "abaqus",
    extensions: &["inp"],
    recognise: abaqus_inp::recognise,
    read: |input, options| {
        let own = options.abaqus.clone().with_limits(options.limits);
        let open = input.opener(own.allow_outside_includes, options);
        Ok(abaqus_inp::read_with_includes(input.bytes(), &own, open)?)
    },
    write: |mesh, out, options| {
        write_labelled(mesh, false, |mesh| Ok(abaqus_inp::write(mesh, out, &options.abaqus)?))
    },
    details: None,
    faults: None,
}];
