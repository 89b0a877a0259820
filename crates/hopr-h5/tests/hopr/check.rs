//! The check of the tables, and the parallel read-in that it shares its parts with.

use crate::common::*;
use hopr_h5::{Balance, Error, Finding, MeshFile, Part, Partition};
use std::sync::{Barrier, Mutex};

fn parts(file: &MeshFile, count: usize, balance: Balance) -> Vec<Part> {
    let partition = file.partition(count, balance).unwrap();
    (0..count).map(|rank| file.read_part(&partition, rank).unwrap()).collect()
}

/// Checks with a thread for each rank, and returns what all of them found.
fn check_on(bytes: &[u8], ranks: usize) -> Vec<Finding> {
    let parts = parts(&MeshFile::from_bytes(bytes, &pure()).unwrap(), ranks, Balance::Count);
    let (board, barrier) = (Mutex::new(vec![Vec::new(); ranks]), Barrier::new(ranks));
    let check = |part: &Part| {
        part.check_with(|outgoing| {
            board.lock().unwrap()[part.rank()] = outgoing;
            barrier.wait();
            let incoming =
                board.lock().unwrap().iter().map(|sent| sent[part.rank()].clone()).collect();
            barrier.wait();
            Ok(incoming)
        })
    };
    let mut found: Vec<_> = std::thread::scope(|scope| {
        let threads: Vec<_> =
            parts.iter().map(|part| scope.spawn(|| check(part).unwrap())).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    found.dedup();
    assert_eq!(found.len(), 1);
    found.remove(0)
}

fn is_faulted(bytes: &[u8]) -> bool {
    match MeshFile::from_bytes(bytes, &pure()).and_then(|file| file.read_whole()?.check()) {
        Ok(findings) => findings.iter().any(|finding| finding.is_fault),
        Err(error) => matches!(error, Error::Tables(_)),
    }
}

#[test]
fn sound_files_pass_on_any_number_of_ranks() {
    for name in FIXTURES {
        for ranks in 1..=4 {
            assert_eq!(check_on(&fixture(name), ranks), [], "{name} on {ranks}");
        }
    }
}

#[test]
fn any_other_flip_neighbour_or_sign_is_a_fault() {
    for name in ["example", "mortars"] {
        let bytes = fixture(name);
        let elements = whole(&bytes).elements().len() as i32;
        for (row, &[code, id, neighbour, joint, _]) in
            integers(&bytes, "SideInfo").as_chunks().0.iter().enumerate()
        {
            let flip = joint - joint % 10 + joint % 10 % 4 + 1;
            let next = neighbour.rem_euclid(elements) + 1;
            for (column, value) in
                [(0, -code), (1, -id), (1, id + 1), (2, next), (3, flip), (3, joint + 10)]
            {
                let altered = with_integer(&bytes, "SideInfo", 5 * row + column, value);
                assert!(is_faulted(&altered), "{name}: row {row}, column {column} = {value}");
            }
        }
    }
}

#[test]
fn findings_say_where_and_do_not_depend_on_the_ranks() {
    let bytes = fixture("mortars");
    let sides = Vec::from_iter(whole(&bytes).sides());
    let pair = sides.iter().find(|side| side.neighbour_side().is_some()).unwrap();
    let other = sides.iter().rfind(|side| side.id() == pair.id()).unwrap();
    let turn = |bytes: &[u8], side: &hopr_h5::Side| {
        with_integer(
            bytes,
            "SideInfo",
            5 * side.row + 3,
            side.columns[3] / 10 * 10 + side.columns[3] % 10 % 4 + 1,
        )
    };
    let big = sides.iter().find(|side| side.columns[2] == -2).unwrap();
    let border = sides.iter().find(|side| side.columns[2] == 0).unwrap();
    let cases = [
        ("one flip", turn(&bytes, pair)),
        ("both flips", turn(&turn(&bytes, pair), other)),
        ("a sign", with_integer(&bytes, "SideInfo", 5 * other.row + 1, -other.columns[1])),
        ("a mortar's type", with_integer(&bytes, "SideInfo", 5 * big.row + 2, -3)),
        ("no condition", with_integer(&bytes, "SideInfo", 5 * border.row + 4, 0)),
        ("an inner boundary on one row", with_integer(&bytes, "SideInfo", 5 * pair.row + 4, 6)),
        ("an inner type on the border", with_integer(&bytes, "BCType", 0, 100)),
        ("type 0 on the border", with_integer(&bytes, "BCType", 0, 0)),
        ("a wall that is joined", with_integer(&bytes, "BCType", 20, 4)),
        ("a periodic index", with_integer(&bytes, "BCType", 15, 2)),
        ("a node id", with_integer(&bytes, "GlobalNodeIDs", 13, 1)),
        ("a type code", with_integer(&bytes, "ElemInfo", 0, 308)),
        ("moved nodes", fixture("invalid/moved_node")),
    ];
    let mut lines = Vec::new();
    for (what, bytes) in cases {
        let findings = check_on(&bytes, 1);
        for ranks in [2, 5, 14] {
            assert_eq!(check_on(&bytes, ranks), findings, "{what} on {ranks}");
        }
        lines.push(format!("{what}:"));
        lines.extend(
            findings.iter().map(|f| format!("  {} {f}", if f.is_fault { "fault" } else { "note" })),
        );
    }
    insta::assert_snapshot!(lines.join("\n"));
}

#[test]
fn both_ends_of_an_interface_hold_the_same_list() {
    for name in FIXTURES {
        let file = MeshFile::open(path(name), &Default::default()).unwrap();
        let all = Vec::from_iter(file.read_whole().unwrap().sides());
        for (count, balance) in
            (1..=file.element_count()).flat_map(|n| [(n, Balance::Count), (n, Balance::Weight)])
        {
            let parts = parts(&file, count, balance);
            assert_eq!(Vec::from_iter(parts.iter().flat_map(Part::sides)), all);
            let mut shared = 0;
            for part in &parts {
                for ours in part.interfaces() {
                    let theirs = parts[ours.rank]
                        .interfaces()
                        .into_iter()
                        .find(|i| i.rank == part.rank())
                        .unwrap();
                    assert!(ours.sides.is_sorted_by(|a, b| a.id() < b.id()));
                    let seen_here =
                        ours.sides.iter().map(|s| (s.id(), s.is_master(), s.neighbour()));
                    let seen_there =
                        theirs.sides.iter().map(|s| (s.id(), !s.is_master(), Some(s.element)));
                    assert!(seen_here.eq(seen_there), "{name} in {count}");
                    shared += ours.sides.len();
                }
            }
            let owner = |element| parts.iter().position(|part| part.element(element).is_some());
            let cut =
                all.iter().filter(|s| s.neighbour().is_some_and(|n| owner(n) != owner(s.element)));
            assert_eq!(shared, cut.count());
        }
    }
}

#[test]
fn cuts_follow_counts_or_weights() {
    let offsets =
        |weights: &[f64], parts| Partition::by_weight(weights, parts).map(|p| p.offsets().to_vec());
    assert_eq!(Partition::by_count(10, 4).unwrap().offsets(), [0, 3, 6, 8, 10]);
    assert_eq!(offsets(&[2.0; 10], 4).unwrap(), [0, 3, 6, 8, 10]);
    assert_eq!(offsets(&[3., 1., 1., 1., 2., 1.], 3).unwrap(), [0, 1, 4, 6]);
    assert_eq!(offsets(&[100., 0., 0., 0.], 4).unwrap(), [0, 1, 2, 3, 4]);
    assert_eq!(offsets(&[0., 0., 0., 100.], 3).unwrap(), [0, 2, 3, 4]);
    assert!(offsets(&[1., f64::NAN], 1).unwrap_err().to_string().contains("element 2"));
    assert!(Partition::by_count(3, 4).is_err() && Partition::by_count(3, 0).is_err());

    let file = MeshFile::open(path("octree"), &Default::default()).unwrap();
    let heavy = parts(&file, 2, Balance::Weight).into_iter().map(|part| {
        part.elements().map(|element| if element.zone == 1 { 8 } else { 1 }).sum::<u32>()
    });
    let even = parts(&file, 2, Balance::Count).into_iter().map(|part| part.elements().len());
    assert_eq!(Vec::from_iter(even), [5, 4]);
    assert!(heavy.max() < Some(11));
    assert!(file.read_part(&Partition::by_count(9, 2).unwrap(), 2).is_err());
    assert!(file.read_part(&Partition::by_count(8, 2).unwrap(), 0).is_err());
}
