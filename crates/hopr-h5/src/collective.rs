//! The read-in under MPI. Every rank of the communicator must make the same calls in the same order.

#[allow(unsafe_code)]
mod shared_file;

pub use shared_file::SharedFile;

use crate::h5::Library;
use crate::part::Agreement;
use crate::{Backend, Balance, Error, MeshFile, Part, ReadOptions};
use mpi::Count;
use mpi::collective::SystemOperation;
use mpi::datatype::{Partition, PartitionMut};
use mpi::traits::{Communicator, CommunicatorCollectives, Root};
use std::path::Path;

pub use mpi;

/// Reads each rank's part, with collective MPI-IO transfers.
///
/// Either all ranks succeed, or all return the error of the first rank that failed.
pub fn read_part(
    world: &impl Communicator,
    path: impl AsRef<Path>,
    balance: Balance,
    options: &ReadOptions,
) -> Result<Part, Error> {
    let (path, ranks) = (path.as_ref(), Ranks(world));
    // A rank that cannot open the file would leave the others waiting in the collective open, so
    // each first tries by itself.
    let alone = ReadOptions { backend: Backend::Pure, ..options.clone() };
    let mut file = ranks.agree(MeshFile::open(path, &alone))?;
    ranks.agree(same_everywhere(world, &file))?;
    let partition = ranks.agree(file.partition(world.size() as usize, balance))?;
    let collective = Library::open_collective(path, world.as_raw());
    file.store = Box::new(ranks.agree(collective.map_err(Error::from))?);
    file.read_agreed(&partition, world.rank() as usize, &mut { file.limits }, &ranks)
}

/// Like [`read_part`], for a file that each rank has opened by itself, as on an archive.
pub fn read_part_of(
    world: &impl Communicator,
    file: Result<MeshFile, Error>,
    balance: Balance,
) -> Result<Part, Error> {
    let ranks = Ranks(world);
    let file = ranks.agree(file)?;
    ranks.agree(same_everywhere(world, &file))?;
    let partition = ranks.agree(file.partition(world.size() as usize, balance))?;
    ranks.agree(file.read_part(&partition, world.rank() as usize))
}

/// Gives every rank the message of each.
pub fn gather(world: &impl Communicator, own: &[u8]) -> Result<Vec<Vec<u8>>, Error> {
    let mut lengths = vec![0usize; world.size() as usize];
    world.all_gather_into(&own.len(), &mut lengths[..]);
    let too_long = || Error::Options("the messages outgrow MPI's 32-bit counts".into());
    let [counts, starts] = layout(&lengths).ok_or_else(too_long)?;
    let mut all = vec![0u8; lengths.iter().sum()];
    world.all_gather_varcount_into(own, &mut PartitionMut::new(&mut all[..], counts, &starts[..]));
    Ok(starts
        .iter()
        .zip(lengths)
        .map(|(&start, len)| all[start as usize..][..len].to_vec())
        .collect())
}

fn same_everywhere(world: &impl Communicator, file: &MeshFile) -> Result<(), Error> {
    let own = [file.store.size(), file.element_count() as u64];
    let mut first = own;
    world.process_at_rank(0).broadcast_into(&mut first[..]);
    let message = "the file is not the one that rank 0 sees";
    if own == first { Ok(()) } else { Err(Error::Options(message.into())) }
}

/// Turns a failure on any rank into the same error on all. Call it before anything collective that
/// a failed rank would skip.
pub fn agree<T>(world: &impl Communicator, result: Result<T, Error>) -> Result<T, Error> {
    let (own, mut first) = (if result.is_err() { world.rank() } else { Count::MAX }, 0);
    world.all_reduce_into(&own, &mut first, SystemOperation::min());
    if first == Count::MAX {
        return result;
    }
    let variants = [Error::Hdf5, Error::Format, Error::Tables, Error::Options];
    let (variant, mut text) = match result {
        Err(Error::Format(text)) => (1, text.into_bytes()),
        Err(Error::Tables(text)) => (2, text.into_bytes()),
        Err(Error::Options(text)) => (3, text.into_bytes()),
        Err(other) => (0, other.to_string().into_bytes()),
        Ok(_) => (0, Vec::new()),
    };
    let (root, mut head) = (world.process_at_rank(first), [variant, text.len()]);
    root.broadcast_into(&mut head[..]);
    text.resize(head[1], 0);
    root.broadcast_into(&mut text[..]);
    let text = String::from_utf8_lossy(&text);
    Err(variants[head[0]](if first == 0 { text.into() } else { format!("rank {first}: {text}") }))
}

/// Sends `outgoing[r]` to rank `r`, and returns what each rank sent here. It fits
/// [`Part::check_with`].
pub fn exchange(
    world: &impl Communicator,
    outgoing: Vec<Vec<u64>>,
) -> Result<Vec<Vec<u64>>, Error> {
    let ranks = world.size() as usize;
    let mut lengths: Vec<usize> = outgoing.iter().map(Vec::len).collect();
    lengths.resize(ranks, 0);
    let mut arriving = vec![0usize; ranks];
    world.all_to_all_into(&lengths[..], &mut arriving[..]);
    let layouts = layout(&lengths).zip(layout(&arriving)).ok_or_else(|| {
        Error::Options("the messages outgrow MPI's 32-bit counts; use more ranks".into())
    });
    let ([counts, starts], [counts_in, starts_in]) = agree(world, layouts)?;
    let (sent, mut received) = (outgoing.concat(), vec![0u64; arriving.iter().sum()]);
    world.all_to_all_varcount_into(
        &Partition::new(&sent[..], counts, starts),
        &mut PartitionMut::new(&mut received[..], counts_in, &starts_in[..]),
    );
    let spans = starts_in.iter().zip(arriving);
    Ok(spans.map(|(&start, len)| received[start as usize..][..len].to_vec()).collect())
}

/// The counts and the starts of messages that are laid end to end.
fn layout(lengths: &[usize]) -> Option<[Vec<Count>; 2]> {
    Count::try_from(lengths.iter().sum::<usize>()).ok()?;
    let counts: Vec<_> = lengths.iter().map(|&len| len as Count).collect();
    let starts = counts.iter().scan(0, |end, &count| Some(std::mem::replace(end, *end + count)));
    Some([counts.clone(), starts.collect()])
}

struct Ranks<'a, C>(&'a C);

impl<C: Communicator> Agreement for Ranks<'_, C> {
    fn agree<T>(&self, result: Result<T, Error>) -> Result<T, Error> {
        agree(self.0, result)
    }
}
