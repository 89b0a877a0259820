//! The processes that make or restore an archive together: one, or the ranks of an MPI job.

#[cfg(feature = "mpi")]
mod ranks;

use crate::{Error, Output, positioned};
use hexcodec::container::threads;
use hexcodec::container::wire::{self, Reader, Writer};
use std::io::{self, Seek};
use std::path::Path;

/// Who does the work. The default is this process alone.
///
/// With the feature `mpi`, `Team::of_all_ranks` gives all ranks of a job. They must then make the same calls
/// with the same arguments, on a file system that they share.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Team {
    rank: usize,
    /// The processes beside this one.
    others: usize,
}

/// Writes bytes at a place in a file.
pub(super) type Put<'a> = &'a (dyn Fn(u64, &[u8]) -> io::Result<()> + Sync);

/// Reads a file that is complete, but not yet published.
type Check<'a> = &'a dyn Fn(&Path) -> Result<(), Error>;

/// What a job gave, and whether this process did it.
pub(super) struct Receipt {
    pub(super) bytes: Vec<u8>,
    pub(super) is_own: bool,
}

/// Between processes of one program, this is a fault of that program.
pub(super) fn garbled(cause: &str) -> Error {
    Error::from_cause(None, format!("a message between ranks is garbled: {cause}").into())
}

impl Team {
    /// The number of processes.
    pub const fn size(self) -> usize {
        self.others + 1
    }

    /// Whether this is the process that names the output and reports: rank 0.
    pub const fn leads(self) -> bool {
        self.rank == 0
    }

