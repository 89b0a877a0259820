//! The names of numbered files, such as `flow_0012.vtu` and `TGV_State_0000005.100000000.h5`.

use std::path::{Path, PathBuf};

/// The path with `#` for the last number in the file's stem, and that number. The steps of a series
/// have the same pattern.
pub(crate) fn pattern_and_number(path: &Path) -> Option<(PathBuf, f64)> {
    let name = path.file_name()?.to_str()?;
    let stem = path.file_stem()?.to_str()?;
    let is_digit = |c: char| c.is_ascii_digit();
    let through = stem.trim_end_matches(|c| !is_digit(c));
    let mut before = through.trim_end_matches(is_digit);
    // A point makes a fraction, unless the digits before it end a word, as in `wing2.10.mesh`.
    if let Some(whole) = before.strip_suffix('.').filter(|whole| whole.ends_with(is_digit))
        && let rest = whole.trim_end_matches(is_digit)
        && !rest.ends_with(char::is_alphabetic)
    {
        before = rest;
    }
    let number = through[before.len()..].parse().ok()?;
    Some((path.with_file_name(format!("{before}#{}", &name[through.len()..])), number))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_number_counts() {
        let cases = [
            ("run2/a3_012.vtu", Some(("run2/a3_#.vtu", 12.))),
            ("TGV_State_005.250.h5", Some(("TGV_State_#.h5", 5.25))),
            ("wing2.10.o.mesh", Some(("wing2.#.o.mesh", 10.))),
            ("box_mesh.h5", None),
        ];
        for (name, expected) in cases {
            let expected = expected.map(|(pattern, number)| (pattern.into(), number));
            assert_eq!(pattern_and_number(Path::new(name)), expected);
        }
    }
}
