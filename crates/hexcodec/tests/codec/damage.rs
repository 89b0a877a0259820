//! A damaged file is an error, and one whose checksums were made to fit never a panic.

use crate::common::{PROFILES, Soup, options, seeds};
use crate::furnished::furnished;
use crate::shapes::Pieces;
use fastrand::Rng;
use hexcodec::container::{FieldSelector, Kind, SectionReader, SectionWriter};
use hexcodec::{Options, Version, compress, decompress};
use mesh_core::Limits;
use std::io::Cursor;
use std::ops::Range;

fn small_file(version: Version) -> Vec<u8> {
    let options = options(PROFILES[0], false, 6).with_version(version);
    compress(&Soup::full([3, 2, 2]).mesh(), &options).unwrap().into_bytes()
}

#[test]
fn every_truncation_and_every_flipped_bit_is_an_error() {
    for mut file in [Version::One, Version::Two].map(small_file) {
        for at in 0..file.len() {
            assert!(decompress(&file[..at], Limits::default()).is_err(), "{at} bytes");
            for bit in 0..8 {
                file[at] ^= 1 << bit;
                assert!(decompress(&file, Limits::default()).is_err(), "bit {bit} of byte {at}");
                file[at] ^= 1 << bit;
            }
        }
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let file = small_file(Version::One);
    let last_block = sealed_parts(&file).pop().unwrap().start;
    let changed = |at: usize, byte: u8| [&file[..at], &[byte], &file[at + 1..]].concat();
    let error = |bytes: &[u8]| decompress(bytes, Limits::default()).unwrap_err().to_string();
    assert_eq!(error(b"MeshVersionFormatted"), "byte 0: not a .hexz file");
    assert_eq!(
        error(&changed(4, 3)),
        "byte 4: this is .hexz version 3, which needs a newer Meshwright: please upgrade"
    );
    assert_eq!(error(&file[..9]), "byte 5: directory: it is cut short");
    assert_eq!(error(&changed(6, 7)), "byte 5: directory: its checksum does not match");
    assert_eq!(
        error(&file[..file.len() - 9]),
        format!("byte {last_block}: block: it is cut short")
    );
    assert_eq!(
        error(&changed(last_block, !file[last_block])),
        format!("byte {last_block}: block: its checksum does not match")
    );
    assert_eq!(
        error(&[&file[..], b"\n"].concat()),
        format!("byte {}: end of the file: more bytes follow", file.len())
    );
}

#[test]
fn the_limit_is_charged_before_the_mesh_is_made() {
    let file = compress(&Soup::full([10; 3]).mesh(), &Options::default()).unwrap().into_bytes();
    let error = decompress(&file, Limits::new(50_000)).unwrap_err().to_string();
    assert!(
        error.starts_with("1000 hex1 cells would take 32000 bytes, over the limit of"),
        "{error}"
    );
}

/// The parts of a file that a checksum follows, found by the checksums themselves.
fn sealed_parts(file: &[u8]) -> Vec<Range<usize>> {
    let (mut parts, mut start, mut hasher) = (Vec::new(), 0, crc32fast::Hasher::new());
    for end in 0..file.len() - 3 {
        if end > start && file[end..end + 4] == hasher.clone().finalize().to_le_bytes() {
            parts.push(start..end);
            (start, hasher) = (end + 4, crc32fast::Hasher::new());
        } else if end >= start {
            hasher.update(&file[end..=end]);
        }
    }
    parts
}

#[test]
fn damage_behind_the_checksums_is_caught_without_a_panic() {
    let rounds = seeds(40);
    let (mut tried, mut refused) = (0, 0);
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let mesh = if seed % 4 == 0 { furnished(&mut rng) } else { Soup::random(&mut rng).mesh() };
        let mut options = options(PROFILES[rng.usize(..2)], rng.bool(), rng.usize(..2) * 20);
        options.precision =
            if rng.bool() { hexcodec::Precision::Bits(3) } else { options.precision };
        let file = compress(&mesh, &options.with_version(Version::One)).unwrap().into_bytes();
        let parts = sealed_parts(&file);
        for _ in 0..40 {
            let (mut damaged, part) = (file.clone(), parts[rng.usize(..parts.len())].clone());
            // Connectivity and the outline come first and are short, so aim at the front.
            let reach = rng.usize(1..=part.len());
            damaged[part.start + rng.usize(..reach)] ^= 1 << rng.u32(..8);
            let checksum = crc32fast::hash(&damaged[part.clone()]);
            damaged[part.end..][..4].copy_from_slice(&checksum.to_le_bytes());
            tried += 1;
            refused += usize::from(decompress(&damaged, Limits::new(1 << 24)).is_err());
        }
    }
    // Raw bits of a coordinate can change without any sign but the checksum.
    assert!(2 * refused > tried, "{refused} of {tried}");
}

