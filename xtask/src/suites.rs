//! The chores of each part of the product.

mod abaqus;
mod archive;
mod bridges;
mod cgns;
mod check;
mod command;
mod edit;
mod exodus;
mod fields;
mod gamma;
mod gmsh;
mod hex;
mod homf;
mod hopr;
mod manual;
mod named_sets;
mod package;
mod smesh;
mod speeds;
mod states;
mod tet;
mod vtk;
mod xdmf;

pub(crate) const SUITES: &[crate::Suite] = &[
    hex::SUITE,
    archive::SUITE,
    tet::SUITE,
    fields::SUITE,
    states::SUITE,
    gamma::SUITE,
    smesh::SUITE,
    homf::SUITE,
    gmsh::SUITE,
    vtk::SUITE,
    hopr::SUITE,
    edit::SUITE,
    cgns::SUITE,
    exodus::SUITE,
    abaqus::SUITE,
    xdmf::SUITE,
    speeds::SUITE,
    check::SUITE,
    command::SUITE,
    package::SUITE,
    manual::SUITE,
];