    /// Starts a file as [`Output::create`] or, if it `may_replace` one, [`Output::replace`] does. Only the
    /// leader's is a file, in which the others take part where a call shares out its work.
    pub fn create(
        self,
        path: impl AsRef<Path>,
        may_replace: bool,
    ) -> Result<Output<'static>, Error> {
        match may_replace {
            _ if !self.leads() => Ok(Output::of_another(path.as_ref())),
            true => Output::replace(path),
            false => Output::create(path),
        }
    }

    /// Fails on all processes unless all have the same `facts`. They are about `what`.
    pub fn check_same(self, facts: &[u8], what: &str) -> Result<(), Error> {
        let all = self.share(Ok(facts.to_vec()))?;
        match all.iter().position(|own| *own != all[0]) {
            Some(rank) => Err(Error::from_cause(
                None,
                format!("rank {rank}: {what} is not the one that rank 0 sees").into(),
            )),
            None => Ok(()),
        }
    }

    /// Gives all processes the message of each, or else the error of the first that has one.
    pub(super) fn share(self, own: Result<Vec<u8>, Error>) -> Result<Vec<Vec<u8>>, Error> {
        #[cfg(feature = "mpi")]
        if self.others > 0 {
            return ranks::share(own);
        }
        Ok(vec![own?])
    }

    /// Waits for the others. A failure of any is one of all.
    pub(super) fn agree<T>(self, own: Result<T, Error>) -> Result<T, Error> {
        #[cfg(feature = "mpi")]
        if self.others > 0 {
            return ranks::agree(own);
        }
        own
    }

    /// The path that the leader has.
    pub(super) fn leaders_path(self, own: Option<&Path>) -> Result<std::path::PathBuf, Error> {
        let own = own
            .map(|path| std::path::absolute(path).map_err(|error| Error::new(Some(path), error)));
        let own = own
            .transpose()
            .map(|path| path.unwrap_or_default().into_os_string().into_encoded_bytes());
        Ok(super::system::path_of(&self.share(own)?[0]))
    }

    /// The rank that takes each job: the one that has the least so far.
    fn owners(self, costs: &[u64]) -> Vec<usize> {
        let mut loads: std::collections::BinaryHeap<_> =
            (0..self.size()).map(|rank| std::cmp::Reverse((0u64, rank))).collect();
        let owner = |&cost: &u64| {
            let mut least = loads.peek_mut().expect("a team has a process");
            least.0.0 += cost.max(1);
            least.0.1
        };
        costs.iter().map(owner).collect()
    }

    /// For each job of a [`run`](Self::run), the one that its process or lane is to take next.
    #[cfg(feature = "all-formats")]
    pub(super) fn successors(self, costs: &[u64], lanes: usize) -> Vec<Option<usize>> {
        if self.others == 0 {
            let lanes = lanes.clamp(1, std::thread::available_parallelism().map_or(1, usize::from));
            return (lanes..)
                .take(costs.len())
                .map(|job| (job < costs.len()).then_some(job))
                .collect();
        }
        let mut latest = vec![None; self.size()];
        let mut successors = vec![None; costs.len()];
        for (job, owner) in self.owners(costs).into_iter().enumerate().rev() {
            successors[job] = latest[owner].replace(job);
        }
        successors
    }

    /// Shares out jobs by their `costs` in bytes, and gives every process all their receipts. A process that
    /// is alone runs up to `lanes` at a time.
    pub(super) fn run(
        self,
        costs: &[u64],
        lanes: usize,
        job: impl Fn(usize) -> Result<Vec<u8>, Error> + Sync + Send,
    ) -> Result<Vec<Receipt>, Error> {
        /// After about this many bytes each, the ranks hear whether one has failed.
        const ROUND_BYTES: u64 = 2 << 30;
        if self.others == 0 {
            let receipts = threads::try_map((0..costs.len()).collect(), lanes, job)?;
            return Ok(receipts.into_iter().map(|bytes| Receipt { bytes, is_own: true }).collect());
        }
        let owners = self.owners(costs);
        let rounds = (costs.iter().sum::<u64>() / self.size() as u64 / ROUND_BYTES + 1) as usize;
        let step = costs.len().div_ceil(rounds).next_multiple_of(self.size()).max(1);
        let mut receipts = Vec::new();
        for first in (0..costs.len()).step_by(step) {
            let round = first..costs.len().min(first + step);
            let mut message = Writer::default();
            let mut own = round.clone().filter(|&number| owners[number] == self.rank);
            let done =
                own.try_for_each(|number| job(number).map(|receipt| message.bytes(&receipt)));
            let messages = self.share(done.map(|()| message.0))?;
            let mut readers: Vec<_> = messages.iter().map(|message| Reader(message)).collect();
            let next = |number: usize| {
                let bytes = readers[owners[number]].bytes()?.to_vec();
                Ok(Receipt { bytes, is_own: owners[number] == self.rank })
            };
            receipts.extend(round.map(next).collect::<wire::Result<Vec<_>>>().map_err(garbled)?);
        }
        Ok(receipts)
    }

    /// The part of some items that this process takes, by their `costs`. The parts follow each other.
    pub(super) fn own_stretch(self, costs: &[u64]) -> std::ops::Range<usize> {
        let total: u128 = costs.iter().map(|&cost| u128::from(cost) + 1).sum();
        let mut before = 0;
        let owner = |&cost: &u64| {
            let middle = before + u128::from(cost) / 2;
            before += u128::from(cost) + 1;
            (middle * self.size() as u128 / total) as usize
        };
        let owners: Vec<usize> = costs.iter().map(owner).collect();
        owners.partition_point(|&rank| rank < self.rank)
            ..owners.partition_point(|&rank| rank <= self.rank)
    }

    /// Lets `write` put the `len` bytes of an output in any order. `check` may then read them at a path.
    pub(super) fn fill(
        self,
        output: &mut Output,
        len: u64,
        write: impl FnOnce(Put) -> Result<(), Error>,
        check: Option<Check>,
    ) -> Result<(), Error> {
        let shown = output.path().map(Path::to_owned);
        let unwritten = |error: io::Error| Error::new(shown.as_deref(), error);
        #[cfg(feature = "mpi")]
        if self.others > 0 {
            let draft = self.leads().then(|| output.name_draft()).transpose().map_err(unwritten)?;
            let path = self.leaders_path(draft.as_deref())?;
            ranks::write(&path, unwritten, write)?;
            return self.agree(check.map_or(Ok(()), |check| check(&path)));
        }
        if let Some(file) = output.regular_file(len) {
            write(&|offset, bytes| positioned::write_at(file, offset, bytes))?;
            return check.map_or(Ok(()), |check| check(&output.name_draft().map_err(unwritten)?));
        }
        // A stream takes its bytes in their order, and cannot take them back.
        let draft =
            tempfile::NamedTempFile::with_prefix_in(".meshwright-", output.scratch_folder());
        let (mut file, path) = draft.map_err(unwritten)?.into_parts();
        let path = check.map(|check| (check, path));
        write(&|offset, bytes| positioned::write_at(&file, offset, bytes))?;
        path.map_or(Ok(()), |(check, path)| check(&path))?;
        file.rewind().and_then(|()| io::copy(&mut file, output)).map(drop).map_err(unwritten)
    }
}

/// How many jobs that each hold a piece of `bytes` may run side by side.
pub(super) fn lanes(bytes: u64) -> usize {
    /// The memory of a job for each byte of its piece, with what the allocator keeps.
    const MEMORY_A_BYTE: u64 = 4;
    const BUDGET: u64 = 4 << 30;
    #[cfg(target_os = "linux")]
    let cap = rustix::process::getrlimit(rustix::process::Resource::As).current;
    #[cfg(not(target_os = "linux"))]
    let cap = None::<u64>;
    (cap.map_or(BUDGET, |cap| BUDGET.min(cap / 8 * 7)) / bytes.saturating_mul(MEMORY_A_BYTE).max(1))
        as usize
}
