//! `--part K/N`.

use crate::command::context::{Context, KeptMesh};
use crate::command::flags::ReadFlags;
use anyhow::Result;
use meshwright::chunks::Chunks;
use meshwright::{Input, Loaded};

pub fn parse(text: &str) -> Result<[usize; 2], &'static str> {
    let numbers = text
        .split_once('/')
        .and_then(|(part, parts)| Some([part.parse().ok()?, parts.parse().ok()?]));
    match numbers.ok_or("expected a part and the number of parts, such as 3/16")? {
        [part, parts] if part < parts => Ok([part, parts]),
        _ => Err("parts count from 0, so K must be less than N"),
    }
}

/// Reads a part, at a step if one is given. If `strict`, it fails when the part lacks what the whole has.
pub fn read(
    input: &Input,
    ([part, parts], step): ([usize; 2], Option<usize>),
    flags: &ReadFlags,
    strict: bool,
    context: &Context,
) -> Result<KeptMesh> {
    let options = context.read_options(flags);
    let chunks = match step {
        Some(step) => Chunks::open_step(input, step, &options),
        None => Chunks::open(input, &options),
    };
    let excerpt =
        context.naming(input, chunks.and_then(|mut chunks| chunks.read_part(part, parts)))?;
    let mut loaded = Loaded::new(excerpt.mesh, excerpt.losses.iter().map(str::to_owned).collect());
    loaded.losses = excerpt.losses;
    context.accept(input, loaded, strict)
}
