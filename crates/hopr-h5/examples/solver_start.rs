//! How a solver starts: each rank reads its own elements, finds the ranks around it without a
//! message, and makes its first exchange of side data.
//!
//! ```sh
//! cargo build -p hopr-h5 --features mpi --example solver_start
//! mpirun -n 3 target/debug/examples/solver_start fixtures/hopr/mortars_mesh.h5
//! ```

use hopr_h5::collective::{self, mpi};
use hopr_h5::{Balance, ReadOptions};
use mpi::traits::{Communicator, Destination, Source};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: solver_start MESH.h5")?;
    let universe = mpi::initialize().ok_or("MPI is already running")?;
    let world = universe.world();

    // If one rank fails, all return its error.
    let part = collective::read_part(&world, path, Balance::Weight, &ReadOptions::default())?;

    // A solver would compute its metrics from `element.coordinates` here.
    let nodes: usize = part.elements().map(|element| element.coordinates.len()).sum();
    let is_wall = |condition: usize| part.conditions()[condition].code[0] == 4;
    let walls = part.sides().filter(|side| side.condition().is_some_and(is_wall)).count();

    // Both ends list their sides in the same order, so a message needs no index. The data here is the
    // element behind each side; a solver sends its state.
    let mut shared = 0;
    for interface in part.interfaces() {
        let other = world.process_at_rank(interface.rank as i32);
        let sent: Vec<usize> = interface.sides.iter().map(|side| side.element).collect();
        let received = mpi::request::scope(|scope| {
            let sending = other.immediate_send(scope, &sent[..]);
            let (received, _) = other.receive_vec::<usize>();
            sending.wait();
            received
        });
        let expected = interface.sides.iter().filter_map(|side| side.neighbour());
        if !expected.eq(received) {
            eprintln!("ranks {} and {} disagree about their sides", world.rank(), interface.rank);
            world.abort(1);
        }
        shared += sent.len();
    }

    let (rank, elements) = (part.rank(), part.elements().len());
    println!(
        "rank {rank}: {elements} elements, {nodes} nodes, {walls} wall sides, {shared} shared sides"
    );
    Ok(())
}
