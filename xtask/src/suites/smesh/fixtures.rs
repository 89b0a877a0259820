//! One small file for each variant of the three formats.

use crate::fixtures::Files;
use anyhow::Result;

const SQUARE: &str = "*VERTICES\n5 2 0 0\n1 0 0\n2 2 0\n3 2 2\n4 0 2\n5 3 1\n";
const HOUSE: &str = "1 0 0 0\n2 2 0 0\n3 2 2 0\n4 0 2 0\n5 0 0 2\n6 2 0 2\n7 2 2 2\n8 0 2 2\n";
const PAIR_NODES: &str = "5 3 0 0\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 1 1 1\n";
const PAIR_ELEMENTS: &str = "2 4 0\n1 1 2 3 4\n2 2 3 4 5\n";

fn files<const N: usize>(texts: [(&str, String); N]) -> Result<Files> {
    Ok(texts.map(|(name, text)| (name.to_owned(), text.into_bytes())).into())
}

fn pair() -> String {
    format!("*VERTICES\n{PAIR_NODES}\n*ELEMENTS\nTET\n{PAIR_ELEMENTS}")
}

fn cube() -> String {
    format!("*VERTICES\n8 3 0 0\n{HOUSE}*ELEMENTS\nCUBIC\n1 8 0\n1 1 2 3 4 5 6 7 8\n")
}

pub(super) fn smesh() -> Result<Files> {
    let solids = "4 -1 0\n1 6 7 9 10\n2 1 2 3 4 5 6 7 8\n3 2 6 10 3 7 11\n4 5 6 7 8 9\n";
    let zero_based = "*VERTICES\n3 2 7 7 7\n0 0 0\n1 1 0\n2 0 1\n*ELEMENTS\nTRI\n1 3 5 5\n0 0 1 2\n*REGION all\n0\n";
    let later = "*VERTICES\n3 3\n1 0 0 0\n2 1 0 0\n3 0 1 1\n*ELEMENTS\nTRIANGLE\n1 3\n1 1 2 3\nLINE\n2 2\n1 1 2\n2 2 3\n";
    files([
        ("tri.smesh", format!("{SQUARE}*ELEMENTS\nTRI\n2 3 0\n1 1 2 3\n2 1 3 4\n")),
        ("quad.smesh", format!("{SQUARE}*ELEMENTS\nQUAD\n1 4 0\n1 1 2 3 4\n")),
        (
            "nonuniform_2d.smesh",
            format!("{SQUARE}*ELEMENTS\nNONUNIFORM\n3 -1 0\n1 2 5 3\n2 1 2 3 4\n3 1 2 4\n"),
        ),
        (
            "tet.smesh",
            format!(
                "# Two tetrahedra\n{}\n*REGION left part\n1\n\n*REGION both\n2,\n\n1\n",
                pair()
            ),
        ),
        ("cubic.smesh", cube()),
        (
            "nonuniform_3d.smesh",
            format!(
                "*VERTICES\n11 3 0 0\n{HOUSE}9 1 1 3.5\n10 3.25 0 1\n11 3.25 2 1\n*ELEMENTS\nNONUNIFORM\n{solids}"
            ),
        ),
        ("zero_based.smesh", zero_based.into()),
        ("later_dialect.smesh", later.into()),
        (
            "template.smesh",
            "*VERTICES\n*INCLUDE parts/pair.node\n*ELEMENTS\nTET\n*INCLUDE parts/pair.ele\n".into(),
        ),
        ("nested.smesh", "*VERTICES\n5 3\n1 0 0 0\n*INCLUDE parts/middle.txt\n2 2 3 4 5\n".into()),
        ("parts/pair.node", format!("{PAIR_NODES}# the end\n")),
        ("parts/pair.ele", format!("{PAIR_ELEMENTS}# the end\n")),
        (
            "parts/middle.txt",
            "2 1 0 0\n*INCLUDE parts/inner.txt\n5 1 1 1\n*ELEMENTS\nTET\n2 4\n1 1 2 3 4\n".into(),
        ),
        ("parts/inner.txt", "3 0 1 0\n4 0 0 1".into()),
    ])
}

pub(super) fn vega() -> Result<Files> {
    let sets = "
*SET core\n1\n\n*SET skin\n*INCLUDE skin.txt

*MATERIAL steel\nENU, 7850, 21E10, 0.3

*MATERIAL rubber\nMOONEYRIVLIN, 1100, 2.5e+005, 1e5, 1e6

*MATERIAL wood\nORTHOTROPIC_N1G1, 500, 1e10, 8e8, 5e8, 0.35, 1.5

*REGION\nallElements, steel

*REGION\nskin, rubber
";
    files([
        ("sets.veg", pair().replace("TET", "TETS").replace("2 2 3 4 5", "2\t2\t3\t4\t5") + sets),
        ("skin.txt", "2,\n".into()),
        (
            "cubic.veg",
            cube().replace("1 1 2 3 4 5 6 7 8", "1, 1,2,3,4, 5,6,7,8")
                + "*MATERIAL foam\nENU, 30, 1e5, 0.1\n",
        ),
    ])
}

pub(super) fn tetgen() -> Result<Files> {
    let marked = "# x y z size marker\n5 3 1 1\n1 0 0 0 0.5 1\n2 1 0 0 0.5 1\n3 0 1 0 0.25 0\n4 0 0 1 0.25 0\n5 1 1 1 2 -3 # apex\n";
    let ten = "10 3 0 0\n1 0 0 0\n2 2 0 0\n3 0 2 0\n4 0 0 2\n5 0 1 1\n6 0 0 1\n7 1 0 0\n8 1 1 0\n9 1 0 1\n10 0 1 0\n";
    files([
        ("regions.1.node", marked.into()),
        ("regions.1.ele", "2 4 2\n1 1 2 3 4 0.125 -20\n2 2 3 4 5 0.375 10\n".into()),
        ("regions.1.face", "2 1\n1 1 3 2 7\n2 3 4 5 8\n".into()),
        ("zero_based.node", "4 3 0 0\n0 0 0 0\n1 1 0 0\n2 0 1 0\n3 0 0 1\n".into()),
        ("zero_based.ele", "1 4 0\n0 0 1 2 3\n".into()),
        ("ten_nodes.node", ten.into()),
        ("ten_nodes.ele", "1 10 0\n1 1 2 3 4 5 6 7 8 9 10\n".into()),
        ("triangle.node", "6 2 0 0\n1 0 0\n2 2 0\n3 0 2\n4 1 1\n5 0 1\n6 1 0\n".into()),
        ("triangle.ele", "1 6 1\n1 1 2 3 4 5 6 0.5\n".into()),
    ])
}
