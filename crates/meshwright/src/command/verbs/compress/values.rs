//! `compress --values`, and the flags that imply it.

use super::Args;
use super::report::Facts;
use crate::command::context::{Context, input_name, is_same_file, is_standard, output_name};
use anyhow::{Context as _, Result, ensure};
use hexcodec::Renumbering;
use meshwright::{Format, Input, Mesh, Output};
use std::io::{self, Write};
use std::path::Path;

/// Starts the file of `--permutation`, if that is given.
pub(super) fn start_permutation(
    args: &Args,
    source: &Path,
    output: &Path,
    context: &Context,
) -> Result<Option<Output<'static>>> {
    let Some(path) = &args.permutation else { return Ok(None) };
    let is_taken = is_same_file(path, output) || (!is_standard(path) && is_same_file(path, source));
    ensure!(!is_taken, "the permutation needs a file of its own");
    context.create(path).map(Some)
}

pub(super) fn compress(
    args: &Args,
    input: Input,
    mesh: &Mesh,
    output: &mut Output,
    permutation: Option<Output>,
    context: &Context,
) -> Result<Facts> {
    let name = input_name(input.path().unwrap_or(Path::new("-")));
    let options =
        args.options().with_source_format(input.source_format(mesh).map_or("", Format::name));
    let input_bytes = input.stored_size_with_companions();
    let options = options.with_progress(context.progress().scaled_to(input_bytes));
    drop(input);
    // Renumbering holds the mesh twice.
    if args.reorder && mesh.cell_count() > 200_000 {
        crate::command::allocator::be_frugal();
    }
    context.stage(format_args!("compressing {name}"));
    let compressed = meshwright::compress(mesh, &options).with_context(|| name.clone())?;
    for harm in compressed.harm().iter() {
        context.warn(format_args!("{name}: {harm}"));
    }
    let written = output.write_all(compressed.bytes()).and_then(|()| output.flush());
    written.with_context(|| output_name(output.path().unwrap_or(Path::new("-"))))?;
    // The mapping comes first: a renumbered mesh without it could not be matched to its results.
    if let (Some(mut file), Some(renumbering)) = (permutation, compressed.renumbering()) {
        write_permutation(&mut file, mesh, renumbering).context("the permutation")?;
        file.commit()?;
    }
    Ok(Facts::of_values(mesh, &compressed, input_bytes, options.version))
}

/// Entry k of each list is the number that the input gave to item k + 1 of the output.
fn write_permutation(
    out: &mut impl Write,
    mesh: &Mesh,
    renumbering: &Renumbering,
) -> io::Result<()> {
    let lists = [
        ("{\"nodes\": ", &renumbering.nodes, mesh.node_ids()),
        (",\n\"cells\": ", &renumbering.cells, mesh.cell_ids()),
    ];
    for (opening, order, ids) in lists {
        let numbers: Vec<i64> = order
            .iter()
            .map(|&old| ids.map_or(i64::from(old) + 1, |ids| ids[old as usize]))
            .collect();
        out.write_all(opening.as_bytes())?;
        serde_json::to_writer(&mut *out, &numbers)?;
    }
    out.write_all(b"}\n")?;
    out.flush()
}
