//! The flags that change a mesh on its way through `convert`.

use meshwright::{Edits, Limits};

#[derive(clap::Args, Debug)]
#[command(next_help_heading = "Edits, which run in this order")]
pub struct EditFlags {
    /// Keep only the cells of these groups or labels, with their faces
    #[arg(long, value_name = "GROUP,...", value_delimiter = ',', allow_negative_numbers = true)]
    keep: Vec<String>,
    /// Remove the cells of these groups or labels, with their faces
    #[arg(long, value_name = "GROUP,...", value_delimiter = ',', allow_negative_numbers = true)]
    drop: Vec<String>,
    /// Keep only the cells of highest dimension
    #[arg(long)]
    top_cells: bool,
    /// Keep only the border of those cells, facing outwards
    #[arg(long)]
    boundary: bool,
    /// Join nodes that are within T of each other
    #[arg(long, value_name = "T", allow_negative_numbers = true)]
    merge_nodes: Option<f64>,
    /// Sweep a planar mesh along z; the two ends are the groups zminus and zplus
    #[arg(long, value_name = "LENGTH,LAYERS", value_parser = extrusion, allow_hyphen_values = true)]
    extrude: Option<(f64, usize)>,
    /// Cut tetrahedra, prisms and hexahedra into conforming hexahedra
    #[arg(long)]
    split_hex: bool,
    /// Multiply the coordinates by S, or by X,Y,Z; fields keep their values
    #[arg(long, value_name = "S", value_parser = factors, allow_hyphen_values = true)]
    scale: Option<[f64; 3]>,
    /// Turn the mesh, its vectors and its tensors about an axis: x, y, z, or three numbers
    #[arg(long, value_name = "AXIS,DEGREES", value_parser = rotation, allow_hyphen_values = true)]
    rotate: Option<([f64; 3], f64)>,
    /// Add this to every position
    #[arg(long, value_name = "X,Y,Z", value_parser = shift, allow_hyphen_values = true)]
    translate: Option<[f64; 3]>,
    /// Remove the nodes that no cell uses, as every selection does
    #[arg(long)]
    prune: bool,
}

impl EditFlags {
    pub fn edits(&self, limits: Limits) -> Edits {
        let mut edits = Edits::default()
            .with_keep(&self.keep)
            .with_drop(&self.drop)
            .with_top_cells(self.top_cells)
            .with_boundary(self.boundary)
            .with_split_hex(self.split_hex)
            .with_scale(self.scale.unwrap_or([1.0; 3]))
            .with_translate(self.translate.unwrap_or_default())
            .with_prune(self.prune)
            .with_limits(limits);
        if let Some(distance) = self.merge_nodes {
            edits = edits.with_merge_nodes(distance);
        }
        if let Some((length, layers)) = self.extrude {
            edits = edits.with_extrude(length, layers);
        }
        if let Some((axis, degrees)) = self.rotate {
            edits = edits.with_rotate(axis, degrees);
        }
        edits
    }
}

/// Exactly `N` numbers between commas.
fn numbers<const N: usize>(text: &str) -> Option<[f64; N]> {
    let all: Option<Vec<_>> = text.split(',').map(|number| number.trim().parse().ok()).collect();
    all?.try_into().ok()
}

fn extrusion(text: &str) -> Result<(f64, usize), &'static str> {
    let parts = text.split_once(',');
    let parsed = parts
        .and_then(|(length, layers)| length.trim().parse().ok().zip(layers.trim().parse().ok()));
    parsed.ok_or("expected a length and a whole number of layers, such as 0.1,1")
}

fn factors(text: &str) -> Result<[f64; 3], &'static str> {
    let uniform = numbers(text).map(|[factor]| [factor; 3]);
    uniform.or_else(|| numbers(text)).ok_or("expected one factor or three, such as 0.001 or 1,-1,1")
}

fn rotation(text: &str) -> Result<([f64; 3], f64), &'static str> {
    const EXPECTED: &str = "expected an axis and an angle, such as z,90 or 1,1,0,45";
    let (axis, degrees) = text.rsplit_once(',').ok_or(EXPECTED)?;
    let axis = match axis.trim() {
        "x" | "X" => [1.0, 0.0, 0.0],
        "y" | "Y" => [0.0, 1.0, 0.0],
        "z" | "Z" => [0.0, 0.0, 1.0],
        direction => numbers(direction).ok_or(EXPECTED)?,
    };
    Ok((axis, degrees.trim().parse().map_err(|_| EXPECTED)?))
}

fn shift(text: &str) -> Result<[f64; 3], &'static str> {
    numbers(text).ok_or("expected three numbers, such as 0,0,-1.5")
}
