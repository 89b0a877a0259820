//! The models against the entropy of known sources, and the decoder against damaged input.

use arith_coder::{
    BitModel, Channel, Contexts, Decoder, Encoder, Error, IntegerModel, ResidualModel, SymbolModel,
};
use fastrand::Rng;

/// A way to code a list, written once for both directions.
trait Format {
    fn code(&self, channel: &mut impl Channel, values: &mut [i64]);
}

fn encode(format: &impl Format, values: &[i64]) -> Vec<u8> {
    let mut encoder = Encoder::new();
    format.code(&mut encoder, &mut values.to_vec());
    encoder.finish()
}

fn decode(format: &impl Format, bytes: &[u8], count: usize) -> Result<Vec<i64>, Error> {
    let (mut decoder, mut values) = (Decoder::new(bytes), vec![0; count]);
    format.code(&mut decoder, &mut values);
    decoder.finish().map(|()| values)
}

/// Checks the round trip, and returns the coded size over the order-0 entropy of the values.
fn cost_over_entropy(format: &impl Format, values: &[i64]) -> f64 {
    let bytes = encode(format, values);
    assert!(decode(format, &bytes, values.len()).unwrap() == values);
    let mut sorted = values.to_vec();
    sorted.sort_unstable();
    let counts = sorted.chunk_by(|a, b| a == b).map(|run| run.len() as f64);
    let entropy: f64 = counts.map(|count| count * (values.len() as f64 / count).log2()).sum();
    8.0 * bytes.len() as f64 / entropy
}

fn sample(count: usize, mut draw: impl FnMut(&mut Rng) -> i64) -> Vec<i64> {
    let mut rng = Rng::with_seed(7);
    (0..count).map(|_| draw(&mut rng)).collect()
}

fn laplace(rng: &mut Rng, scale: f64) -> i64 {
    (scale * (1.0 - rng.f64()).ln() * if rng.bool() { 1.0 } else { -1.0 }).round() as i64
}

macro_rules! format_of {
    ($name:ident, $model:expr, |$m:ident, $channel:ident, $value:ident| $step:expr) => {
        struct $name;
        impl Format for $name {
            fn code(&self, $channel: &mut impl Channel, values: &mut [i64]) {
                let $m = &mut $model;
                for slot in values {
                    let $value = *slot;
                    *slot = $step as i64;
                }
            }
        }
    };
}

format_of!(Bits, BitModel::new(), |model, channel, value| model.code(channel, value != 0));
format_of!(Symbols, SymbolModel::<12>::new(), |model, channel, value| model
    .code(channel, value as usize));
format_of!(Uniform, 1000, |count, channel, value| channel.uniform(*count, value as u64));
format_of!(Wide, 3 << 61, |count, channel, value| channel.uniform(*count, value as u64));
format_of!(Integers, IntegerModel::new(), |model, channel, value| model
    .code_signed(channel, value));
format_of!(Residuals, ResidualModel::new(), |model, channel, value| model
    .code(channel, 20.0, value));

#[test]
fn stationary_sources_cost_within_one_percent_of_their_entropy() {
    let costs = [
        cost_over_entropy(&Bits, &sample(200_000, |rng| (rng.f64() < 0.5).into())),
        cost_over_entropy(&Bits, &sample(200_000, |rng| (rng.f64() < 0.05).into())),
        cost_over_entropy(&Symbols, &sample(100_000, |rng| laplace(rng, 1.5).abs().min(11))),
        cost_over_entropy(&Uniform, &sample(100_000, |rng| rng.i64(0..1000))),
        cost_over_entropy(&Integers, &sample(100_000, |rng| laplace(rng, 0.7))),
        cost_over_entropy(&Integers, &sample(100_000, |rng| laplace(rng, 100.0))),
        cost_over_entropy(&Residuals, &sample(100_000, |rng| laplace(rng, 20.0))),
    ];
    assert!(costs.iter().all(|cost| (0.999..1.01).contains(cost)), "{costs:?}");
}

#[test]
fn very_skewed_sources_cost_within_ten_percent() {
    let rare = sample(400_000, |rng| (rng.f64() < 0.001).into());
    let common: Vec<_> = rare.iter().map(|bit| 1 - bit).collect();
    let costs = [
        cost_over_entropy(&Bits, &rare),
        cost_over_entropy(&Bits, &common),
        cost_over_entropy(&Symbols, &rare),
        cost_over_entropy(&Integers, &rare),
    ];
    assert!(costs.iter().all(|&cost| cost < 1.1), "{costs:?}");
}

