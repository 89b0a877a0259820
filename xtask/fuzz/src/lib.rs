//! What must hold for any input, however odd. `cargo xtask fuzz` runs the targets.

use meshwright::archive::{self, Archive};
use meshwright::series::Series;
use meshwright::{DiffOptions, Format, Input, Limits, Mesh, Output, ReadOptions, WriteOptions};

/// Small enough that a file within it is read in a moment.
pub const LIMITS: Limits = Limits::new(1 << 20);

/// The files of a format that has several. Form feeds part them.
pub fn files(bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    bytes.split(|&byte| byte == 0x0c)
}

/// Reads the bytes as one format, and puts any mesh to use.
pub fn read_as(format: &str, bytes: &[u8]) {
    let mut options = ReadOptions::default();
    (options.format, options.limits) = (Format::named(format), LIMITS);
    match meshwright::read(bytes, &options) {
        Ok(loaded) => exercise(&loaded.mesh, format, bytes.len()),
        Err(error) => assert!(!error.to_string().contains('\x1b'), "{error:?}"),
    }
}

/// Does one of the things that users do with a mesh. `choice` says which.
pub fn exercise(mesh: &Mesh, own_format: &str, choice: usize) {
    match choice % 4 {
        0 => convert(mesh, Format::named(own_format).unwrap(), true),
        1 => convert(mesh, Format::all().cycle().nth(choice / 4 % 64).unwrap(), false),
        2 => {
            let mut options = hexcodec::Options::default();
            options.verify = true;
            options.reorder = choice % 8 == 2 && mesh.check_renumberable().is_ok();
            hexcodec::compress(mesh, &options).unwrap();
        }
        _ => {
            mesh.measure();
            mesh_check::check(mesh, &Default::default());
        }
    }
}

/// What is written can be read; in the mesh's own format, whatever differs was reported.
fn convert(mesh: &Mesh, format: &'static Format, is_own: bool) {
    let (mut bytes, mut options) = (Vec::new(), WriteOptions::default());
    options.format = Some(format);
    let Ok(losses) = meshwright::write(mesh, &mut bytes, &options) else { return };
    let mut options = ReadOptions::default();
    options.format = Some(format);
    let again = meshwright::read(&bytes, &options)
        .unwrap_or_else(|error| panic!("our {format:?} is refused: {error}"));
    if is_own && losses.is_empty() {
        let mut differences = meshwright::diff(mesh, &again.mesh, &DiffOptions::default());
        // Text has one spelling for all the bit patterns of NaN.
        let reads_alike = |difference: &str| {
            let sides =
                difference.rsplit_once(": ").and_then(|(_, sides)| sides.split_once(" against "));
            sides.is_some_and(|(ours, theirs)| ours.contains("NaN") && theirs.starts_with(ours))
        };
        differences.retain(|difference| !reads_alike(difference));
        assert!(differences.is_empty(), "{differences:?}");
    }
}

/// Reads the last steps of a series, out of their order.
pub fn read_steps(bytes: &[u8]) {
    let options = ReadOptions::default().with_limits(LIMITS);
    let Ok(input) = Input::from_bytes(bytes, &options) else { return };
    let Ok(series) = Series::open(&input, &options) else { return };
    for step in (0..series.steps()).rev().take(2) {
        series.read(step).ok();
    }
}

/// The bytes of each member that an archive gives.
pub fn restore_members(bytes: &[u8]) -> Vec<Vec<u8>> {
    let Ok(input) = Input::from_bytes(bytes, &ReadOptions::default().with_limits(LIMITS)) else {
        return Vec::new();
    };
    let Ok(Some(archive)) = Archive::open(&input) else { return Vec::new() };
    archive.check().ok();
    let restore = |member: archive::Member| {
        let mut bytes = Vec::new();
        archive.write_member(member.name(), &mut bytes, Limits::new(16 << 20)).ok().map(|()| bytes)
    };
    archive.members().take(8).filter_map(restore).collect()
}

/// Any mesh file comes back from its archive, and damage to its spelling is no more than an error.
pub fn archive_and_damage(bytes: &[u8]) {
    let options = ReadOptions::default().with_limits(LIMITS);
    let Ok(input) = Input::from_bytes(bytes, &options) else { return };
    let Some(loaded) = input.read(&options).ok().filter(|_| input.fits_archive().is_ok()) else {
        return;
    };
    let mut packed = Vec::new();
    let mut output = Output::stream(&mut packed);
    let report = archive::compress_file(&input, &loaded, &mut output, &Default::default()).unwrap();
    output.commit().unwrap();
    assert!(restore_members(&packed) == [input.bytes()]);

    // The spelling is the last section, and a build for fuzzing does not pack it.
    let hash = bytes.iter().fold(0usize, |hash, &byte| hash.wrapping_mul(31) ^ usize::from(byte));
    let at = packed.len() - report.sizes.spelling + hash % report.sizes.spelling.min(256);
    packed[at] = (hash >> 24) as u8 >> ((hash >> 32) % 8);
    assert!(restore_members(&packed).iter().all(|restored| restored == input.bytes()));
}
