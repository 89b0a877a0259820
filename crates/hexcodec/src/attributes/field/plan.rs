//! What a stream says about how one component is coded. The encoder finds it in `select`.

use super::bounded::{Quantiser, STEP_BITS};
use super::column::Scale;
use super::digits::Digits;
use super::patch::{WALKS, Walk};
use crate::attributes::array::code_rows;
use crate::attributes::float::{LiteralCoder, MOST_DIGITS};
use crate::attributes::predict::SequenceScheme;
use arith_coder::{BitModel, Channel, IntegerModel, SymbolModel};
use mesh_core::NumberType;

/// The most earlier components of the step that help to predict one.
pub(super) const MOST_PARTNERS: usize = 8;

/// An earlier component of the same step, by how many lie between.
pub(super) type Back = usize;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Plan {
    Constant(f64),
    /// The values of the step before.
    Unchanged,
    Copy {
        of: Back,
        is_negated: bool,
    },
    /// Version 1's coder, in the file's order.
    Listed,
    Predicted(Prediction),
}

/// The values that can come back.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Alphabet {
    Bounded(Quantiser),
    Digits(Digits),
    /// Multiples of 10 to the minus this power.
    Fixed(u32),
    /// Only these, in ascending order.
    Table(Vec<f64>),
}

/// Values that an item may well repeat, each with a bit of its own, in the order of asking.
pub(super) mod repeat {
    /// That of the last item where the twin component has the same size as here, with either sign.
    pub(crate) const TWIN: u8 = 1;
    pub(crate) const STEP_BEFORE: u8 = 2;
    pub(crate) const NEAREST: u8 = 4;
    pub(crate) const ZERO: u8 = 8;
    /// The value in the stencil that is closest to the prediction.
    pub(crate) const CLOSEST: u8 = 16;
    /// That of the first partner.
    pub(crate) const PARTNER: u8 = 32;
    pub(crate) const KINDS: usize = 6;
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Prediction {
    pub(super) walk: Walk,
    pub(super) scale: Scale,
    pub(super) alphabet: Alphabet,
    /// If not 0, the values are f32 numbers that were printed with this many digits.
    pub(super) printed_digits: u32,
    pub(super) partners: Vec<Back>,
    pub(super) repeats: u8,
    pub(super) twin: Back,
}

#[derive(Clone, Default)]
pub(super) struct PlanModels {
    is_as_before: [BitModel; 3],
    kind: SymbolModel<5>,
    alphabet: SymbolModel<4>,
    back: IntegerModel,
    ends: IntegerModel,
    is_zero: BitModel,
}

/// What a plan may refer to.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub(super) len: usize,
    pub(super) earlier_components: usize,
    pub(super) is_single: bool,
    /// How the component was last predicted.
    pub(super) before: Option<&'a Prediction>,
}

impl Prediction {
    pub(super) const fn new(walk: Walk, alphabet: Alphabet) -> Self {
        let scale = Scale::Linear;
        Self { walk, scale, alphabet, printed_digits: 0, partners: Vec::new(), repeats: 0, twin: 0 }
    }

    pub(super) const fn quantiser(&self) -> Option<Quantiser> {
        if let Alphabet::Bounded(quantiser) = self.alphabet { Some(quantiser) } else { None }
    }

    /// Whether all that it refers to is there.
    pub(super) fn fits(&self, earlier_components: usize) -> bool {
        let twin = (self.repeats & repeat::TWIN != 0).then_some(&self.twin);
        self.partners.iter().chain(twin).all(|&back| back < earlier_components)
    }
}

impl PlanModels {
    /// A decoder passes any plan.
    pub(super) fn code(
        &mut self,
        channel: &mut impl Channel,
        plan: &Plan,
        setting: Setting,
    ) -> Plan {
        let blank = Prediction::new(Walk::File, Alphabet::Fixed(0));
        let (kind, constant, copy, prediction) = match plan {
            Plan::Constant(value) => (0, *value, (0, false), &blank),
            Plan::Unchanged => (1, 0.0, (0, false), &blank),
            Plan::Copy { of, is_negated } => (2, 0.0, (*of, *is_negated), &blank),
            Plan::Listed => (3, 0.0, (0, false), &blank),
            Plan::Predicted(prediction) => (4, 0.0, (0, false), prediction),
        };
        match self.kind.code(channel, kind) {
            0 if self.is_zero.code(channel, constant.to_bits() == 0) => Plan::Constant(0.0),
            0 => Plan::Constant(LiteralCoder::default().code(channel, constant)),
            1 => Plan::Unchanged,
            2 => Plan::Copy { of: self.back(channel, copy.0), is_negated: flag(channel, copy.1) },
            3 => Plan::Listed,
            _ => Plan::Predicted(self.prediction(channel, prediction, setting)),
        }
    }

