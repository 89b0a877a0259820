//! What the verbs do alike under MPI.

use crate::command::context::{Context, Status};
use anyhow::{Context as _, Result};
use hopr_h5::collective::mpi;
use hopr_h5::collective::mpi::topology::SimpleCommunicator;
use hopr_h5::collective::mpi::traits::Communicator;
use meshwright::archive::Team;

/// Whether an MPI launcher started this process.
pub fn is_launched() -> bool {
    let variables = ["OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "PMIX_RANK"];
    variables.iter().any(|name| std::env::var_os(name).is_some())
}

/// Runs `work` between the start of MPI and its end.
pub fn on_world(work: impl FnOnce(&SimpleCommunicator) -> Result<Status>) -> Result<Status> {
    let started = mpi::initialize_with_threading(mpi::Threading::Funneled);
    let (universe, _) = started.context("MPI is already running")?;
    // Unwinding would finalise MPI on this rank alone, and wait there for the others.
    let report_panic = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report_panic(panic);
        SimpleCommunicator::world().abort(2);
    }));
    let world = universe.world();
    let result = work(&world);
    // A launcher ends all ranks when one exits with a failure, perhaps before rank 0 has printed. So
    // rank 0 alone gives the status, which the launcher passes on.
    if world.rank() == 0 { result } else { Ok(Status::Success) }
}

/// Runs a verb with all ranks as its team.
pub fn together(
    context: &Context,
    verb: impl FnOnce(&Context) -> Result<Status>,
) -> Result<Status> {
    on_world(|_| Team::of_all_ranks(|team| verb(&context.in_team(team))))
}
