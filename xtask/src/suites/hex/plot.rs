//! Size against time for the whole corpus, drawn for the docs.

use super::medit_entries;
use crate::filters::time;
use crate::table::Table;
use crate::tools::root;
use anyhow::Result;
use std::fmt::Write;
use std::fs;
use std::path::Path;

const IMAGE: &str = "docs/images/size-against-time.svg";

/// Each program's command line, and its colour.
const PROGRAMS: [(&str, &str); 8] = [
    ("zstd -3 --single-thread", "#b45309"),
    ("zstd -9 --single-thread", "#b45309"),
    ("zstd -19 --single-thread", "#b45309"),
    ("xz -1 -T1", "#57534e"),
    ("xz -6 -T1", "#57534e"),
    ("compress --profile paper", "#1d4ed8"),
    ("compress", "#1d4ed8"),
    ("compress --reorder --bits 16", "#1d4ed8"),
];

/// The plot's area in pixels, and the powers of ten that its axes span.
const LEFT: f64 = 70.0;
const RIGHT: f64 = 700.0;
const TOP: f64 = 40.0;
const BOTTOM: f64 = 370.0;
const SECONDS: [f64; 2] = [-1.0, 2.0];
const MEGABYTES: [f64; 2] = [-0.3, 1.3];

fn x(seconds: f64) -> f64 {
    (LEFT + (RIGHT - LEFT) * (seconds.log10() - SECONDS[0]) / (SECONDS[1] - SECONDS[0])).round()
}

fn y(megabytes: f64) -> f64 {
    (BOTTOM + (TOP - BOTTOM) * (megabytes.log10() - MEGABYTES[0]) / (MEGABYTES[1] - MEGABYTES[0]))
        .round()
}

pub(super) fn size_against_time(scratch: &Path) -> Result<()> {
    let (entries, output) = (medit_entries()?, scratch.join("output"));
    let (mut svg, mut table) = (axes()?, Table::new(["program", "seconds", "MB"]));
    for (line, colour) in PROGRAMS {
        let (mut seconds, mut megabytes) = (0.0, 0.0);
        let is_slow = line.contains("-19") || line.starts_with("xz");
        for entry in &entries {
            seconds += time(line, &entry.path, &output, if is_slow { 1 } else { 5 })?.seconds;
            megabytes += fs::metadata(&output)?.len() as f64 / 1e6;
        }
        let label = line
            .replace(" --single-thread", "")
            .replace(" -T1", "")
            .replace("compress", "meshwright");
        table.row([label.clone(), format!("{seconds:.2}"), format!("{megabytes:.2}")]);
        // These lie just below another point, so their labels go underneath.
        let is_crowded = matches!(line, "compress" | "xz -6 -T1");
        let (x, y, drop) = (x(seconds), y(megabytes), if is_crowded { 18.0 } else { -8.0 });
        writeln!(svg, r#"<circle cx="{x}" cy="{y}" r="5" fill="{colour}"/>"#)?;
        writeln!(svg, r#"<text x="{}" y="{}" fill="{colour}">{label}</text>"#, x + 5.0, y + drop)?;
    }
    fs::create_dir_all(root().join("docs/images"))?;
    fs::write(root().join(IMAGE), svg + "</svg>\n")?;
    println!("{table}\nThe plot is in {IMAGE}.");
    Ok(())
}

fn axes() -> Result<String> {
    let mut svg = String::from(concat!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="730" height="420" font-family="sans-serif" font-size="13">"#,
        "\n<rect width=\"730\" height=\"420\" fill=\"white\"/>\n",
        "<text x=\"70\" y=\"22\" font-size=\"15\">The 24 Medit meshes: compressed size against time</text>\n",
    ));
    for seconds in [0.1, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0] {
        writeln!(svg, r##"<path d="M{} {TOP}V{BOTTOM}" stroke="#e5e5e5"/>"##, x(seconds))?;
        writeln!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="middle">{seconds} s</text>"#,
            x(seconds),
            BOTTOM + 20.0
        )?;
    }
    for megabytes in [1.0, 2.0, 5.0, 10.0, 20.0] {
        writeln!(svg, r##"<path d="M{LEFT} {}H{RIGHT}" stroke="#e5e5e5"/>"##, y(megabytes))?;
        writeln!(
            svg,
            r#"<text x="{}" y="{}" text-anchor="end">{megabytes} MB</text>"#,
            LEFT - 8.0,
            y(megabytes) + 4.0
        )?;
    }
    Ok(svg)
}
