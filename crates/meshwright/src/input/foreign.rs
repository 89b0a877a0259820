//! Naming the files that we cannot read, so that nobody is sent to try `--from` in vain.

/// Names the things that are often saved in place of a mesh.
pub(super) fn impostor(bytes: &[u8]) -> Option<&'static str> {
    if bytes.starts_with(b"PK\x03\x04") {
        Some("a zip archive; unpack it first")
    } else if bytes.starts_with(b"BZh") {
        Some("packed with bzip2; unpack it first, or use gzip, zstd or xz")
    } else if bytes.get(257..262) == Some(b"ustar") && bytes[..257].contains(&0) {
        Some("a tar archive; unpack it first")
    } else {
        mesh_text::impostor(bytes)
    }
}

/// How a format shows itself in the first kilobytes of a file, which are taken in lower case.
enum Sign {
    /// The file starts so, white space aside.
    Start(&'static str),
    /// A line starts so.
    Line(&'static str),
    /// A line is just this word, with or without parameters behind a comma.
    Keyword(&'static str),
    Anywhere(&'static str),
}

macro_rules! lacking {
    ($($name:literal: $($sign:expr),+;)+) => {
        &[$((concat!($name, ", a format that Meshwright does not read"), &[$($sign),+])),+]
    };
}

use Sign::{Anywhere, Keyword, Line, Start};

const LACKING: &[(&str, &[Sign])] = lacking! {
    "a DOLFIN XML file": Anywhere("<dolfin");
    "an LS-DYNA keyword file": Line("*keyword");
    "a Fluent mesh": Start("(0 "), Start("(1 "), Start("(2 2)"), Start("(2 3)"), Start("(10 (");
    "a Gambit neutral file": Start("control info");
    "a Nastran file": Line("begin bulk"), Line("grid* "), Line("grid,"), Line("grid    ");
    "an SU2 mesh": Line("ndime="), Line("nzone=");
    "an OpenFOAM file": Line("foamfile");
    "a Netgen mesh": Keyword("mesh3d");
    "an MFEM mesh": Start("mfem ");
    "an EnSight file": Anywhere("type: ensight"), Anywhere("type:  ensight");
    "a Tecplot file": Start("#!tdv"), Line("variables ="), Line("variables=");
    "an STL surface": Line("facet normal");
    "a PLY surface": Line("format ascii 1.0"), Line("format binary_");
    "an OFF surface": Start("off\n"), Start("off\r");
    "a STEP geometry": Start("iso-10303");
    "a Gmsh geometry script": Line("point("), Line("point ("), Line("setfactory(");
    "a parsed Gmsh view": Start("view \"");
};

/// Formats with no sign that tells them from other text or bytes.
const LACKING_BY_EXTENSION: &[(&str, &[&str])] = lacking! {
    "an STL surface": "stl";
    "a Wavefront OBJ surface": "obj";
    "an I-DEAS universal file": "unv";
    "a Nastran file": "bdf", "nas";
};

/// Names a format that we lack by the content.
pub(super) fn by_content(bytes: &[u8]) -> Option<&'static str> {
    let head = mesh_text::decode_head(bytes);
    let head = String::from_utf8_lossy(&head[..head.len().min(8 << 10)]).to_ascii_lowercase();
    let lines = || head.lines().map(str::trim_start);
    let shows = |sign: &Sign| match *sign {
        Start(words) => head.trim_start().starts_with(words),
        Line(words) => lines().any(|line| line.starts_with(words)),
        Keyword(word) => lines().any(|line| line.split(',').next().map(str::trim) == Some(word)),
        Anywhere(words) => head.contains(words),
    };
    LACKING.iter().find(|(_, signs)| signs.iter().any(shows)).map(|&(name, _)| name)
}

/// Names a format that we lack by the file's name.
pub(super) fn by_extension(path: &std::path::Path) -> Option<&'static str> {
    let extension = path.extension()?.to_str()?.to_ascii_lowercase();
    let known = LACKING_BY_EXTENSION.iter().find(|(_, own)| own.contains(&&*extension));
    known.map(|&(name, _)| name)
}
