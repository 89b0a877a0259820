//! The members section, and the rules that keep a restored member inside its folder.

use crate::member::{
    Bound, Content, Entry, File, Member, Moment, Piece, Reading, Scope, Segment, Storage, gaps,
};
use foldhash::fast::FixedState;
use hexcodec::container::Extent;
use hexcodec::container::wire::{self, Reader, Writer};
use std::collections::HashMap;

const MAX_MEMBERS: usize = 1 << 22;
const MAX_NAME_LEN: usize = 4096;
const MAX_DEPTH: usize = 256;
/// Bounds all names together, and the unpacked section.
pub(crate) const MAX_CATALOGUE_LEN: usize = 256 << 20;
pub(crate) const MAX_BLOCK_LEN: usize = 24 << 20;

const SCOPES: [Scope; 4] = [Scope::File, Scope::Mesh, Scope::Folder, Scope::Series];
/// Added to the kind of a file whose bounds follow.
const BOUNDED: usize = 8;

/// A section of plain bytes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Block {
    pub(crate) section: usize,
    /// Its place among the bytes of all plain files.
    pub(crate) offset: u64,
    pub(crate) len: usize,
}

pub(crate) struct Catalogue {
    pub(crate) scope: Scope,
    pub(crate) blocks: Vec<Block>,
    pub(crate) members: Vec<Member>,
}

/// Members are coded as they come, so that each takes only a few bytes of memory.
pub(crate) struct CatalogueWriter {
    scope: Scope,
    members: Writer,
    tally: Tally,
}

/// What is carried from one member to the next.
#[derive(Default)]
struct Tally {
    previous: Entry,
    count: usize,
    name_bytes: usize,
}

impl Tally {
    fn admit(&mut self, entry: &Entry) -> wire::Result<usize> {
        let mut parts = entry.name.split(|&byte| byte == b'/');
        let is_plain = |part: &[u8]| !matches!(part, b"" | b"." | b"..") && !part.contains(&0);
        self.name_bytes += entry.name.len();
        self.count += 1;
        if self.count > MAX_MEMBERS {
            Err("an archive has at most 4194304 members")
        } else if entry.name.len() > MAX_NAME_LEN {
            Err("a member's name has at most 4096 bytes")
        } else if parts.clone().count() > MAX_DEPTH {
            Err("a member lies at most 256 folders deep")
        } else if self.name_bytes > MAX_CATALOGUE_LEN {
            Err("the names of all members take at most 256 MiB")
        } else if !entry.name.is_empty() && !parts.all(is_plain) {
            Err("a member's name must lead straight down from the archive's folder")
        } else {
            self.previous.clone_from(entry);
            Ok(self.count - 1)
        }
    }
}

impl CatalogueWriter {
    pub(crate) fn new(scope: Scope) -> Self {
        Self { scope, members: Writer::default(), tally: Tally::default() }
    }

    pub(crate) const fn scope(&self) -> Scope {
        self.scope
    }

    /// Gives the member's number.
    pub(crate) fn push(&mut self, entry: &Entry, content: &Content) -> wire::Result<usize> {
        let out = &mut self.members;
        out.count(match content {
            Content::Folder => 0,
            Content::Link(_) => 1,
            Content::HardLink(_) => 2,
            Content::File(file) => {
                let kind = match file.storage {
                    Storage::Plain { .. } => 3,
                    Storage::Spelled { .. } => 4,
                    Storage::Pieces { .. } => 5,
                    Storage::Segments(_) => 6,
                };
                if file.bounds.is_empty() { kind } else { kind + BOUNDED }
            }
        });
        if self.scope != Scope::File {
            let previous = &self.tally.previous;
            let shared = entry.name.iter().zip(&previous.name).take_while(|(a, b)| a == b).count();
            out.count(shared);
            out.bytes(&entry.name[shared..]);
            out.number((entry.mode & 0o7777).into());
            out.signed(entry.modified.0.wrapping_sub(previous.modified.0));
            out.number(entry.modified.1.into());
        }
        match content {
            Content::Folder => {}
            Content::Link(target) => out.bytes(target),
            Content::HardLink(member) => out.count(*member),
            Content::File(file) => {
                out.number(file.size);
                out.checksum(file.checksum);
                out.option(file.reading.as_ref(), |out, reading| {
                    out.text(&reading.format);
                    out.text(&reading.extension);
                    out.flag(reading.had_losses);
                });
                write_storage(out, &file.storage);
                if !file.bounds.is_empty() {
                    write_bounds(out, &file.bounds);
                }
            }
        }
        self.tally.admit(entry)
    }

