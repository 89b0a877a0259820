//! The `meshwright` command. It is in the library so that the Python wheel can carry it too.
//!
//! It names the rest of the crate `meshwright`, and uses only what any other program could.
#![allow(unreachable_pub)]

mod allocator;
mod context;
mod faults;
mod flags;
pub mod keywords;
mod progress;
mod terminal;
mod threads;
mod verbs;

pub use allocator::Allocator;

use clap::error::{ContextKind, ContextValue};
use clap::{Args, FromArgMatches, Parser};
use context::{Context, Status};
use meshwright::ErrorKind;
use std::ffi::OsString;

/// Convert, compress, check and draw volume meshes
#[derive(Parser)]
#[command(name = "meshwright", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    verb: verbs::Verb,
    #[command(flatten)]
    global: flags::GlobalFlags,
}

const AFTER_HELP: &str = "\
Input is recognised by its content and output by its extension; - is standard input or output.
Exit status: 0 success, 1 a difference (diff) or a fault (check), 2 an error.";

/// Building the grammar of every verb takes as long as compressing a small mesh, so a sound call of
/// one verb is parsed with that verb's alone. Help and mistakes go to the whole grammar.
fn parse(words: &[OsString]) -> Cli {
    let quickly = || {
        let verb = verbs::Verb::command(words.get(1)?.to_str()?)?;
        let command = flags::GlobalFlags::augment_args(clap::Command::new("meshwright"));
        Cli::from_arg_matches_mut(&mut command.subcommand(verb).try_get_matches_from(words).ok()?)
            .ok()
    };
    quickly().map_or_else(|| Cli::try_parse_from(words), Ok).unwrap_or_else(|mut error| {
        let verbs = ["compress", "decompress", "convert", "info", "check"];
        let takes_each = words.iter().any(|word| verbs.iter().any(|&verb| word == verb));
        let stray = error.get(ContextKind::InvalidArg).map(ToString::to_string);
        if takes_each && stray.is_some_and(|word| std::path::Path::new(&word).is_file()) {
            let tip = "to take several files, put --each before them".into();
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip]));
        }
        error.exit()
    })
}

/// Runs the command line, which starts with the program's name, and gives the exit status. The
/// process must have one thread, and should end afterwards.
pub fn run(words: &[OsString]) -> u8 {
    faults::catch_signals();
    let cli = parse(words);
    threads::set(cli.global.threads);
    let context = Context::new(&cli.global);
    let result = cli.verb.run(&context);
    context.end_progress();
    allocator::keep_all();
    match result {
        Ok(Status::Success) => 0,
        Ok(Status::Found) => 1,
        Err(error) => {
            report(&error);
            2
        }
    }
}

fn report(error: &anyhow::Error) {
    let message = format!("{error:#}");
    terminal::complain("error", &message);
    if let Some(hint) = hint(error, &message) {
        terminal::complain("hint", hint);
    }
}

/// Names the flag that gets past an error. The library knows no flags.
fn hint(error: &anyhow::Error, message: &str) -> Option<&'static str> {
    match error.downcast_ref().map(meshwright::Error::kind) {
        Some(ErrorKind::Exists) => Some("--force overwrites it"),
        Some(ErrorKind::UnknownContent) => Some("--from FORMAT names the format"),
        Some(ErrorKind::UnknownExtension) => Some("--to FORMAT names the format"),
        // Each crate wraps the limit's error in a type of its own, but keeps its words.
        _ if message.contains("over the limit of") => {
            Some("if you trust the file, raise the limit with --max-expanded SIZE")
        }
        _ if message.contains("; the damage hits") => {
            Some("`decompress --only MEMBER` restores any other member, and `--only .` all of them")
        }
        _ if message.contains("inverted element") => Some(
            "`check` lists them; `convert --fix-orientation` turns over those that are inside out, \
             and --allow-inverted writes them as they are",
        ),
        _ => None,
    }
}
