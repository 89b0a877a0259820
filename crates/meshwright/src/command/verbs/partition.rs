//! `meshwright partition`.

use crate::command::context::{Context, Status, input_name, is_standard};
use crate::command::flags::{ReadFlags, WriteFlags};
use anyhow::{Context as _, Result};
use hopr_h5::{Balance, MeshFile, Part, Partition};
use mesh_core::{Entity, Field};
use meshwright::Losses;
use serde_json::{Value, json};
use std::collections::BTreeMap;
use std::path::PathBuf;

/// Split a HOPR mesh as a parallel solver reads it
///
/// Each part is a range of elements. A mesh in another format is split as its HOPR file would be.
/// Parts and element offsets are numbered from 0.
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "FILE")]
    pub input: PathBuf,
    /// The number of parts, at most that of the elements
    #[arg(long, short = 'n', value_name = "N")]
    pub parts: usize,
    /// Balance the sum of ElemWeight instead of the number of elements
    #[arg(long)]
    pub weighted: bool,
    /// Read and report only this part, as its rank would
    #[arg(long, value_name = "R")]
    pub rank: Option<usize>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Also write the elements with the cell field part, as .vtu for instance
    #[arg(long, short, value_name = "OUT")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub read: ReadFlags,
    #[command(flatten)]
    pub write: WriteFlags,
}

/// The number of sides between each two parts, the lower part first.
type Interfaces = BTreeMap<[usize; 2], usize>;

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let output = args.output.as_deref().map(|path| context.create(path)).transpose()?;
    if let Some(output) = &output {
        output.format(&args.write.options())?;
    }
    let file = open(args, context)?;
    let (partition, read) = split(args, &file).with_context(|| input_name(&args.input))?;
    let mut interfaces = Interfaces::new();
    for side in read.sides() {
        let own = partition.part_of(side.element);
        let other = side.neighbour().map_or(own, |element| partition.part_of(element));
        if own < other || (own > other && args.rank.is_some()) {
            *interfaces.entry([own.min(other), own.max(other)]).or_default() += 1;
        }
    }
    if let Some(output) = output {
        let mut mesh = read.to_mesh()?;
        let parts = read.elements().map(|element| partition.part_of(element.index) as i32);
        mesh.add_field(Field::new("part", Entity::Cells, 1, parts.collect::<Vec<_>>()))?;
        context.save(&mesh, output, &args.write, args.write.options(), Losses::default())?;
    }
    match args.json {
        _ if args.output.as_deref().is_some_and(is_standard) => {}
        true => context.print_json(&to_json(&partition, &interfaces))?,
        false => context.print(to_text(&partition, &interfaces, args.rank))?,
    }
    Ok(Status::Success)
}

fn open(args: &Args, context: &Context) -> Result<MeshFile> {
    let (input, name) = (context.open(&args.input, &args.read)?, input_name(&args.input));
    let options = context.read_options(&args.read);
    if meshwright::formats::hopr::is_in(&input) {
        return meshwright::formats::hopr::open(&input, &options).context(name);
    }
    let (mesh, mut bytes) = (context.read(&input, &args.read)?, Vec::new());
    hopr_h5::write(&mesh, &mut bytes, &args.write.options().hopr).context(name.clone())?;
    MeshFile::from_bytes(&bytes, &options.hopr).context(name)
}

/// The partition, and the elements that are to be reported on.
fn split(args: &Args, file: &MeshFile) -> Result<(Partition, Part), hopr_h5::Error> {
    let balance = if args.weighted { Balance::Weight } else { Balance::Count };
    let partition = file.partition(args.parts, balance)?;
    let read = match args.rank {
        Some(rank) => file.read_part(&partition, rank)?,
        None => file.read_whole()?,
    };
    Ok((partition, read))
}

fn to_json(partition: &Partition, interfaces: &Interfaces) -> Value {
    let interface = |(parts, sides)| json!({"parts": parts, "sides": sides});
    json!({
        "offsets": partition.offsets(),
        "interfaces": interfaces.iter().map(interface).collect::<Value>(),
    })
}

fn to_text(partition: &Partition, interfaces: &Interfaces, only: Option<usize>) -> String {
    let mut totals = vec![(0, 0); partition.parts()];
    for (parts, sides) in interfaces {
        for &part in parts {
            totals[part] = (totals[part].0 + 1, totals[part].1 + sides);
        }
    }
    let mut lines = vec!["  part     offset   elements  neighbours  shared sides".to_owned()];
    for part in only.map_or(0..partition.parts(), |part| part..part + 1) {
        let (elements, (neighbours, sides)) = (partition.elements(part), totals[part]);
        let (offset, count) = (elements.start, elements.len());
        lines.push(format!("{part:6} {offset:10} {count:10} {neighbours:11} {sides:13}"));
    }
    let (count, sides) = (interfaces.len(), interfaces.values().sum::<usize>());
    lines.push(format!("interfaces: {count}, with {sides} sides"));
    lines.join("\n")
}