    fn back(&mut self, channel: &mut impl Channel, back: Back) -> Back {
        self.back.code(channel, back as u64).try_into().unwrap_or(Back::MAX)
    }

    fn prediction(
        &mut self,
        channel: &mut impl Channel,
        given: &Prediction,
        setting: Setting,
    ) -> Prediction {
        let alphabet = match setting.before.map(|before| &before.alphabet) {
            Some(before) if self.is_as_before[0].code(channel, *before == given.alphabet) => {
                before.clone()
            }
            _ => self.alphabet(channel, &given.alphabet, setting),
        };
        if let Some(before) = setting.before {
            let same = Prediction { alphabet: alphabet.clone(), ..before.clone() };
            if self.is_as_before[1].code(channel, same == *given) {
                return same;
            }
        }
        let walk = WALKS[channel.uniform(WALKS.len() as u64, given.walk as u64) as usize];
        let mut plan = Prediction::new(walk, alphabet);
        if matches!(plan.alphabet, Alphabet::Digits(_)) {
            if flag(channel, given.scale == Scale::Logarithmic) {
                plan.scale = Scale::Logarithmic;
            }
            if flag(channel, given.printed_digits > 0) {
                let count = u64::from(MOST_DIGITS) + 1;
                plan.printed_digits = channel.uniform(count, given.printed_digits.into()) as u32;
            }
        }
        let most = MOST_PARTNERS.min(setting.earlier_components) as u64;
        for place in 0..channel.uniform(most + 1, given.partners.len() as u64) as usize {
            plan.partners.push(self.back(channel, given.partners.get(place).copied().unwrap_or(0)));
        }
        if flag(channel, given.repeats != 0) {
            plan.repeats = channel.raw(repeat::KINDS as u32, given.repeats.into()) as u8;
        }
        if plan.repeats & repeat::TWIN != 0 {
            plan.twin = self.back(channel, given.twin);
        }
        plan
    }

    fn alphabet(
        &mut self,
        channel: &mut impl Channel,
        given: &Alphabet,
        setting: Setting,
    ) -> Alphabet {
        let formats = Digits::all(setting.is_single);
        let (kind, quantiser, number, table) = match given {
            Alphabet::Bounded(quantiser) => (0, *quantiser, 0, &[][..]),
            Alphabet::Digits(digits) => {
                let place = formats.clone().position(|format| format == *digits);
                (1, Quantiser::default(), place.unwrap_or(0) as u64, &[][..])
            }
            Alphabet::Fixed(places) => (2, Quantiser::default(), (*places).into(), &[][..]),
            Alphabet::Table(table) => (3, Quantiser::default(), table.len() as u64 - 1, &table[..]),
        };
        match self.alphabet.code(channel, kind) {
            0 => Alphabet::Bounded(self.quantiser(channel, quantiser, setting)),
            1 => {
                let formats: Vec<Digits> = formats.collect();
                Alphabet::Digits(formats[channel.uniform(formats.len() as u64, number) as usize])
            }
            2 => Alphabet::Fixed(channel.uniform(23, number) as u32),
            _ => {
                let mut table = table.to_vec();
                table.resize(channel.uniform(setting.len as u64, number) as usize + 1, 0.0);
                code_listed(channel, &mut table);
                Alphabet::Table(table)
            }
        }
    }

    fn quantiser(
        &mut self,
        channel: &mut impl Channel,
        given: Quantiser,
        setting: Setting,
    ) -> Quantiser {
        let before = setting.before.and_then(Prediction::quantiser);
        let mut quantiser = match before {
            Some(before) if self.is_as_before[2].code(channel, before.step == given.step) => before,
            _ => {
                let top = channel.raw(STEP_BITS - 1, given.step.to_bits() >> (64 - STEP_BITS));
                Quantiser { step: f64::from_bits(top << (64 - STEP_BITS)), ends: [0; 2] }
            }
        };
        for (end, given) in quantiser.ends.iter_mut().zip(given.ends) {
            *end = end.wrapping_add(self.ends.code_signed(channel, given.wrapping_sub(*end)));
        }
        quantiser
    }
}

fn flag(channel: &mut impl Channel, flag: bool) -> bool {
    channel.raw(1, flag.into()) == 1
}

/// Codes reals in their order, with version 1's coder.
pub(super) fn code_listed(channel: &mut impl Channel, values: &mut [f64]) {
    let scheme = SequenceScheme { len: values.len(), stride: 1 };
    code_rows(channel, &scheme, NumberType::F64, 1, bytemuck::cast_slice_mut(values));
}
