#![no_main]

use smesh::tetgen::{self, Part};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (mut files, mut options) = (meshwright_fuzz::files(bytes), tetgen::ReadOptions::default());
    let (Some(node), Some(ele)) = (files.next(), files.next()) else { return };
    options.faces_as_cells = bytes.len().is_multiple_of(3);
    let Ok(loaded) = tetgen::read(node, ele, files.next(), &options) else { return };
    meshwright_fuzz::exercise(&loaded.mesh, "smesh", bytes.len());
    let Ok(writer) = tetgen::Writer::new(&loaded.mesh) else { return };
    let [node, ele, face] = [Part::Node, Part::Ele, Part::Face].map(|part| {
        let mut text = Vec::new();
        writer.write(part, &mut text).unwrap();
        text
    });
    tetgen::read(&node, &ele, writer.has_faces().then_some(&face), &options).unwrap();
});
