//! The time that each model takes for a value, in both directions.
#![allow(missing_docs)]

use arith_coder::{BitModel, Channel, Decoder, Encoder, IntegerModel, ResidualModel};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};

fn code(channel: &mut impl Channel, model: &str, values: &[i64]) -> i64 {
    let (mut bits, mut integers, mut residuals) =
        (BitModel::new(), IntegerModel::new(), ResidualModel::new());
    match model {
        "bit" => values.iter().map(|&value| i64::from(bits.code(channel, value > 100))).sum(),
        "integer" => values.iter().map(|&value| integers.code_signed(channel, value)).sum(),
        _ => values.iter().map(|&value| residuals.code(channel, 64.0, value)).sum(),
    }
}

fn models(criterion: &mut Criterion) {
    let mut rng = fastrand::Rng::with_seed(1);
    let values: Vec<i64> = (0..100_000).map(|_| rng.i64(-100..100) + rng.i64(-100..100)).collect();
    for model in ["bit", "integer", "residual"] {
        let encode = || {
            let mut encoder = Encoder::new();
            code(&mut encoder, model, &values);
            encoder.finish()
        };
        let bytes = encode();
        let mut group = criterion.benchmark_group(model);
        group.throughput(Throughput::Elements(values.len() as u64));
        group.bench_function("encode", |b| b.iter(encode));
        group.bench_function("decode", |b| {
            b.iter(|| code(&mut Decoder::new(&bytes), model, &values))
        });
    }
}

criterion_group!(benches, models);
criterion_main!(benches);