/// Changes a few bytes in one section of a file of version 2, and makes the checksums fit.
fn resealed(file: &[u8], rng: &mut Rng) -> Vec<u8> {
    let reader = SectionReader::open(file).unwrap();
    let kinds = [Kind::Stream, Kind::Mesh, Kind::Part, Kind::Step, Kind::Divided];
    let kind_of = |number| kinds.into_iter().find(|&kind| reader.section(number, kind).is_ok());
    let kinds: Vec<Kind> = (0..).map_while(kind_of).collect();
    let victim = rng.usize(..kinds.len());
    let mut writer = SectionWriter::new(Box::new(Cursor::new(Vec::new())));
    for (number, kind) in kinds.into_iter().enumerate() {
        let mut section = reader.section(number, kind).unwrap().to_vec();
        for _ in 0..usize::from(number == victim) * rng.usize(1..3) {
            // The metadata and the connectivity come first, and the numbering last.
            let reach = rng.usize(1..=section.len());
            let at = rng.usize(..reach);
            let at = if rng.bool() { at } else { section.len() - 1 - at };
            section[at] ^= 1 << rng.u32(..8);
        }
        writer.add(kind, &section).unwrap();
    }
    let mut damaged = Vec::new();
    writer.finish(None, false, &mut damaged).unwrap();
    damaged
}

#[test]
fn damage_behind_the_checksums_of_version_2_is_caught_without_a_panic() {
    const TRIES: usize = 50;
    let rounds = seeds(80);
    let mut refused = 0;
    for seed in 0..rounds {
        let mut rng = Rng::with_seed(seed);
        let mesh = match seed % 8 {
            0 => furnished(&mut rng),
            1 => Soup::random(&mut rng).mesh(),
            2..5 => Pieces::random(&mut rng).mesh_with_data(),
            _ => Pieces::random(&mut rng).mesh(),
        };
        let options = options(PROFILES[0], rng.bool(), rng.usize(..2) * mesh.cell_count() / 2);
        let file = compress(&mesh, &options).unwrap().into_bytes();
        for _ in 0..TRIES {
            let damaged = resealed(&file, &mut rng);
            refused += usize::from(decompress(&damaged, Limits::new(1 << 24)).is_err());
            if let Ok(Some(mut selector)) = FieldSelector::open(&damaged, Limits::new(1 << 24)) {
                selector.mesh(|field| field % 2 == 1).ok();
            }
        }
    }
    assert!(2 * refused > TRIES * rounds as usize, "{refused}");
}

#[test]
fn the_limit_covers_the_work_on_a_chunk_of_tetrahedra() {
    let mut rng = Rng::with_seed(1);
    let mut pieces = Pieces::tetrahedra(6, &mut rng);
    pieces.shuffle(&mut rng);
    let file = compress(&pieces.mesh(), &Options::default()).unwrap().into_bytes();
    let error = decompress(&file, Limits::new(100_000)).unwrap_err().to_string();
    assert!(error.starts_with("the work on a chunk's cells would take"), "{error}");
}

#[test]
fn the_limit_covers_the_work_on_nodes_that_no_block_holds() {
    let strays = mesh_core::Mesh::new(3, vec![[0.0; 3]; 10_000]).unwrap();
    let file = compress(&strays, &Options::default()).unwrap().into_bytes();
    let error = decompress(&file, Limits::new(300_000)).unwrap_err().to_string();
    assert!(error.starts_with("the work of decoding would take 640000 bytes"), "{error}");
}
