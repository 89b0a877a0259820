//! The command's flags as Python's keywords, so that each option is defined once.

use super::flags::{ReadFlags, WriteFlags, limits};
use super::verbs::render::PictureFlags;
use clap::error::{ContextKind, ErrorKind};
use meshwright::{Format, Limits, Mesh, ReadOptions, WriteOptions};
use std::path::Path;

/// What is wrong with the keywords, in a sentence.
#[derive(Debug)]
pub enum Mistake {
    /// There is no such keyword.
    Unknown(String),
    /// Its value does not do.
    Invalid(String),
}

#[derive(clap::Args)]
struct Reading {
    #[arg(long, value_parser = limits)]
    max_expanded: Option<Limits>,
    #[command(flatten)]
    read: ReadFlags,
}

fn parse<A: clap::Args>(flags: &[String]) -> Result<A, Mistake> {
    let grammar = clap::Command::new("").no_binary_name(true).disable_help_flag(true);
    let matches = A::augment_args(grammar).try_get_matches_from(flags);
    matches.and_then(|mut matches| A::from_arg_matches_mut(&mut matches)).map_err(|error| {
        if let (ErrorKind::UnknownArgument, Some(flag)) =
            (error.kind(), error.get(ContextKind::InvalidArg))
        {
            let keyword = flag.to_string().trim_start_matches('-').replace('-', "_");
            return Mistake::Unknown(format!("unexpected keyword argument '{keyword}'"));
        }
        let text = error.to_string();
        let paragraph = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
        Mistake::Invalid(paragraph.split_whitespace().collect::<Vec<_>>().join(" "))
    })
}

/// What the flags for input say.
pub fn read_options(flags: &[String]) -> Result<ReadOptions, Mistake> {
    if flags.is_empty() {
        return Ok(ReadOptions::default());
    }
    let Reading { max_expanded, read } = parse(flags)?;
    Ok(read.options(max_expanded.unwrap_or_default()))
}

/// What the flags for output say. They must be for the format that they or the `path` name.
pub fn write_options(flags: &[String], path: Option<&Path>) -> Result<WriteOptions, Mistake> {
    if flags.is_empty() {
        return Ok(WriteOptions::default());
    }
    let flags: WriteFlags = parse(flags)?;
    let format = flags.to.or_else(|| Format::for_path(path?));
    match format.and_then(|format| flags.ignored_by(format).next()) {
        Some(other) => {
            Err(Mistake::Invalid(format!("the options for {other} output do not apply")))
        }
        None => Ok(flags.options()),
    }
}

/// The PNG file that `render` makes with these flags.
pub fn draw(mesh: &Mesh, flags: &[String]) -> Result<Vec<u8>, Mistake> {
    let mut png = Vec::new();
    let image = parse::<PictureFlags>(flags)?.draw(mesh);
    let written = image.and_then(|image| Ok(image.write_png(&mut png)?));
    written.map(|()| png).map_err(|error| Mistake::Invalid(error.to_string()))
}
