//! Flags for HOPR HDF5 meshes.

use meshwright::formats::hopr::{BoundaryCondition, ReadOptions, Solver, WriteOptions};

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "HOPR input")]
pub struct ReadFlags {}

impl ReadFlags {
    pub fn apply(&self, _options: &mut ReadOptions) {}
}

#[derive(clap::Args, Debug, Default, PartialEq)]
#[group(skip)]
#[command(next_help_heading = "HOPR output")]
pub struct WriteFlags {
    /// Set the code of a group or label of faces; numbers left off are 0 [default: 2,0,0,0]
    #[arg(long, value_name = "NAME=TYPE,CURVE,STATE,PERIODIC", value_parser = condition)]
    bc: Vec<BoundaryCondition>,
    /// Join two groups of faces periodically; the translation is worked out
    #[arg(long, value_name = "A,B", value_parser = pair, allow_hyphen_values = true)]
    periodic: Vec<[String; 2]>,
    /// Give inner boundaries the type that this solver joins, and warn of what it would refuse
    #[arg(long, value_enum, ignore_case = true)]
    solver: Option<SolverName>,
    /// Sort and number the elements of HOPR input afresh, instead of keeping its tables
    #[arg(long)]
    rebuild: bool,
    /// Write inverted elements with a warning, instead of failing
    #[arg(long)]
    allow_inverted: bool,
    /// Add nElems_IJK and Elem_IJK, the place of each element in a mesh of one structured block
    #[arg(long)]
    ijk: bool,
    /// Add the tables of edges and vertices, which PICLas can use
    #[arg(long)]
    fem_connectivity: bool,
}

#[derive(clap::ValueEnum, Clone, Copy, Debug, PartialEq)]
enum SolverName {
    Flexi,
    Piclas,
}

impl WriteFlags {
    pub fn apply(&self, options: &mut WriteOptions) {
        options.conditions.clone_from(&self.bc);
        options.periodic.clone_from(&self.periodic);
        options.solver = self.solver.map(|name| match name {
            SolverName::Flexi => Solver::Flexi,
            SolverName::Piclas => Solver::Piclas,
        });
        (options.rebuild, options.allow_inverted) = (self.rebuild, self.allow_inverted);
        options.ijk = self.ijk;
        options.fem_connectivity = self.fem_connectivity;
    }
}

fn condition(text: &str) -> Result<BoundaryCondition, &'static str> {
    const EXPECTED: &str = "expected a name and one to four integers, such as wall=4,0,0,0";
    let (name, numbers) = text.rsplit_once('=').ok_or(EXPECTED)?;
    let mut code = [0; 4];
    for (place, number) in numbers.split(',').enumerate() {
        *code.get_mut(place).ok_or(EXPECTED)? = number.trim().parse().map_err(|_| EXPECTED)?;
    }
    Ok(BoundaryCondition::new(name, code))
}

fn pair(text: &str) -> Result<[String; 2], &'static str> {
    let (from, to) = text.split_once(',').ok_or("expected two names, such as left,right")?;
    Ok([from, to].map(|name| name.trim().to_owned()))
}
