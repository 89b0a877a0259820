//! The verbs, one module each.

mod check;
#[cfg(feature = "mpi")]
mod check_mpi;
mod compress;
mod convert;
mod decompress;
mod diff;
mod documents;
mod each;
mod info;
mod part;
mod partition;
#[cfg(feature = "mpi")]
mod ranks;
pub mod render;
mod series;

use crate::command::context::{Context, Status};
use anyhow::Result;

#[derive(clap::Subcommand)]
pub enum Verb {
    Info(info::Args),
    Convert(Box<convert::Args>),
    Compress(compress::Args),
    Decompress(decompress::Args),
    Diff(diff::Args),
    Check(check::Args),
    Partition(partition::Args),
    Render(render::Args),
    /// Print a script that makes a shell complete verbs and flags
    Completions {
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for man
    #[command(hide = true)]
    Manual,
}

impl Verb {
    /// The grammar of one verb, if it is one of those that can end within milliseconds.
    pub fn command(name: &str) -> Option<clap::Command> {
        fn of<A: clap::Args>(
            name: &'static str,
        ) -> (&'static str, fn(clap::Command) -> clap::Command) {
            (name, A::augment_args)
        }
        let verbs = [
            of::<info::Args>("info"),
            of::<convert::Args>("convert"),
            of::<compress::Args>("compress"),
            of::<decompress::Args>("decompress"),
            of::<diff::Args>("diff"),
        ];
        verbs
            .iter()
            .find(|(own, _)| *own == name)
            .map(|(name, augment)| augment(clap::Command::new(name)))
    }

    pub fn run(&self, context: &Context) -> Result<Status> {
        match self {
            Self::Info(args) => info::run(args, context),
            Self::Convert(args) => convert::run(args, context),
            #[cfg(feature = "mpi")]
            Self::Compress(args) if ranks::is_launched() => {
                ranks::together(context, |own| compress::run(args, own))
            }
            #[cfg(feature = "mpi")]
            Self::Decompress(args) if ranks::is_launched() => {
                ranks::together(context, |own| decompress::run(args, own))
            }
            Self::Compress(args) => compress::run(args, context),
            Self::Decompress(args) => decompress::run(args, context),
            Self::Diff(args) => diff::run(args, context),
            #[cfg(feature = "mpi")]
            Self::Check(args) if ranks::is_launched() => check_mpi::run(args, context),
            Self::Check(args) => check::run(args, context),
            Self::Partition(args) => partition::run(args, context),
            Self::Render(args) => render::run(args, context),
            Self::Completions { shell } => documents::completions(*shell),
            Self::Manual => documents::manual(),
        }
    }
}
