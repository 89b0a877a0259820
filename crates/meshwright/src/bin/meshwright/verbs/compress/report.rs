//! What `compress` prints.

use hexcodec::{Compressed, Event};
use mesh_core::Shape;
use meshwright::Mesh;
use serde_json::{Value, json};

pub fn json(mesh: &Mesh, compressed: &Compressed, input_size: u64) -> Value {
    let sizes = compressed.sizes();
    let mut report = json!({
        "hexahedra": mesh.count_of_shape(Shape::Hex),
        "vertices": mesh.node_count(),
        "bytes": {
            "connectivity": sizes.connectivity,
            "geometry": sizes.geometry,
            "numbering": sizes.numbering,
            "other": sizes.other(),
            "total": sizes.total(),
        },
        "input_bytes": input_size,
        "ratio": input_size as f64 / sizes.total() as f64,
        "inverted": compressed.inverted_cells().len(),
    });
    if let Some(occurrences) = compressed.occurrences() {
        report["occurrences"] =
            Event::ALL.iter().map(|&event| (event.name(), occurrences.count(event))).collect();
    }
    report
}

pub fn text(
    mesh: &Mesh,
    compressed: &Compressed,
    input_size: u64,
    name: &str,
    is_verified: bool,
) -> String {
    let (sizes, hexahedra) = (compressed.sizes(), mesh.count_of_shape(Shape::Hex));
    let (total, verified) = (sizes.total(), if is_verified { ", verified" } else { "" });
    let ratio = input_size as f64 / total as f64;
    let mut lines =
        vec![format!("{name}: {input_size} -> {total} bytes, ratio {ratio:.1}{verified}")];
    let parts = [
        ("connectivity", sizes.connectivity, hexahedra, "hexahedron"),
        ("geometry", sizes.geometry, mesh.node_count(), "node"),
        ("numbering", sizes.numbering, hexahedra, "hexahedron"),
        ("other", sizes.other(), 0, ""),
    ];
    for (part, bytes, count, item) in parts.into_iter().filter(|part| part.1 > 0) {
        let rate = (count > 0)
            .then(|| format!("  {:7.3} bits a {item}", 8.0 * bytes as f64 / count as f64));
        lines.push(format!("  {part:<12} {bytes:>10}{}", rate.unwrap_or_default()));
    }
    if let Some(occurrences) = compressed.occurrences() {
        let seen = Event::ALL.iter().filter(|&&event| occurrences.count(event) > 0);
        let counts: Vec<_> =
            seen.map(|&event| format!("{} {}", event.name(), occurrences.count(event))).collect();
        lines.extend((!counts.is_empty()).then(|| format!("  {}", counts.join(", "))));
    }
    lines.join("\n")
}
