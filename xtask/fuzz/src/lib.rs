//! What must hold for any input, however odd. `cargo xtask fuzz` runs the targets.

use meshwright::{DiffOptions, Format, Limits, Mesh, ReadOptions, WriteOptions};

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
