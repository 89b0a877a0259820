//! The codec's inner loops, without reading or writing text.
#![allow(missing_docs)]

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../tests/codec/common.rs"]
mod common;

use common::{PROFILES, Soup, options};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use hexcodec::{Precision, compress, decompress};
use mesh_core::Limits;

fn codec(criterion: &mut Criterion) {
    let (regular, mut rng) = (Soup::full([32; 3]), fastrand::Rng::with_seed(1));
    let mut shuffled = regular.clone();
    shuffled.shuffle(&mut rng);
    shuffled.turn(&mut rng, 0.0);
    let mut rounded = options(PROFILES[0], true, 0);
    rounded.precision = Precision::Bits(16);
    let cases = [
        ("lossless", &regular, options(PROFILES[0], false, 0)),
        ("lossless, shuffled", &shuffled, options(PROFILES[0], false, 0)),
        ("16 bits, reordered", &regular, rounded),
        ("paper", &regular, options(PROFILES[1], true, 0)),
    ];
    for (name, soup, options) in cases {
        let mesh = soup.mesh();
        let file = compress(&mesh, &options).unwrap().into_bytes();
        let mut group = criterion.benchmark_group(name);
        group.throughput(Throughput::Elements(soup.hexes.len() as u64)).sample_size(20);
        group.bench_function("compress", |b| b.iter(|| compress(&mesh, &options)));
        group.bench_function("decompress", |b| b.iter(|| decompress(&file, Limits::default())));
    }
}

criterion_group!(benches, codec);
criterion_main!(benches);
