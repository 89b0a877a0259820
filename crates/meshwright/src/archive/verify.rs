//! Comparing what an archive restores with the files that it was made from.

use super::derived::derived_arrays;
use super::open::Archive;
use super::scatter::is_scattered;
use super::team::Team;
use crate::{Error, ErrorKind};
use hexcodec::Progress;
use hexcodec::container::ReadAt;
use mesh_archive::{Content, Entry, File};
use mesh_core::Limits;
use std::io::{self, Write};

/// `original` opens the file of a member.
pub(super) fn compare<'o>(
    archive: &Archive,
    team: Team,
    progress: &Progress,
    original: impl Fn(usize, &Entry) -> io::Result<Box<dyn ReadAt + 'o>>,
) -> Result<(), Error> {
    let limits = Limits::new(u64::MAX);
    archive.inner.sections().check_frame().map_err(|error| archive.error(error.into()))?;
    let files = archive.inner.members().iter().enumerate().filter_map(|(number, member)| {
        match &member.content {
            Content::File(file) => Some((number, &member.entry, file)),
            _ => None,
        }
    });
    let (scattered, others): (Vec<_>, Vec<_>) = files.partition(|(.., file)| is_scattered(file));
    let sizes = |files: &[(usize, &Entry, &File)]| {
        files.iter().map(|(.., file)| file.size).collect::<Vec<_>>()
    };
    let others = &others[team.own_stretch(&sizes(&others))];
    let share = sizes(&scattered).iter().sum::<u64>() / team.size() as u64;
    let meter = progress.meter(share + sizes(others).iter().sum::<u64>());
    let failed = |entry: &Entry, error: Error| match error.kind() {
        ErrorKind::Cancelled => error,
        cause => {
            let name = String::from_utf8_lossy(&entry.name);
            archive.error(
                format!("not verified: {name}{}{cause}", if name.is_empty() { "" } else { ": " })
                    .into(),
            )
        }
    };
    // The checksum of a file with bounds is that of the bytes which were held against them.
    let open = |number: usize, entry: &Entry, file: &File| {
        let opened = file.bounds.is_empty().then(|| original(number, entry)).transpose();
        let is_alike = |own: &Option<Box<dyn ReadAt + 'o>>| {
            own.as_ref().is_none_or(|own| own.size() == file.size)
        };
        opened
            .and_then(|own| if is_alike(&own) { Ok(own) } else { Err(differs()) })
            .map_err(|error| failed(entry, Error::new(None, error)))
    };
    let mut restorer = archive.inner.restorer(limits, derived_arrays);
    for &(number, entry, file) in others {
        restorer.progress = meter.portion(file.size);
        let restored = match open(number, entry, file)? {
            Some(original) => restorer.restore(number, Comparison::new(&*original)),
            None => restorer.restore(number, io::sink()),
        };
        restored.map_err(|error| failed(entry, Error::from_cause(None, error.into())))?;
    }
    for (number, entry, file) in scattered {
        let original = open(number, entry, file)?;
        let put = |offset: u64, bytes: &[u8]| {
            original.as_ref().map_or(Ok(()), |own| compare_at(&**own, offset, bytes))
        };
        let progress = meter.portion(file.size / team.size() as u64);
        archive
            .scatter(number, (team, limits, &progress), (&put, None))
            .map_err(|error| failed(entry, error))?;
    }
    Ok(())
}

fn differs() -> io::Error {
    io::Error::other("the restored bytes differ from the file's")
}

fn compare_at(original: &dyn ReadAt, offset: u64, bytes: &[u8]) -> io::Result<()> {
    const AT_ONCE: usize = 1 << 18;
    let mut expected = vec![0; bytes.len().min(AT_ONCE)];
    for (part, start) in bytes.chunks(AT_ONCE).zip((offset..).step_by(AT_ONCE)) {
        let expected = &mut expected[..part.len()];
        original.read_at(start, expected)?;
        if expected != part {
            return Err(differs());
        }
    }
    Ok(())
}

/// Takes only the bytes that a file has, from its start.
pub(super) struct Comparison<'a> {
    original: &'a dyn ReadAt,
    done: u64,
}

impl<'a> Comparison<'a> {
    pub(super) const fn new(original: &'a dyn ReadAt) -> Self {
        Self { original, done: 0 }
    }
}

impl Write for Comparison<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        compare_at(self.original, self.done, bytes)?;
        self.done += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
