//! What `compress` prints.

use hexcodec::{Compressed, Event, Version};
use mesh_core::Shape;
use meshwright::Mesh;
use meshwright::archive::Report;
use serde_json::{Value, json};

pub(super) struct Facts {
    report: Report,
    inverted: usize,
    /// Version 1 does not keep fields apart.
    knows_fields: bool,
}

impl Facts {
    pub(super) const fn of_archive(report: Report) -> Self {
        Self { report, inverted: 0, knows_fields: true }
    }

    pub(super) fn of_values(
        mesh: &Mesh,
        compressed: &Compressed,
        input_bytes: u64,
        version: Version,
    ) -> Self {
        let report = Report {
            sizes: compressed.sizes(),
            input_bytes,
            meshes: 1,
            nodes: mesh.node_count(),
            hexahedra: mesh.count_of_shape(Shape::Hex),
            occurrences: compressed.occurrences().cloned(),
            ..Report::default()
        };
        let knows_fields = version != Version::One || mesh.fields().is_empty();
        Self { report, inverted: compressed.inverted_cells().len(), knows_fields }
    }

    fn ratio(&self) -> f64 {
        self.report.input_bytes as f64 / self.report.sizes.total() as f64
    }

    pub(super) fn json(&self) -> Value {
        let Report { sizes, hexahedra, nodes, input_bytes, occurrences, .. } = &self.report;
        let mut json = json!({
            "hexahedra": hexahedra,
            "vertices": nodes,
            "bytes": {
                "connectivity": sizes.connectivity,
                "geometry": sizes.geometry,
                "numbering": sizes.numbering,
                "other": sizes.other(),
                "total": sizes.total(),
            },
            "field_bytes": self.knows_fields.then_some(sizes.fields),
            "spelling_bytes": sizes.spelling,
            "input_bytes": input_bytes,
            "ratio": self.ratio(),
            "inverted": self.inverted,
        });
        if let Some(occurrences) = occurrences {
            json["occurrences"] =
                Event::ALL.iter().map(|&event| (event.name(), occurrences.count(event))).collect();
        }
        json
    }

    pub(super) fn text(&self, name: &str, is_verified: bool) -> String {
        let Report { sizes, hexahedra, nodes, input_bytes, members, meshes, occurrences, .. } =
            &self.report;
        let verified = if is_verified { ", verified" } else { "" };
        let mut lines = vec![format!(
            "{name}: {input_bytes} -> {} bytes, ratio {:.1}{verified}",
            sizes.total(),
            self.ratio()
        )];
        if *members > 1 || *meshes != 1 {
            lines.push(format!("  members: {members}, meshes among them: {meshes}"));
        }
        let parts = [
            ("connectivity", sizes.connectivity, *hexahedra, "hexahedron"),
            ("geometry", sizes.geometry, *nodes, "node"),
            ("numbering", sizes.numbering, *hexahedra, "hexahedron"),
            ("fields", sizes.fields, 0, ""),
            ("spelling", sizes.spelling, 0, ""),
            ("plain files", sizes.plain, 0, ""),
            ("other", sizes.other() - sizes.fields - sizes.spelling - sizes.plain, 0, ""),
        ];
        for (part, bytes, count, item) in parts.into_iter().filter(|part| part.1 > 0) {
            let rate = (count > 0 && *meshes == 1)
                .then(|| format!("  {:7.3} bits a {item}", 8.0 * bytes as f64 / count as f64));
            lines.push(format!("  {part:<12} {bytes:>10}{}", rate.unwrap_or_default()));
        }
        if let Some(occurrences) = occurrences {
            let seen = Event::ALL.iter().filter(|&&event| occurrences.count(event) > 0);
            let counts: Vec<_> = seen
                .map(|&event| format!("{} {}", event.name(), occurrences.count(event)))
                .collect();
            lines.extend((!counts.is_empty()).then(|| format!("  {}", counts.join(", "))));
        }
        lines.join("\n")
    }
}
