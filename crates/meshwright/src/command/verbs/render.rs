//! `meshwright render`.

use super::check::{QUALITY, set_quality};
use crate::command::context::{Context, Status, input_name};
use crate::command::flags::ReadFlags;
use anyhow::{Context as _, Result, ensure};
use mesh_render::{Colouring, Cut, Image, Options};
use meshwright::Mesh;
use std::borrow::Cow;
use std::path::PathBuf;
use std::str::FromStr;

/// Draw a mesh as a PNG picture
#[derive(clap::Args, Debug)]
pub struct Args {
    /// The mesh, or - for standard input
    #[arg(value_name = "FILE")]
    input: PathBuf,
    /// The picture to write, or - for standard output
    #[arg(value_name = "OUT.png")]
    output: PathBuf,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    read: ReadFlags,
}

#[derive(clap::Args, Debug)]
pub struct PictureFlags {
    /// Colour by group, label, quality, none or a field's name [default: group or label, if any]
    #[arg(long, visible_alias = "color", value_name = "BY")]
    colour: Option<String>,
    /// The values at the ends of the colour scale
    #[arg(long, value_name = "LOW,HIGH", value_parser = |text: &str| pair::<f64>(text, ','), allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Take away the cells in front of a plane: x, y or z for the middle, or such as z=0.3.
    /// Repeat it to open a wedge
    #[arg(long, value_name = "PLANE", value_parser = cut)]
    cut: Vec<Cut>,
    /// Where to look from, in degrees: around z from the x axis, and above the x-y plane
    /// [default: -55,25, or face on if the mesh is flat]
    #[arg(long, value_name = "AROUND,ABOVE", value_parser = |text: &str| pair::<f64>(text, ','), allow_hyphen_values = true)]
    view: Option<[f64; 2]>,
    /// The size in pixels
    #[arg(long, value_name = "WIDTHxHEIGHT", value_parser = |text: &str| pair::<usize>(text, 'x'), default_value = "1200x900")]
    size: [usize; 2],
    /// Leave out the edges of the cells
    #[arg(long)]
    no_edges: bool,
}

pub fn run(args: &Args, context: &Context) -> Result<Status> {
    let is_png =
        args.output.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("png"));
    ensure!(
        is_png,
        "{}: render writes only PNG, so the name should end in .png",
        args.output.display()
    );
    let mut output = context.create(&args.output)?;
    let mesh = context.load(&args.input, &args.read)?;
    context.stage("drawing");
    let image = args.picture.draw(&mesh).with_context(|| input_name(&args.input))?;
    image.write_png(&mut output).with_context(|| args.output.display().to_string())?;
    output.commit()?;
    Ok(Status::Success)
}

impl PictureFlags {
    pub fn draw(&self, mesh: &Mesh) -> Result<Image> {
        let mut mesh = Cow::Borrowed(mesh);
        let mut options = Options::default();
        (options.size, options.view, options.range) = (self.size, self.view, self.range);
        (options.cuts, options.edges) = (self.cut.clone(), !self.no_edges);
        options.colouring = match self.colour.as_deref() {
            None => Colouring::Automatic,
            Some(name) if mesh.fields().iter().any(|field| field.name == name) => {
                Colouring::Field(name.to_owned())
            }
            Some("none") => Colouring::Plain,
            Some("group" | "groups") => Colouring::Groups,
            Some("label" | "labels") => Colouring::Labels,
            Some("quality") => {
                let values = mesh_check::scaled_jacobians(&mesh);
                let low = if values.iter().any(|&value| value < 0.0) { -1.0 } else { 0.0 };
                options.range = self.range.or(Some([low, 1.0]));
                set_quality(mesh.to_mut(), values)?;
                Colouring::Field(QUALITY.to_owned())
            }
            Some(name) => Colouring::Field(name.to_owned()),
        };
        Ok(mesh_render::render(&mesh, &options)?)
    }
}

fn pair<T: FromStr>(text: &str, mark: char) -> Result<[T; 2], String> {
    let numbers = text
        .split_once(mark)
        .and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    numbers.ok_or_else(|| format!("expected two numbers with `{mark}` between them"))
}

fn cut(text: &str) -> Result<Cut, &'static str> {
    const FORM: &str = "expected x, y or z, perhaps with a coordinate as in z=0.3";
    let (axis, position) =
        text.split_once('=').map_or((text, None), |(axis, position)| (axis, Some(position)));
    let axis = ["x", "y", "z"]
        .iter()
        .position(|name| name.eq_ignore_ascii_case(axis.trim()))
        .ok_or(FORM)?;
    Ok(Cut::new(axis, position.map(|text| text.trim().parse()).transpose().map_err(|_| FORM)?))
}
