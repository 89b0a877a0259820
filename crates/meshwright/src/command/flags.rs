//! Flags that several verbs share. Each module holds those of one format's crate, if it has any.

mod bounds;
mod edits;
mod gamma;
mod gmsh;
mod homf;
mod hopr;
mod smesh;
mod vtk;

pub use bounds::BoundFlags;
pub use edits::EditFlags;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use meshwright::{Encoding, Format, Limits, ReadOptions, WriteOptions};
use std::num::NonZeroUsize;

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Everywhere")]
pub struct GlobalFlags {
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", display_order = 900)]
    pub threads: Option<NonZeroUsize>,
    /// Print no warnings, summaries or progress bar
    #[arg(long, short, global = true, display_order = 901)]
    pub quiet: bool,
    /// Overwrite files that exist
    #[arg(long, short, global = true, display_order = 902)]
    pub force: bool,
    /// Let compressed input, includes and edits expand this far, such as 500M or 64G [default: 16G]
    #[arg(long, global = true, value_name = "SIZE", value_parser = limits, display_order = 903)]
    pub max_expanded: Option<Limits>,
}

macro_rules! format_flags {
    ($($module:ident),+) => {
        // Flatten these last: the help headings that they open stay open.
        #[derive(clap::Args, Debug, Default)]
        pub struct ReadFlags {
            /// Read this format, whatever the content looks like
            #[arg(long, value_name = "FORMAT", value_parser = format(), ignore_case = true)]
            #[arg(help_heading = None)]
            pub from: Option<&'static Format>,
            $(#[command(flatten)] pub $module: $module::ReadFlags,)+
        }

        #[derive(clap::Args, Debug, Default)]
        pub struct WriteFlags {
            /// Write this format, whatever the extension
            #[arg(long, value_name = "FORMAT", value_parser = format(), ignore_case = true)]
            #[arg(help_heading = None)]
            pub to: Option<&'static Format>,
            /// Fail, and write nothing, if anything would be lost
            #[arg(long, help_heading = None)]
            pub strict: bool,
            /// Write numbers as text, where the format has a choice
            #[arg(long, help_heading = None)]
            pub ascii: bool,
            /// Write numbers in binary, where the format has a choice
            #[arg(long, conflicts_with = "ascii", help_heading = None)]
            pub binary: bool,
            $(#[command(flatten)] pub $module: $module::WriteFlags,)+
        }

        impl ReadFlags {
            pub fn options(&self, limits: Limits) -> ReadOptions {
                let mut options = ReadOptions::default();
                options.format = self.from;
                options.limits = limits;
                $(self.$module.apply(&mut options.$module);)+
                options
            }
        }

        impl WriteFlags {
            /// The features, other than that of this format, for which a flag is given.
            pub fn ignored_by(&self, format: &Format) -> impl Iterator<Item = &'static str> {
                let given = [$((stringify!($module), self.$module != Default::default())),+];
                let feature = format.feature();
                let given = given.into_iter().filter(|&(_, is_given)| is_given);
                given.map(|(own, _)| own).filter(move |&own| own != feature)
            }

            /// Whether a flag says how the file is to be written, beyond its format.
            pub fn shapes_output(&self) -> bool {
                self.ascii || self.binary $(|| self.$module != Default::default())+
            }

            pub fn options(&self) -> WriteOptions {
                let mut options = WriteOptions::default();
                options.format = self.to;
                options.encoding =
                    self.ascii.then_some(Encoding::Text).or(self.binary.then_some(Encoding::Binary));
                $(self.$module.apply(&mut options.$module);)+
                options
            }
        }
    };
}

format_flags!(gamma, gmsh, homf, hopr, smesh, vtk);

/// Takes a format's name or one of its extensions.
fn format() -> impl TypedValueParser<Value = &'static Format> {
    let names =
        Format::all().map(|format| PossibleValue::new(format.name()).aliases(format.extensions()));
    PossibleValuesParser::new(names).try_map(|name| Format::named(&name).ok_or("unknown format"))
}

pub fn limits(size: &str) -> Result<Limits, &'static str> {
    let size = size.to_ascii_uppercase();
    let size = size.trim_end_matches('B').trim_end_matches('I');
    let power = size.chars().last().and_then(|unit| "KMGT".find(unit)).map_or(0, |at| at + 1);
    let number = size[..size.len() - power.min(1)].trim().parse::<f64>().ok();
    let number = number.filter(|number| *number >= 0.0).ok_or("expected a size such as 64G")?;
    Ok(Limits::new((number * (1u64 << (10 * power)) as f64) as u64))
}