    pub(crate) fn finish(self, blocks: &[Block]) -> wire::Result<Vec<u8>> {
        let mut out = Writer::default();
        out.one_of(&SCOPES, self.scope);
        out.count(blocks.len());
        for block in blocks {
            out.count(block.section);
            out.count(block.len);
        }
        out.0.extend(self.members.0);
        let fits = out.0.len() <= MAX_CATALOGUE_LEN;
        if fits { Ok(out.0) } else { Err("the list of members takes at most 256 MiB") }
    }
}

impl Catalogue {
    pub(crate) fn read(bytes: &[u8]) -> wire::Result<Self> {
        let mut reader = Reader(bytes);
        let scope = reader.one_of(&SCOPES)?;
        let mut catalogue = Self { scope, blocks: Vec::new(), members: Vec::new() };
        let mut in_blocks = 0;
        for _ in 0..reader.list_len()? {
            let section = reader.count(usize::MAX)?;
            let len = reader.count(MAX_BLOCK_LEN)?;
            if len == 0 {
                return Err("a block is empty");
            }
            catalogue.blocks.push(Block { section, offset: in_blocks, len });
            in_blocks += len as u64;
        }
        let mut tally = Tally::default();
        let mut in_files = 0;
        while !reader.0.is_empty() {
            let kind = reader.count(6 + BOUNDED)?;
            let entry = match scope {
                Scope::File => Entry::default(),
                _ => read_entry(&mut reader, &tally.previous)?,
            };
            tally.admit(&entry)?;
            let content = read_content(&mut reader, kind, &mut in_files)?;
            catalogue.members.push(Member { entry, content });
        }
        if in_files != in_blocks {
            return Err("the plain files do not fill the blocks");
        }
        catalogue.check_tree().map(|()| catalogue)
    }

    /// Sees to it that restoring one member cannot lead another astray.
    fn check_tree(&self) -> wire::Result<()> {
        let is_file = |member: &Member| matches!(member.content, Content::File(_));
        let only_files = !self.members.is_empty() && self.members.iter().all(is_file);
        if self.scope != Scope::Folder && !only_files {
            return Err("only the archive of a folder holds anything but files");
        }
        let mut is_folder = HashMap::with_hasher(FixedState::default());
        for (number, Member { entry, content }) in self.members.iter().enumerate() {
            let this_is_folder = matches!(content, Content::Folder);
            if is_folder.insert(&entry.name[..], this_is_folder).is_some() {
                return Err("two members have the same name");
            } else if entry.name.is_empty() && !this_is_folder && self.scope != Scope::File {
                return Err("a member has no name");
            } else if let Content::HardLink(target) = content
                && !self.members[..number].get(*target).is_some_and(is_file)
            {
                return Err("a hard link leads to no earlier file");
            }
        }
        for Member { entry: Entry { name, .. }, .. } in &self.members {
            // The nearest member above stands for all further ones, which it is checked against.
            let mut above = memchr::memrchr_iter(b'/', name).map(|end| &name[..end]);
            if above.find_map(|path| is_folder.get(path)) == Some(&false) {
                return Err("a member lies under a link or a file");
            }
        }
        Ok(())
    }
}

fn read_entry(reader: &mut Reader, previous: &Entry) -> wire::Result<Entry> {
    let shared = reader.count(previous.name.len())?;
    let name = [&previous.name[..shared], reader.bytes()?].concat();
    let mode = reader.count(0o7777)? as u32;
    let seconds = previous.modified.0.wrapping_add(reader.signed()?);
    Ok(Entry { name, mode, modified: (seconds, reader.count(999_999_999)? as u32) })
}

/// `plain_end` is the length of all plain files so far.
fn read_content(reader: &mut Reader, kind: usize, plain_end: &mut u64) -> wire::Result<Content> {
    match kind {
        0 => return Ok(Content::Folder),
        1 => return Ok(Content::Link(reader.bytes()?.to_vec())),
        2 => return Ok(Content::HardLink(reader.count(MAX_MEMBERS)?)),
        _ => {}
    }
    let size = reader.number()?;
    let checksum = reader.checksum()?;
    let reading = reader.option(|reader| {
        Ok(Reading {
            format: reader.text()?,
            extension: reader.text()?,
            had_losses: reader.flag()?,
        })
    })?;
    let offset = *plain_end;
    let (storage, plain_len) = match kind % BOUNDED {
        3 => (Storage::Plain { offset }, size),
        4 => {
            let mesh = reader.count(usize::MAX)?;
            (Storage::Spelled { mesh, spelling: reader.count(usize::MAX)? }, 0)
        }
        5 => {
            let pieces = read_pieces(reader)?;
            let gaps = gaps(pieces.iter().flat_map(|piece| piece.spans.clone()), size);
            let gaps = gaps.ok_or("the pieces of a file overlap, or go past its end")?;
            (Storage::Pieces { offset, pieces }, gaps.iter().map(|gap| gap.end - gap.start).sum())
        }
        6 => (Storage::Segments(read_segments(reader, size)?), 0),
        _ => return Err("a member is of no known kind"),
    };
    *plain_end = offset.checked_add(plain_len).ok_or("a number is out of range")?;
    let bounds = if kind >= BOUNDED { read_bounds(reader)? } else { Vec::new() };
    Ok(Content::File(File { size, checksum, reading, storage, bounds }))
}