#[test]
fn contexts_learn_what_one_model_cannot() {
    struct AfterThree;
    impl Format for AfterThree {
        fn code(&self, channel: &mut impl Channel, values: &mut [i64]) {
            let (mut contexts, mut history) = (Contexts::new(8, BitModel::new()), 0);
            for value in values {
                *value = contexts.get(history & 7).code(channel, *value != 0).into();
                history = history << 1 | *value as u64;
            }
        }
    }
    let pattern: Vec<_> = (0..10_000).map(|i| i64::from(i % 5 < 2)).collect();
    assert!(cost_over_entropy(&AfterThree, &pattern) < 0.01);
}

/// Uses every model, with guesses from absurdly small to absurdly large.
struct Everything;
impl Format for Everything {
    fn code(&self, channel: &mut impl Channel, values: &mut [i64]) {
        let (mut integers, mut residuals) = (IntegerModel::new(), ResidualModel::new());
        let guesses = [0.0, 0.3, 5.0, 1e4, 1e12, 1e19, f32::INFINITY, f32::NAN, -3.0];
        for (index, value) in values.iter_mut().enumerate() {
            *value = match index % 4 {
                0 => integers.code_signed(channel, *value),
                1 => channel.raw(64, *value as u64) as i64,
                _ => residuals.code(channel, guesses[index % guesses.len()], *value),
            };
        }
    }
}

#[test]
fn extreme_values_come_back() {
    let mut values = sample(20_000, |rng| rng.i64(..) >> rng.u32(0..64));
    values.extend([i64::MIN, i64::MAX, 0, -1, 1].repeat(36));
    assert!(decode(&Everything, &encode(&Everything, &values), values.len()).unwrap() == values);
    let wide = sample(1000, |rng| rng.i64(0..3 << 61));
    assert_eq!(decode(&Wide, &encode(&Wide, &wide), 1000).unwrap(), wide);
}

#[test]
fn short_streams_close_in_few_bytes() {
    assert_eq!(encode(&Bits, &[]), []);
    assert_eq!(decode(&Bits, &[], 0), Ok(vec![]));
    for count in 1..300 {
        let values = sample(count, |rng| rng.i64(0..1000));
        let bytes = encode(&Uniform, &values);
        assert!(bytes.len() <= (count * 10 + 1).div_ceil(8));
        assert_eq!(decode(&Uniform, &bytes, count).unwrap(), values);
    }
}

#[test]
fn cut_and_extended_streams_are_errors() {
    let values = sample(500, |rng| rng.i64(0..1000));
    let mut bytes = encode(&Uniform, &values);
    for len in 0..bytes.len() {
        assert!(decode(&Uniform, &bytes[..len], values.len()).is_err(), "{len} bytes");
    }
    bytes.push(0);
    assert_eq!(decode(&Uniform, &bytes, values.len()), Err(Error::TrailingBytes));
}

#[test]
fn whatever_is_accepted_is_what_an_encoder_writes() {
    let mut rng = Rng::with_seed(3);
    let clean = encode(&Symbols, &sample(40, |rng| rng.i64(0..12)));
    let mut refused = 0;
    for _ in 0..2000 {
        let mut bytes = clean.clone();
        bytes[rng.usize(..clean.len())] ^= rng.u8(1..);
        match decode(&Symbols, &bytes, 40) {
            Ok(values) => assert_eq!(encode(&Symbols, &values), bytes),
            Err(_) => refused += 1,
        }
    }
    assert!(refused > 1600, "{refused}");
}

#[test]
fn noise_is_refused_without_a_panic() {
    let mut rng = Rng::with_seed(5);
    for len in 0..200 {
        let noise: Vec<u8> =
            (0..len).map(|_| if len % 7 == 0 { 255 } else { rng.u8(..) }).collect();
        assert!(decode(&Everything, &noise, 200).is_err());
        assert!(decode(&Wide, &noise, 200).is_err());
    }
}

#[test]
fn weighted_symbols_cost_what_their_weights_say() {
    struct Weighted;
    impl Format for Weighted {
        fn code(&self, channel: &mut impl Channel, values: &mut [i64]) {
            for value in values {
                *value = channel.weighted(&[1, 4, 5, 16], *value as usize) as i64;
            }
        }
    }
    let values = sample(20_000, |rng| [0, 1, 1, 1, 2].get(rng.usize(..16)).map_or(3, |&at| at));
    assert!((0.999..1.002).contains(&cost_over_entropy(&Weighted, &values)));
}
