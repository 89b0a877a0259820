//! A team of MPI ranks.
//!
//! Every step that the ranks take together starts with an agreement on success. So a rank that fails anywhere
//! need only go on to the last agreement: the others meet it at their next one, and fail too.

use super::{Put, Team};
use crate::Error;
use hopr_h5::collective::mpi::topology::SimpleCommunicator;
use hopr_h5::collective::mpi::traits::Communicator;
use hopr_h5::collective::{self, SharedFile};
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

/// Whether the ranks have agreed on a failure, after which they have nothing more to tell each other.
static HAS_FAILED: AtomicBool = AtomicBool::new(false);

impl Team {
    /// Runs `work` with all ranks of `MPI_COMM_WORLD` as its team. MPI must be initialised, and is called
    /// only from this thread.
    ///
    /// # Errors
    /// On all ranks, if `work` fails on any. The others have the message of the first that failed.
    pub fn of_all_ranks<T, E: From<Error> + std::fmt::Display>(
        work: impl FnOnce(Self) -> Result<T, E>,
    ) -> Result<T, E> {
        let world = SimpleCommunicator::world();
        HAS_FAILED.store(false, Relaxed);
        agree(work(Self { rank: world.rank() as usize, others: world.size() as usize - 1 }))
    }
}

pub(super) fn agree<T, E: From<Error> + std::fmt::Display>(own: Result<T, E>) -> Result<T, E> {
    if HAS_FAILED.load(Relaxed) {
        return own;
    }
    let world = SimpleCommunicator::world();
    let told = own.as_ref().map(drop).map_err(|error| hopr_h5::Error::Hdf5(format!("{error:#}")));
    let Err(first) = collective::agree(&world, told) else { return own };
    HAS_FAILED.store(true, Relaxed);
    if world.rank() == 0 && own.is_err() {
        own
    } else {
        Err(Error::from_cause(None, first.into()).into())
    }
}

pub(super) fn share(own: Result<Vec<u8>, Error>) -> Result<Vec<Vec<u8>>, Error> {
    let own = agree(own)?;
    collective::gather(&SimpleCommunicator::world(), &own)
        .map_err(|error| Error::from_cause(None, error.into()))
}

/// Opens a file on all ranks, for `work` to write it. The ranks have just agreed.
pub(super) fn write(
    path: &Path,
    unwritten: impl Fn(io::Error) -> Error,
    work: impl FnOnce(Put) -> Result<(), Error>,
) -> Result<(), Error> {
    let file = Mutex::new(agree(
        SharedFile::open(&SimpleCommunicator::world(), path).map_err(&unwritten),
    )?);
    let lock = || file.lock().unwrap_or_else(PoisonError::into_inner);
    let written = agree(work(&|offset, bytes| lock().write_at(offset, bytes)));
    let closed = file.into_inner().unwrap_or_else(PoisonError::into_inner).close();
    written.and_then(|()| agree(closed.map_err(unwritten)))
}
