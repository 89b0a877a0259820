//! Archives that no writer of ours makes: their checksums fit, and their content does not.

use fastrand::Rng;
use hexcodec::container::wire::Writer as Wire;
use hexcodec::container::{Kind, MeshCoder, SectionWriter};
use mesh_archive::Archive;
use mesh_core::{CellKind, Labels, Limits, Mesh, Shape};
use std::io::Cursor;

fn stored(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Wire::default();
    packed.count(bytes.len() << 1);
    [&packed.0, bytes].concat()
}

fn finish(sections: SectionWriter, members: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    sections.finish(Some((Kind::Members, &stored(members))), false, &mut bytes).unwrap();
    bytes
}

fn sections() -> SectionWriter {
    SectionWriter::new(Box::new(Cursor::new(Vec::new())))
}

/// A kind and a name.
type Member<'a> = (u8, &'a [u8]);

const FOLDER: u8 = 0;
const LINK: u8 = 1;
const HARD_LINK: u8 = 2;

/// Why the archive of a folder with these members is refused.
fn refusal(members: &[Member]) -> Option<String> {
    let mut list = Wire(vec![2, 0]);
    for &(kind, name) in members {
        list.0.extend([kind, 0]);
        list.bytes(name);
        list.0.extend([0, 0, 0]);
        match kind {
            LINK => list.bytes(b"/"),
            HARD_LINK => list.count(0),
            _ => {}
        }
    }
    Archive::open(&finish(sections(), &list.0)).err().map(|error| error.to_string())
}

#[test]
fn names_that_lead_astray_are_refused() {
    assert_eq!(refusal(&[(FOLDER, b""), (FOLDER, b"a"), (LINK, b"a/b/c")]), None);
    for name in [&b"../a"[..], b"/a", b"a/../../b", b"a//b", b"a/", b".", b"a\0b"] {
        assert!(refusal(&[(FOLDER, name)]).unwrap().contains("straight down"), "{name:?}");
    }
    let cases: [(&[Member], &str); 7] = [
        (&[(LINK, b"a"), (FOLDER, b"a/b/c")], "under a link"),
        (&[(FOLDER, b"a/b"), (LINK, b"a")], "under a link"),
        (&[(FOLDER, b"a"), (LINK, b"a")], "same name"),
        (&[(LINK, b"")], "no name"),
        (&[(LINK, b"a"), (HARD_LINK, b"b")], "no earlier file"),
        (&[(FOLDER, &[&b"a/".repeat(256)[..], b"a"].concat())], "256 folders deep"),
        (&[(FOLDER, &[b'a'; 4097])], "4096 bytes"),
    ];
    for (members, words) in cases {
        assert!(refusal(members).unwrap().contains(words), "{words}");
    }
}

const TEXT: &[u8] = b"nodes\n 0.0 0.5\n 1.0 0.5\n 0.0 2.5\ncell 1 2 x3";

/// Written from the page of the format.
const SPELLING: &[u8] = &[
    0, 2, // No layers, and two runs.
    7, 0, // After seven literal bytes, a new template.
    2, 0, 0, 1, 2, // On the points, with one record of two slots.
    1, b'\n', 4, 2, 0, 0, 0, 1, 5, 0, 0, 0, // x in four places, with one decimal.
    1, b' ', 0, 2, 1, 0, 0, 1, 5, 0, 0, 0, // y likewise.
    0, 3, 0, // Three rows from the first, with no exception.
    6, 1, // After six more, another template.
    6, 0, 0, 1, 3, // On the cells, with three nodes counted from 1.
    1, b' ', 0, 6, 0, 0, 2, 0, 1, b' ', 0, 6, 1, 0, 2, 0, 1, b' ', 0, 6, 2, 1, 0, 0, //
    0, 1, 1, // One row, with one exception:
    8, 2, b' ', b'x', // The gap before number 2.
];

fn restored(spelling: &[u8]) -> Result<Vec<u8>, mesh_archive::Error> {
    let mut mesh = Mesh::new(2, vec![[0., 0.5, 0.], [1., 0.5, 0.], [0., 2.5, 0.]]).unwrap();
    mesh.add_cells(CellKind::linear(Shape::Tri), vec![0, 1, 2], Labels::uniform(0, 1)).unwrap();
    let mut file = sections();
    let mut coder = MeshCoder::default();
    let coded = coder.code(&mesh, &Default::default()).unwrap();
    let (mesh, _) = coder.store(&coded, &mut file).unwrap();
    let spelling =
        file.add(Kind::Spelling, &stored(&[spelling, b"nodes\n \ncell "].concat())).unwrap();
    let mut list = Wire(vec![0, 0, 4, TEXT.len() as u8]);
    list.checksum(crc32fast::hash(TEXT));
    list.0.extend([0, mesh as u8, spelling as u8]);
    let bytes = finish(file, &list.0);
    let mut out = Vec::new();
    let archive = Archive::open(&bytes)?.unwrap();
    archive.restorer(Limits::new(1 << 24), |_| Vec::new()).restore(0, &mut out).map(|()| out)
}

#[test]
fn a_spelling_prints_what_its_page_says() {
    assert_eq!(restored(SPELLING).unwrap(), TEXT);
}

#[test]
fn a_changed_spelling_gives_the_original_or_an_error() {
    let mut rng = Rng::with_seed(2);
    let mut refused = 0;
    for _ in 0..3000 {
        let mut spelling = SPELLING.to_vec();
        for _ in 0..rng.usize(1..4) {
            spelling[rng.usize(..SPELLING.len())] =
                if rng.bool() { rng.u8(..17) } else { rng.u8(..) };
        }
        match restored(&spelling) {
            Ok(bytes) => assert_eq!(bytes, TEXT),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 2000, "{refused}");
}