fn write_storage(out: &mut Writer, storage: &Storage) {
    match storage {
        Storage::Plain { .. } => {}
        Storage::Spelled { mesh, spelling } => {
            out.count(*mesh);
            out.count(*spelling);
        }
        Storage::Pieces { pieces, .. } => write_pieces(out, pieces),
        Storage::Segments(segments) => write_segments(out, segments),
    }
}

/// Where a piece's span is likely to start: at the end of the same span of the piece before.
fn expected_start(before: Option<&Piece>, span: usize) -> u64 {
    before.and_then(|piece| piece.spans.get(span)).map_or(0, |span| span.end)
}

fn write_pieces(out: &mut Writer, pieces: &[Piece]) {
    out.count(pieces.len());
    out.count(pieces.first().map_or(0, |first| first.section));
    for (place, piece) in pieces.iter().enumerate() {
        out.count((piece.spans.len() - 1) << 1 | usize::from(piece.elements.is_some()));
        for (number, span) in piece.spans.iter().enumerate() {
            out.signed(
                span.start.wrapping_sub(expected_start(pieces[..place].last(), number)) as i64
            );
            out.number(span.end - span.start);
        }
        piece.elements.iter().for_each(|extent| extent.write(out));
    }
}

fn read_pieces(reader: &mut Reader) -> wire::Result<Vec<Piece>> {
    const MOST_SPANS: usize = 32;
    let count = reader.list_len()?;
    let first = reader.count(usize::MAX - count)?;
    let mut pieces: Vec<Piece> = Vec::new();
    for section in first..first + count {
        let tag = reader.count(2 * MOST_SPANS - 1)?;
        let span = |number: usize| {
            let start = expected_start(pieces.last(), number).wrapping_add(reader.signed()? as u64);
            Ok(start..start.checked_add(reader.number()?).ok_or("a number is out of range")?)
        };
        let spans: Vec<_> = (0..=tag >> 1).map(span).collect::<wire::Result<_>>()?;
        let elements = (tag & 1 == 1).then(|| Extent::read(reader)).transpose()?;
        pieces.push(Piece { section, spans, elements });
    }
    Ok(pieces)
}

fn write_segments(out: &mut Writer, segments: &[Segment]) {
    out.count(segments.len());
    for segment in segments {
        out.number(segment.size);
        out.count(segment.mesh);
        out.count(segment.spelling);
        out.option(segment.moment, |out, moment| {
            out.count(moment.step);
            out.real(moment.time);
            out.signed(moment.number);
        });
    }
}

/// `size` is the file's.
fn read_segments(reader: &mut Reader, size: u64) -> wire::Result<Vec<Segment>> {
    const MISFIT: &str = "the segments of a file do not fill it";
    let count = reader.list_len()?;
    let mut segments = Vec::new();
    let mut left = size;
    for _ in 0..count {
        let size = reader.number()?;
        left = left.checked_sub(size).ok_or(MISFIT)?;
        let [mesh, spelling] = [reader.count(usize::MAX)?, reader.count(usize::MAX)?];
        let moment = reader.option(|reader| {
            Ok(Moment {
                step: reader.count(count - 1)?,
                time: reader.real()?,
                number: reader.signed()?,
            })
        })?;
        segments.push(Segment { size, mesh, spelling, moment });
    }
    (left == 0).then_some(segments).ok_or(MISFIT)
}

fn write_bounds(out: &mut Writer, bounds: &[Bound]) {
    out.count(bounds.len());
    for bound in bounds {
        out.text(&bound.name);
        out.count(bound.tolerances.len());
        for &tolerance in &bound.tolerances {
            out.real(tolerance);
        }
    }
}

fn read_bounds(reader: &mut Reader) -> wire::Result<Vec<Bound>> {
    let mut bounds = Vec::new();
    for _ in 0..reader.list_len()? {
        let name = reader.text()?;
        let tolerances: Vec<_> =
            (0..reader.list_len()?).map(|_| reader.real()).collect::<wire::Result<_>>()?;
        if tolerances.is_empty() {
            return Err("a bound has no component");
        }
        bounds.push(Bound { name, tolerances });
    }
    Ok(bounds)
}
